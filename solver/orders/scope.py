"""The problems for which there are orders. Asking loads no solver."""

import math

from solver.model import Fault, Problem, ProblemError
from solver.model.profile import end_of, lowest


def require_evacuation(problem: Problem) -> None:
    if phrase := obstacle(problem):
        cause = f"an order is for evacuations, and cannot be made with {phrase}"
        raise ProblemError(Fault("task", "", "splits", cause))


def obstacle(problem: Problem) -> str | None:
    """What an order cannot be made for, as a phrase."""
    task = problem.task
    found = {
        f"the task {task.kind}": task.traits.objective != "time" or task.traits.has_machines,
        "a task that moves only what it can by a horizon": task.moves_most,
        'the goal "fill"': task.fills,
        "a budget": task.budget is not None,
        "several commodities": problem.commodities,
        "least flows": any(link.min_flow for link in problem.links),
        "places that consume": any(lowest(node.inflow) < 0 for node in problem.nodes),
        "an inflow that never stops": any(
            node.inflow and end_of(node.inflow) == math.inf for node in problem.nodes
        ),
    }
    return next((phrase for phrase, holds in found.items() if holds), None)
