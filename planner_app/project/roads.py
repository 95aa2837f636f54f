"""Speeds and capacities by road class, and the link times and capacities that follow from them."""

import msgspec
from msgspec.structs import replace

from solver import Link
from solver.model.problem import SECONDS_PER_UNIT, TimeUnit


class RoadClass(msgspec.Struct, frozen=True):
    name: str
    speed: float  # km/h
    lane_capacity: float  # vehicles or people per hour in one lane
    lanes: float = 1  # in each direction


DRIVING = (
    RoadClass("motorway", 100, 2000, 2),
    RoadClass("trunk", 80, 1800),
    RoadClass("primary", 60, 1500),
    RoadClass("secondary", 50, 1200),
    RoadClass("tertiary", 40, 900),
    RoadClass("residential", 30, 600),
    RoadClass("service", 15, 300),
)


def with_road_values(link: Link, road: RoadClass, time_unit: TimeUnit) -> Link:
    """The link with the transit time and capacity that its length, lanes and class give it."""
    hours_per_unit = SECONDS_PER_UNIT.get(time_unit, 60) / 3600
    hours = (link.length or 0) / 1000 / (link.speed_limit or road.speed)
    capacity = road.lane_capacity * (link.lanes or road.lanes) * hours_per_unit
    return replace(link, road_class=road.name, transit=hours / hours_per_unit, capacity=capacity)
