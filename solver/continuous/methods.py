"""The continuous-time methods, and what each cannot handle."""

import math
from collections.abc import Iterator
from functools import partial

from solver.cost.priced_grid import Curve
from solver.method import Method
from solver.model import ANY, Link, Node, Plan, Problem, total
from solver.model.pipeline import BINDING, is_pipeline
from solver.model.profile import is_sloping, lowest
from solver.progress import Report


def cost_obstacle(problem: Problem) -> str | None:
    return next(_cost_obstacles(problem), None)


def _cost_obstacles(problem: Problem) -> Iterator[str]:
    advice = "use min-cost on a grid"
    if len(problem.commodities) > 1:
        yield f"several commodities; {advice}"
    if problem.task.budget is not None:
        yield "a budget; remove it, since the least cost is sought anyway"
    yield from _shapes(problem, ("capacity", "min_flow", "transit"), ("inflow", "storage_cost"))
    for link in problem.links:
        if link.min_rate:
            yield f'the min_rate of link "{link.id}"; {advice}'
        if link.power and lowest(link.tariff) < 0 and not Curve.of(link).is_convex:
            yield f'a negative tariff on the curved power of link "{link.id}"; {advice}'
    for node in problem.nodes:
        if total(node.supply) == ANY and 0 < total(node.demand) < ANY:
            yield f'both an unlimited supply and a limited demand at "{node.id}"; remove the demand'
        if lowest(node.storage_cost) < 0 and (total(node.demand) or total(node.supply) == ANY):
            yield f'a negative storage cost at "{node.id}", which has a demand or an unlimited supply'


def _route_obstacle(problem: Problem) -> str | None:
    return next(_shapes(problem, ("transit",), ("storage_cost",)), None)


def _shapes(problem: Problem, link_fields: tuple[str, ...], node_fields: tuple[str, ...]) -> Iterator[str]:
    """Cost curves, and slopes in fields that must change in steps."""
    for link in problem.links:
        if link.cost_curve:
            yield f'the cost curve of link "{link.id}"; use min-cost on a grid'
        yield from _slopes("link", link, link_fields)
    for node in problem.nodes:
        yield from _slopes("node", node, node_fields)


def _slopes(subject: str, record: Link | Node, fields: tuple[str, ...]) -> Iterator[str]:
    for field in fields:
        if is_sloping(getattr(record, field)):
            yield f'the sloping {field} of {subject} "{record.id}"; give it in steps'


def _least_cost(problem: Problem, report: Report, rule: str) -> Plan:
    from solver.continuous.pumped import pumped_plan
    from solver.continuous.search import least_cost

    return (pumped_plan if is_pipeline(problem) else least_cost)(problem, report, rule)


def _cheapest_route(problem: Problem, report: Report) -> Plan:
    from solver.continuous.route import cheapest_route

    return cheapest_route(problem, report)


_LEAST_COST = ("continuous-min-cost",)
METHODS = (
    Method(
        "adaptive", _LEAST_COST, cost_obstacle, lambda _: 1, partial(_least_cost, rule="adaptive"), BINDING
    ),
    Method(
        "uniform",
        _LEAST_COST,
        cost_obstacle,
        lambda _: math.inf,
        partial(_least_cost, rule="uniform"),
        BINDING,
    ),
    Method(
        "descent",
        _LEAST_COST,
        cost_obstacle,
        lambda _: math.inf,
        partial(_least_cost, rule="descent"),
        BINDING,
    ),
    Method("labels", ("cheapest-route",), _route_obstacle, lambda _: 1, _cheapest_route),
)
