"""Writes crude.json: a fortnight of pumping across an invented oil basin. Run it from anywhere."""

import random
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import shapely
from shapely import LineString, Point, Polygon

from planner_app.formats.problem_file import write_problem
from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model.profile import highest

SEED = 7
START = datetime(2031, 3, 3)
HOURS = 14 * 24
KM = 1000

# Dollars a kilowatt-hour, from each hour of a working day. Weekends are off-peak throughout.
POWER = {
    "inland": {0: 0.05, 7: 0.09, 16: 0.19, 21: 0.09, 23: 0.05},
    "coast": {0: 0.07, 6: 0.12, 10: 0.06, 15: 0.12, 17: 0.24, 21: 0.07},
}
KWH_PER_BARREL_KM = 0.006  # flat out
DEMAND_CHARGE = 4  # dollars a kilowatt of the fortnight's peak
CHANGE_COST = 0.02  # dollars of wear for each barrel an hour by which a rate changes


def day(number: float) -> float:
    """The start of a day of the plan, counted from 1."""
    return (number - 1) * 24


def place(node_id: str, name: str, x: float, y: float, **fields: Any) -> Node:
    return Node(node_id, x * KM, y * KM, name=name, **fields)


def tank(node_id: str, name: str, x: float, y: float, size: float, rate: float | Profile = 0) -> Node:
    """Half full, with a heel that cannot be pumped, and bound to end as it began."""
    limits = {"storage": size, "min_stock": 0.15 * size, "closing_stock": size / 2}
    return place(node_id, name, x, y, inflow=rate, supply=size / 2, **limits)


TURNAROUND = Profile.steps([(0, -1400), (day(9), -600), (day(11), -1400)])
NODES = (
    tank("redgate", "Redgate Field", 20, 205, 70_000, 2200),
    tank("coyote", "Coyote Flat Field", 5, 115, 50_000, 1600),
    tank("harlow", "Harlow Ridge Field", 55, 30, 50_000, Profile.steps([(0, 1300), (day(8), 1700)])),
    tank("mesa", "Long Mesa Field", 175, 245, 40_000, 1000),
    tank("dunmore", "Dunmore Station", 95, 165, 90_000),
    place("kettle", "Kettle Junction", 140, 75, storage=0),
    tank("ashby", "Ashby Tank Farm", 205, 150, 300_000),
    place("marlow", "Marlow Junction", 315, 165, storage=0),
    tank("fenwick", "Fenwick Tank Farm", 300, 60, 180_000),
    tank("north", "Refinery North", 385, 235, 110_000, -2300),
    tank("bayside", "Bayside Refinery", 425, 140, 90_000, -2000),
    tank("tern", "Tern Point Refinery", 345, -5, 60_000, TURNAROUND),
    tank("sable", "Port Sable Terminal", 420, 62, 300_000),
    place("export", "Export cargo", 490, 25, demand=250_000, deadline=day(13), storage=0),
    place("spot", "Spot cargoes", 500, 100, supply=ANY),
)


def tariff(region: str) -> Profile:
    """A week from Monday, which repeats."""
    bands = [(24 * number + hour, price) for number in range(5) for hour, price in POWER[region].items()]
    return Profile.steps((next(same) for _, same in groupby(bands, key=lambda band: band[1])), repeat=7 * 24)


def power(kilometres: float, most: float) -> tuple[tuple[float, float], ...]:
    """Friction makes each further barrel an hour take more power than the last."""
    kilowatts = KWH_PER_BARREL_KM * kilometres * most
    return tuple((share * most, round(kilowatts * part)) for share, part in ((0.5, 0.4), (0.8, 0.72), (1, 1)))


