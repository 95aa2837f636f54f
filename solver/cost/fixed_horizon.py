"""The cheapest plan of a given length: the task `min-cost`, and the last step of the others."""

from msgspec.structs import replace

from solver.cost.discounts import Cheapest
from solver.cost.loss import cheapest_flows, within_budget
from solver.cost.network import Network, network_of
from solver.cost.plans import plan_of, tidied, with_prices, without_noise
from solver.cost.shortfall import infeasible_plan
from solver.cost.tariffs import PricedGrid
from solver.model import Plan, phrases
from solver.progress import Cancelled, Progress, Report


def least_cost_plan(priced: PricedGrid, report: Report) -> Plan:
    """Cancelled among discounts, it gives the best plan so far."""
    task, steps = priced.problem.task, priced.grid.horizon
    assert steps is not None
    report(Progress("Finding the cheapest plan"))
    network, gap = network_of(priced, steps), task.gap or task.epsilon or 0
    found = plan = None
    for found in cheapest_flows(network, gap=gap):
        if not within_budget(network, found.bound):
            break
        if within_budget(network, found.cost):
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
    return plan or over_budget_plan(priced, found.bound, found.cost, steps)


def over_budget_plan(priced: PricedGrid, bound: float, cheapest: float | None, steps: int | None) -> Plan:
    """`bound` holds for every plan, and `cheapest` was found within `steps`, if one was."""
    grid, problem = priced.grid, priced.problem
    budget = problem.task.budget or 0
    within = "" if steps is None else f" within {phrases.duration(problem, grid.time(steps))}"
    if cheapest is not None and without_noise(cheapest) <= without_noise(bound):
        finding = f"The cheapest plan{within} costs {phrases.money(problem, cheapest)}"
    elif cheapest is not None and bound <= budget:
        finding = f"The cheapest plan found{within} costs {phrases.money(problem, cheapest)}"
    else:
        finding = f"Every plan{within} costs at least {phrases.money(problem, bound)}"
    note = f"{finding}, which is over the budget of {phrases.money(problem, budget)}."
    return Plan("infeasible", step=grid.step, notes=(note, *grid.notes))


def _bounded_plan(network: Network, found: Cheapest) -> Plan:
    plan = plan_of(network, tidied(found))
    if not found.is_within(0):
        return replace(plan, status="approximate", lower_bound=found.bound)
    return with_prices(plan, found.optimum) if network.priced.is_convex else plan
