"""The most that can be delivered, and the least horizon for that, as links are closed and opened.

The flow on a closed link is taken off from there on, which leaves a preflow. From any preflow, augmenting
gives the most that can arrive by a horizon. So the horizon is first made long, to learn how many can get
out at all, and then sought by doubling and halving from that of the unchanged network.
Complexity: a search for each path that has to move, and O(log T) searches that fail. The tables take
16 bytes for each link and node in each step, of which only the rows in use are touched.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from solver.evacuation.run import needs_expansion
from solver.evacuation.state.network import supply_over_time
from solver.grid import NEVER, UNLIMITED, Grid
from solver.model import Floats, Flows, Ints
from solver.reachability import Digraph, Mask
from solver.rerouting.preflow import Preflow, Roads, settle, take
from solver.rerouting.search import GAVE_UP, Labels, deliver

_MOST_STEPS_SAVED = 8  # a plan that is quicker still has little in common with this one
_MOST_CELLS = 150_000_000
_LEAST_WORK, _WORK_PER_CELL = 100_000, 60  # beyond that, in the rows in use, the engine is quicker


class TooFar(Exception):
    """The variant is too unlike the unchanged network, and should be solved afresh."""


class Rerouted(NamedTuple):
    horizon: float
    stranded: float
    carried: Floats  # by link. Some of it may be on its way to no sink


def suits(grid: Grid, horizon: float) -> bool:
    """Whether all supply is to be cleared as soon as possible, with room to wait everywhere."""
    task = grid.problem.task
    is_plain = not (
        needs_expansion(grid) or task.fills or task.horizon is not None or task.traits.has_machines
    )
    cells = _steps_for(grid, round(horizon / grid.step)) * (grid.link_count + grid.node_count)
    return is_plain and bool(np.all(grid.storage.values >= UNLIMITED)) and cells <= _MOST_CELLS


class Rerouter:
    def __init__(self, grid: Grid, flows: Flows, horizon: float) -> None:
        """`flows` are those of a quickest plan on the grid, which `suits`."""
        self._grid, self._horizon = grid, round(horizon / grid.step)
        self._roads = _roads(grid)
        self._sinks = np.flatnonzero(grid.demand)
        self._everyone = int(self._roads.appearing.totals().sum())
        self._steps, rows = _steps_for(grid, self._horizon), grid.link_count + grid.node_count
        self._labels = Labels.of(grid.node_count, self._steps)
        self._flow = flow = Preflow(
            amount=np.zeros((rows, self._steps), np.int64),
            is_used=np.zeros(rows, np.bool_),
            is_open=np.ones(grid.link_count, np.bool_),
            taken=np.zeros(grid.node_count, np.int64),
            last_step=np.full(grid.node_count, -1),
            saved=np.empty((rows, self._steps), np.int64),
            saved_rows=np.zeros(rows + 1, np.int64),
            is_saved=np.zeros(rows, np.bool_),
        )
        starts, ends = (np.rint(times / grid.step).astype(np.int64) for times in (flows.start, flows.end))
        interval = np.repeat(np.arange(len(flows)), ends - starts)
        steps = starts[interval] + np.arange(len(interval)) - np.searchsorted(interval, interval)
        units = np.rint(flows.rate * grid.step * grid.scale).astype(np.int64)
        np.add.at(flow.amount, (flows.link[interval], steps), units[interval])
        flow.is_used[flows.link] = True
        sources = np.flatnonzero(self._roads.appearing.totals())
        settle(self._roads, flow, np.union1d(sources, grid.head[flows.link]))
        flow.is_saved[:], flow.saved_rows[0] = False, 0
        self._was_used = flow.is_used.copy()
        self._allowance = _LEAST_WORK + _WORK_PER_CELL * int(flow.is_used.sum()) * self._horizon
        self._work_left = 0

    def rerouted(self, is_open: Mask) -> Rerouted:
        """With only these links open. Raises `TooFar`."""
        flow, grid = self._flow, self._grid
        try:
            self._close(is_open)
            most = self._delivered(self._horizon)
            steps = self._least_horizon(most if most == self._everyone else self._most_ever(), most)
            most, carried = self._delivered(steps), np.zeros(grid.link_count)
            used = np.flatnonzero(flow.is_used[: grid.link_count])
            carried[used] = flow.amount[used, :steps].sum(axis=1) / grid.scale
            return Rerouted(grid.time(steps), grid.amount(self._everyone - most), carried)
        finally:
            rows = flow.saved_rows[1:][: flow.saved_rows[0]]
            flow.amount[rows], flow.is_used[rows] = flow.saved[: len(rows)], self._was_used[rows]
            flow.is_saved[rows], flow.saved_rows[0], flow.taken[:] = False, 0, 0

    def _close(self, is_open: Mask) -> None:
        flow, grid = self._flow, self._grid
        flow.is_open[:], self._work_left = is_open, self._allowance
        closed = np.flatnonzero(flow.is_used[: grid.link_count] & ~is_open)
        flow.saved[: len(closed)], flow.is_saved[closed] = flow.amount[closed], True
        flow.saved_rows[: len(closed) + 1], flow.amount[closed] = np.r_[len(closed), closed], 0
        settle(self._roads, flow, np.union1d(grid.tail[closed], grid.head[closed]))

    def _delivered(self, horizon: int, roads: Roads | None = None) -> int:
        last_steps = np.minimum(self._grid.deadline[self._sinks], horizon) - 1
        take(self._roads, self._flow, self._sinks, last_steps)
        work = deliver(roads or self._roads, self._flow, self._labels, horizon, self._work_left)
        if work == GAVE_UP:
            raise TooFar
        self._work_left -= work
        return int(self._flow.taken[self._sinks].sum())

    def _most_ever(self) -> int:
        """Nothing changes late in the tables, so whoever can use more time has a lasting road to a sink."""
        grid, flow = self._grid, self._flow
        most = self._delivered(self._steps, self._roads._replace(to_sink=np.zeros(grid.node_count, np.int64)))
        is_reached = self._labels.earliest < self._steps
        may_gain = (grid.demand > 0) & (grid.deadline >= NEVER) & ((flow.taken < grid.demand) | ~is_reached)
        lasts = flow.is_open & (grid.capacity.last > 0)
        leads_on = lasts & is_reached[grid.tail] & ~is_reached[grid.head]
        if leads_on.any():
            roads = Digraph(grid.tail, grid.head, grid.node_count).only(lasts)
            if roads.reaching(may_gain)[is_reached].any():
                raise TooFar
        return most

    def _least_horizon(self, most: int, at_first: int) -> int:
        def is_enough(horizon: int) -> bool:
            return horizon >= self._steps or (horizon >= 0 and self._delivered(horizon) == most)

        near, stride = self._horizon, -1 if at_first == most else 1
        while is_enough(near + stride) == (at_first == most):
            near, stride = near + stride, 2 * stride
            if stride < -_MOST_STEPS_SAVED:
                raise TooFar
        low, high = sorted((near, near + stride))
        return low + 1 + bisect_left(range(low + 1, high), True, key=is_enough)


def _steps_for(grid: Grid, horizon: int) -> int:
    """Room for a longer plan, and for any link to be crossed after the last change."""
    changes = np.r_[
        grid.capacity.starts, grid.transit.starts, grid.inflow.starts, grid.release, grid.deadline
    ]
    settled = changes[changes < NEVER].max(initial=0) + grid.transit.values.max(initial=0) + 2
    return int(max(settled, 2 * horizon))


def _roads(grid: Grid) -> Roads:
    def by(end: Ints) -> tuple[Ints, Ints]:
        order = np.argsort(end, kind="stable")
        return np.searchsorted(end[order], np.arange(grid.node_count + 1)), order

    firsts = grid.transit.offsets[:-1]
    shortest, longest = (each.reduceat(grid.transit.values, firsts) for each in (np.minimum, np.maximum))
    to_sink = Digraph(grid.tail, grid.head, grid.node_count).distances_to(grid.demand > 0, shortest)
    return Roads(
        grid.tail,
        grid.head,
        *by(grid.tail),
        *by(grid.head),
        grid.capacity,
        grid.transit,
        shortest,
        longest,
        np.minimum(to_sink, _MOST_CELLS).astype(np.int64),
        supply_over_time(grid),
        grid.demand,
    )
