"""What is under the pointer. A scan of the arrays takes a millisecond, so no index has to follow edits."""

from collections.abc import Sequence

import numpy as np
import shapely

from planner_app.project.areas.area import Area
from planner_app.project.background import Box
from planner_app.project.geometry.shapes import Geometry, feet_on
from planner_app.results.areas import ground_of
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.painting.links import lane_offsets
from planner_app.ui.map.painting.marks import shows_junctions
from planner_app.ui.map.scene import Scene
from planner_app.ui.workspace import Selection
from solver import Problem
from solver.model import Floats, Ints

REACH = 9
"""Pixels within which the pointer is on something."""


def pick(scene: Scene, areas: Sequence[Area], camera: Camera, at: Floats, areas_by_edge: bool) -> Selection:
    """The one thing that a click means. Junctions too small to be drawn give way to their links."""
    geometry, problem = scene.geometry, scene.problem
    node = node_at(geometry, camera, at, among=scene.marked)
    if node is None and shows_junctions(geometry, camera):
        node = node_at(geometry, camera, at)
    if node is None and (found := link_at(scene, camera, at)):
        return Selection(links=frozenset({problem.links[found[0]].id}))
    if node is not None or (node := node_at(geometry, camera, at)) is not None:
        return Selection(nodes=frozenset({problem.nodes[node].id}))
    area = area_at(problem, areas, camera, at, areas_by_edge)
    return Selection(areas=frozenset({area.name})) if area else Selection()


def node_at(geometry: Geometry, camera: Camera, at: Floats, among: Ints | None = None) -> int | None:
    nodes = geometry.nodes_in(_around(at, camera)) if among is None else among
    distances = np.hypot(*(geometry.nodes[nodes] - at).T) * camera.scale
    return int(nodes[distances.argmin()]) if distances.min(initial=np.inf) <= REACH else None


def link_at(scene: Scene, camera: Camera, at: Floats) -> tuple[int, Floats] | None:
    """The nearest link as it is drawn, and the closest point on its true line."""
    geometry = scene.geometry
    segments = geometry.segments_in(_around(at, camera, 3 * REACH))
    if not len(segments):
        return None
    starts, ends = geometry.segments[:2, segments].T, geometry.segments[2:, segments].T
    links, feet = geometry.segment_link[segments], feet_on(starts, ends, at)
    # Even where a street's two ways are one line, the side of the click tells them apart.
    pixels = lane_offsets(scene, camera, links) + scene.lanes.side[links] * 0.01
    rightwards = (
        (ends - starts)[:, ::-1] * (1, -1) / np.maximum(geometry.segment_lengths[segments, None], 1e-300)
    )
    distances = np.hypot(*((feet - at) * camera.scale + rightwards * pixels[:, None]).T)
    best = distances.argmin()
    return (int(links[best]), feet[best]) if distances[best] <= REACH - 2 else None


def area_at(
    problem: Problem, areas: Sequence[Area], camera: Camera, at: Floats, by_edge: bool
) -> Area | None:
    """The smallest that holds the point."""
    if not areas:
        return None
    regions = [ground_of(area, problem) for area in areas]
    targets = shapely.boundary(regions) if by_edge else regions
    holding = np.flatnonzero(shapely.dwithin(targets, shapely.Point(at), 5 / camera.scale)).tolist()
    return areas[min(holding, key=lambda number: regions[number].area)] if holding else None


def whole_streets(scene: Scene, picked: Selection) -> Selection:
    """With the opposite way of each two-way link."""
    if not picked.links:
        return picked
    problem = scene.problem
    places = [problem.link_index[link] for link in picked.links]
    chosen = [*places, *(other for place in places for other in opposites(scene.geometry, place))]
    return picked._replace(links=frozenset(problem.links[place].id for place in chosen))


def opposites(geometry: Geometry, link: int) -> list[int]:
    return [other for other in geometry.alongside(link) if geometry.tail[other] != geometry.tail[link]]


def _around(at: Floats, camera: Camera, pixels: float = REACH) -> Box:
    reach = pixels / camera.scale
    return at[0] - reach, at[1] - reach, at[0] + reach, at[1] + reach
