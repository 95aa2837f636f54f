"""How zones, hazards and safe areas are drawn and worded, alike on screen and on paper."""

import math
from typing import Literal, NamedTuple

import shapely

from planner_app.project.areas.area import Area, ArrivalGrid, Drift, Fronts, Hazard, SafeArea, Zone
from planner_app.project.areas.departures import minute
from planner_app.project.areas.spread import extent, span
from planner_app.project.fields.labels import DIRECTIONS
from planner_app.project.geometry.projection import stated_projection
from planner_app.project.geometry.regions import drawn_region
from planner_app.project.memo import remembered
from planner_app.results.ticks import time_ticks
from solver import Problem
from solver.model import phrases

_MOST_BANDS = 5


class Style(NamedTuple):
    title: str
    colour: Literal["zone", "hazard", "safe", "obstacle"]
    is_hatched: bool = False
    is_dashed: bool = False


ZONE = Style("Zone", "zone")
SAFE = Style("Safe area", "safe")
DANGER = Style("Hazard", "hazard", is_hatched=True)
SPREADING = Style("Hazard, darker if sooner", "hazard")
BLOCKED = Style("Roads blocked", "obstacle", is_hatched=True)
SLOWED = Style("Traffic slowed", "obstacle", is_dashed=True)


class Band(NamedTuple):
    """All that a hazard has covered by a time, in drawing coordinates."""

    time: float
    ground: shapely.Geometry


def band_opacity(bands: list[Band]) -> float:
    """Bands lie one on another, so the earliest ground is the darkest."""
    return 0.7 / (len(bands) + 1)


def style_of(area: Area) -> Style:
    if not isinstance(area, Hazard):
        return ZONE if isinstance(area, Zone) else SAFE
    if area.is_dangerous:
        return SPREADING if area.spread else DANGER
    return SLOWED if area.speed_factor else BLOCKED


def ground_of(area: Area, problem: Problem) -> shapely.Geometry:
    """All that it ever covers, in drawing coordinates."""
    if isinstance(area, Hazard) and area.spread:
        return extent(area, problem)
    return drawn_region(area, stated_projection(problem))


def bands_of(area: Area, problem: Problem) -> list[Band]:
    """A spreading hazard at a few round times, the last of which holds all of it; nothing for other areas."""
    if not (isinstance(area, Hazard) and area.spread):
        return []
    first, last = span(area, problem)
    if isinstance(area.spread, Fronts) and len(area.spread.fronts) <= _MOST_BANDS + 1:
        times = [area.start + front.minutes * minute(problem.time_unit) for front in area.spread.fronts]
    else:
        times = [time for time, _ in time_ticks(problem, first, last, _MOST_BANDS)] if first < last else []
        times += [first] * isinstance(area.spread, Drift)
    near_end = last - (last - first) / (4 * _MOST_BANDS)
    bands = [Band(time, extent(area, problem, time)) for time in sorted(set(times)) if time < near_end]
    return [band for band in (*bands, Band(last, extent(area, problem))) if not band.ground.is_empty]


@remembered
def rims_of(bands: list[Band]) -> list[Band]:
    """Roughly each band without the one before it: the ground on which its time is written."""
    roughness = math.sqrt(bands[-1].ground.area) / 80 if bands else 0
    grounds = [band.ground.simplify(roughness, preserve_topology=False).buffer(0) for band in bands]
    pairs = zip(bands, grounds, [shapely.Polygon(), *grounds], strict=False)
    return [Band(band.time, outer.difference(inner)) for band, outer, inner in pairs]


def band_label(problem: Problem, time: float) -> str:
    return f"by {phrases.rough_duration(problem, time)}" if time else "at the start"


def describe_area(problem: Problem, area: Area) -> str:
    """A few words to go under its name."""
    if isinstance(area, SafeArea):
        return ""
    start = area.start if isinstance(area, Zone) else span(area, problem)[0]
    since = f" from {phrases.rough_duration(problem, start)}" if 0 < start < math.inf else ""
    if isinstance(area, Zone):
        return f"{phrases.amount(problem, area.vehicles)}{since}" if area.vehicles else since.strip()
    effect = (
        f"Speed {area.speed_factor:.0%}" if area.speed_factor else "Blocked" if area.only_blocks else "Danger"
    )
    until = f" until {phrases.rough_duration(problem, area.end)}" if area.end < math.inf else ""
    return effect + since + until


def describe_spread(problem: Problem, hazard: Hazard) -> str:
    """How it spreads, to follow its name; empty if it does not."""
    first, last = span(hazard, problem)
    lasting = f"for {phrases.rough_duration(problem, last - first)}"
    match hazard.spread:
        case Drift(speed=speed, direction=direction):
            way = DIRECTIONS[None if direction is None else round(direction / 45) % 8 * 45]
            return f"spreads {way} at {phrases.speed(speed)} {lasting}"
        case Fronts(fronts=fronts):
            return f"spreads {lasting}, by {len(fronts):,} outlines with a time each"
        case ArrivalGrid():
            return f"spreads {lasting}, by a raster of arrival times"
    return ""
