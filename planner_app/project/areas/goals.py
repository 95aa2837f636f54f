"""Where a road that leaves a zone must lead to be an exit: a main road well away, or the edge of the map.

A side street on the rim of a network may as well end at the sea. So it counts as the edge only where the map
was cut out along that side, at a far extreme of the map, or if no road leads anywhere better.
"""

from typing import NamedTuple

import numpy as np
import shapely

from planner_app.project.areas.boundaries import ZoneLayout
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.memo import Same, remembered
from solver import Link
from solver.reachability import Mask

_MAIN_ROADS = frozenset({"motorway", "trunk", "primary", "secondary"})
_THROUGH_ROADS = _MAIN_ROADS | {"tertiary", "ramp"}
_EDGE = 0.01  # of the map's width: how near to its edge a node must be
_CUT_ROADS = 3  # So many nodes along one side of the map show that it was cut out there.


class _Rim(NamedTuple):
    """By node."""

    is_on: Mask  # near the convex hull
    sides: Mask  # near the left, bottom, right and top, as four columns
    is_end: Mask  # with only one neighbour


def map_goals(geometry: Geometry, layout: ZoneLayout, links: tuple[Link, ...]) -> tuple[Mask, Mask]:
    """By node: the goals, and those that will do where no road leads to any of these."""
    rim, is_clear = _rim(geometry), ~layout.is_near
    on_main, on_through = (
        np.bincount(geometry.head, is_of_class, len(geometry.nodes)) > 0
        for is_of_class in _classes(Same(links))
    )
    is_cut = rim.sides[:, rim.sides[is_clear].sum(axis=0) >= _CUT_ROADS].any(axis=1)
    is_edge = is_cut | (rim.is_on & on_through) | (rim.is_end & on_main)
    is_outermost = rim.sides.any(axis=1) if on_through.any() else rim.is_on
    return is_clear & (is_edge | (layout.is_far & (on_main | is_outermost))), is_clear & rim.is_on


@remembered
def _classes(links: Same[tuple[Link, ...]]) -> tuple[Mask, Mask]:
    """By link: whether it is a main road, and whether it is any road for through traffic."""
    ranks = dict.fromkeys(_THROUGH_ROADS, 1) | dict.fromkeys(_MAIN_ROADS, 2)
    rank = np.array([ranks.get(link.road_class, 0) for link in links.value], np.int8)
    return rank == 2, rank > 0


@remembered
def _rim(geometry: Geometry) -> _Rim:
    nodes, count = geometry.nodes, len(geometry.nodes)
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    band = _EDGE * float((high - low).max())
    inner = shapely.convex_hull(shapely.linestrings(np.vstack([nodes, nodes[0]]))).buffer(-band)
    shapely.prepare(inner)
    ends, others = np.append(geometry.tail, geometry.head), np.append(geometry.head, geometry.tail)
    first, last = np.full(count, count), np.full(count, -1)
    np.minimum.at(first, ends, others)
    np.maximum.at(last, ends, others)
    sides = np.hstack([nodes <= low + band, nodes >= high - band])
    return _Rim(~shapely.contains_xy(inner, nodes), sides, first == last)
