"""Signals, stop signs, roundabouts and turn restrictions from OpenStreetMap."""

import math
import re
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import osmium
from msgspec.structs import replace

from planner_app.formats.sources import Reading
from solver import Link, Problem
from solver.model import Floats, Ints
from solver.model.junctions import Control, strongest

_RESTRICTIONS = ("restriction:motorcar", "restriction:motor_vehicle", "restriction:vehicle", "restriction")
KEYS = ("highway", *_RESTRICTIONS)
"""Of the nodes and relations that `Signs.note` is to be shown."""

_CONTROLS: dict[str, Control] = {"stop": "stop", "mini_roundabout": "roundabout", "traffic_signals": "signal"}
_REACH = 35  # metres from a junction within which a sign or a signal belongs to it
_METRES_PER_DEGREE = 111_320


class Restriction(NamedTuple):
    id: int
    kind: str  # no_left_turn, only_straight_on, ...
    members: dict[str, list[int]]  # ids by role; "through" holds the ways that have the role "via"


class Signs:
    """What is gathered while a file is read."""

    def __init__(self) -> None:
        self.controls: dict[int, Control] = {}
        self.restrictions: list[Restriction] = []
        self.roundabouts: list[int] = []  # the positions of their ways

    def note(self, thing: osmium.osm.OSMObject) -> None:
        tags = thing.tags
        if isinstance(thing, osmium.osm.Relation):
            kind = next((tags[key] for key in _RESTRICTIONS if key in tags), "")
            is_excepted = re.search("motorcar|motor_vehicle", tags.get("except") or "")
            if kind.startswith(("no_", "only_")) and "on_red" not in kind and not is_excepted:
                members = defaultdict(list)
                for member in thing.members:
                    role = "through" if (member.role, member.type) == ("via", "w") else member.role
                    members[role].append(member.ref)
                self.restrictions.append(Restriction(thing.id, kind, members))
        elif control := _CONTROLS.get(tags.get("highway") or ""):
            self.controls[thing.id] = "all-way-stop" if tags.get("stop") == "all" else control


def with_signs(reading: Reading, problem: Problem, signs: Signs, vertices: Ints, places: Floats) -> Problem:
    """`vertices` has the way's position and the node's id in each row, and `places` its degrees."""
    if reading.travel != "driving":
        return problem
    controls, bans = _controls(problem, signs, vertices, places), _bans(reading, problem, signs.restrictions)
    problem = replace(
        problem,
        nodes=tuple(replace(n, control=controls[n.id]) if n.id in controls else n for n in problem.nodes),
        links=tuple(
            replace(k, no_turns=tuple(sorted(bans[k.id]))) if k.id in bans else k for k in problem.links
        ),
    )
    if _turning(signs.roundabouts, vertices, places) < 0:
        reading.note("Assumed", "Traffic keeps to the left, since the roundabouts run clockwise.")
        return replace(problem, driving_side="left")
    return problem


def _controls(problem: Problem, signs: Signs, vertices: Ints, places: Floats) -> dict[str, Control]:
    """A sign is mapped on the junction, or on an approach a little before it."""
    neighbours = defaultdict(set)
    for link in problem.links:
        neighbours[link.tail].add(link.head)
        neighbours[link.head].add(link.tail)
    way, node = vertices.T
    is_junction = np.isin(node, [int(name) for name, others in neighbours.items() if len(others) > 2])
    found: dict[str, set[Control]] = defaultdict(set)
    for name in node[np.isin(way, signs.roundabouts)].tolist():
        found[str(name)].add("roundabout")
    stops = set()
    for row in np.flatnonzero(np.isin(node, list(signs.controls))).tolist():
        first, last = np.searchsorted(way, [way[row], way[row] + 1])
        rows = first + np.flatnonzero(is_junction[first:last])
        squeeze = (math.cos(math.radians(places[row, 1])), 1)
        metres = np.hypot(*((places[rows] - places[row]) * squeeze).T) * _METRES_PER_DEGREE
        if len(rows) and metres.min() <= _REACH:
            junction, control = str(node[rows[metres.argmin()]]), signs.controls[node[row]]
            found[junction].add(control)
            if control == "stop":
                stops.add((junction, node[row]))
    for junction, count in Counter(junction for junction, _ in stops).items():
        if count >= len(neighbours[junction]):
            found[junction].add("all-way-stop")
    return {junction: strongest(controls) for junction, controls in found.items()}


def _bans(reading: Reading, problem: Problem, restrictions: list[Restriction]) -> dict[str, set[str]]:
    of_way: dict[int, list[Link]] = defaultdict(list)
    leaving: dict[str, list[Link]] = defaultdict(list)
    for link in problem.links if restrictions else ():
        of_way[int(link.id[1:].rpartition("-")[0])].append(link)
        leaving[link.tail].append(link)
    bans = defaultdict(set)
    for number, kind, members in restrictions:
        before, through, after = (
            [link for way in members[role] for link in of_way[way]] for role in ("from", "through", "to")
        )
        if members["through"] and kind.startswith("no_") and before and after:
            reading.tally("Left out", "Forbidden turns that span several junctions", str(number))
            continue
        # Whoever must go on through other roads must at least enter them.
        after, via = through or after, {*map(str, members["via"]), *(link.tail for link in through)}
        for approach in (link for link in before if link.head in via):
            named = [link for link in leaving[approach.head] if link in after]
            if members["from"] == members["to"]:
                named = [link for link in named if (link.head == approach.tail) == kind.endswith("u_turn")]
            others = [link for link in leaving[approach.head] if link not in named]
            for link in named if kind.startswith("no_") else others if named else ():
                bans[approach.id].add(link.id)
    return bans


def _turning(roundabouts: list[int], vertices: Ints, places: Floats) -> float:
    """How many more of the bends in roundabouts go left than right."""
    rows = np.flatnonzero(np.isin(vertices[:, 0], roundabouts))
    way, (x, y) = vertices[rows, 0], np.diff(places[rows], axis=0).T
    return float(np.sign(x[:-1] * y[1:] - y[:-1] * x[1:])[way[:-2] == way[2:]].sum())
