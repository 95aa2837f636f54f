"""The ways in: one method of `solve`, and the snapshot. Neither loads numba until it runs."""

import math

from msgspec.structs import replace

from solver.chains.scope import effort, obstacle
from solver.danger import has_danger
from solver.method import Method
from solver.model import Fault, Plan, Problem, ProblemError
from solver.model.normal_form import normalised
from solver.model.pipeline import unheeded
from solver.model.validation import validate
from solver.progress import Report, ignore


def snapshot(problem: Problem, link: str, time: float, *, progress: Report = ignore) -> float:
    """The rate at which the exact earliest-arrival plan enters a link at a time, without the plan.

    The problem's task gives the horizon and the goal; its kind is taken to be `earliest-arrival`.
    Raises `ProblemError` where the chain methods cannot find that plan.
    """
    from solver.chains.snapshot import rate_at

    problem = replace(problem, task=replace(problem.task, kind="earliest-arrival"))
    validate(problem)
    problem = normalised(problem)
    if link not in problem.link_index:
        raise ProblemError(Fault("link", link, "", "is not in the problem"))
    if not 0 <= time < math.inf:
        raise ProblemError(Fault("link", link, "time", f"must be 0 or later, not {time:g}"))
    if cause := _layer(problem) or unheeded(problem, ()) or obstacle(problem):
        raise ProblemError(Fault("task", "", "kind", f"a snapshot cannot handle {cause}"))
    return rate_at(problem, problem.link_index[link], time, progress)


def _layer(problem: Problem) -> str | None:
    """What `solve` deals with before any method sees the problem."""
    task = problem.task
    found = {"a hazard": has_danger(problem), "junctions": task.junctions, "an order": task.is_order}
    return next((phrase for phrase, holds in found.items() if holds), None)


def _run(problem: Problem, report: Report) -> Plan:
    from solver.chains.tasks import run

    return run(problem, report)


_TASKS = ("quickest", "earliest-arrival", "deadline", "schedule", "max-flow", "priority", "min-cost")
METHODS = (Method("chains", _TASKS, obstacle, effort, _run),)
