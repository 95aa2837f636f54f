"""Automatic exits: where roads leave the zones and lead on, and where they enter safe areas.

A road leads on if from its end, without coming back into a zone, one can reach a goal: the edge of the
map, a main road well away, a safe area or an exit that the planner marked. If a hazard or a closure cuts
every such way, the exit closes at the last moment from which a goal can still be reached. Further exits are
then put beyond the cut, so that the plan itself decides who gets through before it, or after it has passed.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from planner_app.project.areas.area import RejectedExit
from planner_app.project.areas.boundaries import ZoneLayout
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from solver import ANY, Link, Node, Problem
from solver.danger.caught import onset
from solver.model import Floats, Ints
from solver.model.profile import end_of, highest
from solver.reachability import Digraph, Mask

IN_DANGER = "a hazard reaches it"
CUT_OFF = "the roads beyond it are cut"
DEAD_END = "it is a dead end"
LEADS_BACK = "it only leads back into a zone"

_MAIN_ROADS = frozenset({"motorway", "trunk", "primary", "secondary"})
_THROUGH_ROADS = _MAIN_ROADS | {"tertiary", "ramp"}
_EDGE = 0.01  # of the map's width: how near to its edge a node must be
_CUT_ROADS = 3  # So many nodes along one side of the map show that it was cut out there.


class Exits(NamedTuple):
    """Nodes and links are given by their places."""

    ways: dict[int, int]  # for each exit, a link that leads to it
    closes: dict[int, float]  # for those that stop leading on
    usual: list[int]  # those that there would be with no hazard and no closure
    rejected: list[RejectedExit]


class _Roads(NamedTuple):
    graph: Digraph
    transit: Floats
    last_entry: Floats  # before its first danger, or before it closes for good
    opens: Mask  # whether it can ever be entered
    is_main: Mask
    is_through: Mask


def find_exits(
    problem: Problem, geometry: Geometry, layout: ZoneLayout, makes_exits: list[bool], is_safe: Mask
) -> Exits:
    """`geometry` is the network's as drawn; `problem` has its hazards and a scenario's roads."""
    ways_out = layout.ways_out[np.array(makes_exits, np.bool_)[layout.zone_left]]
    roads = _roads(geometry_of(problem), Same(problem.links))
    safe = np.flatnonzero(is_safe).tolist()
    return _exits(
        geometry, Same(layout), ways_out.tolist(), safe, Same(problem.nodes), Same(problem.links), Same(roads)
    )


@remembered
def _exits(
    geometry: Geometry,
    zoned: Same[ZoneLayout],
    ways_out: list[int],
    safe: list[int],
    given: Same[tuple[Node, ...]],
    links: Same[tuple[Link, ...]],
    known: Same[_Roads],
) -> Exits:
    layout, nodes, roads = zoned.value, given.value, known.value
    is_own_goal = np.array([node.demand == ANY for node in nodes]) & ~layout.is_unsafe
    is_own_goal[safe] = True
    is_outside = ~layout.is_unsafe | is_own_goal
    way_to = {int(geometry.head[link]): link for link in reversed(ways_out)}
    ends, outside = sorted(way_to), geometry.graph.within(is_outside)
    is_goal = is_own_goal | _map_goals(geometry, layout, roads, outside, ends, has_safe_area=bool(safe))
    leads_on = outside.reaching(is_goal)
    latest = _last_moments(roads, is_outside, is_goal, np.array([onset(node) for node in nodes]))

    exits, part = Exits({}, {}, [end for end in ends if leads_on[end]], []), outside.components()
    doors = np.bincount(part[geometry.head[layout.ways_out]], minlength=len(nodes))
    for end in (end for end in ends if not (nodes[end].demand or end in safe)):
        if onset(nodes[end]) == math.inf and latest[end] > 0:
            exits.ways[end] = way_to[end]
            exits.closes.update({end: float(latest[end])} if latest[end] < math.inf else {})
            continue
        if leads_on[end]:
            reason = IN_DANGER if onset(nodes[end]) < math.inf else CUT_OFF
        else:
            reason = LEADS_BACK if doors[part[end]] > 1 else DEAD_END
        exits.rejected.append(RejectedExit(nodes[end].id, links.value[way_to[end]].id, reason))
    for link in _ways_beyond(roads, is_outside, latest == math.inf, exits.usual).tolist():
        if not nodes[end := int(roads.graph.head[link])].demand:
            exits.ways.setdefault(end, link)
    return exits


@remembered
def _roads(geometry: Geometry, given: Same[tuple[Link, ...]]) -> _Roads:
    links = given.value
    transit = np.array([highest(link.transit) for link in links], np.float64)
    closes = np.array([end_of(link.capacity) for link in links], np.float64)
    last_entry, opens = closes.copy(), closes > 0
    for place in [place for place, link in enumerate(links) if link.danger]:
        link = links[place]
        last_entry[place] = min(closes[place], onset(link) - transit[place])
        opens[place] &= last_entry[place] > 0 or end_of(link.danger or 0) < math.inf
    is_main, is_through = (
        np.array([link.road_class in classes for link in links], np.bool_)
        for classes in (_MAIN_ROADS, _THROUGH_ROADS)
    )
    return _Roads(geometry.graph, transit, last_entry, opens, is_main, is_through)


def _map_goals(
    geometry: Geometry,
    layout: ZoneLayout,
    roads: _Roads,
    outside: Digraph,
    ends: list[int],
    *,
    has_safe_area: bool,
) -> Mask:
    """The main roads well away, and the edge of the map.

    A side street on the rim of the network may as well end at the sea. It counts as the edge only if it is
    well away, if the map was cut out along that side, or if no road leads anywhere better.
    """
    graph, count = geometry.graph, len(geometry.nodes)
    on_main, on_through = (
        np.bincount(graph.head, each, count) > 0 for each in (roads.is_main, roads.is_through)
    )
    rim = shapely.convex_hull(shapely.multipoints(geometry.nodes))
    low, high = geometry.nodes.min(axis=0), geometry.nodes.max(axis=0)
    band = _EDGE * float((high - low).max())
    is_on_rim = ~shapely.contains_xy(rim.buffer(-band), geometry.nodes)
    by_side = (
        np.hstack([geometry.nodes <= low + band, geometry.nodes >= high - band]) & ~layout.is_near[:, None]
    )
    is_cut = by_side[:, by_side.sum(axis=0) >= _CUT_ROADS].any(axis=1)
    neighbours = np.unique(np.concatenate([graph.tail * count + graph.head, graph.head * count + graph.tail]))
    is_end = np.bincount(neighbours // count, minlength=count) == 1
    is_edge = is_cut | (is_on_rim & on_through) | (is_end & on_main)
    is_reached = outside.reversed().reaching(ends)
    for goals in (
        ~layout.is_near & (is_edge | (layout.is_far & (on_main | is_on_rim))),
        ~layout.is_near & is_on_rim,
    ):
        if (goals & is_reached).any():
            return goals
    # Where the whole network ends just past the outline, its ends are all the exits there are.
    return is_reached & (not has_safe_area)


def _last_moments(roads: _Roads, is_outside: Mask, is_goal: Mask, onsets: Floats) -> Floats:
    """For each node, the last time at which one can set out from it and reach a goal in safety."""
    graph = roads.graph
    is_way = is_outside[graph.tail] & is_outside[graph.head]
    last_entry = np.minimum(roads.last_entry, onsets[graph.tail])[is_way]
    return graph.only(is_way).latest_departures(
        np.where(is_goal, onsets, -math.inf), roads.transit[is_way], last_entry
    )


def _ways_beyond(roads: _Roads, is_outside: Mask, is_sure: Mask, ends: list[int]) -> Ints:
    """The links by which one comes from these ends to ground from which a goal can always be reached."""
    graph = roads.graph
    is_onward = roads.opens & is_outside[graph.tail] & is_outside[graph.head] & ~is_sure[graph.tail]
    is_reached = graph.only(is_onward).reversed().reaching(ends)
    return np.flatnonzero(is_onward & is_reached[graph.tail] & is_sure[graph.head])
