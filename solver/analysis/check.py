"""Holds a plan against its problem. It shares no logic with the solvers, and works on intervals.

It checks that a plan can be carried out and does what it claims, not that it is the best.
Complexity: O(r log r) for r rows of flow, whatever the number of steps.
"""

import math
from collections.abc import Iterator

import numpy as np

from solver.analysis.check_danger import danger_faults, route_danger_faults
from solver.analysis.check_junctions import junction_faults
from solver.analysis.check_links import link_faults, row_faults
from solver.analysis.check_nodes import node_faults
from solver.analysis.check_pumps import pump_faults, tank_faults
from solver.analysis.check_route import route_faults
from solver.analysis.check_splits import split_faults
from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.model import Plan, Problem
from solver.model.normal_form import without_repeats


def check_plan(problem: Problem, plan: Plan) -> list[str]:
    """One sentence for each broken rule; none for a sound plan."""
    if problem.task.traits.is_one_trip:
        return [*route_faults(without_repeats(problem), plan), *route_danger_faults(problem, plan)]
    if unreadable := [*_unknown_names(problem, plan), *row_faults(problem, plan)]:
        return unreadable
    ledger = Ledger(problem, plan)
    return [
        *link_faults(ledger),
        *pump_faults(ledger),
        *node_faults(ledger),
        *tank_faults(ledger),
        *split_faults(ledger),
        *_shortfall_faults(plan),
        *junction_faults(ledger),
        *danger_faults(ledger),
        *_claim_faults(ledger),
    ]


def _unknown_names(problem: Problem, plan: Plan) -> Iterator[str]:
    flows = plan.flows
    for link in np.unique(flows.link):
        if flows.link_ids[link] not in problem.link_index:
            yield f'link "{flows.link_ids[link]}": is not in the problem'
    for commodity in np.unique(flows.commodity):
        if flows.commodities[commodity] not in (problem.commodities or ("",)):
            yield f'commodity "{flows.commodities[commodity]}": is not in the problem'
    for node_id in (*plan.terminals, *plan.stranded, *plan.violated_set):
        if node_id not in problem.node_index:
            yield f'node "{node_id}": is not in the problem'


def _shortfall_faults(plan: Plan) -> Iterator[str]:
    """The shortfalls must be owned up to, in the status and in what is stranded."""
    if plan.shortfalls and plan.is_complete:
        yield f"status: is {plan.status}, yet the plan has shortfalls"
    at_nodes = [each for each in plan.shortfalls if each.kind != "min_flow"]
    for place in dict.fromkeys(each.place for each in at_nodes):
        amount, stated = (
            sum(each.amount for each in at_nodes if each.place == place),
            plan.stranded.get(place, 0),
        )
        if not math.isclose(amount, stated, rel_tol=1e-6):
            yield f'node "{place}": its shortfalls come to {amount:.10g}, but {stated:.10g} is stranded'


def _claim_faults(ledger: Ledger) -> Iterator[str]:
    problem, plan, task = ledger.problem, ledger.plan, ledger.problem.task
    if task.horizon is not None and plan.horizon > task.horizon * (1 + 1e-12):
        yield f"horizon: the plan takes {plan.horizon:.10g}, but the task allows {task.horizon:.10g}"
    if plan.is_complete and plan.stranded:
        yield f"status: is {plan.status}, yet some are stranded"
    if plan.status == "partial" and not plan.stranded:
        yield "status: is partial, yet nobody is named as stranded"
    if plan.status == "infeasible" and not len(plan.flows):
        return

    carried = np.bincount(ledger.link_of_row, ledger.flows.amount, len(problem.links))
    net, passing = dict.fromkeys(problem.node_index, 0.0), dict.fromkeys(problem.node_index, 0.0)
    for link, amount in zip(problem.links, carried.tolist(), strict=True):
        for end, sign in ((link.tail, 1), (link.head, -1)):
            net[end] += sign * amount
            passing[end] += amount
    for node_id, stated in plan.terminals.items():
        if not abs(stated - net[node_id]) <= ledger.tolerance(passing[node_id]):
            yield f'node "{node_id}": is said to send {stated:.10g} net, but sends {net[node_id]:.10g}'

    delivered = ledger.delivered().final
    short = _may_be_uncounted(ledger)
    slack = ledger.tolerance(delivered)
    if not delivered - short - slack <= plan.moved <= delivered + slack:
        yield f"moved: is said to be {plan.moved:.10g}, but the flows deliver {delivered:.10g}"

    cost = price(ledger).total
    if not math.isclose(cost, plan.cost, rel_tol=1e-6, abs_tol=1e-6):
        yield f"cost: is said to be {plan.cost:.10g}, but the flows cost {cost:.10g}"
    if task.budget is not None and cost > task.budget + 1e-6 * max(1, abs(task.budget)):
        yield f"budget: the flows cost {cost:.10g}, but the task allows {task.budget:.10g}"


def _may_be_uncounted(ledger: Ledger) -> float:
    """How much of what the ledger sees delivered the plan need not count as moved."""
    problem, plan = ledger.problem, ledger.plan
    # The ledger does not know who never set out, and may let a sink take its own stranded supply.
    amount = sum(
        left
        for node_id, left in plan.stranded.items()
        if problem.node(node_id).inflow or problem.node(node_id).storage != math.inf
    )
    for node in problem.nodes:
        is_spare_exit = problem.task.goal == "fill" and node.demand == math.inf
        may_keep_its_own = problem.task.traits.ranks_terminals and (node.supply or node.inflow)
        if is_spare_exit or may_keep_its_own:
            account = ledger.account(node.id)
            amount += account.taken.final + (account.consumed.final if may_keep_its_own else 0)
    return amount
