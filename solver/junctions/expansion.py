"""Junctions as a change to the network, and the way back.

Most limits only lower a link's capacity. A junction is taken apart only if it has a limit of its own, or a
turn that passes less than its two links would. Each restricted approach then ends at a node of its own,
each onward link that one of them restricts starts at a node of its own, and links of no length join
them. The other approaches, and those who live there, still share the junction's node and go anywhere.

Every flow on the larger network is a flow on the real one that keeps all turn and junction limits, and the
reverse. The work is linear in the number of turns.
"""

import math
from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.junctions.turns import Turns
from solver.model import Link, Node, Plan, Problem, Profile
from solver.model.part_names import PartNames
from solver.model.reshaping import combined

_NAMES = PartNames("\x1f")


class Expansion(NamedTuple):
    """The real nodes and links come first in `problem`, in their own order."""

    real: Problem
    problem: Problem

    def restore(self, plan: Plan) -> Plan:
        """A plan of the larger network as one of the real network."""
        index, flows = self.real.link_index, plan.flows
        link = np.array([index.get(name, -1) for name in flows.link_ids], np.int64)[flows.link]
        return replace(
            plan,
            flows=replace(flows, link=link, link_ids=tuple(index)).only(link >= 0),
            terminals=_NAMES.summed(plan.terminals),
            stranded=_NAMES.summed(plan.stranded),
            reasons={_NAMES.real(name): reason for name, reason in plan.reasons.items()},
            violated_set=_NAMES.distinct(plan.violated_set),
            cut_links=tuple(name for name in _NAMES.distinct(plan.cut_links) if name in index),
            cut_sources=_NAMES.distinct(plan.cut_sources),
            prices={name: price for name, price in plan.prices.items() if _NAMES.mark not in name},
            link_worth={name: worth for name, worth in plan.link_worth.items() if name in index},
            storage_worth=_NAMES.summed(plan.storage_worth),
        )


class Parts:
    """A network whose junctions are being taken apart."""

    def __init__(self, problem: Problem) -> None:
        self.real, self.nodes, self.links = problem, list(problem.nodes), list(problem.links)

    def add_node(self, junction: int, part: str) -> str:
        """A part of a junction: as dangerous as the junction, with no people or room of its own."""
        node = self.real.nodes[junction]
        name = f"{node.id}{_NAMES.mark}{part}"
        storage = math.inf if node.storage == math.inf else 0
        bare = Node(name, node.x, node.y, storage=storage, storage_cost=node.storage_cost, danger=node.danger)
        self.nodes.append(replace(bare, name=node.label, zone=node.zone))
        return name

    def limit(self, link: int, most: float) -> None:
        capacity = self.links[link].capacity
        limited = (
            combined(capacity, most, np.minimum) if isinstance(capacity, Profile) else min(capacity, most)
        )
        self.links[link] = replace(self.links[link], capacity=limited)

    def end_apart(self, junction: int, approach: int) -> str:
        name = self.add_node(junction, f"from {approach}")
        self.links[approach] = replace(self.links[approach], head=name)
        return name

    def start_apart(self, junction: int, onward: int) -> str:
        name = self.add_node(junction, f"to {onward}")
        self.links[onward] = replace(self.links[onward], tail=name)
        return name

    def join(self, tail: str, head: str, capacity: float = math.inf, towards: str = "") -> int:
        """A full turn is reported as the link that it leads `towards`."""
        self.links.append(Link(f"{towards}{_NAMES.mark}{len(self.links)}", tail, head, capacity))
        return len(self.links) - 1

    def problem(self) -> Problem:
        task = replace(self.real.task, junctions=False)
        return replace(self.real, nodes=tuple(self.nodes), links=tuple(self.links), task=task)


def expand(problem: Problem, turns: Turns) -> Expansion:
    parts, roads = Parts(problem), turns.roads
    for link in np.flatnonzero(turns.link_limit < roads.capacity).tolist():
        parts.limit(link, float(turns.link_limit[link]))

    rows = np.flatnonzero(turns.binds)
    limits: dict[int, dict[int, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))
    columns = (roads.head[turns.approach], turns.approach, turns.onward, turns.capacity)
    for junction, approach, onward, capacity in zip(*(each[rows].tolist() for each in columns), strict=True):
        limits[junction][approach][onward] = capacity
    tails = roads.tail.tolist()
    by_tail = sorted(range(len(tails)), key=tails.__getitem__)
    ways = {tail: list(links) for tail, links in groupby(by_tail, tails.__getitem__)}
    approaches = np.bincount(roads.head, minlength=len(problem.nodes)).tolist()
    for junction in sorted({*limits, *np.flatnonzero(np.isfinite(turns.node_limit)).tolist()}):
        if own := limits[junction]:
            _take_apart(parts, junction, own, ways[junction], is_hub_used=approaches[junction] > len(own))
        elif junction in ways:
            _narrow(parts, junction, ways[junction], float(turns.node_limit[junction]))
    return Expansion(problem, parts.problem())


def _narrow(parts: Parts, junction: int, ways: list[int], limit: float) -> None:
    """All that leaves the junction passes one link."""
    beyond = parts.add_node(junction, "beyond")
    parts.join(parts.nodes[junction].id, beyond, limit)
    for way in ways:
        parts.links[way] = replace(parts.links[way], tail=beyond)


def _take_apart(
    parts: Parts, junction: int, limits: dict[int, dict[int, float]], ways: list[int], *, is_hub_used: bool
) -> None:
    node = parts.nodes[junction]
    restricted = {way for own in limits.values() for way in own}
    starts = {way: parts.start_apart(junction, way) for way in sorted(restricted)}
    is_hub_used = is_hub_used or bool(node.supply or node.inflow)
    hub = rest = node.id
    if node.demand and is_hub_used:
        # Whoever comes to stay must not be able to go on as if they lived here.
        hub = parts.add_node(junction, "hub")
        parts.nodes[-1] = replace(node, id=hub, name=node.label, demand=0, deadline=math.inf)
        parts.nodes[junction] = replace(node, supply=0, inflow=0)
        for link, each in enumerate(parts.real.links):
            if each.head == node.id and link not in limits:
                parts.links[link] = replace(parts.links[link], head=hub)
    free = [way for way in ways if way not in restricted]
    if free and (is_hub_used or node.demand):
        rest = parts.add_node(junction, "rest")
        for way in free:
            parts.links[way] = replace(parts.links[way], tail=rest)
    shared = [*([rest] if free else []), *([node.id] if node.demand else [])]

    for approach, own in limits.items():
        allowed = [way for way in starts if own.get(way) != 0]
        if len(allowed) == 1 and not shared and allowed[0] not in own:
            parts.links[approach] = replace(parts.links[approach], head=starts[allowed[0]])
            continue
        end = parts.end_apart(junction, approach)
        for way in allowed:
            parts.join(end, starts[way], own.get(way, math.inf), parts.links[way].id)
        for target in shared:
            parts.join(end, target)
    if is_hub_used:
        for target in (*starts.values(), *shared):
            parts.join(hub, target)
