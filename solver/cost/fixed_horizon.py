"""The cheapest plan within a horizon: the task `min-cost`."""

from msgspec.structs import replace

from solver.cost.discounts import Cheapest
from solver.cost.loss import cheapest_flows, within_budget
from solver.cost.network import Network, network_of
from solver.cost.plans import plan_of, tidied, with_prices
from solver.cost.priced_grid import PricedGrid
from solver.cost.shortfall import infeasible_plan, over_budget_plan
from solver.model import Plan
from solver.progress import Cancelled, Progress, Report


def least_cost_plan(priced: PricedGrid, report: Report) -> Plan:
    """Cancelled among discounts, it gives the best plan so far."""
    task, steps = priced.problem.task, priced.grid.horizon
    assert steps is not None
    report(Progress("Finding the cheapest plan"))
    network, gap = network_of(priced, steps), task.gap or task.epsilon or 0
    found = plan = None
    for found in cheapest_flows(network, gap=gap):
        if not within_budget(priced, found.bound):
            break
        if within_budget(priced, found.cost):
            plan = _bounded_plan(network, found)
        if not found.is_within(gap):
            try:
                report(Progress("Searching for better use of the discounts", plan=plan))
            except Cancelled:
                if plan is None:
                    raise
                break
    if found is None:
        report(Progress("Finding where the plan falls short"))
        return infeasible_plan(network)
    return plan or over_budget_plan(priced, found.bound)


def _bounded_plan(network: Network, found: Cheapest) -> Plan:
    plan = plan_of(network, tidied(found))
    if not found.is_within(0):
        return replace(plan, status="approximate", lower_bound=found.bound)
    return with_prices(plan, found.optimum) if network.priced.is_convex else plan
