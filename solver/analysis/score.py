"""A solve boiled down to the figures by which cases are ranked."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.danger.closing import has_danger, reduce_danger
from solver.danger.layer import only_the_ready
from solver.dispatch import choose_method, solve
from solver.model import Floats, Plan, Problem
from solver.model.tasks import Objective
from solver.model.validation import validate


class Score(NamedTuple):
    metric: Objective
    value: float | None  # the clearance time, cost or amount moved; None where there is no plan
    stranded: float = 0
    is_proved: bool = True  # False if a better plan may exist
    obstacle: str = ""  # why there is no plan

    @property
    def loss(self) -> tuple[float, float]:
        """Less is better. Nothing makes up for leaving more behind."""
        if self.value is None:
            return math.inf, math.inf
        return self.stranded, -self.value if self.metric == "moved" else self.value


class Examination(NamedTuple):
    score: Score
    step: float | None
    carried: dict[str, float]  # by each link that is used, in one flow that has this score


def as_measured(problem: Problem) -> Problem:
    """A deadline only says yes or no, and arrival order does not move the end: both become `quickest`.

    An order is measured by its bound, since the luck of its search would drown small differences.
    """
    problem = replace(problem, task=problem.task.without_order())
    if problem.task.traits.has_deadline or problem.task.traits.ranks_arrivals:
        return replace(problem, task=replace(problem.task, kind="quickest", horizon=None, method=None))
    return problem


def score_of(problem: Problem, plan: Plan) -> Score:
    metric = problem.task.traits.objective
    value = {"time": plan.horizon, "cost": plan.cost, "moved": plan.moved}[metric]
    stranded = _denoised(sum(plan.stranded.values()))
    if plan.status == "infeasible" and not (metric == "time" and stranded):
        return Score(metric, None, stranded, obstacle=" ".join(plan.notes[:1]))
    return Score(metric, _denoised(value), stranded, plan.status != "approximate")


def measure(problem: Problem) -> Score:
    return examine(problem).score


def examine(problem: Problem) -> Examination:
    """What studies need of a solve, which can be much quicker than a plan that is fit to follow."""
    problem = as_measured(problem)
    if _is_for_the_engine(problem):
        from solver.evacuation.clearance import rough_plan

        if has_danger(problem):
            return _examine_with_danger(problem)
        found = rough_plan(problem)
        score = Score("time", _denoised(found.horizon), _denoised(found.stranded))
        return Examination(score, found.step, _in_use(problem.link_index, found.carried))
    plan = solve(problem)
    carried = {leg.link: 1.0 for leg in plan.route} | _in_use(plan.flows.link_ids, plan.flows.link_totals())
    return Examination(score_of(problem, plan), plan.step, carried)


def _examine_with_danger(problem: Problem) -> Examination:
    reduction = reduce_danger(problem)
    plain, left_out = only_the_ready(problem, reduction.problem)
    score, step, carried = examine(plain)
    by_copy = [carried.get(link.id, 0) for link in plain.links]
    by_link = np.bincount(reduction.real_link, by_copy, len(problem.links)).astype(np.float64)
    stranded = _denoised(score.stranded + sum(left_out.values()))
    return Examination(score._replace(stranded=stranded), step, _in_use(problem.link_index, by_link))


def _is_for_the_engine(problem: Problem) -> bool:
    # With least flows there may be no plan at all, which only a plan's status can say.
    traits = problem.task.traits
    if (
        not traits.finds_horizon
        or traits.has_machines
        or problem.task.junctions
        or not problem.nodes
        or any(link.min_flow for link in problem.links)
    ):
        return False
    validate(problem)
    return choose_method(problem).name == "engine"


def _in_use(links: Iterable[str], amounts: Floats) -> dict[str, float]:
    return {link: amount for link, amount in zip(links, amounts.tolist(), strict=False) if amount > 0}


def _denoised(value: float) -> float:
    """So that equal scores, reached by different sums, compare as equal."""
    return float(f"{round(value, 9):.10g}")
