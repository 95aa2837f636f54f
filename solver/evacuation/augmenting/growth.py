"""Growing the horizon until all is delivered, nothing more ever can be, or time is up.

For T steps it takes O(m T) memory, and O(m T) time besides one search for each augmenting path.
"""

from typing import NamedTuple

import numpy as np

from solver.evacuation.augmenting.cuts import can_gain_later
from solver.evacuation.augmenting.search import NONE, Search, new_guide, new_search
from solver.evacuation.augmenting.steps import History, advance
from solver.evacuation.state.flow import Flow, bytes_per_step, steps_held, with_steps
from solver.evacuation.state.network import LONGEST, Indices, Network, most_deliverable
from solver.evacuation.steady.replanning import Replanner
from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import LARGEST
from solver.grid.memory import require_memory
from solver.model import Fault, Ints, ProblemError
from solver.progress import Progress, Report

_ARC_STEPS_BETWEEN_REPORTS = 200_000
_MOST_STEPS_BETWEEN_REPORTS = 16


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


def grow(
    grid: Grid,
    network: Network,
    limit: int | None,
    report: Report,
    expected: int = 0,
    replanner: Replanner | None = None,
) -> Growth:
    """A maximum flow for every horizon up to the limit. The tables start with the steps expected."""
    limit, wanted = NEVER if limit is None else limit, most_deliverable(network)
    flow, search = _make_room(grid, network, min(max(expected, least_steps(network), 63), limit), None, None)
    guide, replanner = new_guide(network), replanner or Replanner(grid, network, report)
    stride = min(_ARC_STEPS_BETWEEN_REPORTS // (len(network.tail) + 1) + 1, _MOST_STEPS_BETWEEN_REPORTS)
    history = History(np.zeros(stride, np.int64), search.label.copy(), search.label.copy())
    gains: list[int] = []
    delivered = busy_steps = 0

    def pulse() -> None:
        done = delivered / wanted if 0 < wanted < UNLIMITED else len(gains) / limit
        report(Progress("Finding the quickest plan", done))

    while delivered < wanted and (step := len(gains)) < limit:
        if step >= steps_held(flow):
            # Aim at where the pace so far would end, since each move copies the tables.
            forecast = int(1.15 * step * wanted / delivered) if delivered else 0
            steps = min(max(forecast, step + step // 4), 4 * step, limit)
            flow, search = _make_room(grid, network, steps, flow, search)
        if replanner.is_stale(step, delivered, int(search.tally["useful"][0])):
            replanner.plan(flow.supply_left, flow.room_left, step, delivered, pulse)
            search.tally["useful"] = 0
        end = min(step + stride, steps_held(flow), limit)
        made = advance(network, flow, guide, search, replanner.timetable, history, step, end)
        gains += history.gains[:made].tolist()
        delivered += sum(gains[step:])
        if delivered > LARGEST:
            raise ProblemError(UNBOUNDED)
        if gains[step]:
            busy_steps = len(gains) - (gains[-1] == 0)
        is_time_to_look = delivered < wanted and (len(gains) - busy_steps).bit_count() == 1
        if is_time_to_look and not can_gain_later(network, flow, len(gains) - 1):
            wanted = delivered
        pulse()
    return Growth(
        network, flow, np.array(gains[:busy_steps], np.int64), history.last_floor, delivered < wanted
    )


UNBOUNDED = Fault(
    "task",
    "",
    "kind",
    "more can move than can be counted; limit the supply, the demand or the links between them",
)


def least_steps(network: Network) -> int:
    """A first size for the tables, so that a grid too fine for memory is refused before any work."""
    can_leave = (network.supply > 0) & (network.steps_to_sink < LONGEST)
    if not can_leave.any():
        return 0
    first_arrival = int((network.steps_to_sink + network.release.astype(np.int64))[can_leave].min())
    amount = min(most_deliverable(network), sum(network.supply[can_leave].tolist()))
    # Flow passes the links into the sinks, unless it starts at one.
    intakes, links = slice(network.first_intake, None), slice(network.first_feed)
    sinks = network.tail[intakes]
    peaks = np.zeros(len(network.tail))
    np.maximum.at(peaks, network.capacity.owners, network.capacity.values)
    into_sinks = peaks[links][np.isin(network.head[links], sinks)].sum()
    amount -= sum(network.supply[sinks].tolist())
    may_strand = (
        amount >= UNLIMITED // 2
        or np.any(network.closes[links] < NEVER)
        or np.any(network.closes[intakes] < NEVER)
    )
    return max(first_arrival, 0 if may_strand or not into_sinks else int(amount / into_sinks))


def _make_room(
    grid: Grid, network: Network, steps: int, flow: Flow | None, search: Search | None
) -> tuple[Flow, Search]:
    require_memory(grid, steps, bytes_per_step(network))
    flow = with_steps(network, steps, flow)
    label = search.label if search else np.full(len(network.supply), NONE, np.int32)
    return flow, new_search(label, steps_held(flow))
