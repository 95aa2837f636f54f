"""Writes relief.json: water, food and medicine for an invented valley after an earthquake."""

import math
import random
from pathlib import Path

from planner_app.formats.problem_file import write_problem
from solver import Link, Node, Problem, Profile, Task

SEED = 7
GOODS = ("water", "food", "medicine")
TONNES_PER_THOUSAND = (12, 6, 1)
COST_PER_TONNE_KM = {"highway": 0.5, "road": 0.9, "track": 1.6, "boat": 0.3, "helicopter": 9}
KM_PER_HOUR = {"highway": 40, "road": 25, "track": 12, "boat": 9, "helicopter": 150}
BUDGET = 44_500

# Positions are in kilometres.
DEPOTS = {
    "Port Selwyn": ((0, 10), {"water": 220, "food": 190}),
    "Anvers Airfield": ((14, 62), {"food": 40, "medicine": 45}),
    "Orrin Waterworks": ((92, 4), {"water": 260}),
}
JUNCTIONS = {
    "Selwyn Cross": (26, 28),
    "Kell Bridge": (54, 36),
    "Lake Landing": (48, 6),
    "North Pass": (50, 77),
    "Tarn Junction": (84, 42),
}
TOWNS = {  # thousands of people
    "Ashby": ((38, 50), 7),
    "Marrow": ((74, 22), 9),
    "Highfold": ((82, 76), 4),
    "Tarnside": ((108, 54), 8),
    "Eastmere": ((116, 24), 5),
}
# Tonnes an hour. Roads and tracks run both ways.
ROUTES = (
    ("Port Highway", "Port Selwyn", "Selwyn Cross", "highway", 24),
    ("Airfield Highway", "Anvers Airfield", "Selwyn Cross", "highway", 12),
    ("Valley Highway", "Selwyn Cross", "Kell Bridge", "highway", 16),
    ("Ashby Road", "Selwyn Cross", "Ashby", "road", 8),
    ("Pass Road", "Anvers Airfield", "North Pass", "road", 5),
    ("Drovers' Track", "Ashby", "North Pass", "track", 4),
    ("High Track", "North Pass", "Highfold", "track", 4),
    ("Gorge Road", "Kell Bridge", "Tarn Junction", "road", 12),
    ("Kell Road", "Kell Bridge", "Marrow", "road", 6),
    ("Lake ferry", "Port Selwyn", "Lake Landing", "boat", 10),
    ("Shore Road", "Lake Landing", "Marrow", "road", 8),
    ("Orrin Road", "Orrin Waterworks", "Marrow", "road", 9),
    ("Eastmere Road", "Orrin Waterworks", "Eastmere", "road", 7),
    ("Quarry Track", "Marrow", "Tarn Junction", "track", 5),
    ("Tarnside Road", "Tarn Junction", "Tarnside", "road", 9),
    ("Fell Track", "Tarn Junction", "Highfold", "track", 3),
    ("Mere Track", "Eastmere", "Tarnside", "track", 4),
    ("Highfold airlift", "Anvers Airfield", "Highfold", "helicopter", 2),
    ("Tarnside airlift", "Anvers Airfield", "Tarnside", "helicopter", 2),
)
REOPENINGS = {("Kell Bridge", "Tarn Junction"): 12}  # hours until a landslide is cleared
DAYLIGHT = 12  # hours from the start of each day in which helicopters fly


def make_nodes() -> list[Node]:
    nodes = [Node(name, *place, supply=dict(stock)) for name, (place, stock) in DEPOTS.items()]
    nodes += [Node(name, *place, storage=20) for name, place in JUNCTIONS.items()]
    for name, (place, thousands) in TOWNS.items():
        needs = {good: thousands * tonnes for good, tonnes in zip(GOODS, TONNES_PER_THOUSAND, strict=True)}
        nodes.append(Node(name, *place, demand=dict(needs)))
    return nodes


def make_links(nodes: list[Node], chance: random.Random) -> list[Link]:
    places = {node.id: (node.x or 0, node.y or 0) for node in nodes}
    links: list[Link] = []
    for name, start, end, kind, tonnes in ROUTES:
        km = math.dist(places[start], places[end]) * (1 if kind == "helicopter" else chance.uniform(1.1, 1.4))
        capacity: float | Profile = tonnes
        if kind == "helicopter":
            days = [((24 * day, tonnes), (24 * day + DAYLIGHT, 0)) for day in range(7)]
            capacity = Profile.steps(point for day in days for point in day)
        elif (start, end) in REOPENINGS:
            capacity = Profile.steps([(0, 0), (REOPENINGS[start, end], tonnes)])
        is_two_way = kind in ("road", "track") and start not in DEPOTS
        for tail, head in [(start, end), (end, start)][: 1 + is_two_way]:
            transit, cost = math.ceil(km / KM_PER_HOUR[kind]), round(km * COST_PER_TONNE_KM[kind])
            links.append(Link(str(len(links) + 1), tail, head, capacity, transit, cost=cost, name=name))
    return links


def make_problem() -> Problem:
    nodes = make_nodes()
    description = (
        "Get water, food and medicine to five invented towns after an earthquake, "
        "by road, boat and helicopter, as quickly as the budget allows."
    )
    return Problem(
        tuple(nodes),
        tuple(make_links(nodes, random.Random(SEED))),
        Task("quickest", "fill", budget=BUDGET),
        name="Tarn Valley relief",
        time_unit="h",
        step=1,
        start="2030-04-08T06:00",
        amount_unit="t",
        currency="EUR",
        extra={"description": description, "coordinate_unit": "km"},
    )


if __name__ == "__main__":
    write_problem(Path(__file__).parents[1] / "relief.json", make_problem())
