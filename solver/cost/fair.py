"""`fair` for the tasks that seek a time or an amount: a layer round any method.

The shares are the lexicographic max-min of `pumping.scheduler`, on the time-expanded network up to the
horizon or, with none, up to the last change and then one layer for all later time. The demands are cut to
those shares, and that problem is solved as any other.
Complexity: two solves, and a linear program for each distinct share.
"""

import math
from fractions import Fraction

import numpy as np
from msgspec.structs import replace

from solver.cost.network import expand, network_of
from solver.cost.plans import with_totals
from solver.cost.priced_grid import price_grid
from solver.cost.pumped import expansion_of
from solver.cost.relaxation import last_change
from solver.cost.scope import require_meaning
from solver.cost.tables import relaxed_tables
from solver.method import Solve
from solver.model import Node, Plan, Problem, Profile, Shortfall, Task, phrases
from solver.model.profile import Quantity
from solver.model.reshaping import combined
from solver.progress import Report
from solver.pumping.scheduler import Scheduler
from solver.pumping.shortfalls import find_shortfalls, losses_of, summed
from solver.stranded import with_stranded


def solve_fairly(problem: Problem, solve: Solve, report: Report) -> Plan:
    plain = replace(problem, task=replace(problem.task, fair=False))
    first = solve(plain, report)
    if not (first.stranded or problem.task.moves_most):
        return first
    try:
        cuts = _fair_cuts(problem, first.step or 1, report)
    except ArithmeticError:
        cuts = ()
    nodes = list(problem.nodes)
    for cut in cuts:
        place = problem.node_index[cut.place]
        nodes[place] = _with_less(nodes[place], cut, len(problem.commodities) > 1)
    plan = solve(replace(plain, nodes=tuple(nodes), step=first.step), report) if cuts else first
    if not plan.is_complete:
        return replace(first, notes=(*first.notes, "No plan with fair shares was found."))
    plan = replace(with_totals(problem, plan), notes=(*_shares(problem, cuts), *plan.notes))
    if problem.task.moves_most:
        return replace(plan, cut_links=first.cut_links, cut_sources=first.cut_sources)
    return with_stranded(problem, replace(plan, violated_set=first.violated_set), losses_of(problem, cuts))


def _fair_cuts(problem: Problem, step: float, report: Report) -> tuple[Shortfall, ...]:
    """What each place goes without."""
    task = problem.task
    problem = replace(problem, task=Task("quickest", "fill", task.horizon, task.budget))
    require_meaning(problem)
    priced = price_grid(problem, step)
    if priced.grid.horizon is None:
        network = expand(priced, relaxed_tables(priced, last_change(priced)))
    else:
        network = network_of(priced, priced.grid.horizon)
    expansion = expansion_of(network)
    if task.budget is not None and priced.is_convex:
        expansion.program.limit_sum(expansion.cost, task.budget * expansion.scale)
    scheduler = Scheduler(expansion, report)
    scheduler.share_fairly()
    scheduler.lose_least()
    found = find_shortfalls(expansion, scheduler.flow)
    return tuple(each for each in found if each.kind in ("demand", "shortage"))


def _with_less(node: Node, cut: Shortfall, has_goods: bool) -> Node:
    if cut.kind == "shortage":
        unserved = Profile.steps([(cut.start, cut.amount / (cut.end - cut.start)), (cut.end, 0)])
        added: Quantity = {cut.commodity: unserved} if has_goods else unserved
        return replace(node, inflow=combined(node.inflow, added, np.add))
    if isinstance(node.demand, dict):
        return replace(
            node, demand=node.demand | {cut.commodity: _less(node.demand[cut.commodity], cut.amount)}
        )
    return replace(node, demand=_less(node.demand, cut.amount))


def _less(demand: float, cut: float) -> float:
    """As a plain fraction where it is one but for rounding error, so that the grid can count it exactly."""
    plain = float(Fraction(demand - cut).limit_denominator(10_000))
    return max(plain if math.isclose(plain, demand - cut, abs_tol=1e-10 * demand) else demand - cut, 0)


def _shares(problem: Problem, cuts: tuple[Shortfall, ...]) -> list[str]:
    """A sentence on the smallest shares of a demand."""
    places: dict[tuple[float, str], list[str]] = {}
    for cut in summed(cuts):
        if cut.kind == "demand":
            node = problem.node(cut.place)
            demand = node.demand[cut.commodity] if isinstance(node.demand, dict) else node.demand
            places.setdefault(
                (math.floor(1000.001 - 1000 * cut.amount / demand) / 10, cut.commodity), []
            ).append(node.label)
    parts = [
        f"{share:g} % of {f'the {good}' if good else 'the demand'} at {phrases.listing(names)}"
        for (share, good), names in sorted(places.items())[:3]
    ]
    return [f"Shared out fairly, the plan delivers {'; '.join(parts)}."] * bool(parts)
