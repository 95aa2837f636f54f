"""The rules of a single route: its legs join up in place and time, on open links, at the stated cost."""

import math
from collections.abc import Iterator

from solver.model import Plan, Problem, Varying
from solver.model.profile import integral, value_at

_CLOSE = 1e-7


def route_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    if not plan.is_complete:
        return
    task = problem.task
    place, time, least_cost, most_cost = task.origin, None, 0.0, 0.0
    for number, leg in enumerate(plan.route, 1):
        name = f'leg {number}, link "{leg.link}"'
        if leg.link not in problem.link_index:
            yield f"{name}: is not in the problem"
            return
        if not math.isfinite(leg.wait + leg.enter + leg.arrive):
            yield f"{name}: has a time that is not a finite number"
            return
        link, there = problem.link(leg.link), leg.enter - leg.wait
        if link.tail != place:
            yield f'{name}: does not start at "{place}"'
        if (
            leg.wait < -_CLOSE
            or there < -_CLOSE
            or (time is not None and abs(there - time) > _CLOSE * (1 + time))
        ):
            yield f"{name}: its wait and entry do not follow from the time before"
        if time is None and leg.enter < problem.node(link.tail).release * (1 - _CLOSE) - _CLOSE:
            yield f"{name}: sets out before the release"
        if max(_around(link.capacity, leg.enter)) <= 0:
            yield f"{name}: is closed at time {leg.enter:.10g}"
        transits = _around(link.transit, leg.enter)
        if not any(
            math.isclose(leg.arrive - leg.enter, each, rel_tol=1e-6, abs_tol=1e-6) for each in transits
        ):
            yield f"{name}: takes {leg.arrive - leg.enter:.10g}, which is not the link's transit time"
        before, after = integral(problem.node(link.tail).storage_cost, [max(there, 0), max(leg.enter, 0)])
        least_cost += after - before + min(_around(link.cost, leg.enter))
        most_cost += after - before + max(_around(link.cost, leg.enter))
        place, time = link.head, leg.arrive
    if place != task.destination:
        yield f'route: ends at "{place}", not at "{task.destination}"'
    if (time or 0) > (task.horizon or 0) * (1 + _CLOSE):
        yield f"route: arrives at {time:.10g}, after the horizon"
    if time is not None and time > problem.node(str(place)).deadline_of() * (1 + _CLOSE):
        yield f"route: arrives at {time:.10g}, after the deadline"
    slack = 1e-6 * max(1, abs(plan.cost))
    if not least_cost - slack <= plan.cost <= most_cost + slack:
        yield f"cost: is said to be {plan.cost:.10g}, but the route costs {least_cost:.10g}"


def _around(quantity: Varying, time: float) -> list[float]:
    """The values either side of a time: the best entry may be the last instant before a change."""
    nudge = 1e-12 * (1 + time)
    return value_at(quantity, [max(time - nudge, 0), time + nudge]).tolist()
