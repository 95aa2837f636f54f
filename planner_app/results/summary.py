"""What a plan says of itself, in sentences. It needs no analysis, so it is ready at once."""

import math
from typing import Literal, NamedTuple

from planner_app.results.terms import is_evacuation, terms_of
from planner_app.results.ticks import clock
from solver import Plan, Problem
from solver.model import phrases

BEST_CASE = (
    "This is the best case: everyone leaves when told and follows the route given. "
    "It is not a traffic forecast."
)
_ROUNDED = "Travel times are rounded"  # how the note begins that the headline takes over


class Headline(NamedTuple):
    title: str  # Clearance time
    value: str  # 1 h 5 min
    verdict: str  # what is proved
    tone: Literal["good", "warning", "error"]
    method: str  # how time was counted


class Listing(NamedTuple):
    """A small table, ready to be read."""

    title: str
    header: list[str]
    rows: list[list[str]]


def headline(problem: Problem, plan: Plan) -> Headline:
    method = _method(problem, plan)
    if plan.status == "infeasible":
        is_late = problem.task.traits.has_deadline and bool(plan.violated_set)
        verdict = "The deadline cannot be met." if is_late else "No plan meets every condition."
        return Headline("Result", "No full plan", verdict, "error", method)
    title, value = {
        "time": (terms_of(problem).time, phrases.duration(problem, plan.horizon)),
        "cost": ("Total cost", phrases.money(problem, plan.cost)),
        "moved": ("Amount moved", phrases.amount(problem, plan.moved)),
    }[problem.task.traits.objective]
    is_good = plan.status == "optimal" or (plan.status == "approximate" and _gap(problem, plan) < 1e-3)
    return Headline(title, value, _verdict(problem, plan), "good" if is_good else "warning", method)


def remarks(problem: Problem, plan: Plan) -> list[str]:
    """The plan's notes, and whatever else it holds that they do not say."""
    said = [note for note in plan.notes if not note.startswith(_ROUNDED)]
    if plan.violated_set:
        nodes = [problem.node(node) for node in plan.violated_set]
        names = dict.fromkeys(
            node.name or node.zone or node.id for node in nodes if node.supply or node.inflow
        )
        if names and not any(next(iter(names)) in note for note in said):
            said.append(f"More waits at {phrases.listing(list(names))} than can leave in time.")
    if len(plan.bounds) > 1 and plan.status != "approximate":  # whose verdict gives the bound
        lower, upper = (phrases.money(problem, bound) for bound in plan.bounds[-1])
        closed = f"met at {upper}" if lower == upper else f"closed to between {lower} and {upper}"
        said.append(f"In {len(plan.bounds)} rounds the bounds on the cost {closed}.")
    return said


def stranded_listing(problem: Problem, plan: Plan) -> Listing:
    """By named place or district, the largest amounts first."""
    amounts: dict[tuple[str, str], float] = {}
    for node_id, amount in plan.stranded.items():
        node = problem.node(node_id)
        key = (node.name or node.zone or node.id, plan.reasons.get(node_id, ""))
        amounts[key] = amounts.get(key, 0) + amount
    ranked = sorted(amounts.items(), key=lambda entry: -entry[1])
    rows = [[place, phrases.number(amount), reason] for (place, reason), amount in ranked]
    title = "Not delivered" if problem.task.goal == "fill" else "Stranded"
    return Listing(title, ["Place", amount_title(problem), "Why"], rows)


def leg_listing(problem: Problem, plan: Plan) -> Listing:
    """Legs that follow one street without a wait are one row."""
    rows: list[list[str]] = []
    for leg in plan.route:
        link, wait = problem.link(leg.link), phrases.duration(problem, leg.wait) if leg.wait > 1e-9 else ""
        if wait or not rows or rows[-1][0] != link.name:
            name = link.name or f"{problem.node(link.tail).label} → {problem.node(link.head).label}"
            rows.append([name, wait, clock(problem, leg.enter), ""])
        rows[-1][-1] = clock(problem, leg.arrive)
    return Listing("The route", ["Leg", "Wait", "Leave", "Arrive"], rows)


def amount_title(problem: Problem) -> str:
    """Vehicles; or Amount (bbl), since the case of a symbol matters."""
    unit = problem.amount_unit
    return unit.capitalize() if unit.isalpha() and len(unit) > 3 else f"Amount ({unit})" if unit else "Amount"


def _method(problem: Problem, plan: Plan) -> str:
    """The method's name tells a planner nothing, unless they chose it."""
    if not plan.method:
        return ""
    grid = f"steps of {phrases.duration(problem, plan.step)}" if plan.step else "continuous time"
    grid = "whole steps" if problem.time_unit == "step" and plan.step == 1 else grid
    rounded = ", with travel times rounded" * any(note.startswith(_ROUNDED) for note in plan.notes)
    return f"Planned in {grid}{rounded}." + f" Method: {plan.method}." * bool(problem.task.method)


def _verdict(problem: Problem, plan: Plan) -> str:
    metric = problem.task.traits.objective
    if plan.status == "partial":
        left = phrases.amount(problem, sum(plan.stranded.values()))
        return (
            f"{left} cannot {'get out' if is_evacuation(problem) else 'be delivered'}. The rest have a plan."
        )
    if plan.status == "optimal":
        if problem.task.traits.has_deadline:
            return f"The deadline of {phrases.duration(problem, problem.task.horizon or 0)} is met."
        best = problem.task.traits.proof
        return (
            f"Proved best: no plan {'within the budget ' if problem.task.budget is not None else ''}{best}."
        )
    if plan.lower_bound is None:
        return "A valid plan, not proved to be the best."
    if metric == "cost":
        bound = f"costs less than {phrases.money(problem, plan.lower_bound)}"
    else:
        bound = f"takes less than {phrases.duration(problem, plan.lower_bound)}"
    gap = _gap(problem, plan)
    within = f"Within {max(100 * gap, 0.001):.2g} % of the best" if gap < 0.99 else "Not proved best"
    return f"{within}: no plan {bound}."


def _gap(problem: Problem, plan: Plan) -> float:
    """How far the plan may be from the best, as a part of its own figure."""
    value = plan.cost if problem.task.traits.is_about_cost else plan.horizon
    return math.inf if plan.lower_bound is None else abs(value - plan.lower_bound) / (abs(value) or 1e-300)
