"""The length, time and capacity of a link that is drawn or reshaped."""

import math
from statistics import median_low

import numpy as np
from msgspec.structs import replace

from planner_app.project.geometry.projection import line_length
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.roads import DEFAULT_CLASS, RoadClass, with_changed_road, with_road_values
from solver import Link, Node, Problem
from solver.model import Floats
from solver.model.profile import listed_values

_SAMPLE = 500
_FIRST_CAPACITY, _FIRST_TRANSIT = 10, 1


def usable_classes(project: Project) -> tuple[RoadClass, ...]:
    """A speed gives a time only where lengths and times are real."""
    is_real = geometry_of(project.base).projection.is_to_scale and project.base.time_unit != "step"
    return project.road_classes if is_real else ()


def usual_class(project: Project) -> str:
    """The class to offer for a new link; none where the network has links and they go without."""
    names, links = [road.name for road in usable_classes(project)], project.base.links
    if not names or (links and not any(link.road_class for link in links)):
        return ""
    return DEFAULT_CLASS if DEFAULT_CLASS in names else names[0]


def measured(project: Project, link: Link, shape: Floats, road_class: str) -> Link:
    """A new link with the values of its class or, without one, values like those of the other links."""
    projection = geometry_of(project.base).projection
    link = replace(link, length=_to_the_centimetre(projection.length(projection.from_drawing(shape))))
    for road in usable_classes(project):
        if road.name == road_class:
            return with_road_values(link, road, project.base.time_unit)
    return _like_the_others(project.base, link, line_length(shape))


def remeasured(project: Project, place: int, link: Link, tail: Node, head: Node) -> Link:
    """`link` is the one at `place` with new bends or ends. Times typed by hand stay as they are.

    The length changes in proportion, since a stated one may allow for curves or stairs that are not drawn.
    """
    geometry, old = geometry_of(project.base), project.base.links[place]
    if old.length is None:
        return link
    projection, points = geometry.projection, np.array([(tail.x, tail.y), *link.bends, (head.x, head.y)])
    if projection.is_to_scale:
        before, after = (
            projection.length(projection.from_drawing(geometry.shape(place))),
            projection.length(points),
        )
    else:
        before, after = float(geometry.lengths[place]), line_length(points)
    if before and old.length:
        length = old.length * (after or 0) / before
    else:
        length = projection.length(points) or old.length
    link = replace(link, length=_to_the_centimetre(length))
    return with_changed_road(old, link, project.road_classes, project.base.time_unit)


def _like_the_others(problem: Problem, link: Link, drawn_length: float) -> Link:
    stride = len(problem.links) // _SAMPLE + 1
    sample = zip(problem.links[::stride], geometry_of(problem).lengths[::stride].tolist(), strict=True)
    others = [(other, length) for other, length in sample if length > 0]
    if not others:
        return replace(link, capacity=_FIRST_CAPACITY, transit=_FIRST_TRANSIT)

    def in_proportion(field: str) -> float:
        values = [min(listed_values(getattr(other, field))) for other, _ in others]
        value = drawn_length * sum(values) / sum(length for _, length in others)
        if all(each % 1 == 0 for each in values):
            return math.copysign(max(round(abs(value)), 1), value) if value else 0
        return float(f"{value:.3g}")

    capacities = [peak for other, _ in others if (peak := max(listed_values(other.capacity)))]
    capacity = median_low(capacities or [_FIRST_CAPACITY])
    return replace(link, capacity=capacity, transit=in_proportion("transit"), cost=in_proportion("cost"))


def _to_the_centimetre(metres: float | None) -> float | None:
    return metres and round(metres, 2)
