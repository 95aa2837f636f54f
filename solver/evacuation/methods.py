"""The engine as a method of `solve`."""

from solver.grid.step import rough_horizon
from solver.method import Method
from solver.model import Plan, Problem
from solver.model.profile import lowest
from solver.progress import Report

_SECONDS_PER_LINK_STEP = 7e-8
_SECONDS_PER_STEP = 1.5e-5
_AUTOMATIC_STEPS = 500


def _obstacle(problem: Problem) -> str | None:
    if problem.commodities:
        return "several commodities"
    return "a budget" if problem.task.budget is not None else None


def _effort(problem: Problem) -> float:
    step = problem.step or (1 if problem.time_unit == "step" else None)
    if step is None:
        steps: float = _AUTOMATIC_STEPS
    elif problem.task.moves_most and problem.task.horizon is not None:
        steps = problem.task.horizon / step
    else:
        steps = min(2 * rough_horizon(problem), problem.task.horizon or float("inf")) / step
    # Ranking terminals takes a pass over the network for each; least flows and dues need the expansion.
    passes = 1 + len(problem.task.order) / 20 if problem.task.traits.ranks_terminals else 1
    if any(link.min_flow for link in problem.links) or any(lowest(n.inflow) < 0 for n in problem.nodes):
        passes = 800
    # Each path moves supply through all the steps in which it has waited.
    seconds_per_step = _SECONDS_PER_STEP + _SECONDS_PER_LINK_STEP * len(problem.links)
    return passes * steps * (1 + steps / 10_000) * seconds_per_step


def _run(problem: Problem, report: Report) -> Plan:
    from solver.evacuation.run import run

    return run(problem, report)


_TASKS = ("quickest", "earliest-arrival", "deadline", "schedule", "max-flow", "priority")
METHODS = (Method("engine", _TASKS, _obstacle, _effort, _run),)
