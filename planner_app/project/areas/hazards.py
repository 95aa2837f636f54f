"""What hazards do to the links that they touch.

A link's capacity and transit time are read on entry. So that nobody is still on a road when it closes,
its entrance closes earlier, by the time that it takes to cross.
"""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from planner_app.project.areas.area import Hazard
from planner_app.project.geometry.regions import links_touching, region_of
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import Same, remembered
from solver import Link, Problem, Profile
from solver.model import Varying
from solver.model.problem import Point
from solver.model.profile import change_times, value_at
from solver.model.reshaping import closed_between, combined

_Spell = tuple[float, float, float]
"""A hazard's start, end and speed factor."""


def apply_hazards(problem: Problem, hazards: tuple[Hazard, ...]) -> Problem:
    reach = _links_touched(geometry_of(problem), [hazard.outline for hazard in hazards])
    return replace(problem, links=_affected_links(Same(problem.links), hazards, reach))


@remembered
def _affected_links(
    given: Same[tuple[Link, ...]], hazards: tuple[Hazard, ...], reach: list[list[int]]
) -> tuple[Link, ...]:
    spells: dict[int, tuple[_Spell, ...]] = defaultdict(tuple)
    for hazard, touched in zip(hazards, reach, strict=True):
        spell = ((max(hazard.start, 0), hazard.end, hazard.speed_factor),)
        for place in touched if hazard.end > max(hazard.start, 0) else ():
            spells[place] += spell
    links = list(given.value)
    for place, own in spells.items():
        link = links[place]
        capacity, transit, min_flow = _affected(link.capacity, link.transit, link.min_flow, own)
        links[place] = replace(link, capacity=capacity, transit=transit, min_flow=min_flow)
    return tuple(links)


@remembered
def _links_touched(geometry: Geometry, outlines: list[tuple[Point, ...]]) -> list[list[int]]:
    regions = (region_of(geometry.projection.to_drawing(outline)) for outline in outlines)
    return [links_touching(geometry, region).tolist() for region in regions]


@lru_cache(maxsize=1 << 16)
def _affected(
    capacity: Varying, transit: Varying, min_flow: Varying, spells: tuple[_Spell, ...]
) -> tuple[Varying, Varying, Varying]:
    if slow := tuple(spell for spell in spells if spell[2] > 0):
        transit = _slowed(transit, _delay_factor(slow))
    for start, end, speed_factor in spells:
        for closed in _entries_caught(transit, start, end) if speed_factor <= 0 else ():
            capacity, min_flow = closed_between(capacity, *closed), closed_between(min_flow, *closed)
    return capacity, transit, min_flow


@lru_cache(maxsize=256)
def _delay_factor(spells: tuple[_Spell, ...]) -> Profile:
    """Where hazards overlap, the worst counts."""
    times = sorted({0, *(time for spell in spells for time in spell[:2])} - {math.inf})
    return Profile.steps(
        (time, 1 / min((speed for start, end, speed in spells if start <= time < end), default=1))
        for time in times
    )


def _slowed(transit: Varying, factor: Profile) -> Varying:
    if isinstance(transit, Profile) or len(factor.points) == 1:
        return combined(transit, factor, np.multiply)
    return Profile.steps((time, transit * times) for time, times in factor.points)


def _entries_caught(transit: Varying, start: float, end: float) -> list[tuple[float, float]]:
    """The spells in which whoever enters would be on the link between `start` and `end`."""
    if not isinstance(transit, Profile):
        return [(start - transit, end)]
    spells = [(start, end)]
    for begin, until in reversed(
        list(pairwise([*(t for t in change_times(transit, start) if t < start), start]))
    ):
        longest = float(max(value_at(transit, begin), value_at(transit, until, just_before=True)))
        if (caught := max(begin, start - longest)) < until:
            if spells[-1][0] == until:
                until = spells.pop()[1]
            spells.append((caught, until))
    return spells
