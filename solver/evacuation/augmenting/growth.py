"""Growing the horizon until all is delivered, nothing more ever can be, or time is up.

Each shelter takes whoever comes until it is full; `reassigning` mends what that may cost. From then on
no step's flow need be a maximum, so the dear searches for its last hundredth are left out.

For T steps it takes O(m T) memory, and O(m T) time besides the successful searches.
"""

from typing import NamedTuple

import numpy as np

from solver.evacuation.augmenting.cuts import can_gain_later
from solver.evacuation.augmenting.search import Search, new_search
from solver.evacuation.augmenting.steps import Run, advance
from solver.evacuation.state.flow import Flow, bytes_per_step, steps_held, supply_left, with_steps
from solver.evacuation.state.network import LONGEST, Indices, Network
from solver.evacuation.steady.replanning import Replanner
from solver.evacuation.steady.timetable import no_timetable
from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import LARGEST
from solver.grid.memory import require_memory
from solver.model import Fault, Ints, ProblemError
from solver.progress import Progress, Report

_ARC_STEPS_BETWEEN_REPORTS = 200_000
_MOST_STEPS_BETWEEN_REPORTS = 16
_FEW_SEARCHES = 6
UNBOUNDED = Fault(
    "task",
    "",
    "kind",
    "more can move than can be counted; limit the supply, the demand or the links between them",
)


class Growth(NamedTuple):
    network: Network
    flow: Flow
    gains: Ints  # what each step added, up to the last that added any
    last_floor: Indices  # the minimum cut just before that step
    is_cut_short: bool  # whether more time might have delivered more
    is_reassigned: bool = False  # whether any have had to make way in a shelter

    @property
    def steps(self) -> int:
        return len(self.gains)

    @property
    def is_preflow(self) -> bool:
        """Whether some who were turned away may still be outside a sink."""
        return self.is_reassigned and bool(supply_left(self.flow)[self.network.sinks].any())

    def arrivals(self) -> Ints:
        return self.flow.entering[self.network.first_intake :, : self.steps].sum(axis=0)


def grow(
    grid: Grid,
    network: Network,
    limit: int | None,
    report: Report,
    expected: int = 0,
    replanner: Replanner | None = None,
    *,
    reassigns: bool = False,
) -> Growth:
    """The tables start with the steps expected.

    With `reassigns` the flow is a maximum after every step, so that the gains bound every plan's arrivals.
    """
    limit, wanted = NEVER if limit is None else limit, network.most_deliverable()
    flow = make_room(grid, network, min(max(expected, least_steps(network), 63), limit))
    search, replanner = new_search(network, flow), replanner or Replanner(grid, network, report)
    stride = min(_ARC_STEPS_BETWEEN_REPORTS // (len(network.tail) + 1) + 1, _MOST_STEPS_BETWEEN_REPORTS)
    reassigns &= bool(network.room[:-1].any())
    stride = 1 if reassigns else stride
    run = _new_run(network, search, stride)._replace(is_guided=not network.has_inflow)
    gains: list[int] = []
    delivered = busy_steps = reassigned = 0

    def pulse() -> None:
        done = delivered / wanted if 0 < wanted < UNLIMITED else len(gains) / limit
        report(Progress("Finding the quickest plan", done))

    while delivered < wanted and (step := len(gains)) < limit:
        if step >= steps_held(flow):
            # Aim at where the pace so far would end, since each move copies the tables.
            forecast = int(1.15 * step * wanted / delivered) if delivered else 0
            flow = make_room(grid, network, min(max(forecast, step + step // 4), 4 * step, limit), flow)
            search = new_search(network, flow, search.label)
        replanner.review(flow, search, delivered, pulse)
        end = min(step + stride, steps_held(flow), limit)
        searches = _FEW_SEARCHES if has_full_shelter(network, flow) and not reassigns else NEVER
        run = run._replace(start=step, end=end, most_searches=searches)
        gains += run.gains[: advance(flow, search, replanner.timetable, run)].tolist()
        if reassigns and has_full_shelter(network, flow):
            more = saturate(network, flow, search, step + 1)
            gains[step], reassigned = gains[step] + more, reassigned + more
            run.last_floor[:] = run.floor if more else run.last_floor
        delivered += sum(gains[step:])
        if delivered > LARGEST:
            raise ProblemError(UNBOUNDED)
        if gains[step]:
            busy_steps = len(gains) - (gains[-1] == 0)
        is_time_to_look = delivered < wanted and (len(gains) - busy_steps).bit_count() == 1
        if is_time_to_look and not can_gain_later(network, flow, reassigns=reassigns):
            wanted = delivered
        pulse()
    busy = np.array(gains[:busy_steps], np.int64)
    return Growth(network, flow, busy, run.last_floor, delivered < wanted, reassigned > 0)


def saturate(network: Network, flow: Flow, search: Search, steps: int, *, is_guided: bool = False) -> int:
    """Make the flow a maximum for this horizon, even if occupants must give up their places in shelters.

    Returns the gain. The search's labels are then the minimum cut.
    """
    search.label[:], search.tally["reassigns"] = -1, True
    run = _new_run(network, search, 1)._replace(start=steps - 1, end=steps, is_guided=is_guided)
    advance(flow, search, no_timetable(network), run)
    search.tally["reassigns"] = False
    if run.gains[0] > LARGEST:
        raise ProblemError(UNBOUNDED)
    return int(run.gains[0])


def has_full_shelter(network: Network, flow: Flow) -> bool:
    return bool(np.any((flow.room_left == 0) & (network.room > 0)))


def make_room(grid: Grid, network: Network, steps: int, flow: Flow | None = None) -> Flow:
    require_memory(grid, steps, bytes_per_step(network))
    return with_steps(network, steps, flow)


def least_steps(network: Network) -> int:
    """A first size for the tables, so that a grid too fine for memory is refused before any work."""
    supply, to_sink = network.supply, network.steps_to_sink[: network.node_count]
    can_leave = (supply.values > 0) & (to_sink < LONGEST)[supply.owners]
    if not can_leave.any():
        return 0
    first_arrival = int((to_sink[supply.owners] + supply.starts)[can_leave].min())
    # Flow passes the links into the sinks, unless it starts at one.
    totals, links = supply.totals(), slice(network.first_intake)
    amount = min(network.most_deliverable(), sum(totals[to_sink < LONGEST].tolist()))
    amount -= sum(totals[network.sinks].tolist())
    peaks = np.maximum.reduceat(network.capacity.values, network.capacity.offsets[:-1])
    into_sinks = peaks[links][np.isin(network.head[links], network.sinks)].sum(dtype=np.float64)
    may_strand = amount >= UNLIMITED // 2 or np.any(network.capacity.until < NEVER)
    return max(first_arrival, 0 if may_strand or not into_sinks else int(amount / into_sinks))


def _new_run(network: Network, search: Search, steps: int) -> Run:
    intakes, gains = network.send_edge[network.first_intake :], np.zeros(steps, np.int64)
    return Run(0, 0, intakes, False, NEVER, gains, search.label.copy(), search.label.copy())
