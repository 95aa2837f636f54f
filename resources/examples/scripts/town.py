"""Writes town.json and town.clearway. With Clearway installed: python resources/examples/scripts/town.py"""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
import town_layout as layout
from msgspec.structs import replace
from scipy.interpolate import CubicSpline
from shapely import LineString, Point, Polygon
from shapely.ops import polygonize, substring
from town_streets import Streets, is_deep

from planner_app.files import save_project
from planner_app.project.areas.area import Drift, Hazard
from planner_app.project.project import Project
from planner_app.project.roads import DRIVING, with_road_values
from planner_app.project.scenarios import Scenario
from solver import ANY, Link, Node, Problem, Profile, Task

SEED = 7
CLASSES = {road.name: road for road in DRIVING}


class Road(NamedTuple):
    name: str
    road_class: str
    line: LineString
    lanes: int = 1


class Town(NamedTuple):
    roads: list[Road]
    junctions: list[Point]
    districts: dict[str, Polygon]
    parks: list[Polygon]
    shelters: dict[layout.Point, layout.Shelter]


def smooth(points: Sequence[Sequence[float]], *, closed: bool = False) -> np.ndarray:
    """A spline through the points, which are among those returned."""
    knots = np.array([*points, points[0]] if closed else points, dtype=float)
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(knots[:, :2], axis=0), axis=1)))
    spline = CubicSpline(along, knots, bc_type="periodic" if closed else "natural")
    samples = np.concatenate([np.linspace(*span, 10, endpoint=False) for span in pairwise(along)])
    return np.vstack([spline(samples), knots[-1]]).round(6)


def ragged(points: np.ndarray, metres: float, chance: random.Random) -> np.ndarray:
    """A line as nature would draw it."""
    line = LineString(points)
    stops = shapely.get_coordinates(line.interpolate(np.arange(0, line.length, 150)))
    return smooth([(x + chance.gauss(0, metres), y + chance.gauss(0, metres)) for x, y in stops])


def grow_town(chance: random.Random) -> Town:
    roads = [Road(*road[:2], LineString(smooth(road.through)), road.lanes) for road in layout.MAIN_ROADS]
    meetings = Counter(point for road in layout.MAIN_ROADS for point in road.through)
    streets = Streets([Point(at) for at, count in meetings.items() if count > 1], chance)
    streets.junctions += map(Point, layout.EXITS.values())
    faces = list(polygonize(shapely.union_all([road.line for road in roads])))
    through, dead_ends = street_names(chance, "Street", "Road", "Lane"), street_names(chance, "Close")
    town = Town(roads, streets.junctions, {}, [], {})
    for district in layout.DISTRICTS:
        parts = [face for face in faces if face.intersects(shapely.MultiPoint(district.inside))]
        town.districts[district.name] = shapely.union_all(parts)
        for part in parts:
            lines, blocks = streets.divide(part, district.block_hectares * 10_000)
            roads += [Road(next(through), "residential", line) for line in lines]
            for block in blocks:
                if shelter := next((s for s in layout.SHELTERS if block.contains(Point(s.place))), None):
                    drive = streets.dead_end(block)
                    roads.append(Road(f"{shelter.name} drive", "tertiary", drive))
                    town.shelters[rounded(drive.coords[-1])] = shelter
                if shelter or block.intersects(shapely.MultiPoint(layout.PARKS)):
                    town.parks.append(block)
                elif district.has_closes and is_deep(block) and chance.random() < 0.7:
                    roads.append(Road(next(dead_ends), "residential", streets.dead_end(block)))
        for first, *between, last in layout.OUTSKIRTS.get(district.name, ()):
            start, end = (streets.attach(Point(at), [road.line for road in roads]) for at in (first, last))
            line = LineString(smooth([*start.coords, *between, *end.coords]))
            roads.append(Road(next(through), "residential", line))
            town.districts[district.name] |= line.convex_hull.buffer(20)
    return town


def street_names(chance: random.Random, *endings: str) -> Iterator[str]:
    names = [f"{name} {ending}" for name in layout.STREET_NAMES for ending in endings]
    return iter(chance.sample(names, len(names)))


def rounded(point: Sequence[float]) -> layout.Point:
    return round(point[0]), round(point[1])


def make_nodes(town: Town, chance: random.Random) -> dict[layout.Point, Node]:
    places = sorted({rounded(junction.coords[0]) for junction in town.junctions})
    nodes = {at: Node(f"n{number}", *at) for number, at in enumerate(places, 1)}
    for name, at in layout.EXITS.items():
        nodes[at] = replace(nodes[at], name=name, demand=ANY)
    for at, shelter in town.shelters.items():
        nodes[at] = replace(nodes[at], name=shelter.name, demand=shelter.room)
    main_roads = shapely.union_all([road.line for road in town.roads if road.road_class != "residential"])
    for district in layout.DISTRICTS:
        area = town.districts[district.name]
        homes = [at for at in places if area.contains(Point(at)) and main_roads.distance(Point(at)) > 2]
        weights = [chance.uniform(1, 3) for _ in homes]
        for at, vehicles in Counter(chance.choices(homes, weights, k=district.vehicles)).items():
            nodes[at] = replace(nodes[at], supply=vehicles, zone=district.name)
    return nodes


