"""Solving with danger: close the network, leave out those who are not ready in time, and solve the rest.

Every method moves as much as it can before it minds the time or the cost, so the plan saves the most first.
"""

import math

from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.danger.caught import is_endangered, onset, own_amount, ready_by, with_caught, without
from solver.danger.closing import reduce_danger
from solver.danger.rescue import endangered_first
from solver.method import Solve
from solver.model import Fault, Plan, Problem, ProblemError, total
from solver.progress import Report, without_plans


def solve_with_danger(problem: Problem, solve_plain: Solve, report: Report) -> Plan:
    def solve(plain: Problem) -> Plan:
        return solve_plain(plain, without_plans(report))

    reduction = reduce_danger(problem, report)
    endangered = {node.id for node in problem.nodes if is_endangered(problem, node)}
    plain, left_out = only_the_ready(problem, reduction.problem)
    plan = solve(plain)
    is_all_caught = bool(plan.stranded) and plan.stranded.keys() <= endangered and not problem.task.fills
    if is_all_caught and plan.status == "infeasible" and not len(plan.flows):
        # A method of least cost gives no flows unless all can move.
        if (rest := solve(without(plain, plan.stranded))).is_complete:
            left_out |= {name: left_out.get(name, 0) + amount for name, amount in plan.stranded.items()}
            plan = rest
    else:
        plan = endangered_first(plain, plan, endangered, solve)
    plan = with_caught(problem, reduction.restore(plan), left_out)
    if plan.status != "infeasible" and any(problem.node(name).storage_cost for name in endangered):
        plan = replace(plan, cost=price(Ledger(problem, plan)).total)
    return plan


def only_the_ready(problem: Problem, plain: Problem) -> tuple[Problem, dict[str, float]]:
    """The plain problem without those who are not ready when their danger begins, and who they are."""
    task, nodes, left_out = problem.task, list(plain.nodes), {}
    if task.traits.is_one_trip:
        return plain, {}
    step = None if task.traits.is_continuous else plain.step
    for place, node in enumerate(problem.nodes):
        if (node.supply or node.inflow) and is_endangered(problem, node):
            nodes[place] = ready_by(nodes[place], onset(node), step)
            own = own_amount(problem, node)
            if task.fills or task.moves_most:
                continue
            if own == math.inf:
                cause = "has no end, so it can never be cleared; give an amount, or end its profile with 0"
                raise ProblemError(Fault("node", node.id, "inflow" if node.inflow else "supply", cause))
            if (late := own - own_amount(problem, nodes[place])) > 1e-12 * own:
                left_out[node.id] = float(f"{late:.12g}")
    kept = {node.id for node in nodes if total(node.supply) or node.inflow or total(node.demand)}
    order = tuple(name for name in task.order if name in kept)
    return replace(plain, nodes=tuple(nodes), task=replace(task, order=order)), left_out