def make_links(chance: random.Random) -> Iterator[Link]:
    spots = {node.id: Point(node.x, node.y) for node in NODES}

    def pipe(name: str, tail: str, head: str, capacity: float | Profile, region: str = "inland") -> Link:
        straight = LineString([spots[tail], spots[head]])
        beside = (straight.offset_curve(chance.uniform(-0.05, 0.05) * straight.length) for _ in range(2))
        bends = [
            line.interpolate(share, normalized=True) for line, share in zip(beside, (0.33, 0.67), strict=True)
        ]
        length = round(LineString([spots[tail], *bends, spots[head]]).length, -2)
        return Link(
            f"{tail}-{head}",
            tail,
            head,
            capacity,
            name=name,
            bends=tuple((round(bend.x, -2), round(bend.y, -2)) for bend in bends),
            length=length,
            power=power(length / KM, highest(capacity)),
            tariff=tariff(region),
            demand_charge=DEMAND_CHARGE,
            change_cost=CHANGE_COST,
        )

    maintenance = Profile.steps([(0, 6000), (day(4) + 6, 0), (day(6) + 6, 6000)])
    loading = Profile.steps([(0, 0), (day(11) + 12, 12_000), (day(13), 0)])
    yield pipe("Redgate Line", "redgate", "dunmore", 3200)
    yield pipe("Coyote Line", "coyote", "dunmore", 2200)
    yield pipe("Coyote Spur", "coyote", "kettle", 900)
    yield pipe("Harlow Line", "harlow", "kettle", 2400)
    yield pipe("Mesa Line", "mesa", "ashby", 1800)
    yield pipe("Basin Trunk", "dunmore", "ashby", 5000)
    yield pipe("Kettle Link", "kettle", "ashby", 1500)
    yield pipe("South Trunk", "kettle", "fenwick", 2600)
    yield pipe("Main Line", "ashby", "marlow", maintenance)
    yield pipe("Crossover", "ashby", "fenwick", 1600)
    yield pipe("North Lateral", "marlow", "north", 3400, "coast")
    yield pipe("Bayside Lateral", "marlow", "bayside", 2800, "coast")
    yield pipe("Fenwick Riser", "fenwick", "marlow", 1100, "coast")
    yield pipe("Tern Point Lateral", "fenwick", "tern", 2400, "coast")
    yield pipe("Port Line", "fenwick", "sable", 2000, "coast")
    yield pipe("Shore Line", "sable", "bayside", 2200, "coast")
    yield Link("berth-1", "sable", "export", loading, cost=0.05, name="Export berth", change_cost=CHANGE_COST)
    yield Link("berth-2", "spot", "sable", 4000, cost=3.5, name="Spot purchases", change_cost=CHANGE_COST)


def make_scenery(chance: random.Random) -> Iterator[dict[str, Any]]:
    def patch(kind: str, shape: Polygon, name: str = "") -> dict[str, Any]:
        outline = shape.simplify(0.4).exterior.coords
        return {
            "kind": kind,
            "outline": [[round(x * KM, -2), round(y * KM, -2)] for x, y in outline],
            "name": name,
        }

    def ragged(corners: list[tuple[float, float]], roughness: float) -> list[tuple[float, float]]:
        line = shapely.segmentize(LineString(corners), 14)
        return [(x + chance.gauss(0, roughness), y + chance.gauss(0, roughness)) for x, y in line.coords]

    def rounded(corners: list[tuple[float, float]]) -> Polygon:
        return Polygon(ragged([*corners, corners[0]], 2.5)).buffer(-12).buffer(18)

    yield patch("land", shapely.box(-400, -400, 900, 650))
    yield patch(
        "sand", rounded([(-40, 240), (70, 255), (125, 130), (105, 0), (10, -10), (-45, 90)]), "Redgate Basin"
    )
    yield patch("green", rounded([(225, 285), (330, 290), (340, 225), (250, 195)]), "Marlow Hills")
    yield patch("green", rounded([(150, 20), (255, 25), (265, -40), (165, -45)]))
    coast = [
        (250, -400),
        (300, -70),
        (362, -22),
        (385, 30),
        (428, 48),
        (440, 95),
        (438, 150),
        (455, 215),
        (520, 300),
        (560, 650),
    ]
    sea = Polygon([*ragged(coast, 2), (900, 650), (900, -400)]).buffer(0)
    river = LineString(ragged([(120, 330), (165, 200), (245, 112), (350, 108), (445, 104)], 3.5)).buffer(1.2)
    yield patch("water", sea.union(river).buffer(4).buffer(-4), "Gulf of Sable")


def make_problem() -> Problem:
    chance = random.Random(SEED)
    description = (
        "Pump a fortnight of crude from four invented fields to three refineries at the least cost, "
        "around time-of-day power prices and an outage of the main line."
    )
    return Problem(
        NODES,
        tuple(make_links(chance)),
        Task("continuous-min-cost", "fill", horizon=HOURS),
        name="Sable Basin crude",
        time_unit="h",
        start=START.isoformat(timespec="minutes"),
        amount_unit="bbl",
        currency="USD",
        extra={"description": description, "coordinate_unit": "m", "scenery": list(make_scenery(chance))},
    )


if __name__ == "__main__":
    write_problem(Path(__file__).parents[1] / "crude.json", make_problem())
