"""Each task's plan. `scope.obstacle` has already said that these methods apply."""

import math

from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.chains import limits
from solver.chains.chain import flow_of_runs
from solver.chains.cheapest import cheapest, travel_time
from solver.chains.feasibility import amounts_in_order, tightest_cut
from solver.chains.lexicographic import Outflow, lexicographic_flow
from solver.chains.network import Pulse
from solver.chains.plans import plan_of, with_cut
from solver.chains.quickest import quickest
from solver.chains.reduction import Reduction
from solver.chains.repeated import SOURCE, earliest_runs, repeated_flow
from solver.chains.shortfall import falls_short, with_violated_set
from solver.chains.transshipment import transship
from solver.chains.universal import UniversalChains
from solver.model import Flows, Plan, Problem, phrases
from solver.progress import Report


def run(problem: Problem, report: Report) -> Plan:
    reduction = Reduction(problem, Pulse(report))
    limits.require_bounded(reduction, _order(reduction))
    has_both_sides = len({terminal.is_source for terminal in reduction.terminals}) == 2
    return _TASKS.get(problem.task.kind, _quickest)(reduction) if has_both_sides else _quickest(reduction)


def _quickest(reduction: Reduction) -> Plan:
    """Also `deadline` and `schedule`."""
    amount, horizon, proof = quickest(reduction.at, reduction.most or 0, reduction.latest)
    plan = _moving(reduction, amount, horizon)
    if plan.status == "infeasible":
        plan = with_violated_set(plan, reduction)
    return plan if proof is None else with_cut(plan, reduction, horizon - 1, proof)


def _max_flow(reduction: Reduction) -> Plan:
    reduction.pulse.stage("Finding the most that can move")
    horizon = latest = reduction.latest
    amount, members = tightest_cut(reduction.at(latest))
    limits.require_countable_amount(reduction, amount)
    if any(terminal.limit is not None for terminal in reduction.terminals):
        horizon = quickest(reduction.at, amount, latest).horizon  # rather than trickle to the very end
    return with_cut(_moving(reduction, amount, horizon), reduction, latest, members)


def _priority(reduction: Reduction) -> Plan:
    reduction.pulse.stage("Serving the terminals in order")
    horizon, order = reduction.latest, _order(reduction)
    limits.require_countable_time(reduction, horizon)
    instance = reduction.at(horizon)
    if any(limit is not None for limit in instance.limits):
        amounts = amounts_in_order(instance, order)
        changes = transship(instance.network, amounts, [*order, *instance.forced])
    else:
        shares = dict(zip(order, Outflow(instance.network, order).shares(order), strict=True))
        amounts = [shares[terminal] for terminal in sorted(order)]
        changes = lexicographic_flow(instance.network, order)
    limits.require_countable_amount(reduction, sum(map(abs, amounts[: len(order)])) // 2)
    return plan_of(reduction, changes, horizon, amounts)


def _earliest_arrival(reduction: Reduction) -> Plan:
    reduction.pulse.stage("Finding the earliest arrivals")
    network, allowed = reduction.pair_network(), reduction.problem.task.epsilon or 0
    for epsilon in (allowed, 0):  # Rounding must not be the reason why anyone is stranded.
        chains = UniversalChains(network, epsilon)
        runs, horizon = earliest_runs(chains, reduction.most, network.horizon)
        moved = sum(run.amount * run.steps for run in runs)
        if chains.is_exact or not falls_short(reduction, moved):
            break
    limits.require_countable_time(reduction, horizon)
    limits.require_countable_amount(reduction, moved)
    plan = plan_of(reduction, flow_of_runs(runs), horizon, [moved, -moved])
    if chains.is_exact:
        return with_cut(plan, reduction, horizon - 1, [SOURCE]) if moved == reduction.most and moved else plan
    # Arrivals are convex in time, so 1 + epsilon times the time more than makes up for the loss.
    bound = reduction.grid.time(math.floor((horizon - 1) / (1 + epsilon)) + 1)
    share = phrases.number(100 / (1 + epsilon))
    note = f"At every moment at least {share} % of the most possible has arrived."
    return replace(plan, status="approximate", lower_bound=bound, notes=(*plan.notes, note))


def _min_cost(reduction: Reduction) -> Plan:
    reduction.pulse.stage("Finding the cheapest flows")
    problem, grid, network = reduction.problem, reduction.grid, reduction.pair_network()
    limits.require_countable_time(reduction, network.horizon)
    amount, lead_time = reduction.most or 0, int(grid.release[reduction.terminals[SOURCE].nodes[0]])
    found = cheapest(network, amount, lead_time, problem.task.epsilon)
    if found is None or falls_short(reduction, amount):
        return replace(_quickest(reduction), moved=0, flows=Flows.from_rows(), terminals={})
    runs, bound = found
    horizon = max((run.chain.length + run.steps for run in runs if run.amount and run.steps), default=0)
    plan = plan_of(reduction, flow_of_runs(runs), horizon, [amount, -amount])
    plan = replace(plan, cost=price(Ledger(problem, plan)).total)
    if bound is None or bound == (time := travel_time(runs, lead_time)):
        return plan
    return replace(plan, status="approximate", lower_bound=plan.cost * bound / time)


def _moving(reduction: Reduction, amount: int, horizon: int) -> Plan:
    """A plan that moves this amount, which is the most that can move in the time."""
    limits.require_countable_time(reduction, horizon)
    instance, order = reduction.at(horizon), _order(reduction)
    if instance.network.is_source.tolist() == [True, False]:
        reduction.pulse.stage("Finding the flows")
        return plan_of(reduction, repeated_flow(instance.network, amount), horizon, [amount, -amount])
    amounts = amounts_in_order(instance, order, amount)
    changes = transship(instance.network, amounts, [*order, *instance.forced])
    return plan_of(reduction, changes, horizon, amounts)


def _order(reduction: Reduction) -> list[int]:
    """The terminals that a priority names, then the other sources, then the other sinks."""
    problem = reduction.problem
    named = problem.task.order if problem.task.traits.ranks_terminals else ()
    rank = {problem.node_index[node_id]: place for place, node_id in enumerate(named)}
    ranks = [rank.get(terminal.nodes[0], len(rank)) for terminal in reduction.terminals]
    return sorted(range(len(ranks)), key=ranks.__getitem__)


_TASKS = {
    "max-flow": _max_flow,
    "priority": _priority,
    "earliest-arrival": _earliest_arrival,
    "min-cost": _min_cost,
}
