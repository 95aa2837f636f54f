"""Finding a cycle that makes a plan cheaper, and cancelling it.

Source: Nasrabadi, theorems 3.11 and 3.13. On a valid partition that holds a plan's switching times,
the plan is optimal exactly if it is optimal for AP(P). If it is not, a negative cycle of AP(P) is
carried out in short windows at the ends of its pieces, and the best length for them has a closed form.
Complexity: one least-cost flow on AP(P), and O(N) for each of a few hundred cycles in its N cells.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.continuous.cells import CellNetwork
from solver.continuous.expansion import lower_network, true_costs
from solver.continuous.partition import SHORTEST, Partition, closest_cuts, split
from solver.continuous.plans import merged_flows, relative_gap, with_flows
from solver.continuous.pumped import pumped_plan
from solver.continuous.search import cell_network
from solver.continuous.slack import slack
from solver.continuous.stages import Pulse
from solver.continuous.static import StaticNetwork, Unbounded, cheapest_flow
from solver.continuous.verdict import Change, Verdict
from solver.model import Fault, Floats, Ints, Plan, Problem, ProblemError
from solver.progress import Progress, Report

_FEW_CELLS = 5_000
_MOST_EXTRA_CELLS = 30_000
_MOST_CYCLES = 300  # of which the best is chosen


def find_cycle(problem: Problem, plan: Plan, report: Report) -> Verdict:
    """The coarsest partition is tried first: it is quick, and its cycles are the longest lasting."""

    def pulse() -> None:
        report(Progress("Looking for a saving"))

    pulse()
    ledger, network = Ledger(problem, plan), cell_network(problem)
    coarsest, (finest, is_exact) = Partition.coarsest(network), _partition_for(ledger, network)
    if finest.cell_count(network) > max(len(network.cells.node), _FEW_CELLS):
        verdict = _examine(ledger, network, coarsest, False, pulse)
        if verdict.cycle:
            return verdict
    return _examine(ledger, network, finest, is_exact, pulse)


def beside_the_best(problem: Problem, plan: Plan, report: Report) -> Verdict:
    """A peak or a change ties all times together, so no one cycle need save. The changes lead to the best."""
    best, cost = pumped_plan(problem, report, "adaptive"), price(Ledger(problem, plan)).total
    if not relative_gap(best.cost, cost, 0):
        return Verdict(best.lower_bound is not None and not relative_gap(best.lower_bound, cost, 0))
    changes = []
    for link in problem.links:
        rows = [
            (row.start, row.end, sign * row.rate)
            for sign, flows in ((1, best.flows), (-1, plan.flows))
            for row in flows
            if row.link == link.id
        ]
        changes += [Change(link.id, *row) for row in _summed(0, rows)[1:].T.tolist() if row[-1]]
    return Verdict(False, tuple(sorted(changes, key=lambda change: change.start)), cost - best.cost)


def _examine(
    ledger: Ledger, network: CellNetwork, partition: Partition, is_exact: bool, pulse: Pulse
) -> Verdict:
    problem, plan = ledger.problem, ledger.plan
    halves = split(network, partition.halved()).network
    fall, rise = slack(ledger, split(network, partition).network)
    residual = lower_network(halves)
    residual = residual._replace(least=-fall, most=rise, supply=np.zeros_like(residual.supply))
    try:
        solved = cheapest_flow(residual, pulse)
    except Unbounded:
        raise ProblemError(
            Fault("problem", "", "", "there is no least cost: some flow earns without limit")
        ) from None

    costs = price(ledger)
    negligible = 1e-9 * sum(map(abs, [*costs.links.values(), *costs.storage.values()])) + 1e-12
    extra = true_costs(halves) - residual.cost
    cycles = _cycles(residual, solved.flow)
    verdicts = [_carried_out(problem, halves, residual, extra, *cycle) for cycle in cycles]
    best = max(verdicts, key=lambda verdict: verdict.saving, default=Verdict(False))
    if is_exact and -solved.bound <= negligible:
        return Verdict(True)
    # The ledger may find the changed plan cheaper still, by having sinks take sooner.
    saving = costs.total - changed(problem, plan, best.cycle).cost
    return best._replace(saving=saving) if best.cycle and saving > 1e-3 * negligible else Verdict(False)


def changed(problem: Problem, plan: Plan, changes: Sequence[Change]) -> Plan:
    rows: dict[str, list[tuple[float, float, float]]] = {link.id: [] for link in problem.links}
    for row in (*plan.flows, *changes):
        rows[row.link].append((row.start, row.end, row.rate))
    link, start, end, rate = np.concatenate(
        [np.zeros((4, 0)), *itertools.starmap(_summed, enumerate(rows.values()))], axis=1
    )
    result = with_flows(
        problem, replace(plan, step=None), merged_flows(problem, link.astype(np.int64), start, end, rate)
    )
    cost = price(Ledger(problem, result)).total
    # A bound that was found on a grid does not hold between its steps.
    lower = None if plan.step or plan.lower_bound is None else min(plan.lower_bound, cost)
    is_proved = lower is not None and not relative_gap(lower, cost, 0)
    bounds = () if lower is None else (*plan.bounds, (lower, cost))
    return replace(
        result, status="optimal" if is_proved else "approximate", cost=cost, lower_bound=lower, bounds=bounds
    )


def _summed(link: int, rows: list[tuple[float, float, float]]) -> Floats:
    """One link's overlapping rows as columns of link, start, end and rate."""
    start, end, rate = np.reshape(rows, (-1, 3)).T
    times = np.union1d(start, end)
    times = times[np.diff(times, prepend=-1) > 1e-13 * times.max(initial=0)]
    event = np.searchsorted(times, np.append(start, end), side="right") - 1
    total = np.cumsum(np.bincount(event, np.append(rate, -rate)))[:-1]
    total = np.where(np.abs(total) > 1e-9 * np.abs(rate).max(initial=0), total, 0)
    return np.array([np.full(len(total), link), times[:-1], times[1:], total])


