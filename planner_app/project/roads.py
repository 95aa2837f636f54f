"""Speeds and capacities by road class, and the link times and capacities that follow from them.

A link does not record which of its values were typed by hand. A value that equals what the link's class,
length, lanes and speed limit give is taken to follow them; any other is the user's, and is left alone.
"""

import math
from collections.abc import Iterable
from typing import Annotated

import msgspec
from msgspec.structs import replace

from solver import Link, Problem, Profile
from solver.model import Varying, rules
from solver.model.fields import Held
from solver.model.problem import SECONDS_PER_UNIT, TimeUnit


class RoadClass(msgspec.Struct, frozen=True):
    name: str
    speed: Annotated[float, Held(rules.positive, "km/h")]
    lane_capacity: Annotated[float, Held(rules.size, "/h")]  # vehicles or people, in one lane
    lanes: Annotated[float, Held(rules.size)] = 1  # in each direction


DRIVING = (
    RoadClass("motorway", 100, 2000, 2),
    RoadClass("trunk", 80, 1800),
    RoadClass("primary", 60, 1500),
    RoadClass("secondary", 50, 1200),
    RoadClass("tertiary", 40, 900),
    RoadClass("residential", 30, 600),
    RoadClass("service", 15, 300),
    RoadClass("ramp", 50, 1200),
    RoadClass("minor", 40, 600),
)

# On foot, a lane is a metre of width.
WALKING = (
    RoadClass("trunk", 4.5, 3600, 3),
    RoadClass("primary", 4.5, 3600, 3),
    RoadClass("secondary", 4.5, 3600, 3),
    RoadClass("tertiary", 4.5, 3600, 2),
    RoadClass("residential", 4.5, 3600, 2),
    RoadClass("service", 4.5, 3600, 2),
    RoadClass("ramp", 4.5, 3600, 2),
    RoadClass("minor", 4.5, 3600, 2),
    RoadClass("pedestrian", 4.5, 3600, 4),
    RoadClass("footway", 4.5, 3600, 1.5),
    RoadClass("path", 4, 3000, 1),
    RoadClass("steps", 2, 2700, 1.5),
)

DEFAULT_CLASS = "residential"
"""For a road of which nothing is known. Both sets have it."""


def road_values(link: Link, road: RoadClass, time_unit: TimeUnit) -> tuple[float, float]:
    """The transit time and capacity that the link's length, lanes and speed limit give it in this class."""
    hours_per_unit = SECONDS_PER_UNIT.get(time_unit, 60) / 3600
    hours = (link.length or 0) / 1000 / (link.speed_limit or road.speed)
    return hours / hours_per_unit, road.lane_capacity * (link.lanes or road.lanes) * hours_per_unit


def with_road_values(link: Link, road: RoadClass, time_unit: TimeUnit) -> Link:
    """The link in this class, with whatever time and capacity it had replaced."""
    transit, capacity = road_values(link, road, time_unit)
    return replace(link, road_class=road.name, transit=transit, capacity=capacity)


def with_changed_classes(problem: Problem, old: Iterable[RoadClass], new: Iterable[RoadClass]) -> Problem:
    """The problem after an edit of the classes, which are matched by name."""
    before = {road.name: road for road in old}
    changed = {road.name: road for road in new if before.get(road.name, road) != road}
    links = tuple(
        _following(link, before[link.road_class], link, changed[link.road_class], problem.time_unit)
        if link.road_class in changed
        else link
        for link in problem.links
    )
    return replace(problem, links=links) if changed else problem


def with_changed_road(old: Link, new: Link, classes: Iterable[RoadClass], time_unit: TimeUnit) -> Link:
    """`new`, an edit of the class, length, lanes or speed limit of `old`, with time and capacity in step."""
    by_name = {road.name: road for road in classes}
    if new.road_class not in by_name:
        return new
    road = by_name[new.road_class]
    if old.road_class in by_name:
        return _following(old, by_name[old.road_class], new, road, time_unit)
    transit, capacity = road_values(new, road, time_unit)
    return replace(
        new, transit=_swapped(new.transit, 0, transit), capacity=_swapped(new.capacity, math.inf, capacity)
    )


def _following(old: Link, old_road: RoadClass, new: Link, new_road: RoadClass, time_unit: TimeUnit) -> Link:
    old_transit, old_capacity = road_values(old, old_road, time_unit)
    transit, capacity = road_values(new, new_road, time_unit)
    return replace(
        new,
        transit=_swapped(new.transit, old_transit, transit),
        capacity=_swapped(new.capacity, old_capacity, capacity),
    )


def _swapped(quantity: Varying, old: float, new: float) -> Varying:
    """`new` wherever the value is `old`. The closures and other periods of a profile stay."""

    def swap(value: float) -> float:
        # Loose enough for values that were rounded to be written in a file.
        return new if math.isclose(value, old, rel_tol=1e-3) else value

    if isinstance(quantity, Profile):
        return replace(quantity, points=tuple((time, swap(value)) for time, value in quantity.points))
    return swap(quantity)
