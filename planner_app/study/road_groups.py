"""Trying many roads with one solve.

Closing a road never helps. So if a plan is as good as before with a dozen roads closed together, none
of them is missed alone. Most streets of a town are like that, since the limit lies at a few bridges
or exits. A group that does harm is split, until the harm is down to single roads.
"""

import math
from collections.abc import Sequence

from solver import Problem
from solver.analysis.roads import Road, road_ends

Group = tuple[Road, ...]

_GROUP_SIZE = 12
_BUSIEST_ALONE = 12


def first_groups(problem: Problem, roads: Sequence[Road], used: Sequence[Road]) -> list[Group]:
    """`used`, busiest first, in groups that will probably not be missed. Likely culprits go alone."""
    # Nearly any road that is used saves some cost, and closing a road does help if it lifts a least flow.
    if problem.task.traits.is_about_cost or any(link.min_flow for link in problem.links):
        return [(road,) for road in used]
    alone = {*used[:_BUSIEST_ALONE], *_only_ways(problem, roads)}
    others = [road for road in used if road not in alone]
    count = math.ceil(len(others) / _GROUP_SIZE)
    # Dealt like cards, since roads with like loads tend to be each other's detours.
    groups = [tuple(others[first::count]) for first in range(count)]
    return [(road,) for road in used if road in alone] + groups


def split(group: Group) -> list[Group]:
    """Its busiest road, and the rest in halves."""
    return [part for part in (group[:1], group[1::2], group[2::2]) if part]


def _only_ways(problem: Problem, roads: Sequence[Road]) -> list[Road]:
    """The roads without which the network falls into pieces."""
    import networkx as nx

    ends = {road: road_ends(problem, road.forward) for road in roads}
    bridges = set(map(frozenset, nx.bridges(nx.MultiGraph(list(ends.values())))))
    return [road for road in roads if frozenset(ends[road]) in bridges]
