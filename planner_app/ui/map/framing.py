"""Where to point the camera: at everything, or at some things."""

from collections.abc import Sequence

import numpy as np

from planner_app.project.areas.area import Area, Zone
from planner_app.project.background import Box
from planner_app.project.editing.placing import image_box
from planner_app.project.geometry.projection import WORLD, as_points
from planner_app.project.geometry.shapes import Geometry, bounds_of
from planner_app.project.project import Project
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.painting.renderer import places_of
from planner_app.ui.map.scene import Scene
from planner_app.ui.workspace import Selection
from solver.model import Floats

_READABLE_LINK = 60  # pixels
_MOST_IN_A_DIAGRAM = 60  # nodes


def overview(geometry: Geometry, project: Project, camera: Camera, corner: tuple[int, int]) -> Camera:
    """Everything, with no node under the legend, which takes that much of the top right corner."""
    projection = geometry.projection
    parts = [geometry.bounds or (), image_box(project) or ()]
    outlines = [projection.to_drawing(area.outline) for area in project.areas]
    points = np.concatenate([*map(as_points, parts), *outlines])
    camera = Camera(width=camera.width, height=camera.height)
    if len(points):
        is_diagram = len(geometry.nodes) <= _MOST_IN_A_DIAGRAM and not project.background.image
        margin = 60 if is_diagram else 22
        whole = around(points, camera, margin)
        x, y = whole.to_screen(np.concatenate([geometry.nodes, *outlines])).T
        if (
            not ((x > camera.width - corner[0] - 12) & (y < corner[1] + 12)).any()
            or corner[0] > camera.width / 3
        ):
            return whole
        beside = around(points, camera._replace(width=camera.width - corner[0]), margin)
        return beside._replace(width=camera.width).panned(-corner[0] / 2, 0)
    if projection.is_geographic:
        return around(as_points([-WORLD / 2, -WORLD / 6, WORLD / 2, WORLD / 4]), camera, 0)
    return camera


def work_box(scene: Scene, areas: Sequence[Area]) -> Box | None:
    """Round the zones or, with none, the people."""
    geometry = scene.geometry
    rings = (ring for area in areas if isinstance(area, Zone) for ring in area.rings)
    zones = list(map(geometry.projection.to_drawing, rings))
    return bounds_of(np.concatenate(zones) if zones else geometry.nodes[scene.sources.nodes])


def evacuated(scene: Scene, areas: Sequence[Area], camera: Camera) -> Camera | None:
    """The `work_box` with its surroundings; None if that is most of the map anyway."""
    geometry, box = scene.geometry, work_box(scene, areas)
    if not (scene.is_evacuation and box and geometry.bounds) or len(geometry.nodes) <= _MOST_IN_A_DIAGRAM:
        return None
    close, whole = (
        camera.fitted(box, 0.1 * min(camera.width, camera.height)),
        camera.fitted(geometry.bounds, 22),
    )
    close = close._replace(scale=min(close.scale, _READABLE_LINK / scene.lanes.spacing))
    return close if box[:2] != box[2:] and close.scale > 1.3 * whole.scale else None


def around(points: Floats, camera: Camera, margin: float = 22) -> Camera:
    box = bounds_of(points)
    return camera.fitted(box, margin) if box else camera


def revealing(scene: Scene, areas: Sequence[Area], things: Selection, camera: Camera) -> Camera:
    """Close enough to make out single links, if the things then fit. It stays put if it is so already."""
    geometry, problem = scene.geometry, scene.problem
    is_chosen = np.zeros(len(problem.links), dtype=bool)
    is_chosen[places_of(things.links, problem.link_index)] = True
    points = [
        geometry.nodes[places_of(things.nodes, problem.node_index)],
        geometry.points[np.repeat(is_chosen, np.diff(geometry.first))],
        *(geometry.projection.to_drawing(area.outline) for area in areas if area.name in things.areas),
    ]
    if (box := bounds_of(np.concatenate(points))) is None:
        return camera
    close = camera._replace(scale=max(camera.scale, _READABLE_LINK / scene.lanes.spacing))
    fitted = close.fitted(box, 60)
    scale = min(fitted.scale, close.scale)
    return camera if camera.shows(box, -20) and scale <= 1.5 * camera.scale else fitted._replace(scale=scale)


def scale_limits(geometry: Geometry, camera: Camera) -> tuple[float, float]:
    """Zooming stops before the network is lost as a speck, or one link is miles of screen."""
    if geometry.projection.is_geographic:
        least, most = 256 / WORLD, 200.0
    else:
        left, bottom, right, top = geometry.bounds or (0, 0, 0, 0)
        size = max(right - left, top - bottom) or 1000
        least, most = 5 / size, 2e6 / size
    return min(least, camera.scale), max(most, camera.scale)
