"""Growing the horizon until all is delivered, nothing more ever can be, or time is up."""

from typing import NamedTuple

import numpy as np

from solver.evacuation.flow import Flow, bytes_per_step, steps_held, with_steps
from solver.evacuation.guide import new_guide
from solver.evacuation.network import LONGEST, Indices, Network
from solver.evacuation.outlook import can_gain_later
from solver.evacuation.search import NONE, Search, new_search
from solver.evacuation.steps import fill_step
from solver.evacuation.timetable import Dispatcher, Timetable
from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import LARGEST
from solver.grid.memory import require_memory
from solver.model import Fault, Ints, ProblemError
from solver.progress import Progress, Report


class Growth(NamedTuple):
    network: Network
    flow: Flow
    gains: Ints  # what each step added, up to the last that added any; their sums bound every plan's arrivals
    last_floor: Indices  # the minimum cut just before that step
    live_steps: Ints  # by vertex: for how many steps it had no floor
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
    routes: Timetable | None = None,
    expected: int = 0,
) -> Growth:
    """A maximum flow for every horizon up to the limit, one step at a time. Routes are tried first."""
    limit = NEVER if limit is None else limit
    wanted = _most_deliverable(network)
    guide = new_guide(network)
    dispatcher = routes and Dispatcher(network, routes)
    expected = max(expected, least_steps(network), 63)
    flow, search = _make_room(grid, network, min(expected, limit), None, None)
    last_floor = search.label.copy()
    live_steps = np.zeros(len(network.supply), np.int64)
    gains: list[int] = []
    delivered = busy_steps = 0
    while delivered < wanted and (step := len(gains)) < limit:
        if step >= steps_held(flow):
            # Aim at where the pace so far would end, since each move copies the tables.
            forecast = int(1.15 * step * wanted / delivered) if delivered else 0
            steps = min(max(forecast, step + step // 4), 4 * step, limit)
            flow, search = _make_room(grid, network, steps, flow, search)
        floor = search.label.copy()
        live_steps += floor == NONE
        routed = dispatcher.run(flow, step) if dispatcher else 0
        gains.append(routed + fill_step(network, flow, guide, search, step))
        delivered += gains[-1]
        if delivered > LARGEST:
            raise ProblemError(UNBOUNDED)
        if gains[-1]:
            busy_steps, last_floor = step + 1, floor
        elif (step + 1 - busy_steps).bit_count() == 1 and not can_gain_later(network, flow, step):
            wanted = delivered
        report(
            Progress(
                "Finding the quickest plan", delivered / wanted if 0 < wanted < UNLIMITED else step / limit
            )
        )
    return Growth(
        network, flow, np.array(gains[:busy_steps], np.int64), last_floor, live_steps, delivered < wanted
    )


def refill(grid: Grid, growth: Growth, routes: Timetable, report: Report) -> Growth:
    """A new maximum flow for the same horizon: all that the routes can carry, then the rest by search."""
    network, steps = growth.network, growth.steps
    flow, search = _make_room(grid, network, steps, None, None)
    dispatcher, guide = Dispatcher(network, routes), new_guide(network)
    for step in range(steps):
        report(Progress("Shortening the routes", step / steps / 2))
        dispatcher.run(flow, step)
    for step in range(steps):
        report(Progress("Shortening the routes", (1 + step / steps) / 2))
        fill_step(network, flow, guide, search, step)
    return growth._replace(flow=flow)


UNBOUNDED = Fault(
    "task",
    "",
    "kind",
    "more can move than can be counted; limit the supply, the demand or the links between them",
)


def _most_deliverable(network: Network) -> int:
    feeds = network.capacity.take(np.arange(network.first_feed, network.first_intake))
    supply = sum(network.supply[: network.node_count].tolist()) + sum(feeds.totals().tolist())
    return min(supply, sum(network.room[np.unique(network.head[network.first_intake :])].tolist()), UNLIMITED)


def least_steps(network: Network) -> int:
    """A first size for the tables, so that a grid too fine for memory is refused before any work."""
    can_leave = (network.supply > 0) & (network.steps_to_sink < LONGEST)
    if not can_leave.any():
        return 0
    first_arrival = int((network.steps_to_sink + network.release.astype(np.int64))[can_leave].min())
    amount = min(_most_deliverable(network), sum(network.supply[can_leave].tolist()))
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
