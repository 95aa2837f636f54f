"""A solve boiled down to the figures by which cases are ranked."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.danger.closing import has_danger, reduce_danger
from solver.danger.layer import only_the_ready
from solver.dispatch import choose_method, solve
from solver.junctions.expansion import expand
from solver.junctions.turns import turn_table
from solver.model import Floats, Ints, Plan, Problem
from solver.model.normal_form import longest_period
from solver.model.tasks import Objective
from solver.model.validation import validate
from solver.progress import ignore
from solver.trimming import trimmed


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
    if not problem.task.junctions and (plain := plain_form(problem)):
        return plain.examined(plain.problem)
    plan = solve(problem)
    carried = {leg.link: 1.0 for leg in plan.route} | _in_use(plan.flows.link_ids, plan.flows.link_totals())
    return Examination(score_of(problem, plan), plan.step, carried)


def step_of(problem: Problem) -> float | None:
    """The step on which it would be solved."""
    if not (plain := plain_form(problem)):
        return examine(problem).step
    from solver.evacuation.run import prepare  # loads numba

    return plain.problem.step or prepare(plain.problem, ignore).step


class PlainForm(NamedTuple):
    """A problem as the engine takes it: with no danger, and with its junctions taken apart."""

    real: Problem
    problem: Problem
    real_link: Ints  # for each of its links; -1 for a turn
    left_out: float  # those who are caught before they are ready

    def examined(self, variant: Problem) -> Examination:
        """Solves this problem, or one that differs from it only in its capacities."""
        from solver.evacuation.clearance import rough_plan  # loads numba

        found = rough_plan(variant)
        return self.examination(found.horizon, found.stranded, found.carried)._replace(step=found.step)

    def examination(self, horizon: float, stranded: float, carried: Floats) -> Examination:
        score = Score("time", _denoised(horizon), _denoised(stranded + self.left_out))
        by_link = np.bincount(self.real_link + 1, carried, len(self.real.links) + 1)[1:]
        used = {self.real.links[link].id: float(by_link[link]) for link in np.flatnonzero(by_link)}
        return Examination(score, self.problem.step, used)


def plain_form(problem: Problem) -> PlainForm | None:
    """None unless the engine is the method for it. Streams that cross are not held to share a junction."""
    traits = problem.task.traits
    # With least flows there may be no plan at all, which only a plan's status can say.
    has_duties = any(link.min_flow for link in problem.links)
    if not traits.finds_horizon or traits.has_machines or has_duties or not problem.nodes:
        return None
    validate(problem)
    if longest_period(problem) or problem.commodities:
        return None
    plain, left_out = trimmed(problem) if has_danger(problem) else problem, dict[str, float]()
    real_link = np.array([problem.link_index[link.id] for link in plain.links], np.int64)
    if problem.task.junctions:
        plain = expand(plain, turn_table(plain)).problem
    real_link = np.r_[real_link, np.full(len(plain.links) - len(real_link), -1)]
    if has_danger(plain):
        reduction = reduce_danger(plain)
        plain, left_out = only_the_ready(plain, reduction.problem)
        real_link = real_link[reduction.real_link]
    is_for_engine = choose_method(plain).name == "engine"
    return PlainForm(problem, plain, real_link, sum(left_out.values())) if is_for_engine else None


def _in_use(links: Iterable[str], amounts: Floats) -> dict[str, float]:
    return {link: amount for link, amount in zip(links, amounts.tolist(), strict=False) if amount > 0}


def _denoised(value: float) -> float:
    """So that equal scores, reached by different sums, compare as equal."""
    return float(f"{round(value, 9):.10g}")
