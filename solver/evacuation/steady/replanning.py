"""When to make a new timetable, and from what: the supply left and the roads as they are about to be."""

from collections.abc import Callable

import numpy as np

from solver.evacuation.augmenting.search import Search
from solver.evacuation.state.flow import Flow, supply_sent
from solver.evacuation.state.network import Network
from solver.evacuation.steady.parametric import new_tree, raise_share
from solver.evacuation.steady.sweep import REPEAT
from solver.evacuation.steady.timetable import make_timetable, no_timetable
from solver.grid import UNLIMITED, Grid
from solver.model import Ints
from solver.progress import Progress, Report

_LOOK_AHEAD = 32  # steps
_AT_HAND = 0.9  # of the supply within the look-ahead
_MOST_DRIFT = 0.3  # of what is left
_LONG_QUEUE = 64  # steps; in a shorter one, a timetable only upsets what repeating has found
_LEAST_LIFE = 16  # steps
_WORK_PER_VISIT = 100  # several times its own, since a search also upsets the balance
_WORK_PER_VERTEX, _WORK_PER_TIMETABLE = 100, 200_000


class Replanner:
    """Holds the timetable, and makes a new one once the searches have cost about as much as that would.

    While much of the supply is still to appear there is no steady flow to find, and steps only repeat.
    """

    def __init__(self, grid: Grid, network: Network, report: Report) -> None:
        self.network, self._item, self._most = network, grid.scale, network.most_deliverable()
        self._changing = np.flatnonzero(network.capacity.varies)
        self.last_step = 0
        nothing = np.zeros(network.node_count, np.int64)
        self._plan(nothing, network.room, 0, 0, lambda: report(Progress("Estimating")))

    def review(self, flow: Flow, search: Search, delivered: int, pulse: Callable[[], None]) -> None:
        """Before the step after the present one."""
        step = int(flow.present[0]) + 1
        unplanned = delivered - self._delivered - int(self.timetable.as_planned[0])
        has_drifted = unplanned > _MOST_DRIFT * (self._most - delivered)
        is_dear = search.tally["useful"][0] > self._visits_allowed
        if step >= self._made_at + _LEAST_LIFE and (is_dear or has_drifted):
            self._plan(supply_sent(self.network, flow), flow.room_left, step, delivered, pulse)
            search.tally["useful"] = 0

    def _plan(
        self, sent: Ints, room_left: Ints, step: int, delivered: int, pulse: Callable[[], None]
    ) -> None:
        network, supply = self.network, self._supply(sent, step + _LOOK_AHEAD)
        self._made_at, self._delivered = step, delivered
        self._visits_allowed = (_WORK_PER_VERTEX * len(supply) + _WORK_PER_TIMETABLE) // _WORK_PER_VISIT
        self.timetable = no_timetable(network, REPEAT)
        if self._supply(sent, step).sum() <= _AT_HAND * supply.sum():
            return
        capacity, changing = network.capacity.first.astype(np.float64), network.capacity.take(self._changing)
        soon = np.full(changing.rows, step)
        capacity[self._changing] = changing.within(soon, soon + _LOOK_AHEAD).totals() / _LOOK_AHEAD
        tree = new_tree(network, supply, capacity, network.length, room_left > 0, 1)
        while not raise_share(tree):
            pulse()
        self._visits_allowed += int(tree.counts["work"][0]) // _WORK_PER_VISIT
        shares = tree.vertices["share"][supply > 0]
        self.last_step = step + int(1 / shares[shares > 1e-18].min(initial=1))
        if self.last_step > step + _LONG_QUEUE or not network.has_inflow:
            self.timetable = make_timetable(network, tree, supply, self._item, step)

    def _supply(self, sent: Ints, step: int) -> Ints:
        """What could arrive from each vertex by this step. Unlimited totals cannot be balanced."""
        network, nodes = self.network, self.network.node_count
        supply = np.zeros(len(network.room), np.int64)
        supply[:nodes] = network.appeared(np.maximum(step - network.steps_to_sink[:nodes], 0) + 1) - sent
        return np.clip(supply, 0, min(self._most, UNLIMITED // len(supply)) if self._most < UNLIMITED else 0)
