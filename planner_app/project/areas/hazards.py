"""What hazards do to the nodes and links that they reach.

A dangerous one sets their `danger`, which the solver heeds. The others change a link's capacity or transit
time. Those are read on entry, so a blocked road's entrance closes earlier, by the time to cross it.
"""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.project.areas.area import Hazard
from planner_app.project.areas.departures import minute
from planner_app.project.areas.spread import Spread, spread_of
from planner_app.project.geometry.shapes import Geometry
from planner_app.project.memo import Same, remembered
from solver import Link, Node, Problem, Profile
from solver.model import Floats, Varying
from solver.model.profile import change_times, value_at
from solver.model.reshaping import Period, closed_between, combined, union_of

_GRAIN = 10  # Arrivals are rounded down to tenths of a minute, so that neighbours share their profiles.


class _Exposure(NamedTuple):
    """What one hazard does at one place."""

    start: float
    end: float
    speed_factor: float
    is_dangerous: bool


def apply_hazards(problem: Problem, geometry: Geometry, hazards: tuple[Hazard, ...]) -> Problem:
    arrivals = Same(_arrivals(geometry, [spread_of(hazard, geometry.projection) for hazard in hazards]))
    unit = minute(problem.time_unit)
    nodes = _exposed_nodes(Same(problem.nodes), hazards, arrivals, unit)
    return replace(problem, nodes=nodes, links=_exposed_links(Same(problem.links), hazards, arrivals, unit))


class _Arrivals(NamedTuple):
    """For each hazard, the minutes after its start at which it reaches the places that it does."""

    nodes: list[dict[int, float]]
    links: list[dict[int, float]]


@remembered
def _arrivals(geometry: Geometry, spreads: list[Spread]) -> _Arrivals:
    def reached(minutes: Floats) -> dict[int, float]:
        places = np.flatnonzero(np.isfinite(minutes))
        return dict(
            zip(places.tolist(), (np.floor(minutes[places] * _GRAIN + 1e-9) / _GRAIN).tolist(), strict=True)
        )

    found, starts, ends = _Arrivals([], []), geometry.segments[:2].T, geometry.segments[2:].T
    for spread in spreads:
        by_link = np.full(len(geometry.tail), np.inf)
        np.minimum.at(by_link, geometry.segment_link, spread.arrivals(starts, ends))
        found.nodes.append(reached(spread.arrivals(geometry.nodes, geometry.nodes)))
        found.links.append(reached(by_link))
    return found


def _exposures(
    hazards: tuple[Hazard, ...], arrivals: list[dict[int, float]], unit: float
) -> dict[int, tuple[_Exposure, ...]]:
    exposures: dict[int, tuple[_Exposure, ...]] = defaultdict(tuple)
    for hazard, reached in zip(hazards, arrivals, strict=True):
        margin = hazard.margin * (hazard.speed_factor <= 0)
        for place, minutes in reached.items():
            if max(hazard.start + minutes * unit, 0) < hazard.end:
                start = max(float(f"{hazard.start + (minutes - margin) * unit:.15g}"), 0)
                exposures[place] += (_Exposure(start, hazard.end, hazard.speed_factor, hazard.is_dangerous),)
    return exposures


@remembered
def _exposed_nodes(
    given: Same[tuple[Node, ...]], hazards: tuple[Hazard, ...], arrivals: Same[_Arrivals], unit: float
) -> tuple[Node, ...]:
    nodes = list(given.value)
    for place, own in _exposures(hazards, arrivals.value.nodes, unit).items():
        nodes[place] = replace(nodes[place], danger=_danger(nodes[place].danger, own))
    return tuple(nodes)


@remembered
def _exposed_links(
    given: Same[tuple[Link, ...]], hazards: tuple[Hazard, ...], arrivals: Same[_Arrivals], unit: float
) -> tuple[Link, ...]:
    links = list(given.value)
    for place, own in _exposures(hazards, arrivals.value.links, unit).items():
        link = replace(links[place], danger=_danger(links[place].danger, own))
        if harmless := tuple(each for each in own if not each.is_dangerous):
            capacity, transit, min_flow = _hindered(link.capacity, link.transit, link.min_flow, harmless)
            link = replace(link, capacity=capacity, transit=transit, min_flow=min_flow)
        links[place] = link
    return tuple(links)


@lru_cache(maxsize=1 << 16)
def _danger(own: Profile | None, exposures: tuple[_Exposure, ...]) -> Profile | None:
    if not (periods := [(each.start, each.end) for each in exposures if each.is_dangerous]):
        return own
    joined = union_of(periods)
    danger = Profile.steps(
        point for start, end in joined for point in ((start, 1), (end, 0)) if point[0] < math.inf
    )
    if own is None:
        return danger
    both = combined(own, danger, np.maximum)
    return both if isinstance(both, Profile) else Profile.steps([(0, both)])


@lru_cache(maxsize=1 << 16)
def _hindered(
    capacity: Varying, transit: Varying, min_flow: Varying, exposures: tuple[_Exposure, ...]
) -> tuple[Varying, Varying, Varying]:
    if slow := tuple(each for each in exposures if each.speed_factor > 0):
        transit = _slowed(transit, _delay_factor(slow))
    for each in exposures:
        for closed in _entries_blocked(transit, each.start, each.end) if each.speed_factor <= 0 else ():
            capacity, min_flow = closed_between(capacity, *closed), closed_between(min_flow, *closed)
    return capacity, transit, min_flow


@lru_cache(maxsize=256)
def _delay_factor(exposures: tuple[_Exposure, ...]) -> Profile:
    """Where hazards overlap, the worst counts."""
    times = sorted({0, *(time for each in exposures for time in (each.start, each.end))} - {math.inf})
    return Profile.steps(
        (time, 1 / min((each.speed_factor for each in exposures if each.start <= time < each.end), default=1))
        for time in times
    )


def _slowed(transit: Varying, factor: Profile) -> Varying:
    if isinstance(transit, Profile) or len(factor.points) == 1:
        return combined(transit, factor, np.multiply)
    return Profile.steps((time, transit * times) for time, times in factor.points)


def _entries_blocked(transit: Varying, start: float, end: float) -> list[Period]:
    """The periods in which whoever enters would be on the link between `start` and `end`."""
    if not isinstance(transit, Profile):
        return [(start - transit, end)]
    periods = [(start, end)]
    for begin, until in pairwise([*(time for time in change_times(transit, start) if time < start), start]):
        longest = float(max(value_at(transit, begin), value_at(transit, until, just_before=True)))
        periods.append((max(begin, start - longest), until))
    return union_of(periods)
