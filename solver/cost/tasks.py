"""From a problem to its grid, and on to the search that its task needs."""

import math

import numpy as np
from msgspec.structs import replace

from solver.cost.fixed_horizon import least_cost_plan
from solver.cost.horizons import deadline_plan, quickest_plan
from solver.cost.network import bytes_per_step
from solver.cost.priced_grid import PricedGrid, price_grid
from solver.cost.pumped import pumped_plan
from solver.cost.scope import has_curves, has_plain_costs, require_meaning
from solver.cost.tree import tree_plan
from solver.grid import UNLIMITED, choose_step
from solver.grid.memory import require_memory
from solver.grid.step import rough_horizon
from solver.model import Plan, Problem, phrases, total
from solver.model.pipeline import is_pipeline
from solver.model.reshaping import net_inflow
from solver.progress import Progress, Report

_SKETCH_STEPS = 40
_SKETCHES = 6
_LARGE = 30_000  # copies of links and nodes from which it pays to bound the horizon first


def by_expansion(problem: Problem, report: Report) -> Plan:
    """A task that pays no heed to cost still gets its cheapest plan, where that is no harder to find."""
    require_meaning(problem)
    is_priced = problem.task.heeds_cost or has_plain_costs(problem)
    priced = on_grid(problem, report)
    if not is_priced:
        priced = price_grid(without_costs(problem), priced.grid.step)
    if problem.task.traits.finds_horizon:
        plan = quickest_plan(priced, report, least_steps(priced, report))
    elif is_pipeline(problem):
        plan = pumped_plan(priced, report)
    else:
        plan = (deadline_plan if problem.task.traits.has_deadline else least_cost_plan)(priced, report)
    return _with_readings(problem, plan)


def by_tree(problem: Problem, report: Report) -> Plan:
    if plan := tree_plan(on_grid(problem, report), report):
        return _with_readings(problem, plan)
    return replace(by_expansion(problem, report), method="least-cost")


def on_grid(problem: Problem, report: Report) -> PricedGrid:
    """A cost curve prices what enters in one step, so with curves the step is not ours to choose."""
    if problem.step is not None or problem.time_unit == "step" or has_curves(problem):
        return price_grid(problem, problem.step or 1)
    expected = sketch_horizon(problem, report) if problem.task.traits.finds_horizon else None
    return price_grid(problem, choose_step(problem, expected))


def sketch_horizon(problem: Problem, report: Report) -> float | None:
    """The least horizon roughly, from grids of a few dozen steps. None if none of them has a full plan."""
    span, longest = 2 * rough_horizon(problem), problem.task.horizon or math.inf
    for _ in range(_SKETCHES):
        span = min(span, longest)
        brief = price_grid(replace(problem, task=replace(problem.task, horizon=span)), span / _SKETCH_STEPS)
        plan = quickest_plan(brief, lambda _: report(Progress("Estimating the horizon")))
        if plan.is_complete:
            return plan.horizon
        if span == longest:
            break
        span *= 4
    return None


def least_steps(priced: PricedGrid, report: Report) -> int:
    """A lower bound from the evacuation engine, which sees one commodity, no costs and no storage limits.

    A problem that will not fit in memory is refused here, before the search works its way up to it.
    """
    grid, problem = priced.grid, priced.problem
    steps = min(rough_horizon(problem), problem.task.horizon or math.inf) / grid.step
    if steps * (grid.link_count + grid.node_count) < _LARGE:
        return 0
    nodes = [
        replace(
            n,
            supply=total(n.supply),
            demand=total(n.demand),
            storage=math.inf,
            inflow=net_inflow(n.inflow),
            deadline=n.deadline_of(),
        )
        for n in problem.nodes
    ]
    plain = replace(problem, nodes=tuple(nodes), step=grid.step, task=replace(problem.task, budget=None))
    plain = without_costs(plain)
    if steps > 50 * _SKETCH_STEPS and (expected := sketch_horizon(plain, report)):
        require_memory(grid, round(expected / grid.step), bytes_per_step(priced))
    has_duties = grid.min_flow.values.any() or np.any(priced.inflow.values < 0)
    if has_duties or (np.any(grid.supply >= UNLIMITED) and not priced.is_fill):
        return 0
    from solver.evacuation.clearance import clearance  # loads numba

    relaxed = clearance(plain, report)
    return 0 if relaxed.stranded else round(relaxed.horizon / grid.step)


def without_costs(problem: Problem) -> Problem:
    return replace(
        problem,
        nodes=tuple(replace(node, storage_cost=0) for node in problem.nodes),
        links=tuple(replace(link, cost=0, cost_curve=(), tariff=0) for link in problem.links),
    )


def _with_readings(problem: Problem, plan: Plan) -> Plan:
    """The plan, with a note wherever the problem may not mean what its author thinks."""
    notes = list(plan.notes)
    if problem.step is None and problem.time_unit != "step" and has_curves(problem):
        notes.append(f"No step is given, so cost curves price what enters in {phrases.duration(problem, 1)}.")
    has_demands = any(0 < total(node.demand) < math.inf for node in problem.nodes)
    if problem.task.goal == "clear" and has_demands and plan.is_complete and not plan.moved:
        notes.append(
            'Nothing has to move, since demands are only limits. To meet them, set the goal to "fill".'
        )
    return replace(plan, notes=tuple(notes))
