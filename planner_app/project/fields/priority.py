"""A priority task's order, as the two lists that a planner thinks in.

The task gives each terminal in turn the most *out* of it, so a sink gets more the later it stands. The
order is therefore the sources, first to last, followed by the sinks, last to first.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from solver import Node, Plan, Problem
from solver.model import total
from solver.model.profile import listed_values


class Place(NamedTuple):
    name: str
    node_ids: tuple[str, ...]
    most: float | None  # its supply or room, unless that depends on time

    def served(self, plan: Plan) -> float:
        return abs(sum(plan.terminals.get(node_id, 0) for node_id in self.node_ids))


class Ranking(NamedTuple):
    sources: list[Place]
    sinks: list[Place]

    @property
    def order(self) -> tuple[str, ...]:
        sources, sinks = ([node for place in places for node in place.node_ids] for places in self)
        return (*sources, *reversed(sinks))


def ranking_of(problem: Problem, *, by_district: bool = True) -> Ranking:
    """Terminals that the task's order leaves out follow it, as in the solver. Only sources are grouped."""
    ranked = dict.fromkeys(node_id for node_id in problem.task.order if node_id in problem.node_index)
    listed = [problem.node(node_id) for node_id in ranked]
    others = [
        node
        for node in problem.nodes
        if node.id not in ranked and (node.supply or node.demand or node.inflow)
    ]
    others.sort(key=lambda node: node.zone)
    sources = [node for node in (*listed, *others) if is_source(node)]
    sinks = [node for node in reversed((*listed, *others)) if is_sink(node) and not is_source(node)]
    runs = groupby(sources, lambda node: (node.zone, "") if by_district and node.zone else ("", node.id))
    return Ranking(
        [_place(list(run), "supply") for _, run in runs], [_place([node], "demand") for node in sinks]
    )


def is_source(node: Node) -> bool:
    return bool(total(node.supply) > 0 or (node.inflow and max(_rates(node)) > 0))


def is_sink(node: Node) -> bool:
    return bool(total(node.demand) > 0 or (node.inflow and min(_rates(node)) < 0))


def _rates(node: Node) -> Iterable[float]:
    return listed_values(node.inflow) or (0,)


def _place(nodes: list[Node], amount: str) -> Place:
    name = nodes[0].label if len(nodes) == 1 else nodes[0].zone
    most = None if any(node.inflow for node in nodes) else sum(total(getattr(node, amount)) for node in nodes)
    return Place(name, tuple(node.id for node in nodes), most)
