"""Who is caught: whoever is still at a node, or not yet ready to leave it, when its danger begins."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from msgspec.structs import replace

from solver.grid.sampling import snapped
from solver.model import Link, Node, Plan, Problem, Varying, phrases, reasons, total
from solver.model.profile import Quantity, change_times, end_of, integral, is_sloping, parts_of, scaled
from solver.model.reshaping import closed_between, periods_of

_NOISE = 1e-7


def onset(part: Node | Link) -> float:
    """When its first danger begins; infinite if it has none."""
    return next((start for start, _ in periods_of(part.danger)), math.inf) if part.danger else math.inf


def is_endangered(problem: Problem, node: Node) -> bool:
    """Whether whoever stays at the node is caught before the task's time is up."""
    horizon = problem.task.horizon
    return bool(node.danger) and onset(node) < math.inf and (horizon is None or onset(node) <= horizon)


def own_amount(problem: Problem, node: Node) -> float:
    """All that starts at the node."""
    if not node.inflow:
        return total(node.supply)
    task, end = problem.task, end_of(node.inflow)
    if task.horizon is not None and (end == math.inf or task.moves_most or task.traits.spans_horizon):
        end = min(end, task.horizon)
    return total(node.supply) + sum(_appeared(part, end) for part in parts_of(node.inflow))


def ready_by(node: Node, time: float, step: float | None) -> Node:
    """Without those who cannot set off before the time."""
    release = node.release
    if step:
        time, release = (
            np.floor(snapped(time / step)).item() * step,
            np.ceil(snapped(release / step)).item() * step,
        )
    supply = node.supply if release < time else _times(node, 0)
    return replace(node, supply=supply, inflow=_until(node.inflow, time))


def without(problem: Problem, amounts: Mapping[str, float]) -> Problem:
    """With so many fewer at these nodes: the last to be ready. Commodities lose alike."""
    nodes = list(problem.nodes)
    for name, amount in amounts.items():
        node = problem.node(name)
        nodes[problem.node_index[name]] = _first(problem, node, own_amount(problem, node) - amount)
    return replace(problem, nodes=tuple(nodes))


def with_caught(problem: Problem, plan: Plan, left_out: Mapping[str, float] | None = None) -> Plan:
    """A plan of the plain problem, with those who are stranded in a hazard's way named as caught.

    `left_out` are further amounts, by node, of which the plain problem knew nothing.
    """
    task, stranded, why = problem.task, dict(plan.stranded), dict(plan.reasons)
    for name, amount in (left_out or {}).items():
        stranded[name] = stranded.get(name, 0) + amount
    for node in (node for node in problem.nodes if node.danger and onset(node) < math.inf):
        if task.fills:
            if 0 < total(node.demand) < math.inf:
                stranded[node.id], why[node.id] = total(node.demand), reasons.IN_DANGER
        elif is_endangered(problem, node):
            if task.moves_most and (own := own_amount(problem, node)) < math.inf:
                left = own - plan.terminals.get(node.id, 0)
                stranded |= {node.id: left} if left > _NOISE * (1 + own) else {}
            if node.id in stranded:
                why[node.id] = reasons.CAUGHT
    plan = _retold(problem, plan, stranded, why) if why != plan.reasons else plan
    if unused := [node.label for node in problem.nodes if total(node.demand) and onset(node) < math.inf]:
        plan = replace(
            plan, notes=(*plan.notes, f"Not used, since a hazard reaches there: {phrases.listing(unused)}.")
        )
    return plan


def _retold(problem: Problem, plan: Plan, stranded: dict[str, float], why: dict[str, str]) -> Plan:
    """A hazard makes a plan partial. It stays infeasible only if others, too, miss the horizon."""
    caught = {name: amount for name, amount in stranded.items() if why[name] == reasons.CAUGHT}
    others = {name: amount for name, amount in stranded.items() if name not in caught}
    is_excused = bool(plan.stranded) and all(why[name] == reasons.CAUGHT for name in plan.stranded)
    is_infeasible = plan.status == "infeasible" and not (is_excused and len(plan.flows))
    told = [reasons.caught_note(problem, caught)] if caught else []
    if others:
        told.append(reasons.stranded_note(problem, others, why, at_sinks=problem.task.fills))
    notes = [note for note in plan.notes if not reasons.is_stranded_note(note)]
    plan = replace(plan, stranded=stranded, reasons=why, lower_bound=None)
    if is_infeasible:
        return replace(plan, notes=(*notes[:1], *told, *notes[1:]))
    return replace(plan, status="partial", violated_set=(), notes=(*told, *notes[bool(plan.violated_set) :]))


def _first(problem: Problem, node: Node, amount: float) -> Node:
    """With only so many of its own: those who are ready first."""
    supply = total(node.supply)
    before_release = float(integral(node.inflow, node.release))
    kept = min(max(amount - before_release, 0), supply)
    node = replace(node, supply=_times(node, kept / supply) if supply else node.supply)
    if not node.inflow:
        return node
    end = min(end_of(node.inflow), problem.task.horizon or math.inf)
    knots = np.union1d([0, end], np.minimum(change_times(node.inflow), end))
    if is_sloping(node.inflow):
        knots = np.union1d(knots, np.linspace(0, end, 1000))
    time = float(np.interp(amount - kept, integral(node.inflow, knots), knots))
    return replace(node, inflow=_until(node.inflow, time) if amount > kept else 0)


def _until(inflow: Quantity, time: float) -> Quantity:
    if isinstance(inflow, dict):
        return {name: closed_between(part, time, math.inf) for name, part in inflow.items()}
    return closed_between(inflow, time, math.inf)


def _times(node: Node, factor: float) -> float | dict[str, float]:
    if isinstance(node.supply, dict):
        return {name: scaled(part, factor) for name, part in node.supply.items()}
    return scaled(node.supply, factor)


@lru_cache(maxsize=4096)
def _appeared(inflow: Varying, time: float) -> float:
    return float(integral(inflow, time)) if time < math.inf else math.inf
