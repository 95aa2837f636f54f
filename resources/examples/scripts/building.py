"""Writes building.clearway: an invented school of two floors, on a floor plan that is drawn here too.

    python resources/examples/scripts/building.py

All measures are in metres. The first floor is drawn above the ground floor, so the stairs state their own
length.
"""

import io
import random
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Rectangle

from planner_app.files import save_project
from planner_app.project.areas.area import Hazard
from planner_app.project.background import Background
from planner_app.project.editing.placing import INDOORS
from planner_app.project.project import Project
from planner_app.project.roads import with_road_values
from solver import ANY, Link, Node, Problem, Task
from solver.model.problem import Point

LENGTH, ROOM_DEPTH, CORRIDOR = 72, 7, 3
DEPTH = 2 * ROOM_DEPTH + CORRIDOR
FLOORS = {"Ground floor": 0, "First floor": DEPTH + 4}  # where each is drawn
GROUND, FIRST = FLOORS
SHEET = (-8, -7, LENGTH + 8, 2 * DEPTH + 8)
STAIRS_LENGTH = 12
INK, FURNITURE = "#4a4f57", "#d5d8dc"


class Room(NamedTuple):
    name: str
    floor: str
    is_north: bool
    left: float
    right: float
    people: int = 0

    @property
    def middle(self) -> Point:
        return (self.left + self.right) / 2, self.bottom + ROOM_DEPTH / 2

    @property
    def bottom(self) -> float:
        return FLOORS[self.floor] + self.is_north * (ROOM_DEPTH + CORRIDOR)

    @property
    def door(self) -> Point:
        return self.middle[0], self.bottom + (not self.is_north) * ROOM_DEPTH


def make_rooms(chance: random.Random) -> Iterator[Room]:
    for floor, first_number in ((GROUND, 1), (FIRST, 11)):
        yield Room("West stairs", floor, True, 0, 6)
        yield Room("East stairs", floor, True, LENGTH - 6, LENGTH)
        for number, left in enumerate(range(6, LENGTH - 6, 10), first_number):
            yield Room(f"Room {number}", floor, True, left, left + 10, chance.randint(24, 31))
    yield Room("Staff room", GROUND, False, 0, 14, 14)
    yield Room("Library", GROUND, False, 14, 32, 35)
    yield Room("Entrance", GROUND, False, 32, 40)
    yield Room("Dining hall", GROUND, False, 40, LENGTH, 160)
    for name, (left, right) in zip(
        ("Art", "Music", "Computing", "Physics", "Chemistry"),
        pairwise((0, 14, 28, 44, 58, LENGTH)),
        strict=True,
    ):
        yield Room(name, FIRST, False, left, right, chance.randint(20, 28))


class Network:
    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self.links: list[Link] = []

    def node(self, node_id: str, place: Point, **fields: Any) -> str:
        self.nodes.setdefault(node_id, Node(node_id, *place, **fields))
        return node_id

    def join(self, tail: str, head: str, kind: str, name: str = "", **fields: Any) -> None:
        start, end = self.nodes[tail], self.nodes[head]
        fields.setdefault("length", abs(complex(start.x, start.y) - complex(end.x, end.y)))
        link = Link(str(len(self.links) + 1), tail, head, name=name, **fields)
        self.links.append(with_road_values(link, next(road for road in INDOORS if road.name == kind), "s"))


def corridor_node(network: Network, floor: str, x: float) -> str:
    return network.node(f"{floor} corridor at {x:g} m", (x, FLOORS[floor] + DEPTH / 2))


def make_network(rooms: list[Room]) -> Network:
    network = Network()
    for room in rooms:
        outside = corridor_node(network, room.floor, room.door[0])
        if room.people:
            inside = network.node(room.name, room.middle, name=room.name, supply=room.people)
            network.join(inside, outside, "door", f"{room.name} door")
        else:
            inside = network.node(f"{room.name}, {room.floor.lower()}", room.middle)
            goes_in = room.floor == FIRST or room.name == "Entrance"
            network.join(*((outside, inside) if goes_in else (inside, outside)), "corridor")
    for floor in FLOORS:
        doors = sorted({room.door[0] for room in rooms if room.floor == floor})
        for ends in pairwise(corridor_node(network, floor, x) for x in doors):
            for tail, head in (ends, ends[::-1]):
                network.join(tail, head, "corridor", f"{floor} corridor")
    for side, x, beyond in (("West", 3, -3), ("East", LENGTH - 3, LENGTH + 3)):
        top, foot = (network.nodes[f"{side} stairs, {floor.lower()}"] for floor in (FIRST, GROUND))
        bends = ((beyond, top.y), (beyond, foot.y))
        network.join(top.id, foot.id, "stairs", f"{side} stairs", length=STAIRS_LENGTH, bends=bends)
        way_out = network.node(f"{side} exit", (beyond, DEPTH / 2), name=f"{side} exit", demand=ANY)
        network.join(corridor_node(network, GROUND, x), way_out, "door", f"{side} door", lanes=0.9)
    for room, x, name, width in (
        ("Entrance, ground floor", 36, "Main", 1.5),
        ("Dining hall", 56, "Yard", 0.9),
    ):
        way_out = network.node(f"{name} exit", (x, -3.5), name=f"{name} exit", demand=ANY)
        network.join(room, way_out, "door", f"{name} door", lanes=width)
    return network


