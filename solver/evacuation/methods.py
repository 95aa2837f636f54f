"""The engine as a method of `solve`."""

from solver.grid.step import rough_horizon
from solver.method import Method
from solver.model import Plan, Problem
from solver.progress import Report

_SECONDS_PER_LINK_STEP = 3e-7
_SECONDS_PER_STEP = 5e-5
_AUTOMATIC_STEPS = 500


def _obstacle(problem: Problem) -> str | None:
    if problem.commodities:
        return "several commodities"
    return "a budget" if problem.task.budget is not None else None


def _effort(problem: Problem) -> float:
    step = problem.step or (1 if problem.time_unit == "step" else None)
    if step is None:
        steps: float = _AUTOMATIC_STEPS
    elif (
        problem.task.kind in ("max-flow", "priority", "earliest-arrival") and problem.task.horizon is not None
    ):
        steps = problem.task.horizon / step
    else:
        steps = min(2 * rough_horizon(problem), problem.task.horizon or float("inf")) / step
    # Only the general solver ranks terminals, and it is far slower.
    per_link = _SECONDS_PER_LINK_STEP * (100 if problem.task.kind == "priority" else 1)
    return steps * (_SECONDS_PER_STEP + per_link * len(problem.links))


def _run(problem: Problem, report: Report) -> Plan:
    from solver.evacuation.run import run

    return run(problem, report)


METHODS = (Method("engine", _obstacle, _effort, _run),)
