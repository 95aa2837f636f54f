"""From a flow over time on the reduced network to the plan that the user gets."""

from collections.abc import Collection

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.chains import shortfall
from solver.chains.chain import Changes
from solver.chains.lexicographic import Outflow
from solver.chains.reduction import Reduction
from solver.chains.terminals import required_side
from solver.model import Plan
from solver.stranded import with_stranded


def plan_of(reduction: Reduction, changes: Changes, horizon: int, amounts: list[int]) -> Plan:
    """The best plan, or the partial one if the terminals' amounts fall short of what the task requires."""
    problem, grid = reduction.problem, reduction.grid
    flows = reduction.flows(changes, horizon)
    moved = sum(amount for amount in amounts[: len(reduction.terminals)] if amount > 0)
    required = required_side(problem)
    plan = Plan(
        "optimal",
        horizon=grid.time(grid.horizon or 0 if problem.task.traits.objective == "moved" else horizon),
        moved=grid.amount(moved),
        flows=flows,
        terminals=grid.terminals(flows),
        step=grid.step,
        notes=grid.notes,
    )
    if shortfall.falls_short(reduction, moved):
        plan = with_stranded(
            problem, plan, shortfall.losses(reduction, amounts, at_sinks=required == "sinks")
        )
    if required != "sources" and any(node.demand and (node.supply or node.inflow) for node in problem.nodes):
        # Such a node takes what it does not send, whether or not the task asks it to.
        plan = replace(plan, moved=grid.amount(round(Ledger(problem, plan).delivered().final * grid.scale)))
    return plan


def with_cut(plan: Plan, reduction: Reduction, horizon: int, members: Collection[int]) -> Plan:
    """The plan with the links that limit what these terminals can send within the horizon."""
    problem, grid = reduction.problem, reduction.grid
    times = Outflow(reduction.at(horizon).network, members).cut_times()
    opens, closes = times[grid.tail], times[grid.head]
    is_cut = (reduction.steady > 0) & (opens + grid.transit.first < closes)
    for link, _, transit, first, last in reduction.mortals:
        is_cut[link] |= max(first, opens[link]) < min(last, closes[link] - transit)
    behind = [each for place, each in enumerate(reduction.terminals) if each.is_source and place in members]
    return replace(
        plan,
        cut_links=tuple(problem.links[link].id for link in np.flatnonzero(is_cut)),
        cut_sources=reduction.node_ids(behind),
    )
