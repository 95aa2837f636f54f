"""Links grouped as people see them: a road runs from junction to junction, in one direction or both."""

import math
from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from solver.model import Link, Node, Problem
from solver.model.reshaping import reversed_link


class Road(NamedTuple):
    """Link ids in driving order. `backward` is empty for a one-way road."""

    forward: tuple[str, ...]
    backward: tuple[str, ...] = ()

    @property
    def links(self) -> tuple[str, ...]:
        return self.forward + self.backward


def find_roads(problem: Problem) -> list[Road]:
    """Every link is in exactly one road. Links in series are joined where nothing happens between them."""
    opposite = _opposite_links(problem)
    onward = _onward_links(problem, opposite)
    followers = set(onward.values())
    roads, seen = [], set[str | None]()
    # What is left after the links that begin a road are rings, which may begin anywhere.
    for link_id in sorted(problem.link_index, key=followers.__contains__):
        run = []
        while link_id and link_id not in seen:
            run.append(link_id)
            seen.update((link_id, opposite.get(link_id)))
            link_id = onward.get(link_id, "")
        if run:
            roads.append(Road(tuple(run), tuple(opposite[each] for each in run[::-1] if each in opposite)))
    return roads


def without_contraflow(problem: Problem) -> Problem:
    """The problem with each street whose two links run the same way made two-way, and so one road, again."""
    lines = defaultdict[tuple[object, ...], list[Link]](list)
    for link in problem.links:
        if link.name or link.bends:
            lines[link.tail, link.head, link.bends, link.name].append(link)
    paired = _opposite_links(problem)
    unpaired = ([link.id for link in links if link.id not in paired] for links in lines.values())
    turned = {ids[1] for ids in unpaired if len(ids) == 2}
    return replace(problem, links=tuple(reversed_link(k) if k.id in turned else k for k in problem.links))


def road_ends(problem: Problem, links: tuple[str, ...]) -> tuple[str, str]:
    """The nodes at which a run of links starts and ends."""
    return problem.link(links[0]).tail, problem.link(links[-1]).head


def _opposite_links(problem: Problem) -> dict[str, str]:
    """Pairs of links that share one line on the map, by either's id."""
    opposite: dict[str, str] = {}
    unpaired = defaultdict[tuple[object, ...], list[str]](list)
    for link in problem.links:
        if waiting := unpaired[link.head, link.tail, link.bends[::-1]]:
            other = waiting.pop(0)
            opposite |= {link.id: other, other: link.id}
        else:
            unpaired[link.tail, link.head, link.bends].append(link.id)
    return opposite


def _onward_links(problem: Problem, opposite: dict[str, str]) -> dict[str, str]:
    """For each link that ends at a mere point on a road, the link that carries on from there."""
    entering, leaving = defaultdict[str, list[Link]](list), defaultdict[str, list[Link]](list)
    for link in problem.links:
        entering[link.head].append(link)
        leaving[link.tail].append(link)
    onward = {}
    for node in problem.nodes:
        ins, outs = entering[node.id], leaving[node.id]
        paired = [link.id in opposite for link in (*ins, *outs)]
        is_on_a_road = len(ins) == len(outs) and paired in ([False] * 2, [True] * 4)
        if is_on_a_road and _is_plain(problem, node):
            for link in ins:
                onward[link.id] = next(each.id for each in outs if each.id != opposite.get(link.id))
    return onward


def _is_plain(problem: Problem, node: Node) -> bool:
    task = problem.task
    has_role = node.supply or node.demand or node.inflow or node.storage_cost or node.storage != math.inf
    return not has_role and not task.traits.has_machines and node.id not in (task.origin, task.destination)
