"""One run of the engine, and what can be read from it: flows, totals and the minimum cut."""

import numpy as np

from solver.compiled import lean_kernel, unsigned
from solver.evacuation.augmenting.cuts import sink_side
from solver.evacuation.augmenting.growth import Growth
from solver.evacuation.expanded.storage import Tables, outcome_of, within_storage
from solver.evacuation.outcome import Outcome
from solver.evacuation.state.flow import supply_sent, used_arcs
from solver.evacuation.tidying.rounds import supply_used, tidy
from solver.grid import UNLIMITED, Grid
from solver.model import Flows, Ints
from solver.progress import Report


def totals(growth: Growth) -> Outcome:
    """The outcome without its flows."""
    network, flow = growth.network, growth.flow
    sent, taken = supply_sent(network, flow), np.zeros(network.node_count, np.int64)
    taken[network.sinks] = flow.entering[network.first_intake :].sum(axis=1)
    arrivals = growth.arrivals()
    return Outcome(
        growth.steps, Flows.from_rows(), sent, taken, 0 * taken, arrivals, is_cut_short=growth.is_cut_short
    )


def with_cuts(grid: Grid, growth: Growth, outcome: Outcome) -> Outcome:
    """Adds what sets the horizon and, for a deadline, who cannot meet it."""
    network, floor = growth.network, growth.last_floor.astype(np.int64)
    links = slice(network.first_intake)
    opens, closes = floor[network.tail[links]] + 1, floor[network.head[links]] - network.transit[links] + 1
    crossing = np.flatnonzero(opens < closes)
    across = network.capacity.take(crossing).within(opens[crossing], closes[crossing]).totals()
    by_link = np.bincount(network.link[crossing], across, grid.link_count)
    outcome = outcome._replace(
        cut_links=tuple(np.argsort(-by_link, kind="stable")[: np.count_nonzero(by_link)].tolist()),
        cut_sources=tuple(np.flatnonzero(_sources_behind(grid, floor) & (outcome.sent > 0)).tolist()),
    )
    if not grid.problem.task.traits.has_deadline or grid.horizon is None:
        return outcome
    label, shelters = sink_side(network, growth.flow), network.supersinks
    is_violated = _sources_behind(grid, label)
    is_violated[network.sinks[(label[shelters] < 0) & (growth.flow.room_left[shelters] == 0)]] = True
    return outcome._replace(violated=tuple(np.flatnonzero(is_violated).tolist()))


def with_flows(grid: Grid, growth: Growth, outcome: Outcome, report: Report) -> tuple[Outcome, bool]:
    """Adds tidy flows, and says whether they keep the storage limits, which the engine ignores.

    Where only the amount and the horizon count, they are made to.
    """
    network, flow, steps = growth.network, growth.flow, growth.steps
    net, used = tidy(network, flow, outcome.sent, steps, report), used_arcs(network, flow.usable)
    used = used[used < network.first_intake]
    runs = np.empty((len(used) * steps, 4), np.int64)
    arc, start, end, units = runs[: _list_runs(flow.entering, used, steps, runs)].T
    flows = grid.flows(network.link[arc], start, end, units, network.transit[arc])

    def stock(nodes: np.ndarray) -> Ints:
        return np.cumsum(supply_used(network, nodes, outcome.sent, steps) - net[nodes], axis=1)

    arrivals = growth.arrivals()
    if grid.problem.task.traits.ranks_arrivals:
        # Whoever stays at a sink has arrived, even if the flow admits them later.
        there = stock(network.sinks) + flow.entering[network.first_intake :, :steps].cumsum(axis=1)
        arrivals = np.diff(np.minimum.accumulate(there[:, ::-1], axis=1)[:, ::-1].sum(axis=0), prepend=0)
    limited = np.flatnonzero(grid.storage.any(grid.storage.values < UNLIMITED))
    keeps_storage = bool(np.all(stock(limited) <= grid.storage.take(limited).dense(steps)))
    task = grid.problem.task
    if keeps_storage or task.fills or task.traits.ranks_arrivals or task.traits.ranks_terminals:
        return outcome._replace(flows=flows, arrivals=arrivals, waiting=_junction_waiting(net)), keeps_storage

    nodes = np.arange(grid.node_count)
    entering, taken = np.zeros((grid.link_count, steps), np.int64), np.zeros_like(net)
    np.add.at(entering, network.link[used], flow.entering[used, :steps])
    taken[network.sinks] = flow.entering[network.first_intake :, :steps]
    tables = Tables(entering, stock(nodes), supply_used(network, nodes, outcome.sent, steps), taken)
    tables, is_cut_short = within_storage(grid, network.supply, tables, report)
    kept = outcome_of(grid, tables)._replace(
        waiting=_junction_waiting(tables.appearing - np.diff(tables.stock, prepend=0)),
        is_cut_short=is_cut_short or outcome.is_cut_short,
    )
    if (kept.steps, kept.taken.sum()) == (steps, outcome.taken.sum()):
        cuts = {name: getattr(outcome, name) for name in ("violated", "cut_links", "cut_sources")}
        return kept._replace(**cuts), True
    return kept, True


def _sources_behind(grid: Grid, label: np.ndarray) -> np.ndarray:
    """The sources with supply that appears after the last step in which they reach the sinks' side."""
    label = label[: grid.node_count]
    return ((grid.supply > 0) & (label < grid.release)) | (label < grid.inflow.until - 1)


def _junction_waiting(net: Ints) -> int:
    """Unit-steps, with those who pass through a source leaving it before its own supply."""
    drift = -net[(net < 0).any(axis=1)].cumsum(axis=1)
    return int((drift - np.minimum(np.minimum.accumulate(drift, axis=1), 0)).sum(dtype=np.float64))


@lean_kernel
def _list_runs(entering: Ints, arcs: Ints, steps: int, runs: Ints) -> int:
    """Arc, start, end and units of each run of equal steps. Returns their number."""
    count = 0
    for index in range(len(arcs)):
        arc, start = unsigned(arcs[index]), 0
        for step in range(unsigned(steps)):
            units = entering[arc, step]
            if units != entering[arc, unsigned(step + 1)]:
                if units != 0:
                    runs[count, 0], runs[count, 1], runs[count, 2], runs[count, 3] = (
                        arc,
                        start,
                        step + 1,
                        units,
                    )
                    count += 1
                start = step + 1
    return count
