"""When nine in ten, and when all, of each zone have reached safety."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from planner_app.project.project import Solved
from solver.analysis.curves import Curve, time_to_reach
from solver.analysis.ledger import Ledger
from solver.analysis.routes import find_routes


class ZoneTimes(NamedTuple):
    """A time is infinite where too many are stranded for it to come."""

    amount: float  # with those stranded
    most: float  # 90 % have arrived
    everyone: float


def zone_times(solved: Solved) -> tuple[ZoneTimes, dict[str, ZoneTimes]]:
    """The times of the whole plan, and by the zone in which a journey starts."""
    problem, plan = solved.problem, solved.plan
    overall = _times(Ledger(problem, plan).delivered(), sum(plan.stranded.values()))
    if plan.status == "infeasible" and not plan.stranded:
        return ZoneTimes(overall.amount, math.inf, math.inf), {}
    if not any(node.zone for node in problem.nodes):
        return overall, {}
    stranded = Counter[str]()
    # Where demands are to be filled, a shortfall belongs to a destination and to no zone of origin.
    for node, amount in plan.stranded.items() if problem.task.goal == "clear" else ():
        stranded[problem.node(node).zone] += amount  # type: ignore[assignment]
    routes = find_routes(problem, plan)
    zone_of_route = np.array([node.zone for node in problem.nodes], object)[routes.source]
    zones = sorted({*zone_of_route, *stranded})
    return overall, {zone: _times(routes.arrivals(zone_of_route == zone), stranded[zone]) for zone in zones}


def _times(arrivals: Curve, stranded: float) -> ZoneTimes:
    amount = arrivals.final + stranded

    def time_of(share: float) -> float:
        if stranded > (1 - share + 1e-12) * amount:
            return math.inf
        return round(time_to_reach(arrivals, min(share * amount, arrivals.final)) or 0, 6)

    return ZoneTimes(round(amount, 6), time_of(0.9), time_of(1))
