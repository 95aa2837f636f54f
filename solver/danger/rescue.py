"""Where not all can get out, those who stay behind should be those whom no hazard reaches.

The amounts that sources can send form a polymatroid. So some flow moves the most in all and, within that,
as many of the endangered as could move if they had the roads to themselves. To have a plain method find the
quickest such flow, the others are offered a place to stay, with room for just as many as must give way.
Filling it is part of moving the most, and takes no time. That costs at most two more solves.
"""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from solver.danger.caught import own_amount
from solver.danger.trap import find_havens, find_trap
from solver.grid.sampling import mean, sample, whole_steps
from solver.model import Link, Node, Plan, Problem, Profile, Varying, reasons, total
from solver.model.reshaping import combined
from solver.stranded import Loss, with_stranded

_STAY = "\x1estay"
_NOISE = 1e-6


def endangered_first(
    problem: Problem, plan: Plan, endangered: set[str], solve: Callable[[Problem], Plan]
) -> Plan:
    """For a plain problem and its plan. The plan stands if no more of the endangered can be saved."""
    task = problem.task
    if task.fills or task.heeds_cost or task.traits.ranks_terminals or problem.commodities:
        return plan
    if any(link.min_flow for link in problem.links):
        return plan
    own = {node.id: amount for node in problem.nodes if (amount := own_amount(problem, node))}
    exposed, noise = sum(own.get(name, 0) for name in endangered), _NOISE * (1 + plan.moved)
    caught = exposed - sum(plan.terminals.get(name, 0) for name in endangered & own.keys())
    if not (caught > noise and sum(own.values()) < math.inf):
        return plan
    is_haven = find_havens(problem) & (task.horizon is None)
    rivals = [name for name in own if not (name in endangered or is_haven[problem.node_index[name]])]
    if not any(plan.terminals.get(name, 0) > noise or problem.node(name).demand for name in rivals):
        return plan
    contested = find_trap(problem) if task.horizon is None else problem
    alone = (node if node.id in endangered else replace(node, supply=0, inflow=0) for node in contested.nodes)
    least = exposed - solve(replace(contested, nodes=tuple(alone))).moved
    if least > caught - noise:
        return plan
    offered = _with_place_to_stay(problem, rivals, room=sum(own.values()) - plan.moved - least)
    return _restored(problem, replace(solve(offered), moved=plan.moved), rivals)


def _with_place_to_stay(problem: Problem, homes: list[str], room: float) -> Problem:
    """Each home's people start in a pool, from which they stay at once or come out as they are ready."""
    nodes, links = [*problem.nodes, Node(_STAY, demand=room)], list(problem.links)
    for name in homes:
        node, pool = problem.node(name), name + _STAY
        nodes[problem.node_index[name]] = replace(node, supply=0, inflow=0)
        nodes.append(Node(pool, supply=own_amount(problem, node)))
        links += [
            Link(pool, pool, name, _readiness(node, problem.step or 1)),
            Link(pool + _STAY, pool, _STAY),
        ]
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def _readiness(node: Node, step: float) -> Varying:
    """The rate at which its people appear on the grid."""
    release = int(whole_steps(node.release, step, np.ceil))
    pulse = Profile.steps([(release * step, total(node.supply) / step), ((release + 1) * step, 0)])
    inflow = sample([node.inflow_of(None)], step, mean)
    return combined(pulse, Profile.steps(zip(inflow.starts * step, inflow.values, strict=True)), np.add)


def _restored(problem: Problem, plan: Plan, homes: list[str]) -> Plan:
    flows, count, index = plan.flows, len(problem.links), problem.node_index
    ready = flows.link_totals()[count::2].tolist()
    terminals = {name: amount for name, amount in plan.terminals.items() if name in index}
    lost = {name: amount for name, amount in plan.stranded.items() if name in index}
    for name, sent in zip(homes, ready, strict=True):
        terminals[name] = round(terminals.get(name, 0) + sent, 9)
        lost[name] = round(own_amount(problem, problem.node(name)) - sent, 9)
    plan = replace(
        plan,
        status="optimal",
        flows=replace(flows.only(flows.link < count), link_ids=flows.link_ids[:count]),
        terminals=terminals,
        stranded={},
        reasons={},
        notes=tuple(
            note for note in plan.notes[bool(plan.violated_set) :] if not reasons.is_stranded_note(note)
        ),
        violated_set=(),
        cut_links=tuple(name for name in plan.cut_links if _STAY not in name),
        cut_sources=tuple(name for name in plan.cut_sources if name in index),
    )
    losses = (Loss(index[name], amount) for name, amount in lost.items() if amount > _NOISE)
    return plan if problem.task.moves_most else with_stranded(problem, plan, losses)
