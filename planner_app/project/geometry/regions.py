"""Which nodes and links lie in an outline. All coordinates are those of the drawing."""

from functools import lru_cache

import numpy as np
import shapely

from planner_app.project.areas.area import Area, Ring
from planner_app.project.background import Box
from planner_app.project.geometry.projection import Projection
from planner_app.project.geometry.shapes import Geometry
from solver.model import Floats, Ints


def region_of(*rings: Floats) -> shapely.Geometry:
    """The ground within an odd number of the rings. A ring may cross itself."""
    parts = [
        shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
        for ring in rings
        if len(ring) >= 3
    ]
    while len(parts) > 1:  # in pairs, since a flood map may have thousands of islands
        pairs = len(parts) // 2
        parts = [*shapely.symmetric_difference(parts[:pairs], parts[pairs : 2 * pairs]), *parts[2 * pairs :]]
    return parts[0] if parts else shapely.Polygon()


def drawn_region(area: Area, projection: Projection) -> shapely.Geometry:
    return _drawn_region(area.rings, projection)


@lru_cache(maxsize=1024)
def _drawn_region(rings: tuple[Ring, ...], projection: Projection) -> shapely.Geometry:
    return region_of(*map(projection.to_drawing, rings))


def rings_of(shape: shapely.Geometry) -> tuple[Ring, ...]:
    """The outlines and holes of its polygons, from the outline of the largest on; at least one ring."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    areas = shapely.area(parts)
    rings = shapely.get_rings(parts[np.argsort(-areas, kind="stable")[: np.count_nonzero(areas)]])
    return tuple(tuple(map(tuple, shapely.get_coordinates(ring)[:-1].tolist())) for ring in rings) or ((),)


def nodes_inside(geometry: Geometry, region: shapely.Geometry) -> Ints:
    shapely.prepare(region)
    near = geometry.nodes_in(region.bounds)
    return near[shapely.intersects_xy(region, geometry.nodes[near])]


def links_inside(geometry: Geometry, region: shapely.Geometry) -> Ints:
    """Those with both ends and every bend inside."""
    is_inside = node_mask(geometry, region)
    links = np.flatnonzero(is_inside[geometry.tail] & is_inside[geometry.head])
    bent = links[np.diff(geometry.first)[links] > 2]
    points, owners = points_of(geometry, bent)
    return np.setdiff1d(links, bent[owners[~shapely.intersects_xy(region, points)]])


def links_touching(geometry: Geometry, region: shapely.Geometry) -> Ints:
    is_inside = node_mask(geometry, region)
    touches = is_inside[geometry.tail] | is_inside[geometry.head]
    near = np.unique(geometry.segment_link[geometry.segments_in(region.bounds)])
    undecided = near[~touches[near]]
    touches[undecided] = shapely.intersects(region, lines_of(geometry, undecided))
    return np.flatnonzero(touches)


def roomiest_place(region: shapely.Geometry, box: Box, least_width: float) -> Floats | None:
    """The place furthest from the edges of the region's part within the box, if that is wide enough."""
    part = shapely.clip_by_rect(region, *box)
    if part.area < least_width**2:
        return None
    radius = shapely.maximum_inscribed_circle(part, least_width / 3)
    return shapely.get_coordinates(radius)[0] if 2 * radius.length >= least_width else None


def lines_of(geometry: Geometry, links: Ints) -> np.ndarray:
    points, owners = points_of(geometry, links)
    return shapely.linestrings(points, indices=owners) if len(links) else np.zeros(0, dtype=object)


def node_mask(geometry: Geometry, region: shapely.Geometry) -> np.ndarray:
    is_inside = np.zeros(len(geometry.nodes), dtype=bool)
    is_inside[nodes_inside(geometry, region)] = True
    return is_inside


def points_of(geometry: Geometry, links: Ints) -> tuple[Floats, Ints]:
    """The points of the links, each with the place of its link among them."""
    counts = np.diff(geometry.first)[links]
    owners = np.repeat(np.arange(len(links)), counts)
    skipped = geometry.first[links] - (np.cumsum(counts) - counts)
    return geometry.points[np.arange(len(owners)) + skipped[owners]], owners
