"""Which problems each method takes, read from the problem alone."""

import math
from fractions import Fraction

from solver.cost.priced_grid import Curve
from solver.grid import choose_step
from solver.model import Fault, Node, Problem, ProblemError, total
from solver.model.pipeline import holders, is_pipeline, overfull, unheeded
from solver.model.profile import listed_values, lowest, parts_of, varies

MOST_TREE_SINKS = 12
_FINEST_PARTS = 100_000


def require_meaning(problem: Problem) -> None:
    """Raise `ProblemError` for a combination of fields that no plan could answer."""
    task, is_clear = problem.task, problem.task.goal == "clear"
    has_dues = any(lowest(node.inflow) < 0 for node in problem.nodes)
    for node in problem.nodes:
        is_endless = total(node.supply) == math.inf
        lasting = [listed_values(part)[-1] for part in parts_of(node.inflow)]
        if is_endless and is_clear and not task.traits.is_about_cost and not has_dues:
            field, cause = "supply", '"any" can never be cleared; give an amount, or set the goal to "fill"'
        elif (
            len(problem.commodities) > 1
            and not isinstance(node.inflow, dict)
            and any(listed_values(node.inflow))
        ):
            field, cause = "inflow", f'names no commodity; give it like {{"{problem.commodities[0]}": 100}}'
        elif (
            len(problem.commodities) > 1
            and (node.min_stock or node.closing_stock)
            and (is_endless or node.demand)
        ):
            field = "min_stock" if node.min_stock else "closing_stock"
            cause = 'names no commodity, so it cannot be at a sink or a source of "any"; add a tank for it'
        elif task.horizon is None and (min(lasting) < 0 or (max(lasting) > 0 and is_clear)):
            field, cause = "inflow", "never stops, so no plan can end; end it with 0, or set a horizon"
        elif (is_endless or total(node.demand)) and task.heeds_cost and lowest(node.storage_cost) < 0:
            # A plan is its link flows: it cannot say that a sink puts off taking, or a source draws early.
            field, cause = (
                "storage_cost",
                'cannot be negative at a sink or a source of "any"; add a tank for it',
            )
        else:
            continue
        raise ProblemError(Fault("node", node.id, field, cause))


def expansion_obstacle(problem: Problem) -> str | None:
    """A search for the least horizon takes a tariff, but nothing that is tied to the plan's whole length."""
    return None if problem.task.traits.spans_horizon else unheeded(problem, ("tariff",))


def tree_obstacle(problem: Problem) -> str | None:
    if is_pipeline(problem) or overfull(problem):
        return "tanks and pumps"
    sources = [node for node in problem.nodes if total(node.supply)]
    sinks = [node for node in problem.nodes if total(node.demand)]
    if problem.task.budget is not None:
        return "a budget"
    if len(sources) != 1 or len(problem.commodities) > 1 or any(node.inflow for node in problem.nodes):
        return "anything but one source of one commodity, with no inflows"
    if not 1 <= len(sinks) <= MOST_TREE_SINKS:
        return f"no sink, or more than {MOST_TREE_SINKS}"
    amount = _amount_to_send(problem, sources[0], sinks)
    if amount is None:
        return "a choice of how much each sink gets, or of where the rest is kept"
    if any(lowest(node.storage_cost) < 0 for node in problem.nodes):
        return "negative storage costs"
    shortest_step = problem.step or (1 if has_curves(problem) else 0)
    for link in problem.links:
        if link.min_flow or varies(link.transit, link.cost):
            return "least flows, or transit times or costs that change"
        if lowest(link.capacity) < math.inf and lowest(link.capacity) * shortest_step < amount:
            return "links that cannot take everything at once"
        curve = Curve.of(link)
        if curve.slopes[-1] + lowest(link.cost) < 0 or not curve.is_concave:
            return "costs that are negative or not concave"
    return None


def condensed_obstacle(problem: Problem) -> str | None:
    task, nodes, links = problem.task, problem.nodes, problem.links
    if not task.epsilon:
        return "a task with no epsilon"
    if any(node.inflow or node.release or node.deadline != math.inf for node in nodes):
        return "inflows, releases or deadlines"
    if any(link.min_flow or varies(link.capacity, link.transit) for link in links):
        return "least flows, or links that change over time"
    waiting = nodes if len(problem.commodities) > 1 else [node for node in nodes if total(node.supply)]
    if any(lowest(node.storage) < total(node.supply) for node in waiting) or (
        len(problem.commodities) > 1 and any(lowest(node.storage) < math.inf for node in nodes)
    ):
        return "storage limits where flow must wait"
    if task.budget is None:
        return None
    if any(link.cost_curve or varies(link.cost) or lowest(link.cost) < 0 for link in links):
        return "costs that change, curve or are negative"
    if any(node.storage_cost for node in waiting) or any(lowest(node.storage_cost) < 0 for node in nodes):
        return "storage costs where flow must wait"
    return None


def true_step(problem: Problem) -> float:
    """The longest step that divides the usual one and every transit time; at finest, a 100,000th of it."""
    step, parts = choose_step(problem), 1
    for transit in {listed_values(link.transit)[0] for link in problem.links}:
        parts = math.lcm(parts, Fraction(transit / step).limit_denominator(10**6).denominator)
        if parts > _FINEST_PARTS:
            return step / _FINEST_PARTS
    return step / parts


def has_curves(problem: Problem) -> bool:
    return any(link.cost_curve for link in problem.links)


def has_plain_costs(problem: Problem) -> bool:
    """Whether every cost is convex and none is negative, so that a cheapest plan is easy to find."""
    if holders(problem, "demand_charge") or holders(problem, "change_cost"):
        return False
    priced = (link for link in problem.links if link.cost or link.cost_curve or link.tariff)
    curves = ((Curve.of(link), lowest(link.cost)) for link in priced)
    return all(lowest(node.storage_cost) >= 0 for node in problem.nodes) and all(
        curve.is_convex and curve.at(curve.tariffs[0]).slopes[0] + cost >= 0 for curve, cost in curves
    )


def _amount_to_send(problem: Problem, source: Node, sinks: list[Node]) -> float | None:
    """None unless the problem fixes every sink's share, and what is left over stays for nothing."""
    supply, demand = total(source.supply), sum(total(sink.demand) for sink in sinks)
    if problem.task.goal == "clear":
        is_fixed = supply < math.inf and (supply == demand or (len(sinks) == 1 and supply < demand))
        return supply if is_fixed else None
    may_stay = not source.storage_cost and lowest(source.storage) >= supply - demand
    return (
        demand
        if demand < math.inf and (supply in (demand, math.inf) or (supply > demand and may_stay))
        else None
    )
