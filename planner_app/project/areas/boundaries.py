"""How the outlines of zones lie on a network: who is in which, and which roads lead out.

A node belongs to the smallest zone around it. The zones together are the unsafe ground, so a road into
a neighbouring zone is no way out. Nor is one into the gap between two outlines, or into ground that zones
surround.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from planner_app.project.areas.area import Ring
from planner_app.project.geometry.regions import node_mask, nodes_inside, region_of
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.memo import remembered
from solver.model import Floats, Ints
from solver.reachability import Mask

_SAMPLES = 16  # along a street that leaves a zone, to tell how much of it is inside
_MARGIN = 0.05
"""How loosely outlines are taken to be drawn, as a share of the smallest zone's width."""
_WELL_AWAY = 0.5  # of the width of all the zones
_FAR_ENOUGH = 2000  # metres


class ZoneLayout(NamedTuple):
    regions: list[shapely.Geometry]
    zone_of: Ints  # for each node; -1 outside them all
    frontage: Floats  # for each link, the length of street that its tail stands for
    is_unsafe: Mask  # for each node, as are the next two
    is_near: Mask  # unsafe, or so close that it may be meant to be
    is_far: Mask  # well away from every zone
    ways_out: Ints  # the links from unsafe ground to safe
    zone_left: Ints  # for each of those


@remembered
def lay_out_zones(geometry: Geometry, outlines: list[tuple[Ring, ...]]) -> ZoneLayout:
    regions = [region_of(*map(geometry.projection.to_drawing, rings)) for rings in outlines]
    zone_of = np.full(len(geometry.nodes), -1)
    for number in np.argsort(-shapely.area(regions), kind="stable"):
        zone_of[nodes_inside(geometry, regions[number])] = number
    is_unsafe, is_near, is_far = _surroundings(
        geometry, [each for each in regions if each.area], zone_of >= 0
    )
    ways_out = np.flatnonzero(is_unsafe[geometry.tail] & ~is_unsafe[geometry.head])
    zone_left = zone_of[geometry.tail[ways_out]]
    for place in np.flatnonzero(zone_left < 0):
        start = shapely.Point(geometry.nodes[geometry.tail[ways_out[place]]])
        zone_left[place] = np.nanargmin(shapely.distance(regions, start))
    return ZoneLayout(
        regions,
        zone_of,
        _frontage(geometry, regions, zone_of),
        is_unsafe,
        is_near,
        is_far,
        ways_out,
        zone_left,
    )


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


def _surroundings(
    geometry: Geometry, regions: list[shapely.Geometry], is_zoned: Mask
) -> tuple[Mask, Mask, Mask]:
    if not regions:
        return is_zoned, is_zoned, ~is_zoned
    margin = _MARGIN * math.sqrt(min(region.area for region in regions))
    widened = shapely.union_all(regions).buffer(margin, join_style="mitre")
    widened = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(widened))))
    metres = geometry.projection.metres_per_unit(widened.centroid.y)
    away = min(_WELL_AWAY * math.sqrt(widened.area), _FAR_ENOUGH / metres if metres else math.inf)
    shapes = (widened.buffer(-margin, join_style="mitre"), widened, widened.simplify(away / 50).buffer(away))
    is_unsafe, is_near, is_close = (is_zoned | node_mask(geometry, shape) for shape in shapes)
    return is_unsafe, is_near | is_unsafe, ~is_close
