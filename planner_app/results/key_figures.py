"""The figures of a plan. The window, the summary table and the report all show this one list."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner_app.project.fields.jobs import counted_up, is_pumped, time_taken
from planner_app.results.pumping.bills import pump_bills, together
from planner_app.results.pumping.sheets import shortfall_totals
from planner_app.results.review import Review
from planner_app.results.spending import cost_items
from planner_app.results.terms import is_evacuation
from planner_app.results.ticks import whole_minutes
from solver.model import phrases


class KeyFigure(NamedTuple):
    label: str
    value: float
    unit: str
    text: str


def key_figures(review: Review) -> list[KeyFigure]:
    return [*_outcome(review), *_course(review)]


def _outcome(review: Review) -> Iterator[KeyFigure]:
    problem, plan, metric = review.problem, review.plan, review.problem.task.traits.objective
    if plan.status != "infeasible" or review.has_course:
        is_the_aim = metric == "time" and plan.status != "infeasible"
        yield _time(review, review.terms.time if is_the_aim else "Length of the plan", plan.horizon)
        if not plan.route:
            yield _arrived(review)
    yield from (_amount(review, title, amount) for title, amount in shortfall_totals(review).items())
    if plan.stranded and not plan.shortfalls:
        title = "Not delivered" if problem.task.goal == "fill" else "Stranded"
        left = sum(plan.stranded.values())
        text = phrases.amount(problem, left if problem.task.fills else counted_up(problem, left))
        yield KeyFigure(title, left, problem.amount_unit, text)
    if plan.cost or (metric == "cost" and plan.is_complete):
        yield _money(review, "Total cost", plan.cost)
    if len(kinds := {} if plan.route else cost_items(review)) > 1:
        for kind, items in kinds.items():
            yield _money(review, f"{kind} cost", sum(cost for _, cost in items))
    if bills := pump_bills(review):
        whole = together(review, bills)
        for label, value, unit in (
            ("Energy", whole.bill.energy, "kWh"),
            ("Peak power", whole.bill.peak, "kW"),
        ):
            yield KeyFigure(label, value, unit, f"{phrases.number(value)} {unit}")
        if plan.is_complete:
            yield _money(review, "Saving on steady pumping", round(whole.steady - whole.bill.total, 6))
    if problem.task.budget is not None:
        yield _money(review, "Budget", problem.task.budget)
    if plan.lower_bound is not None and plan.status != "optimal":
        bound = (_money if metric == "cost" else _time)(review, "Lower bound", plan.lower_bound)
        yield (
            bound
            if metric == "cost"
            else bound._replace(text=time_taken(problem, plan.lower_bound, up=False))
        )


def _arrived(review: Review) -> KeyFigure:
    """A vehicle that is partly left behind counts as stranded, and so not here too."""
    problem, plan = review.problem, review.plan
    left = 0 if problem.task.fills else sum(plan.stranded.values())
    text = phrases.amount(problem, max(plan.moved + left - counted_up(problem, left), 0))
    return KeyFigure(review.terms.arrived, plan.moved, problem.amount_unit, text)


def _course(review: Review) -> Iterator[KeyFigure]:
    problem, routes, terms = review.problem, review.routes, review.terms
    if problem.task.traits.objective != "cost":
        for part, time in review.milestones.items():
            if part < 100 or not math.isclose(time, review.plan.horizon, rel_tol=1e-6):
                text = time_taken(problem, whole_minutes(problem, time, review.end)[1])
                yield KeyFigure(f"{part} % {terms.arrived.lower()} within", time, problem.time_unit, text)
    if problem.task.traits.has_machines:
        yield _amount(review, terms.departed, float(routes.count.sum()))
    elif review.drives and not (problem.task.traits.is_continuous or is_pumped(problem)):
        yield _mean_time(review, f"Mean {terms.trip}", review.drives.mean)
        if is_evacuation(problem):
            yield _mean_time(review, f"Mean shortest {terms.trip}", review.drives.mean_shortest)
        if order := review.plan.order:
            yield KeyFigure("Junctions that divide", len(order.divisions), "", str(len(order.divisions)))
            return
        sources = routes.source[routes.count > 0]
        each = len(sources) / max(len(np.unique(sources)), 1)
        yield KeyFigure("Routes", len(sources), "", phrases.number(len(sources)))
        yield KeyFigure("Routes per source", each, "", f"{each:.1f}")


def _time(review: Review, label: str, time: float) -> KeyFigure:
    return KeyFigure(label, time, review.problem.time_unit, time_taken(review.problem, time))


def _mean_time(review: Review, label: str, time: float) -> KeyFigure:
    return KeyFigure(label, time, review.problem.time_unit, phrases.rough_duration(review.problem, time))


def _amount(review: Review, label: str, amount: float) -> KeyFigure:
    return KeyFigure(label, amount, review.problem.amount_unit, phrases.amount(review.problem, amount))


def _money(review: Review, label: str, cost: float) -> KeyFigure:
    return KeyFigure(label, cost, review.problem.currency, phrases.money(review.problem, cost))
