"""Following an order that has been made, as it is worded, with one zone told later than it says."""

from collections.abc import Callable

import numpy as np

from solver.model import Plan, Problem
from solver.model.order import STOP
from solver.orders.goal import homes_by_zone
from solver.orders.network import Rules
from solver.orders.search import OrderSearch
from solver.orders.timing import Timing


def lost_if_later(problem: Problem, plan: Plan) -> Callable[[str, int], float]:
    """For a zone and a number of steps: all who are then caught or stuck. Each answer is one timing."""
    assert plan.order
    assert plan.step
    search = OrderSearch(problem, plan, plan.step)
    network, rules, zones = (
        search.network,
        Rules.blank(search.network),
        homes_by_zone(search.grid, search.network),
    )
    ids, places = (
        [*problem.link_index, STOP],
        {problem.nodes[node].id: n for n, node in enumerate(network.node)},
    )
    weights = {node: {way: 1} for node, way in plan.order.arrows.items()}
    for each in plan.order.divisions:
        weights[each.junction] = dict(zip(each.ways, each.shares or (1, 2), strict=True))
        rules.change[places[each.junction]] = round((each.change or 0) / plan.step)
    for node, own in weights.items():
        ways = network.ways(places[node])
        rules.weight[ways] = [own.get(ids[network.link[way]], 0) for way in ways]
    for zone, delay in plan.order.delays.items():
        rules.delay[zones[zone]] = round(delay / plan.step)

    def lost(zone: str, steps: int) -> float:
        later = rules.copy()
        later.delay[zones.get(zone, np.zeros(0, np.int64))] += steps
        timing = Timing(network, later, search.steps + steps).run_out(30 * search.bound + 1000 + steps)
        return float(timing.lost.sum())

    return lost
