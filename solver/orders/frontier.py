"""What simplicity costs: the order under each of a series of limits, and the plainest that is good."""

from functools import cache

from msgspec.structs import replace

from solver.dispatch import solve
from solver.model import Plan, Problem
from solver.model.normal_form import normalised
from solver.model.order import Point
from solver.orders.layer import Orders, splits_phrase
from solver.orders.scope import require_evacuation
from solver.progress import Cancelled, Progress, Report, ignore

_LIMITS = (0, 1, 2, 3, 5, 8, 12, 20, 30, 50, 100, 200)
_PLAIN_LIMITS = (0, 3, 10, 30)
_GOOD = 1.05  # times the best


def frontier(problem: Problem, *, progress: Report = ignore) -> list[Point]:
    """Each limit that gains on all below it, from 0 up, and last the plan with no limit."""
    share, points = 0.0, list[Point]()
    orders = _orders(problem, None, lambda news: progress(Progress(news.stage, share)))
    free, limits = orders.free, [limit for limit in _LIMITS if limit <= orders.free_splits]
    idle = 0
    for done, limit in enumerate(limits):
        share = done / len(limits)
        plan = orders.plan(limit, f"Finding the order with {splits_phrase(limit)}")
        assert plan.order
        point = Point(limit, len(plan.order.divisions), plan.horizon, sum(plan.stranded.values()))
        if not points or _rank(point) < _rank(points[-1]):
            points = [*(each for each in points if each.splits < point.splits), point]
        # An order that leaves its limit unused would do no better with a higher one.
        idle += 2 * point.splits < limit and not orders.loses_more(plan)
        if (
            orders.was_cancelled
            or idle == 2
            or (plan.horizon <= free.horizon and not orders.loses_more(plan))
        ):
            break
    return [*points, Point(None, orders.free_splits, free.horizon, sum(free.stranded.values()))]


def plain_order(problem: Problem, free: Plan | None = None, *, progress: Report = ignore) -> tuple[int, Plan]:
    """The least of a few limits whose order is nearly as good as `free` or the highest's, with that order."""
    orders = _orders(problem, free, progress)
    plan_of = cache(orders.plan)

    def is_near(plan: Plan, other: Plan) -> bool:
        # If no order saves everyone who can be saved, the last one or two are not worth more posts.
        left = sum(other.stranded.values())
        is_as_safe = sum(plan.stranded.values()) < left + (0.5 + 0.005 * left * orders.loses_more(other))
        return orders.was_cancelled or (is_as_safe and plan.horizon <= _GOOD * other.horizon)

    limit = next(
        each
        for each in _PLAIN_LIMITS
        if is_near(plan_of(each), orders.free) or is_near(plan_of(each), plan_of(_PLAIN_LIMITS[-1]))
    )
    if orders.was_cancelled:
        raise Cancelled
    plan = plan_of(limit)
    return limit, orders.with_loss(plan, limit, "") if orders.loses_more(plan) else plan


def _orders(problem: Problem, free: Plan | None, progress: Report) -> Orders:
    """Repeating profiles are written out well beyond the plan with no limit."""
    require_evacuation(problem)
    unlimited = replace(problem, task=problem.task.without_order())
    known = free or solve(unlimited, progress=progress)
    normal = normalised(problem, 0 if problem.task.horizon is not None else 8 * known.horizon)
    return Orders(normal, known, lambda plain, report: solve(plain, progress=report), progress)


def _rank(point: Point) -> tuple[float, float]:
    return round(point.stranded, 3), point.horizon
