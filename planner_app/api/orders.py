"""What a simpler order costs."""

from typing import Any

from planner_app.api.results import Subject, posed
from planner_app.project.scenarios import BASE
from solver.model.order import Point
from solver.model.validation import validate
from solver.progress import Report, ignore


def compare_orders(
    project: Subject, scenario: str = BASE, *, progress: Report = ignore, **task: Any
) -> list[Point]:
    """Clearance time against splits, from merges only up to the plan with no limit.

    `solve(project, splits=point.limit)` gives a point's plan. Further keywords set fields of the task.
    """
    from solver.orders.frontier import frontier

    problem = posed(project, scenario, **task)[2]
    validate(problem)
    return frontier(problem, progress=progress)
