"""A solve boiled down to the figures by which cases are ranked."""

import math
from typing import Literal, NamedTuple

from msgspec.structs import replace

from solver.dispatch import methods_for, solve
from solver.model import Plan, Problem
from solver.model.validation import validate

Metric = Literal["time", "cost", "moved"]

_METRICS: dict[str, Metric] = {
    "max-flow": "moved",
    "priority": "moved",
    "min-cost": "cost",
    "continuous-min-cost": "cost",
    "cheapest-route": "cost",
}


class Outcome(NamedTuple):
    metric: Metric
    value: float | None  # the clearance time, cost or amount moved; None where there is no plan
    stranded: float = 0
    is_proved: bool = True  # False if a better plan may exist

    @property
    def loss(self) -> tuple[float, float]:
        """Less is better. Nothing makes up for leaving more behind."""
        if self.value is None:
            return math.inf, math.inf
        return self.stranded, -self.value if self.metric == "moved" else self.value


def metric_of(problem: Problem) -> Metric:
    return _METRICS.get(problem.task.kind, "time")


def as_measured(problem: Problem) -> Problem:
    """A deadline only says yes or no, and arrival order does not move the end: both become `quickest`."""
    if problem.task.kind in ("deadline", "earliest-arrival"):
        return replace(problem, task=replace(problem.task, kind="quickest", horizon=None, method=None))
    return problem


def outcome_of(problem: Problem, plan: Plan) -> Outcome:
    metric = metric_of(problem)
    value = {"time": plan.horizon, "cost": plan.cost, "moved": plan.moved}[metric]
    stranded = _denoised(sum(plan.stranded.values()))
    if plan.status == "infeasible" and not (metric == "time" and stranded):
        return Outcome(metric, None, stranded)
    return Outcome(metric, _denoised(value), stranded, plan.status != "approximate")


def measure(problem: Problem) -> Outcome:
    """The outcome alone, which can be much quicker than a plan."""
    problem = as_measured(problem)
    if not _is_for_the_engine(problem):
        return outcome_of(problem, solve(problem))
    from solver.evacuation.clearance import clearance

    horizon, stranded = clearance(problem)
    return Outcome("time", _denoised(horizon), _denoised(stranded))


def _is_for_the_engine(problem: Problem) -> bool:
    validate(problem)
    if problem.task.kind != "quickest" or problem.task.method or not problem.nodes:
        return False
    if any(link.min_flow for link in problem.links):
        return False  # There may be no plan at all, which only a plan's status can say.
    able = [method for method in methods_for("quickest") if method.obstacle(problem) is None]
    return bool(able) and min(able, key=lambda method: method.effort(problem)).name == "engine"


def _denoised(value: float) -> float:
    """So that equal outcomes, reached by different sums, compare as equal."""
    return float(f"{round(value, 9):.10g}")
