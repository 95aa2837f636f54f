"""From runs and prices on cells to a `Plan`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.continuous.cells import CellNetwork
from solver.continuous.expansion import Schedule
from solver.continuous.partition import between
from solver.continuous.purification import Runs
from solver.continuous.static import StaticFlow
from solver.cost.plans import with_totals
from solver.model import Floats, Flows, Ints, Plan, Problem, Profile, Shortfall
from solver.model.pipeline import holds_beside_a_terminal, is_pipeline
from solver.model.profile import value_at
from solver.pumping.expansion import Slots

_PRECISION = 1e-9


class Proof(NamedTuple):
    """A solution of AP(P), on the halved network."""

    network: CellNetwork
    solved: StaticFlow


def relative_gap(lower: float, upper: float, scale: float) -> float:
    """0 where the bounds meet to numerical precision; `scale` is the size of the sums behind them."""
    if upper - lower <= _PRECISION * max(scale, abs(upper)):
        return 0.0
    return (upper - lower) / max(min(abs(lower), abs(upper)), _PRECISION * scale, 1e-300)


def as_plan(
    problem: Problem,
    steady: Schedule,
    runs: Runs,
    proof: Proof | None,
    bounds: Sequence[tuple[float, float]],
    scale: float,
    notes: tuple[str, ...],
    shortfalls: tuple[Shortfall, ...] = (),
) -> Plan:
    plan = Plan("approximate", cost=runs.cost, notes=notes, bounds=tuple(bounds), shortfalls=shortfalls)
    plan = with_flows(problem, plan, _flows(problem, steady.split.network, runs))
    if holds_beside_a_terminal(problem):
        # A plan's sinks take all as soon as they may, which can only be cheaper than taking it steadily.
        plan = replace(plan, cost=price(Ledger(problem, plan)).total)
    if proof is None:
        return plan
    lower = min(proof.solved.bound, plan.cost)
    link_worth, storage_worth = _worths(problem, proof)
    return replace(
        plan,
        status="approximate" if relative_gap(lower, plan.cost, scale) else "optimal",
        lower_bound=lower,
        prices=_prices(problem, proof),
        link_worth=link_worth,
        storage_worth=storage_worth,
    )


def with_flows(problem: Problem, plan: Plan, flows: Flows) -> Plan:
    """The plan with these flows, which list the problem's links in order, and the totals that follow."""
    return with_totals(problem, replace(plan, flows=flows, horizon=problem.task.horizon or 0))


def merged_flows(problem: Problem, link: Ints, start: Floats, end: Floats, rate: Floats) -> Flows:
    """Intervals in order of link and time, with equal neighbours joined and idle ones left out."""
    instant = 1e-12 * (problem.task.horizon or 0)
    is_used = (rate > 0) & (end - start > instant)
    link, start, end, rate = link[is_used], start[is_used], end[is_used], rate[is_used]
    edges = np.searchsorted(link, np.arange(1, len(problem.links)))
    middles = np.split((start + end) / 2, edges)
    transit = np.concatenate(
        [[], *(value_at(each.transit, at) for each, at in zip(problem.links, middles, strict=False))]
    )
    goes_on = (np.diff(link) == 0) & (np.diff(transit) == 0) & (start[1:] - end[:-1] <= instant)
    goes_on &= np.isclose(rate[1:], rate[:-1], rtol=1e-7, atol=0)
    first = np.flatnonzero(np.append(True, ~goes_on)[: len(link)])
    last = np.append(first, len(link))[1:] - 1
    mean = np.add.reduceat(rate * (end - start), first) / (end[last] - start[first])
    return Flows(
        tuple(problem.link_index),
        link[first],
        start[first],
        end[last],
        _tidy(mean),
        transit[first],
        np.zeros(len(first), np.int64),
        problem.commodities or ("",),
    )


def _tidy(values: Floats) -> Floats:
    """To twelve figures, so that a capacity of 0.6 is not reported as 0.6000000000000001."""
    scale = 10.0 ** np.clip(11 - np.floor(np.log10(values)), 0, 22)
    return np.rint(values * scale) / scale


def _flows(problem: Problem, network: CellNetwork, runs: Runs) -> Flows:
    cells, arcs, _ = network
    is_link = arcs.link[runs.arc] >= 0
    arc, amounts = runs.arc[is_link], runs.rate[is_link]
    first, last = cells.start[arcs.cell[arc]], cells.end[arcs.cell[arc]]
    start, end = (between(first, last, share[is_link]) for share in (runs.start, runs.end))
    rate = np.divide(amounts, last - first, out=np.zeros(len(arc)), where=last > first)
    if not is_pipeline(problem):
        return merged_flows(problem, arcs.link[arc], start, end, rate)
    slots = Slots.of(np.arange(len(arc)), arcs.link[arc], start, end)  # joins a link's parallel arcs
    return merged_flows(problem, slots.link, slots.start, slots.end, slots.totals(rate))


def _prices(problem: Problem, proof: Proof) -> dict[str, Profile]:
    """AP's prices hold at the two ends of each cell, and straight lines join them (theorem 3.4)."""
    cells = proof.network.cells
    has_length = np.repeat(cells.end[1::2] > cells.start[::2], 2)
    node, value = cells.node[has_length], proof.solved.price[: len(has_length)][has_length]
    time = np.where(cells.family % 2, cells.end, cells.start)[has_length]
    edges = np.searchsorted(node, np.arange(1, len(problem.nodes)))
    return {
        each.id: _corners(times, values)
        for each, times, values in zip(
            problem.nodes, np.split(time, edges), np.split(value, edges), strict=True
        )
        if len(times)
    }


def _corners(times: Floats, values: Floats) -> Profile:
    """The profile through these pairs of ends, without the joints at which it goes straight on."""
    slopes = (values[1::2] - values[::2]) / (times[1::2] - times[::2])
    jumps = ~np.isclose(values[2::2], values[1:-1:2], rtol=1e-9, atol=0)
    bends = ~np.isclose(slopes[1:], slopes[:-1], rtol=1e-6, atol=0)
    is_kept = np.ones(len(times), np.bool_)
    is_kept[1:-1:2], is_kept[2::2] = jumps | bends, jumps
    return Profile(tuple(zip(times[is_kept].tolist(), values[is_kept].tolist(), strict=True)), is_linear=True)


def _worths(problem: Problem, proof: Proof) -> tuple[dict[str, float], dict[str, float]]:
    cells, arcs, _ = proof.network
    on_arcs, on_stock = np.split(np.maximum(-proof.solved.reduced_cost, 0), [len(arcs.link)])
    last = np.arange(len(on_arcs))
    if is_pipeline(problem):  # Of the pieces of a power curve, only the last gains by more capacity.
        last = last[::-1][np.unique((arcs.link + 1j * arcs.cell)[::-1], return_index=True)[1]]
    savings = on_arcs * (cells.end - cells.start)[arcs.cell]
    links = np.bincount(arcs.link[last] + 1, savings[last], len(problem.links) + 1)[1:]
    tanks = np.bincount(cells.node, on_stock * ~cells.is_closing)
    return (
        {link.id: worth for link, worth in zip(problem.links, links.tolist(), strict=True) if worth > 0},
        {node.id: worth for node, worth in zip(problem.nodes, tanks.tolist(), strict=True) if worth > 0},
    )
