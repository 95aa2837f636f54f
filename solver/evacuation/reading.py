"""One run of the engine, and what can be read from it: flows, totals and the minimum cut."""

import numpy as np

from solver.compiled import kernel, unsigned
from solver.evacuation.augmenting.cuts import sink_side
from solver.evacuation.augmenting.growth import Growth
from solver.evacuation.outcome import Outcome
from solver.evacuation.passes import steadied
from solver.evacuation.state.flow import used_arcs
from solver.evacuation.state.network import Network
from solver.evacuation.tidying.rounds import tidy
from solver.grid import UNLIMITED, Grid
from solver.model import Flows, Ints
from solver.progress import Report


def totals(grid: Grid, growth: Growth) -> Outcome:
    """The outcome without its flows."""
    network, flow, nodes = growth.network, growth.flow, grid.node_count
    carried = flow.entering[network.first_feed :].sum(axis=1)
    feeds = network.first_intake - network.first_feed
    sent = (network.supply - flow.supply_left)[:nodes]
    sent[network.head[network.first_feed : network.first_intake]] += carried[:feeds]
    taken = np.zeros(nodes, np.int64)
    taken[network.tail[network.first_intake :]] = carried[feeds:]
    arrivals = growth.arrivals()
    return Outcome(
        growth.steps, Flows.from_rows(), sent, taken, 0 * taken, arrivals, is_cut_short=growth.is_cut_short
    )


def with_cuts(grid: Grid, growth: Growth, outcome: Outcome) -> Outcome:
    """Adds what sets the horizon and, for a deadline, who cannot meet it."""
    network, floor = growth.network, growth.last_floor
    across = _flow_across_cut(network, growth.flow.entering, floor)
    by_link = np.bincount(network.link, across, grid.link_count)
    outcome = outcome._replace(
        cut_links=tuple(np.argsort(-by_link, kind="stable")[: np.count_nonzero(by_link)].tolist()),
        cut_sources=tuple(np.flatnonzero(_sources_behind(grid, floor) & (outcome.sent > 0)).tolist()),
    )
    if not grid.problem.task.traits.has_deadline or grid.horizon is None:
        return outcome
    label = sink_side(network, growth.flow, grid.horizon)
    is_violated = _sources_behind(grid, label)
    intakes = slice(network.first_intake, None)
    sinks = network.tail[intakes]
    shelters = network.head[intakes]
    is_violated[sinks[(label[shelters] < 0) & (growth.flow.room_left[shelters] == 0)]] = True
    return outcome._replace(violated=tuple(np.flatnonzero(is_violated).tolist()))


def with_flows(grid: Grid, growth: Growth, outcome: Outcome, report: Report) -> tuple[Outcome, bool]:
    """Adds tidy flows, and says whether they keep the storage limits, which the engine ignores."""
    growth = steadied(grid, growth, report)
    final, network, steps = totals(grid, growth), growth.network, growth.steps
    flow, net = growth.flow, tidy(network, growth.flow, steps, report)
    used = used_arcs(network, flow.usable)
    arc, start, end, units = _intervals(flow.entering, used[used < network.first_feed], steps)
    link, transit = network.link.astype(np.int64), network.transit.astype(np.int64)
    flows = grid.flows(link[arc], start, end, units, transit[arc])
    outcome = outcome._replace(
        flows=flows,
        sent=final.sent,
        taken=final.taken,
        arrivals=growth.arrivals(),
        waiting=_junction_waiting(net),
    )

    limited = np.flatnonzero(grid.storage.any(grid.storage.values < UNLIMITED))
    gains = -net[limited]
    fed = network.feed[limited] >= 0
    gains[fed] += flow.entering[network.feed[limited[fed]], :steps]
    released = np.arange(steps) >= grid.release[limited, None]
    stock = gains.cumsum(axis=1) + released * (network.supply - flow.supply_left)[limited, None]
    return outcome, bool(np.all(stock <= grid.storage.take(limited).dense(steps)))


def _sources_behind(grid: Grid, label: np.ndarray) -> np.ndarray:
    """The sources with supply that appears after the last step in which they reach the sinks' side."""
    last_inflow = np.zeros(grid.node_count, np.int64)
    np.maximum.at(last_inflow, grid.inflow.owners, np.where(grid.inflow.values > 0, grid.inflow.ends, 0))
    label = label[: grid.node_count]
    return ((grid.supply > 0) & (label < grid.release)) | (label < last_inflow - 1)


def _junction_waiting(net: Ints) -> int:
    """Unit-steps, with those who pass through a source leaving it before its own supply."""
    drift = -net[(net < 0).any(axis=1)].cumsum(axis=1)
    return int((drift - np.minimum(np.minimum.accumulate(drift, axis=1), 0)).sum(dtype=np.float64))


@kernel
def _flow_across_cut(network: Network, entering: Ints, floor: np.ndarray) -> Ints:
    across = np.zeros(network.first_feed, np.int64)
    for arc in range(network.first_feed):
        for step in range(floor[network.tail[arc]] + 1, floor[network.head[arc]] - network.transit[arc] + 1):
            across[arc] += entering[arc, step]
    return across


@kernel
def _intervals(entering: Ints, used: Ints, steps: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Arc, start, end and units of each run of equal steps."""
    count = 0
    for arc in used:
        row = entering[arc]
        for step in range(unsigned(steps)):
            count += (row[step] != 0) & (row[step] != row[unsigned(step + 1)])
    arcs, starts, ends, units = np.empty((4, count), np.int64)
    count = 0
    for arc in used:
        row, start = entering[arc], 0
        for step in range(unsigned(steps)):
            if row[step] != row[unsigned(step + 1)]:
                if row[step] != 0:
                    arcs[count], starts[count], ends[count], units[count] = arc, start, step + 1, row[step]
                    count += 1
                start = step + 1
    return arcs, starts, ends, units
