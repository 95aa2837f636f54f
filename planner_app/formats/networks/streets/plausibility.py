"""Speeds and capacities that no road has. They are kept, with a warning: most come from a wrong unit."""

import math

import numpy as np

from planner_app.formats.sources import Reading
from solver import Link
from solver.model import phrases

_MOST_FOR_A_LANE = 3000  # an hour; the best motorway lanes carry 2,400
_MOST_LANES, _MOST_LANES_OTHER = {"residential": 2, "service": 2, "minor": 2}, 7  # where none are given
_MOST_TYPICAL, _LEAST_TYPICAL = 4500, 30  # an hour, on a network's middling link
_FASTEST = {"motorway": 165, "trunk": 145, "residential": 105, "service": 105}  # km/h
_FASTEST_OTHER, _FASTEST_TYPICAL, _SLOWEST_TYPICAL = 140, 132, 4
_SHORTEST_TIMED = 0.1  # minutes; rounding spoils the speed of a quicker link


def warn_of_implausible(reading: Reading, links: list[Link]) -> None:
    """The links are in minutes, with NaN for what the file does not give."""
    roads = [link for link in links if link.length or link.lanes]
    if reading.travel == "driving":
        _check_capacities(reading, roads)
        _check_speeds(reading, roads)


def _check_capacities(reading: Reading, roads: list[Link]) -> None:
    # A link that takes no time joins a model's zone to the roads, and is given room to spare.
    hourly = [
        (link, 60 * link.capacity)
        for link in roads
        if isinstance(link.capacity, float) and 0 < link.capacity < math.inf and link.transit != 0
    ]
    unlaned = [capacity for link, capacity in hourly if not link.lanes]
    typical = np.median(unlaned) if unlaned else 0
    is_daily = typical > _MOST_TYPICAL * (1 if "capacity-unit" in reading.guessed else 3)
    if is_daily:
        reading.note(
            "Warning", f"A typical capacity is {typical:,.0f} an hour: high for a road. Is it per day?"
        )
    for link, capacity in hourly:
        lanes = link.lanes or (math.inf if is_daily else _MOST_LANES.get(link.road_class, _MOST_LANES_OTHER))
        if capacity > lanes * _MOST_FOR_A_LANE:
            what = f"Links with more than {_MOST_FOR_A_LANE:,} an hour for each lane, which no road carries"
            reading.tally("Warning", what, f"{link.id[:20]} with {capacity:,.0f}")
    if hourly and (typical := np.median([capacity for _, capacity in hourly])) < _LEAST_TYPICAL:
        found = f"A typical capacity is {phrases.number(float(typical))} an hour: too low for a road"
        reading.note("Warning", f"{found}. If it is a placeholder, set capacity to none.")


def _check_speeds(reading: Reading, roads: list[Link]) -> None:
    # With no column of times, a link that has one was made instant on purpose, as MATSim allows.
    has_times = bool(reading.choice("time-unit"))
    speeds = [(link, speed) for link in roads if (speed := _speed(link) if has_times else link.speed_limit)]
    if not speeds:
        return
    typical = float(np.median([speed for _, speed in speeds]))
    is_of_most = len(speeds) > len(roads) / 2
    if is_of_most and not _SLOWEST_TYPICAL <= typical <= _FASTEST_TYPICAL:
        found = f"A typical speed is {phrases.speed(typical)}, which no road has"
        reading.note("Warning", f"{found}. Check length-unit, time-unit and speed-unit.")
        return
    for link, speed in speeds:
        # A model's times are rounded, and those of its zones' links made up, so they get more room.
        usual = _FASTEST_OTHER if link.speed_limit else _FASTEST["motorway"]
        if speed > _FASTEST.get(link.road_class, usual) and (link.speed_limit or _is_timed_well(link)):
            what = "Links with a speed that is too high for their kind of road"
            reading.tally("Warning", what, f"{link.id[:20]} at {phrases.speed(speed)}")


def _is_timed_well(link: Link) -> bool:
    return isinstance(link.transit, float) and link.transit >= _SHORTEST_TIMED


def _speed(link: Link) -> float | None:
    if link.length and isinstance(link.transit, float) and link.transit > 0 and not link.speed_limit:
        return link.length / link.transit * 0.06
    return link.speed_limit
