"""Putting a floor plan or site image under the network, and giving it a scale by two points."""

import numpy as np
from msgspec.structs import replace

from planner_app.project.background import Background, Box
from planner_app.project.editing.edits import with_network
from planner_app.project.geometry.projection import LON_LAT, UNIT_FIELD, as_points
from planner_app.project.geometry.shapes import bounds_of, geometry_of
from planner_app.project.project import Project
from planner_app.project.roads import RoadClass, with_changed_road
from solver.model import Floats

# A lane is a metre of clear width. These are round planning values, for the planner to check.
INDOORS = (
    RoadClass("corridor", 4.3, 4680, 1.5),
    RoadClass("door", 4.3, 4680, 0.6),
    RoadClass("stairs", 2.7, 3600, 0.9),
    RoadClass("outdoors", 4.3, 4680, 3),
)


def image_box(project: Project) -> Box | None:
    """Where the image lies in the drawing."""
    background = project.background
    if not background.image or background.image_bounds is None:
        return None
    return bounds_of(geometry_of(project.base).projection.to_drawing(background.image_bounds))


def with_image(project: Project, image: bytes, size: tuple[int, int], within: Box) -> Project:
    """As large as fits `within`; or where the last image was, so that a new edition keeps its scale."""
    corners = as_points(image_box(project) or within)
    half = np.multiply(size, (np.ptp(corners, axis=0) / size).min() / 2)
    project = replace(project, background=replace(project.background, image=image))
    return _with_corners(project, corners.mean(axis=0) + np.array([-half, half]))


def without_image(project: Project) -> Project:
    return replace(project, background=Background(mbtiles=project.background.mbtiles))


def move_image(project: Project, shift: Floats) -> Project:
    return _with_corners(project, as_points(image_box(project) or ()) + shift)


def scale_image(project: Project, ends: Floats, metres: float) -> Project:
    """Resize the image about the first of two points on it, until they are so far apart on the map."""
    projection = geometry_of(project.base).projection
    factor = metres / (projection.length(projection.from_drawing(ends)) or metres)
    return _with_corners(project, ends[0] + (as_points(image_box(project) or ()) - ends[0]) * factor)


def scale_drawing(project: Project, ends: Floats, metres: float) -> Project:
    """Say how far apart two points of a plain drawing are. Nothing moves, and links get true lengths."""
    base, geometry = project.base, geometry_of(project.base)
    unit, old_unit = metres / float(np.hypot(*(ends[1] - ends[0]))), geometry.projection.unit
    links = []
    for link, drawn in zip(base.links, geometry.lengths.tolist(), strict=True):
        length = link.length / old_unit if old_unit and link.length else drawn
        changed = replace(link, length=round(length * unit, 2))
        links.append(with_changed_road(link, changed, project.road_classes, base.time_unit))
    project = replace(project, base=replace(base, extra={**(base.extra or {}), UNIT_FIELD: unit}))
    return with_network(project, links=links)


def as_building(project: Project) -> Project:
    """For a project with nothing drawn yet: people who walk, timed in seconds."""
    task = replace(project.base.task, junctions=False)
    base = replace(project.base, time_unit="s", amount_unit="people", task=task)
    return replace(project, base=base, road_classes=INDOORS)


def can_be_put_on_earth(project: Project) -> bool:
    is_empty = not (project.base.nodes or project.areas or project.background.image)
    return is_empty or geometry_of(project.base).projection.is_geographic


def on_earth(project: Project) -> Project:
    """An empty project in longitude and latitude, ready to be drawn over map tiles."""
    if geometry_of(project.base).projection.is_geographic:
        return project
    return replace(project, base=replace(project.base, crs=LON_LAT))


def _with_corners(project: Project, corners: Floats) -> Project:
    (left, bottom), (right, top) = geometry_of(project.base).projection.from_drawing(corners)
    return replace(project, background=replace(project.background, image_bounds=(left, bottom, right, top)))
