"""Neighbourhoods with only one way out: a link that everyone behind it must take to reach any sink.

With the arcs turned round and the sinks as the root, a node's dominators are the nodes on every way from
it to a sink. A link is its tail's only way out if all the tail's other links lead to nodes that the tail
dominates, and those nodes are then the neighbourhood. Dominators are networkx's, after Cooper, Harvey and
Kennedy: quadratic at worst, and nearly linear on roads.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.danger.caught import onset, own_amount
from solver.model import ANY, Problem
from solver.model.profile import highest
from solver.reachability import Digraph
from solver.trimming import trimmed

_LEAST = 30  # vehicles, so that every close of a few houses is not listed
_LEAST_SHARE = 0.05  # of everyone, where that is fewer
_ROOT = -1


class Neighbourhood(NamedTuple):
    link: str  # the narrowest of those that all must take
    nodes: tuple[str, ...]
    amount: float
    time: float  # that all need to pass that link at its capacity


def one_way_out(problem: Problem) -> list[Neighbourhood]:
    """Those that need the longest first. One within another is listed only if it needs longer."""
    problem = trimmed(problem)
    nodes, links = problem.nodes, problem.links
    own = [own_amount(problem, node) for node in nodes]
    if problem.task.fills or not 0 < sum(own) < math.inf:
        return []
    capacity = np.array([highest(link.capacity) for link in links], np.float64)
    is_sink = np.array([bool(node.demand) and onset(node) == math.inf for node in nodes])
    is_exit = is_sink & [node.demand == ANY and node.deadline == math.inf for node in nodes]
    graph = Digraph.of(problem)
    is_usable = (capacity > 0) & ~is_exit[graph.tail]
    is_usable &= graph.only(is_usable).reversed().reaching(np.array(own) > 0)[graph.tail]
    order, size, only_way = _dominator_tree(graph, np.flatnonzero(is_usable), np.flatnonzero(is_sink))

    before = np.append(0, np.cumsum(np.array(own)[order])).tolist()
    least, found, around = (
        min(_LEAST, _LEAST_SHARE * sum(own)),
        list[Neighbourhood](),
        list[tuple[int, int]](),
    )
    for first, node in enumerate(order):
        last = first + size[node]
        amount = round(before[last] - before[first], 6)
        if node not in only_way or amount < least:
            continue
        link = only_way[node]
        new = Neighbourhood(
            links[link].id,
            tuple(nodes[each].id for each in order[first:last]),
            amount,
            amount / float(capacity[link]),
        )
        around = [(end, place) for end, place in around if end > first]
        outer = found[around[-1][1]] if around else None
        if outer is None or (new.time > outer.time and amount < 0.9 * outer.amount):
            around.append((last, len(found)))
            found.append(new)
        elif new.time > outer.time:  # the same neighbourhood, at a narrower point of its road
            found[around[-1][1]] = new
    return sorted(found, key=lambda each: (-each.time, -each.amount))


def _dominator_tree(
    graph: Digraph, links: np.ndarray, sinks: np.ndarray
) -> tuple[list[int], dict[int, int], dict[int, int]]:
    """The nodes, each before those that it dominates; their number with itself; and its only way out."""
    import networkx as nx

    arcs = list(zip(graph.head[links].tolist(), graph.tail[links].tolist(), links.tolist(), strict=True))
    backward = nx.DiGraph([*((_ROOT, sink) for sink in sinks.tolist()), *(arc[:2] for arc in arcs)])
    backward.add_node(_ROOT)
    dominator, behind = nx.immediate_dominators(backward, _ROOT), defaultdict(list)
    for node in dominator.keys() - {_ROOT}:
        behind[dominator[node]].append(node)
    order, stack = [], sorted(behind[_ROOT])
    while stack:
        order.append(stack.pop())
        stack += sorted(behind[order[-1]])
    place, size = {node: first for first, node in enumerate(order)}, dict.fromkeys([_ROOT, *order], 1)
    for node in reversed(order):
        size[dominator[node]] += size[node]
    ways = defaultdict(list)
    for head, tail, link in arcs:
        if head in place and dominator[tail] != _ROOT and not 0 <= place[head] - place[tail] < size[tail]:
            ways[tail].append(link)
    return order, size, {node: own[0] for node, own in ways.items() if len(own) == 1}
