"""An evacuation without the roads that nobody can come to.

Nobody gains by driving on past an exit that is always open. So of a county's map, only a town and the roads
to its exits may matter. The links that touch that part are kept, so that its junctions stay as they are.
"""

import math
from itertools import compress

import numpy as np
from msgspec.structs import replace

from solver.model import ANY, Plan, Problem
from solver.model.profile import lowest
from solver.reachability import Digraph

_WORTHWHILE = 0.7  # the most of the links that may be left


def trimmed(problem: Problem) -> Problem:
    """With the same plans, ids, sources and sinks. It is the problem itself if little or nothing can go."""
    task, nodes = problem.task, problem.nodes
    is_plain = task.traits.objective == "time" and not (
        task.traits.has_machines or task.fills or task.heeds_cost
    )
    if not is_plain or task.arrows or any(link.min_flow for link in problem.links):
        return problem
    is_exit = np.array([n.demand == ANY and n.deadline == math.inf and not n.danger for n in nodes], np.bool_)
    is_source = np.array([bool(node.supply or node.inflow) for node in nodes])
    graph = Digraph.of(problem)
    is_reached = graph.only(~is_exit[graph.tail]).reversed().reaching(is_source)
    is_kept = is_reached[graph.tail] | is_reached[graph.head]
    if is_kept.sum() >= _WORTHWHILE * len(is_kept) or any(
        lowest(n.inflow) < 0 for n in compress(nodes, is_source)
    ):
        return problem
    is_needed = is_source | [bool(node.demand) for node in nodes]
    is_needed[graph.tail[is_kept]] = is_needed[graph.head[is_kept]] = True
    links = (
        replace(link, no_turns=()) if link.no_turns and not is_reached[head] else link
        for link, head in zip(compress(problem.links, is_kept), graph.head[is_kept].tolist(), strict=True)
    )
    return replace(problem, nodes=tuple(compress(nodes, is_needed)), links=tuple(links))


def untrimmed(problem: Problem, plan: Plan) -> Plan:
    """A plan of the trimmed problem as one of the whole."""
    index, flows = problem.link_index, plan.flows
    places = np.array([index[name] for name in flows.link_ids], np.int64)
    return replace(plan, flows=replace(flows, link=places[flows.link], link_ids=tuple(index)))
