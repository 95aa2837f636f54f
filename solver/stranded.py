"""Who is stranded and why, and what that makes of a plan's status: one rule for every method.

A method says only how much is lost at each node. The reason is read from the problem and from what the
links carry: whether roads join the node to any partner (a sink for a source, a source for a sink), to one
with something to spare, and to such a one by roads that last.
"""

import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import share
from solver.model import Floats, Plan, Problem, reasons
from solver.model.profile import end_of, integral, lowest
from solver.reachability import Digraph


class Loss(NamedTuple):
    """An amount that cannot leave a node or, at a sink, cannot come to it."""

    node: int
    amount: float
    is_at_sink: bool = False
    overflows: bool = False  # more time would not have saved it
    commodity: int = 0


def with_stranded(
    problem: Problem, plan: Plan, losses: Iterable[Loss], carried: Floats | None = None
) -> Plan:
    """The plan with its losses, their reasons, its status and, unless it is no plan at all, a first note.

    It is `infeasible` if the task has a horizon to keep, or the method found no plan; otherwise `partial`.
    `carried`, by commodity and link, is for a method that gives no flows.
    """
    if not (losses := list(losses)):
        return plan
    if carried is None:
        flows, carried = plan.flows, np.zeros((len(problem.commodities) or 1, len(problem.links)))
        np.add.at(carried, (flows.commodity, flows.link), flows.amount)
    roads = _Roads(problem, carried, losses)
    stranded: dict[str, float] = {}
    why: dict[str, str] = {}
    sides: dict[bool, dict[str, float]] = {}
    for loss in losses:
        node_id = problem.nodes[loss.node].id
        for amounts in (stranded, sides.setdefault(loss.is_at_sink, {})):
            amounts[node_id] = amounts.get(node_id, 0) + loss.amount
        why.setdefault(node_id, roads.reason(loss))
    if plan.status != "infeasible":
        notes = (reasons.stranded_note(problem, part, why, at_sinks=side) for side, part in sides.items())
        status = "infeasible" if "horizon" in problem.task.traits.needs else "partial"
        plan = replace(plan, status=status, lower_bound=None, notes=(*notes, *plan.notes))
    return replace(plan, stranded=stranded, reasons=why)


class _Roads:
    def __init__(self, problem: Problem, carried: Floats, losses: list[Loss]) -> None:
        self.problem, self.carried, self.losses, self.graph = problem, carried, losses, Digraph.of(problem)
        self.closes = np.array([end_of(link.capacity) for link in problem.links])
        self.horizon = math.inf if problem.task.horizon is None else problem.task.horizon
        self.reasons = cache(self._reasons)

    def reason(self, loss: Loss) -> str:
        if self.problem.task.fills and not loss.is_at_sink:
            return reasons.NO_ROOM
        reason = self.reasons(loss.is_at_sink, loss.commodity)[loss.node]
        return reason or (reasons.NO_ROOM if loss.overflows else reasons.TOO_LATE)

    def _reasons(self, at_sinks: bool, commodity: int) -> list[str]:
        """By node; empty where nothing but time or storage stands in the way."""
        nodes, graph = self.problem.nodes, self.graph.reversed() if at_sinks else self.graph
        partners, has_spare = self._partners(at_sinks, commodity)
        ever, lasting = graph.only(self.closes > 0), graph.only(self.closes >= (self.horizon or math.inf))
        waits = np.array([node.deadline_of() == math.inf and lowest(node.inflow) >= 0 for node in nodes])
        in_no_hurry = waits if at_sinks else lasting.reaching(has_spare & waits)
        causes = [
            (reasons.NO_ROAD, ~ever.reaching(partners) & (partners.any() or not at_sinks)),
            (reasons.NO_SUPPLY if at_sinks else reasons.SHELTERS_FULL, ~ever.reaching(has_spare)),
            (reasons.CLOSES_TOO_EARLY, ~lasting.reaching(has_spare)),
            (reasons.TOO_LATE, ~in_no_hurry | all(node.storage == math.inf for node in nodes)),
        ]
        return np.select([holds for _, holds in causes], [reason for reason, _ in causes], "").tolist()

    def _partners(self, at_sinks: bool, commodity: int) -> tuple[np.ndarray, np.ndarray]:
        """The sources or the sinks, and those of them that could still give or take."""
        problem, graph, carried = self.problem, self.graph, self.carried[commodity]
        name = problem.commodities[commodity] if problem.commodities else None
        inflow_of = cache(lambda inflow: float(integral(inflow, min(end_of(inflow), self.horizon))))
        supply, demand, inflow = np.array(
            [
                (share(n.supply, name), share(n.demand, name), n.inflow and inflow_of(n.inflow_of(name)))
                for n in problem.nodes
            ]
        ).T
        if problem.task.traits.has_machines:
            demand = np.where([node.speed > 0 for node in problem.nodes], np.inf, 0)
        count = graph.node_count
        held = (
            supply
            + inflow
            + np.bincount(graph.head, carried, count)
            - np.bincount(graph.tail, carried, count)
        )
        noise = 1e-6 + 1e-9 * carried.max(initial=0)
        if at_sinks:
            partners = (supply > 0) | (inflow > 0)
            return partners, partners & (held > np.nan_to_num(demand, posinf=0) * problem.task.fills + noise)
        for loss in self.losses:
            held[loss.node] -= loss.amount * (loss.commodity == commodity and not loss.is_at_sink)
        partners = (demand > 0) | (inflow < 0)
        return partners, partners & (held < demand - noise)
