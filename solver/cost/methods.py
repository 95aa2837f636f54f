"""The methods that heed cost. They load their solvers only when run."""

import math

from solver.cost import scope
from solver.cost.priced_grid import Curve
from solver.grid import choose_step
from solver.grid.step import rough_horizon
from solver.method import Method
from solver.model import Plan, Problem
from solver.model.pipeline import BINDING
from solver.progress import Report


def _expansion_effort(problem: Problem) -> float:
    task = problem.task
    if not problem.task.heeds_cost and not problem.commodities:
        return math.inf  # the evacuation engine's work
    steps = (task.horizon or rough_horizon(problem)) / choose_step(problem)
    arcs = steps * (len(problem.nodes) + len(problem.links)) * max(len(problem.commodities), 1) ** 2
    return 0.02 + 1e-5 * arcs * (8 if task.traits.finds_horizon else 1)


def _tree_effort(problem: Problem) -> float:
    """With straight costs the min-cost flow is as exact and gives prices too, so it wins while quick."""
    if not any(len(Curve.of(link).slopes) > 1 for link in problem.links if link.cost_curve):
        return 1
    return 0


def _condensed_effort(problem: Problem) -> float:
    """It comes before the full expansion and, while it is quick, before methods that round transit times."""
    epsilon = problem.task.epsilon or 1
    arcs = 20 / epsilon * (len(problem.nodes) + len(problem.links)) * max(len(problem.commodities), 1) ** 2
    seconds = 1 + 2e-4 * arcs
    others_round = scope.true_step(problem) != choose_step(problem)
    needs_expansion = problem.task.heeds_cost or len(problem.commodities) > 1
    return 0 if needs_expansion or (others_round and seconds < 20) else seconds


def _by_expansion(problem: Problem, report: Report) -> Plan:
    from solver.cost.tasks import by_expansion

    return by_expansion(problem, report)


def _by_tree(problem: Problem, report: Report) -> Plan:
    from solver.cost.tasks import by_tree

    return by_tree(problem, report)


def _by_condensing(problem: Problem, report: Report) -> Plan:
    from solver.cost.condensed import condensed_plan

    return condensed_plan(problem, report)


METHODS = (
    Method(
        "least-cost",
        ("quickest", "deadline", "min-cost"),
        scope.expansion_obstacle,
        _expansion_effort,
        _by_expansion,
        BINDING,
    ),
    Method("tree", ("min-cost",), scope.tree_obstacle, _tree_effort, _by_tree),
    Method("condensed", ("quickest",), scope.condensed_obstacle, _condensed_effort, _by_condensing),
)
