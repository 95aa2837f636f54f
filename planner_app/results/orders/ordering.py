"""An order to hand out, for a plan that was solved without one."""

from msgspec.structs import replace

from planner_app.project.places import places_of
from planner_app.results.key_figures import key_figures
from planner_app.results.review import Review
from solver.orders.scope import obstacle
from solver.progress import Report, ignore


def wants_order(review: Review) -> bool:
    """Whether it evacuates streets by a plan that could not be given as it is."""
    problem, plan = review.problem, review.plan
    is_free = not plan.order and plan.status != "infeasible" and len(plan.flows) > 0
    return is_free and places_of(problem).has_streets and not obstacle(problem)


def as_order(review: Review, *, progress: Report = ignore) -> Review:
    """The review itself if it is of an order; otherwise that of the plainest order that is nearly as good."""
    if review.plan.order:
        return review
    if review.of_order is None:
        from solver.orders.frontier import plain_order  # loads numba

        limit, plan = plain_order(review.problem, review.plan, progress=progress)
        problem = replace(review.problem, task=replace(review.problem.task, splits=limit))
        review.of_order = Review(problem, plan, review.project, review.scenario)
        review.of_order.bound_figures = [(figure.label, figure.text) for figure in key_figures(review)]
    return review.of_order