def make_links(town: Town, nodes: dict[layout.Point, Node]) -> Iterator[Link]:
    """A link each way for every stretch of road between two junctions."""
    number = 0
    for road in town.roads:
        stops = {rounded(each.coords[0]): each for each in town.junctions if road.line.distance(each) < 0.01}
        along = sorted((road.line.project(junction), at) for at, junction in stops.items())
        for (start, tail), (end, head) in pairwise(along):
            number += 1
            stretch = substring(road.line, start, end)
            bends = tuple(rounded(point) for point in stretch.simplify(1).coords[1:-1])
            link = Link(f"{number}a", nodes[tail].id, nodes[head].id, name=road.name, bends=bends)
            link = replace(link, length=round(stretch.length), lanes=road.lanes)
            link = with_road_values(link, CLASSES[road.road_class], "min")
            link = replace(link, transit=round(link.transit, 4), capacity=round(link.capacity))
            if road.name == layout.FLOODED_ROAD:
                link = replace(link, capacity=Profile.steps([(0, link.capacity), (layout.FLOOD_MINUTE, 0)]))
            yield link
            yield replace(link, id=f"{number}b", tail=link.head, head=link.tail, bends=bends[::-1])


def make_scenery(town: Town, chance: random.Random) -> Iterator[dict[str, Any]]:
    def patch(kind: str, shape: Polygon, name: str = "") -> dict[str, Any]:
        outline = [rounded(point) for point in shape.simplify(2).exterior.coords[:-1]]
        return {"kind": kind, **({"name": name} if name else {}), "outline": outline}

    def stream(course: Sequence[Sequence[float]]) -> Polygon:
        pools = [Point(x, y).buffer(width / 2) for x, y, width in smooth(course)]
        return shapely.union_all([(first | second).convex_hull for first, second in pairwise(pools)])

    (west, _), (east, _) = layout.COAST[0], layout.COAST[-1]
    yield patch("land", shapely.box(west, -6000, east, 9000))
    for name, outline in layout.COUNTRYSIDE.items():
        yield patch("green", Polygon(ragged(smooth(outline, closed=True), 30, chance)), name)
    for bank in shapely.get_parts(shapely.union_all([area.buffer(60) for area in town.districts.values()])):
        yield patch("built", bank.buffer(90).buffer(-90))
    for park in town.parks:
        yield patch("green", park.buffer(-30).buffer(18))
    for beach in layout.BEACHES:
        yield patch("sand", LineString(smooth(beach)).buffer(55))
    sea = Polygon([*ragged(smooth(layout.COAST), 9, chance), (east, -6000), (west, -6000)])
    water = shapely.union_all([sea, stream(layout.RIVER), stream(layout.CREEK)])
    yield patch("water", water.buffer(60).buffer(-60).buffer(-5).buffer(5), "Wren Bay")
    for pier in layout.PIERS:
        yield patch("built", LineString(pier).buffer(14))


def make_problem() -> Problem:
    chance = random.Random(SEED)
    town = grow_town(chance)
    nodes = make_nodes(town, chance)
    vehicles = sum(district.vehicles for district in layout.DISTRICTS)
    description = (
        f"Clear {vehicles:,} vehicles from an invented coastal town before a storm surge, "
        "over three bridges and a causeway that floods."
    )
    return Problem(
        tuple(nodes.values()),
        tuple(make_links(town, nodes)),
        Task("quickest"),
        name="Wrenmouth storm surge",
        time_unit="min",
        step=0.2,  # every road then passes a whole number of vehicles in a step
        start="2030-11-14T06:00",
        amount_unit="vehicles",
        extra={
            "description": description,
            "coordinate_unit": "m",
            "scenery": list(make_scenery(town, chance)),
        },
    )


def make_project(base: Problem) -> Project:
    """With a scenario in which the sea comes in over the town itself."""
    shore = [point for point in layout.COAST if -1200 < point[0] < 6000]
    outline = (*shore, *((x, y - 120) for x, y in reversed(shore)))
    surge = Hazard("Surge", outline, start=75, margin=15, source="Invented for this example")
    surge = replace(surge, spread=Drift(speed=0.4, direction=0, duration=90), scenario="Early surge")
    return Project(base).with_scenario(Scenario(surge.scenario)).with_hazard(surge)


if __name__ == "__main__":
    project = make_project(make_problem())
    for name in ("town.json", "town.clearway"):
        save_project(Path(__file__).parents[1] / name, project)
