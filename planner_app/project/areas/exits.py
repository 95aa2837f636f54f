"""Automatic exits: the ends of the roads that leave the zones and lead on.

A road leads on if from its end, without coming back into a zone, one can reach a goal: the edge of the
map, a main road well away, a safe area or an exit that the planner marked. If a hazard or a closure cuts
every such way, the exit closes at the last moment from which a goal can still be reached. Further exits are
then put beyond the cut, so that the plan itself decides who gets through before it, or after it has passed.
"""

import math
from typing import NamedTuple

import numpy as np

from planner_app.project.areas.area import RejectedExit
from planner_app.project.areas.boundaries import ZoneLayout
from planner_app.project.areas.goals import map_goals
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from solver import ANY, Link, Node, Problem, Profile
from solver.danger.caught import onset
from solver.model import Floats, Ints
from solver.model.profile import end_of, highest
from solver.reachability import Digraph, Mask

IN_DANGER = "a hazard reaches it"
CUT_OFF = "the roads beyond it are cut"
DEAD_END = "it is a dead end"
LEADS_BACK = "it only leads back into a zone"


class Exits(NamedTuple):
    """Nodes and links are given by their places."""

    ways: dict[int, int]  # for each exit, a link that leads to it
    closes: dict[int, float]  # for those that stop leading on
    usual: list[int]  # those that there would be with no hazard and no closure
    rejected: list[RejectedExit]


class _Outside(NamedTuple):
    """The ground beyond the zones, whatever the hazards and closures."""

    ways: dict[int, int]  # for each end of a road out, one such road
    faults: dict[int, str]  # for the ends that never lead on
    holds: Mask  # by node
    is_goal: Mask


class _Roads(NamedTuple):
    """By link."""

    transit: Floats
    last_entry: Floats  # before its first danger, or before it closes for good
    opens: Mask  # whether it can ever be entered


def find_exits(
    base: Problem, problem: Problem, layout: ZoneLayout, makes_exits: list[bool], is_safe: Mask
) -> Exits:
    """`base` is the network as drawn. `problem` has its hazards and a scenario's roads."""
    ways_out = layout.ways_out[np.array(makes_exits, np.bool_)[layout.zone_left]].tolist()
    outside = _outside(Same(base), Same(layout), ways_out, np.flatnonzero(is_safe).tolist())
    return _exits(Same(outside), geometry_of(problem), Same(problem.nodes), Same(problem.links))


@remembered
def _outside(drawn: Same[Problem], zoned: Same[ZoneLayout], ways_out: list[int], safe: list[int]) -> _Outside:
    base, layout, geometry = drawn.value, zoned.value, geometry_of(drawn.value)
    is_goal = np.array([node.demand == ANY for node in base.nodes]) & ~layout.is_unsafe
    is_goal[safe] = True
    holds = ~layout.is_unsafe | is_goal
    ways, graph = (
        {int(geometry.head[link]): link for link in reversed(ways_out)},
        geometry.graph.within(holds),
    )
    is_reached = graph.reversed().reaching([*ways])
    # Where the whole network ends just past the outline, its ends are all the exits there are.
    choices = (*map_goals(geometry, layout, base.links), is_reached & (not safe))
    is_goal |= next((goals for goals in choices if np.any(goals & is_reached)), False)
    leads_on, part = graph.reaching(is_goal), graph.components()
    doors = np.bincount(part[geometry.head[layout.ways_out]], minlength=len(part))
    faults = {end: LEADS_BACK if doors[part[end]] > 1 else DEAD_END for end in ways if not leads_on[end]}
    return _Outside({end: ways[end] for end in sorted(ways.keys() - safe)}, faults, holds, is_goal)


@remembered
def _exits(
    beyond: Same[_Outside], geometry: Geometry, given: Same[tuple[Node, ...]], links: Same[tuple[Link, ...]]
) -> Exits:
    outside, nodes = beyond.value, given.value
    is_outer = outside.holds[geometry.tail] & outside.holds[geometry.head]
    graph, roads = geometry.graph.only(is_outer), _Roads._make(column[is_outer] for column in _roads(links))
    onsets = np.array([onset(node) if node.danger else math.inf for node in nodes])
    due, last_entry = (
        np.where(outside.is_goal, onsets, -math.inf),
        np.minimum(roads.last_entry, onsets[graph.tail]),
    )
    latest = graph.latest_departures(due, roads.transit, last_entry)

    exits = Exits({}, {}, [end for end in outside.ways if end not in outside.faults], [])
    for end, way in outside.ways.items():
        if nodes[end].demand:
            continue
        if onsets[end] == math.inf and latest[end] > 0:
            exits.ways[end] = way
            exits.closes.update({end: float(latest[end])} if latest[end] < math.inf else {})
        else:
            reason = outside.faults.get(end, IN_DANGER if onsets[end] < math.inf else CUT_OFF)
            exits.rejected.append(RejectedExit(nodes[end].id, links.value[way].id, reason))
    for link in np.flatnonzero(is_outer)[
        _ways_beyond(graph, roads, latest == math.inf, exits.usual)
    ].tolist():
        if not nodes[end := int(geometry.head[link])].demand:
            exits.ways.setdefault(end, link)
    return exits


@remembered
def _roads(given: Same[tuple[Link, ...]]) -> _Roads:
    links = given.value
    transit = np.array(
        [highest(k.transit) if type(k.transit) is Profile else k.transit for k in links], np.float64
    )
    last_entry, opens = np.full(len(links), math.inf), np.ones(len(links), np.bool_)
    for place, link in enumerate(links):
        if link.danger or not link.capacity or type(link.capacity) is Profile:
            closes = end_of(link.capacity)
            last_entry[place] = min(closes, onset(link) - transit[place])
            opens[place] = closes > 0 and (last_entry[place] > 0 or end_of(link.danger or 0) < math.inf)
    return _Roads(transit, last_entry, opens)


def _ways_beyond(graph: Digraph, roads: _Roads, is_sure: Mask, ends: list[int]) -> Ints:
    """The links by which one comes from these ends to ground from which a goal can always be reached."""
    is_onward = roads.opens & ~is_sure[graph.tail]
    is_reached = graph.only(is_onward).reversed().reaching(ends)
    return np.flatnonzero(is_onward & is_reached[graph.tail] & is_sure[graph.head])