def _partition_for(ledger: Ledger, network: CellNetwork) -> tuple[Partition, bool]:
    """Cut at the plan's switching times, the commonest first, as far as is affordable; and whether at all."""
    cells, closest = network.cells, closest_cuts(network)
    families, fractions = [], []
    for index, node in enumerate(ledger.problem.nodes):
        own = np.flatnonzero((cells.node == index) & (cells.end > cells.start))
        times = ledger.account(node.id).stock.times[: None if len(own) else 0]
        cell = own[np.searchsorted(cells.start[own], times, side="right") - 1]
        families.append(cells.family[cell])
        fractions.append((times - cells.start[cell]) / (cells.end - cells.start)[cell])
    family, fraction = np.concatenate(families), np.minimum(np.concatenate(fractions), 1)
    full = Partition.coarsest(network).cut(family, fraction, closest)
    uses = np.bincount(full.piece_at(family, fraction + closest[family] / 2), minlength=len(full.start))
    order = np.argsort(-uses, kind="stable")
    added_cells = np.bincount(cells.family)[full.family] * (full.start > 0)
    is_kept = np.zeros(len(order), np.bool_)
    is_kept[order] = np.cumsum(added_cells[order]) <= _MOST_EXTRA_CELLS
    return full.keeping(is_kept), bool(is_kept.all())


def _cycles(network: StaticNetwork, circulation: Floats) -> Iterator[tuple[Ints, Ints]]:
    """A sample of the simple cycles that make up a circulation, as arcs and their directions."""
    used = np.flatnonzero(np.abs(circulation) > 1e-12 * np.abs(circulation).max(initial=0))
    sign = np.sign(circulation).astype(np.int64)
    tail, head = (
        np.where(sign > 0, *ends) for ends in ((network.tail, network.head), (network.head, network.tail))
    )
    left = dict(zip(used.tolist(), np.abs(circulation[used]).tolist(), strict=True))
    leaving: dict[int, list[int]] = {}
    for arc in left:
        leaving.setdefault(tail.item(arc), []).append(arc)
    for arc in sorted(left, key=left.__getitem__, reverse=True)[:: len(left) // _MOST_CYCLES + 1]:
        walk: dict[int, int] = {}
        vertex = tail.item(arc)
        while vertex not in walk and left.get(
            onward := max(leaving.get(vertex, [-1]), key=lambda arc: left.get(arc, 0))
        ):
            walk[vertex] = onward
            vertex = head.item(onward)
        if vertex in walk:
            cycle = list(walk.values())[list(walk).index(vertex) :]
            amount = min(left[arc] for arc in cycle)
            left.update({arc: left[arc] - amount for arc in cycle})
            yield np.array(cycle), sign[cycle]


def _carried_out(
    problem: Problem, halves: CellNetwork, residual: StaticNetwork, extra: Floats, cycle: Ints, sign: Ints
) -> Verdict:
    """`extra` is what each arc truly costs, over the whole of its half, beyond what AP charges."""
    cells, arcs, _ = halves
    amount = float(np.where(sign > 0, residual.most[cycle], -residual.least[cycle]).min())
    gain, loss = -float(residual.cost[cycle] @ sign), float(extra[cycle] @ sign)
    if gain <= 0:
        return Verdict(False)
    reach = min(gain / (2 * loss), 1) if loss > 0 else 1
    changes = []
    for arc, direction in zip(cycle.tolist(), sign.tolist(), strict=True):
        if arc < len(arcs.link) and arcs.link[arc] >= 0:
            cell = arcs.cell[arc]
            start, end = cells.start.item(cell), cells.end.item(cell)
            rate, window = direction * amount / (end - start), reach * (end - start)
            if window < SHORTEST * (problem.task.horizon or 0):
                return Verdict(False)
            start, end = (end - window, end) if cells.family[cell] % 2 else (start, start + window)
            changes.append(Change(problem.links[arcs.link[arc]].id, start, end, rate))
    if not changes:
        return Verdict(False)
    return Verdict(
        False, tuple(sorted(changes, key=lambda change: change.start)), reach * amount * (gain - reach * loss)
    )
