"""A worker's first job. It imports no Qt, and leaves the kernels to the worker."""

import solver
from solver import Link, Node, Problem
from solver.compiled import stopwatch
from solver.progress import Report, ignore


def warm_up(with_review: bool = True, *, progress: Report) -> None:
    """Load, and on a first run compile, what solving an evacuation and showing its plan will need."""
    from planner_app.results.review import prepared_review, send_solved_parts
    from solver.evacuation.warm_up import warm_up as warm_up_engine

    warm_up_engine(progress)
    nodes, links = (Node("a", supply=10), Node("t", demand=solver.ANY)), (Link("1", "a", "t", 2, 3),)
    problem = Problem(nodes, links, step=1)
    plan = solver.solve(problem, method="engine", progress=progress)
    if with_review:
        with stopwatch(progress):  # which announces compiling
            send_solved_parts(prepared_review(problem, plan), progress=ignore)
