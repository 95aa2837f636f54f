"""How the outlines of zones lie on a network: who is in which, and which roads lead out.

A node belongs to the smallest zone around it. The zones together are the unsafe ground, so a road into
a neighbouring zone is no way out. Nor is one into the gap between two outlines, into ground that zones
surround, or into a dead end just over the line.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from planner_app.project.areas.area import Ring
from planner_app.project.geometry.regions import nodes_inside, region_of
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.memo import remembered
from solver.model import Floats, Ints

_SAMPLES = 16  # along a street that leaves a zone, to tell how much of it is inside
_MARGIN = 0.05
"""How loosely outlines are taken to be drawn, as a share of the smallest zone's width."""


class ZoneLayout(NamedTuple):
    regions: list[shapely.Geometry]
    zone_of: Ints  # for each node; -1 outside them all
    frontage: Floats  # for each link, the length of street that its tail stands for
    ways_out: Ints  # the links from unsafe ground to safe
    zone_left: Ints  # for each of those


@remembered
def lay_out_zones(geometry: Geometry, outlines: list[tuple[Ring, ...]]) -> ZoneLayout:
    regions = [region_of(*map(geometry.projection.to_drawing, rings)) for rings in outlines]
    zone_of = np.full(len(geometry.nodes), -1)
    for number in np.argsort(-shapely.area(regions), kind="stable"):
        zone_of[nodes_inside(geometry, regions[number])] = number
    ways_out = _ways_out(geometry, [region for region in regions if region.area], zone_of >= 0)
    zone_left = zone_of[geometry.tail[ways_out]]
    for place in np.flatnonzero(zone_left < 0):
        start = shapely.Point(geometry.nodes[geometry.tail[ways_out[place]]])
        zone_left[place] = np.nanargmin(shapely.distance(regions, start))
    return ZoneLayout(regions, zone_of, _frontage(geometry, regions, zone_of), ways_out, zone_left)


@remembered
def reaching(geometry: Geometry, targets: list[int]) -> np.ndarray:
    """For each node, whether links lead from it to any of the targets."""
    return geometry.graph.reaching(targets)


def _frontage(geometry: Geometry, regions: list[shapely.Geometry], zone_of: Ints) -> Floats:
    """A street counts once, however many links run along it, and only as far as it is in the zone."""
    frontage = geometry.lengths / np.bincount(geometry.street)[geometry.street]
    zone = zone_of[geometry.tail]
    leaving = np.flatnonzero((zone >= 0) & (zone != zone_of[geometry.head]))
    starts, ends = geometry.nodes[geometry.tail[leaving], None], geometry.nodes[geometry.head[leaving], None]
    samples = starts + (ends - starts) * ((np.arange(_SAMPLES) + 0.5) / _SAMPLES)[:, None]
    around = np.array(regions, dtype=object)[zone[leaving], None]
    frontage[leaving] *= shapely.intersects_xy(around, samples[..., 0], samples[..., 1]).mean(axis=1)
    return frontage


def _ways_out(geometry: Geometry, regions: list[shapely.Geometry], is_zoned: np.ndarray) -> Ints:
    if not regions:
        return np.zeros(0, np.int64)
    margin = _MARGIN * math.sqrt(min(region.area for region in regions))
    widened = shapely.union_all(regions).buffer(margin, join_style="mitre")
    widened = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(widened))))
    is_unsafe = is_zoned.copy()
    is_unsafe[nodes_inside(geometry, widened.buffer(-margin, join_style="mitre"))] = True
    ways_out = np.flatnonzero(is_unsafe[geometry.tail] & ~is_unsafe[geometry.head])
    is_far = ~is_unsafe
    is_far[nodes_inside(geometry, widened)] = False
    part = geometry.graph.within(~is_unsafe).components()
    leads_away = np.isin(part[geometry.head[ways_out]], part[is_far])
    # Where the whole network ends just past the outline, its ends are all the exits there are.
    return ways_out[leads_away] if leads_away.any() else ways_out
