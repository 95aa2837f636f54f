"""The trap: the part of a plain network from which not everyone is sure to get out.

A node is a haven if links that stay open lead from it to an exit that stays open. With time no object,
whoever reaches a haven is saved, so the number stranded is that of the trap alone, with the havens round it
as exits. For a county with a fire at one end, that is a few streets.
"""

import math

import numpy as np
from msgspec.structs import replace

from solver.danger.caught import own_amount
from solver.danger.closing import transits_of
from solver.model import ANY, Node, Problem, Profile, Task, total
from solver.model.profile import end_of
from solver.reachability import Digraph, Mask


def find_havens(problem: Problem) -> Mask:
    """None where storage is limited, since then a queue may have nowhere to stand."""
    nodes = problem.nodes
    if any(node.storage != math.inf for node in nodes):
        return np.zeros(len(nodes), np.bool_)
    everyone = sum(own_amount(problem, node) for node in nodes if node.supply or node.inflow)
    exits = np.array([total(node.demand) >= everyone and node.deadline == math.inf for node in nodes])
    lasting = np.array([end_of(link.capacity) == math.inf for link in problem.links], np.bool_)
    return Digraph.of(problem).only(lasting).reaching(exits)


def find_trap(problem: Problem) -> Problem:
    """For a problem with a step and one commodity. Transit times are whole, as the full grid rounds them."""
    step = problem.step or 1
    graph, is_haven = Digraph.of(problem), find_havens(problem)
    is_open = np.array([end_of(link.capacity) > 0 for link in problem.links], np.bool_)
    is_inner = is_open & ~is_haven[graph.tail]
    is_home = np.array([bool(node.supply or node.inflow) for node in problem.nodes]) & ~is_haven
    is_kept = graph.only(is_inner).reversed().reaching(is_home)
    transits, links = transits_of(problem, step), []
    for place in np.flatnonzero(is_inner & is_kept[graph.tail]).tolist():
        points = [(since * step, steps * step) for since, steps in transits(place)]
        transit = Profile.steps(points) if len(points) > 1 else points[0][1]
        links.append(replace(problem.links[place], transit=transit, min_flow=0))
    nodes = tuple(
        Node(problem.nodes[place].id, demand=ANY) if is_haven[place] else problem.nodes[place]
        for place in np.flatnonzero(is_kept).tolist()
    )
    return replace(problem, nodes=nodes, links=tuple(links), task=Task())