def draw_plan(rooms: list[Room]) -> bytes:
    left, bottom, right, top = SHEET
    figure = Figure(figsize=((right - left) / 4, (top - bottom) / 4), dpi=100)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    for floor, y in FLOORS.items():
        axes.add_patch(Rectangle((0, y), LENGTH, DEPTH, facecolor="#f1f2f4", edgecolor="none"))
        axes.add_patch(Rectangle((0, y), LENGTH, DEPTH, fill=False, edgecolor=INK, linewidth=6, zorder=2))
        axes.text(0, y + DEPTH + 0.9, floor.upper(), fontsize=22, fontweight="bold", color=INK)
    for room in rooms:
        draw_room(axes, room)
    for x, width in ((36, 2.4), (56, 1.6)):
        axes.plot(
            [x - width / 2, x + width / 2],
            [0, 0],
            color="white",
            linewidth=8,
            solid_capstyle="butt",
            zorder=3,
        )
    for x in (0, LENGTH):
        axes.plot(
            [x, x],
            [DEPTH / 2 - 0.8, DEPTH / 2 + 0.8],
            color="white",
            linewidth=8,
            solid_capstyle="butt",
            zorder=3,
        )
    picture = io.BytesIO()
    figure.savefig(picture, format="png", transparent=True, metadata={"Software": None})
    return picture.getvalue()


def draw_room(axes: Axes, room: Room) -> None:
    width = room.right - room.left
    axes.add_patch(
        Rectangle(
            (room.left, room.bottom), width, ROOM_DEPTH, facecolor="white", edgecolor=INK, linewidth=2.5
        )
    )
    x, y = room.door
    half = 0.6 if room.people else 1.3
    axes.plot([x - half, x + half], [y, y], color="white", linewidth=4, solid_capstyle="butt", zorder=3)
    if room.people:
        turn = 0 if room.is_north else -90
        axes.add_patch(
            Arc((x - half, y), 4 * half, 4 * half, theta1=turn, theta2=turn + 90, color=INK, linewidth=0.8)
        )
        axes.plot([x - half] * 2, [y, y + 2 * half * (1 if room.is_north else -1)], color=INK, linewidth=1.2)
        for column in range(int(width / 2 - 2) // 2 + 1):
            for side, row in ((side, row) for side in (-1, 1) for row in range(3)):
                corner = (x + side * (2.2 + 1.7 * column) - 0.3, room.bottom + 1 + 1.9 * row)
                axes.add_patch(
                    Rectangle(corner, 0.6, 1.2, facecolor="none", edgecolor=FURNITURE, linewidth=1.2)
                )
    elif room.is_north:
        for step in range(12):
            height = room.bottom + 1.8 + 0.32 * step
            axes.plot([room.left + 0.4, room.right - 0.4], [height, height], color=FURNITURE, linewidth=1.4)


def make_project() -> Project:
    rooms = list(make_rooms(random.Random(7)))
    network = make_network(rooms)
    description = (
        f"Get {sum(room.people for room in rooms)} people out of an invented school of two floors, "
        "drawn on its floor plan, as smoke closes one of the stairs."
    )
    base = Problem(
        tuple(network.nodes.values()),
        tuple(network.links),
        Task("earliest-arrival"),
        name="School fire",
        time_unit="s",
        amount_unit="people",
        extra={"description": description, "coordinate_unit": "m"},
    )
    south, north = FLOORS[FIRST] + DEPTH / 2 + 2, FLOORS[FIRST] + DEPTH + 6
    outline = ((LENGTH - 5.5, south), (LENGTH + 6, south), (LENGTH + 6, north), (LENGTH - 5.5, north))
    return Project(
        base,
        road_classes=INDOORS,
        hazards=(Hazard("Smoke", outline, start=90),),
        background=Background(draw_plan(rooms), SHEET),
    )


if __name__ == "__main__":
    save_project(Path(__file__).parents[1] / "building.clearway", make_project())
