"""From a problem to its grid, and on to the search that its task needs."""

import math

from msgspec.structs import replace

from solver.cost.fixed_horizon import least_cost_plan
from solver.cost.horizons import deadline_plan, quickest_plan
from solver.cost.scope import has_plain_costs, heeds_cost
from solver.cost.tariffs import PricedGrid, price_grid
from solver.cost.tree import tree_plan
from solver.grid import choose_step
from solver.grid.step import rough_horizon
from solver.model import Plan, Problem, phrases
from solver.progress import Progress, Report

_SKETCH_STEPS = 40


def by_expansion(problem: Problem, report: Report) -> Plan:
    """A task that pays no heed to cost still gets its cheapest plan, where that is no harder to find."""
    if not heeds_cost(problem) and not has_plain_costs(problem):
        problem = without_costs(problem)
    priced = on_grid(problem, report)
    solve = {"min-cost": least_cost_plan, "deadline": deadline_plan, "quickest": quickest_plan}
    return _with_step_note(problem, solve[problem.task.kind](priced, report))


def by_tree(problem: Problem, report: Report) -> Plan:
    plan = tree_plan(on_grid(problem, report), report)
    return (
        _with_step_note(problem, plan)
        if plan
        else replace(by_expansion(problem, report), method="least-cost")
    )


def on_grid(problem: Problem, report: Report) -> PricedGrid:
    """A cost curve prices what enters in one step, so with curves the step is not ours to choose."""
    if problem.step is not None or any(link.cost_curve for link in problem.links):
        return price_grid(problem, problem.step or 1)
    is_open_ended = problem.task.kind == "quickest" and problem.time_unit != "step"
    return price_grid(
        problem, choose_step(problem, sketch_horizon(problem, report) if is_open_ended else None)
    )


def sketch_horizon(problem: Problem, report: Report) -> float | None:
    """The least horizon roughly, from grids of a few dozen steps. None if none of them has a full plan."""
    report(Progress("Estimating the horizon"))
    span = 2 * rough_horizon(problem)
    for _ in range(6):
        span = min(span, problem.task.horizon or math.inf)
        brief = replace(problem, task=replace(problem.task, horizon=span))
        plan = quickest_plan(
            price_grid(brief, span / _SKETCH_STEPS), lambda _: report(Progress("Estimating the horizon"))
        )
        if plan.is_complete:
            return plan.horizon
        span *= 4
    return None


def without_costs(problem: Problem) -> Problem:
    return replace(
        problem,
        nodes=tuple(replace(node, storage_cost=0) for node in problem.nodes),
        links=tuple(replace(link, cost=0, cost_curve=()) for link in problem.links),
    )


def _with_step_note(problem: Problem, plan: Plan) -> Plan:
    if (
        problem.step is not None
        or problem.time_unit == "step"
        or not any(link.cost_curve for link in problem.links)
    ):
        return plan
    note = f"No step is given, so cost curves price what enters in each {phrases.duration(problem, 1)}."
    return replace(plan, notes=(*plan.notes, note))
