"""When to make a new timetable, and from what: the supply left and the roads as they are about to be."""

from collections.abc import Callable

import numpy as np

from solver.evacuation.state.network import Network, most_deliverable
from solver.evacuation.steady.parametric import new_tree, raise_share
from solver.evacuation.steady.timetable import make_timetable
from solver.grid import UNLIMITED, Grid
from solver.model import Floats, Ints
from solver.progress import Progress, Report

_LOOK_AHEAD = 32  # steps
_AT_HAND = 0.9  # of the supply within the look-ahead
_MOST_DRIFT = 0.3  # of what is left
_LEAST_LIFE = 24  # steps
_WORK_PER_VISIT = 100  # several times its own, since a search also upsets the balance
_WORK_PER_VERTEX, _WORK_PER_TIMETABLE = 100, 200_000


class Replanner:
    """Holds the timetable, and wants a new one once the searches have cost about as much as that would."""

    def __init__(self, grid: Grid, network: Network, report: Report) -> None:
        self.network, self._item = network, grid.scale
        self._length, self._most = _lengths(grid, network), most_deliverable(network)
        self._changing = np.flatnonzero(network.capacity.varies)
        self.plan(network.supply, network.room, 0, 0, lambda: report(Progress("Estimating")))

    def plan(
        self, supply_left: Ints, room_left: Ints, step: int, delivered: int, pulse: Callable[[], None]
    ) -> None:
        network, supply = self.network, self._supply(supply_left, step + _LOOK_AHEAD)
        # Supply that is still to appear cannot be sent sooner, and trying would plan needless detours.
        is_at_hand = self._supply(supply_left, step).sum() > _AT_HAND * supply.sum()
        most_share = 1 if is_at_hand else 1 / _LOOK_AHEAD
        capacity, changing = network.capacity.first.astype(np.float64), network.capacity.take(self._changing)
        soon = np.full(changing.rows, step)
        capacity[self._changing] = changing.within(soon, soon + _LOOK_AHEAD).totals() / _LOOK_AHEAD
        tree = new_tree(network, supply, capacity, self._length, room_left > 0, most_share)
        while not raise_share(network, tree):
            pulse()
        self.timetable = make_timetable(network, tree, supply, self._item, step)
        work = int(tree.counts["work"][0]) + _WORK_PER_VERTEX * len(supply) + _WORK_PER_TIMETABLE
        self._visits_allowed, self._made_at = work // _WORK_PER_VISIT, step
        self._delivered = delivered
        shares = tree.vertices["share"][supply > 0]
        self.last_step = step + int(1 / shares[shares > 1e-18].min(initial=1))

    def is_stale(self, step: int, delivered: int, visits: int) -> bool:
        """`visits` are those of the searches since the timetable was made."""
        unplanned = delivered - self._delivered - int(self.timetable.as_planned[0])
        has_drifted = unplanned > _MOST_DRIFT * (self._most - delivered)
        return step >= self._made_at + _LEAST_LIFE and (visits > self._visits_allowed or has_drifted)

    def _supply(self, supply_left: Ints, step: int) -> Ints:
        """What could arrive from each node by this step. Unlimited totals cannot be balanced."""
        network, feeds = self.network, np.arange(self.network.first_feed, self.network.first_intake)
        in_time = np.maximum(step - network.steps_to_sink.astype(np.int64), 0)
        supply = np.where(network.release <= in_time, supply_left, 0)
        supply[network.node_count :] = 0
        used = (network.supply - supply_left)[network.tail[feeds]]
        inflow = network.capacity.take(feeds)
        supply[network.head[feeds]] += inflow.within(0 * feeds, in_time[network.head[feeds]]).totals() - used
        most = min(self._most, UNLIMITED // len(supply)) if self._most < UNLIMITED else 0
        return np.clip(supply, 0, most)


def _lengths(grid: Grid, network: Network) -> Floats:
    """Steps, with ties broken by the true time, then by fewer junctions, then at random."""
    length = network.transit + 0.01 + 0.005 * np.random.default_rng(0).random(len(network.tail))
    length[: network.first_feed] += grid.unrounded_transit[network.link] / 8
    return length
