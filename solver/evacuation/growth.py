"""Growing the horizon until all is delivered, nothing more ever can be, or time is up."""

from typing import NamedTuple

import numpy as np

from solver.evacuation.flow import Flow, bytes_per_step, steps_held, with_steps
from solver.evacuation.guide import Guide, new_guide
from solver.evacuation.network import Indices, Network
from solver.evacuation.search import NONE, WIDENED, Search, new_search
from solver.evacuation.steps import can_gain_later, fill_step, label_sink_side
from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.amounts import LARGEST
from solver.grid.memory import require_memory
from solver.grid.series import stack
from solver.model import Fault, Ints, ProblemError
from solver.progress import Progress, Report


class Growth(NamedTuple):
    network: Network
    flow: Flow
    gains: Ints  # what each step added, up to the last that added any; their sums bound every plan's arrivals
    last_floor: Indices  # the minimum cut just before that step
    is_cut_short: bool  # whether more time might have delivered more

    @property
    def steps(self) -> int:
        return len(self.gains)

    def arrivals(self) -> Ints:
        return self.flow.entering[self.network.first_intake :, : self.steps].sum(axis=0)


def grow(grid: Grid, network: Network, limit: int | None, report: Report) -> Growth:
    """A maximum flow for every horizon up to the limit, reached one step at a time."""
    limit = NEVER if limit is None else limit
    wanted = _most_deliverable(network)
    guide = new_guide(network)
    expected = _least_steps(network, guide, wanted)
    flow, search = _make_room(grid, network, min(expected, limit), None, None)
    last_floor = search.label.copy()
    gains: list[int] = []
    delivered = busy_steps = 0
    while delivered < wanted and (step := len(gains)) < limit:
        if step >= steps_held(flow):
            # Aim at where the pace so far would end, since each move copies the tables.
            forecast = int(1.15 * step * wanted / delivered) if delivered else 0
            steps = min(max(forecast, step + step // 4), 4 * step, limit)
            flow, search = _make_room(grid, network, steps, flow, search)
        floor = search.label.copy()
        gains.append(fill_step(network, flow, guide, search, step))
        delivered += gains[-1]
        if delivered > LARGEST:
            raise ProblemError(UNBOUNDED)
        if gains[-1]:
            busy_steps, last_floor = step + 1, floor
        elif (step + 1 - busy_steps).bit_count() == 1 and not can_gain_later(
            network, flow, guide, _without_floors(search), step
        ):
            wanted = delivered
        report(
            Progress(
                "Finding the quickest plan", delivered / wanted if 0 < wanted < UNLIMITED else step / limit
            )
        )
    return Growth(network, flow, np.array(gains[:busy_steps], np.int64), last_floor, delivered < wanted)


def without_late_leavers(grid: Grid, growth: Growth, report: Report) -> Growth:
    """The same horizon, with those who made way in a full shelter leaving as early as they can.

    They were sent on only when their place was needed. Fixing when such shelters admit people makes
    them plain exits, and then a new growth has nobody to turn away.
    """
    first = growth
    while growth.flow.has_handed_over.any():
        growth = grow(grid, _with_fixed_admissions(growth), first.steps, report)
    return first._replace(network=growth.network, flow=growth.flow)


def sink_side(growth: Growth, steps: int) -> Indices:
    """For each vertex, the latest step from which a sink with room can still be reached; -1 for none."""
    network, flow = growth.network, growth.flow
    search = new_search(np.full(len(network.supply), NONE, np.int32), steps_held(flow))
    label_sink_side(network, flow, new_guide(network), search, min(steps, steps_held(flow)) - 1)
    return search.label


UNBOUNDED = Fault(
    "task",
    "",
    "kind",
    "more can move than can be counted; limit the supply, the demand or the links between them",
)


def _with_fixed_admissions(growth: Growth) -> Network:
    network, flow = growth.network, growth.flow
    fixed = np.flatnonzero(flow.has_handed_over[network.head])
    admitted = flow.entering[fixed, : growth.steps + 1]
    rows, steps = np.indices(admitted.shape).reshape(2, -1)
    order = np.arange(len(network.tail))
    order[fixed] = len(order) + np.arange(len(fixed))
    capacity = stack(network.capacity, Series.of_pieces(len(fixed), rows, steps, admitted.ravel())).take(
        order
    )
    return network._replace(capacity=capacity, room=np.where(flow.has_handed_over, UNLIMITED, network.room))


def _most_deliverable(network: Network) -> int:
    feeds = network.capacity.take(np.arange(network.first_feed, network.first_intake))
    supply = sum(network.supply[: network.node_count].tolist()) + sum(feeds.totals().tolist())
    return min(supply, sum(network.room[np.unique(network.head[network.first_intake :])].tolist()), UNLIMITED)


def _least_steps(network: Network, guide: Guide, wanted: int) -> int:
    """A first size for the tables, so that a grid too fine for memory is refused before any work."""
    peaks = np.zeros(len(network.tail))
    np.maximum.at(peaks, network.capacity.owners, network.capacity.values)
    first_arrival = (guide.steps_to_sink + network.release.astype(np.int64))[network.supply > 0]
    sinks = network.tail[network.first_intake :]
    can_leave = int(
        network.supply[: network.node_count][guide.steps_to_sink[: network.node_count] < 2**30].sum()
    )
    rate = peaks[: network.first_feed][np.isin(network.head[: network.first_feed], sinks)].sum()
    is_steady = not network.capacity.varies.any() and wanted < UNLIMITED and not network.supply[sinks].any()
    queueing = min(wanted, max(can_leave, 0)) / rate if is_steady and rate else 0
    return int(max(first_arrival[first_arrival < 2**30].min(initial=2**30) % 2**30, queueing, 63))


def _make_room(
    grid: Grid, network: Network, steps: int, flow: Flow | None, search: Search | None
) -> tuple[Flow, Search]:
    require_memory(grid, steps, bytes_per_step(network))
    flow = with_steps(network, steps, flow)
    label = search.label if search else np.full(len(network.supply), NONE, np.int32)
    search = new_search(label, steps_held(flow))
    search.counts[WIDENED] = NEVER  # so that the guide is counted before the first search
    return flow, search


def _without_floors(search: Search) -> Search:
    return search._replace(label=np.full_like(search.label, NONE), counts=search.counts.copy())
