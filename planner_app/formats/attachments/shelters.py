"""Shelters from points, polygons or a table of nodes, as demand with the same total."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.amounts import amounts_of, named_nodes, plain_amounts, whole
from planner_app.formats.attachments.nearest import Roads, Sites
from planner_app.formats.attachments.siting import layer_for, located
from planner_app.formats.attachments.splitting import with_nodes_at
from planner_app.formats.coordinates import POLYGON
from planner_app.formats.networks.readers.tntp import ARRIVALS
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.project.cautions import Gravity
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, Ints, phrases

WORDS = re.compile(r"shelter|refuge|\bexits?\b|_exit|exits?_|assembly|safe|muster|reception", re.IGNORECASE)


class _Entrance(NamedTuple):
    row: int
    node: int
    room: float


def attach(reading: Reading, project: Project) -> Project:
    problem, table = project.base, layer_for(reading, WORDS, ("Point", "Polygon"))
    shapes = None if reading.is_answered("node") else located(table, problem)
    if shapes is None:
        rows, named = named_nodes(table, problem)
        index, rooms = problem.node_index, _rooms(table)
        entrances = [
            _Entrance(row, index.get(problem.nodes[at].id + ARRIVALS, at), rooms[row])
            for row, at in zip(rows.tolist(), named.tolist(), strict=True)
            if row not in table.rejected
        ]
    else:
        problem, entrances = _located_entrances(table, problem, shapes, _rooms(table))
    name_column = table.pick(
        columns.NAME, proposed=table.find(*columns.NAME.headings, "shelter", "shelter name")
    )
    demand, nodes = plain_amounts(table, problem, "demand"), list(problem.nodes)
    names: dict[int, dict[int, str]] = defaultdict(dict)
    for row, at, room in entrances:
        demand[at] += float(room)
        names[at][row] = (
            table.texts(name_column)[row] if name_column else nodes[at].name
        ) or f"Shelter {row + 1}"
    for at, own in names.items():
        nodes[at] = replace(
            nodes[at], demand=demand[at], name=phrases.listing([*dict.fromkeys(own.values())])
        )
        if len(own) > 1:
            reading.tally("Repaired", "Nodes at which several shelters became one", nodes[at].name)
    total = sum(each.room for each in entrances)
    room_in_all = "" if total == math.inf else f", with room for {phrases.amount(problem, total)}"
    reading.note("Read", f"Shelters: {len({each.row for each in entrances}):,}{room_in_all}.")
    return replace(project, base=replace(problem, nodes=tuple(nodes)))


def _rooms(table: Table) -> Floats:
    """In the problem's unit."""
    reading = table.reading
    column, rooms, per_vehicle = amounts_of(table, columns.ROOM, unlimited=True)
    if column is None:
        reading.assume("room", "With no column for their room, the shelters take any number.")
    for row in table.kept_rows() if column else ():
        if math.isnan(rooms[row]):
            what = "Shelters whose room is blank, which take any number"
            reading.tally("Warning", what, table.place(row), Gravity.PEOPLE)
        elif rooms[row] < per_vehicle and (rooms[row] == 0 or per_vehicle != 1):
            reading.tally("Warning", "Shelters with no room, which take nobody", table.place(row))
    return np.where(np.isnan(rooms), math.inf, rooms if per_vehicle == 1 else np.floor(rooms / per_vehicle))


def _located_entrances(
    table: Table, problem: Problem, shapes: np.ndarray, rooms: Floats
) -> tuple[Problem, list[_Entrance]]:
    """The problem may gain nodes on long roads. Each part of a shelter, such as a hill, has its way in."""
    roads, kept = Roads(table, problem, for_leaving=False), np.array([*table.kept_rows()], dtype=np.int64)
    drawn = shapely.make_valid(shapely.transform(shapes[kept], roads.geometry.projection.to_drawing))
    roads.require_some(drawn)
    parts, owner = shapely.get_parts(drawn, return_index=True)
    is_on_map = shapely.intersects(parts, roads.extent(is_wide=True))
    parts, rows = parts[is_on_map], kept[owner[is_on_map]]
    for row in np.setdiff1d(kept, rows).tolist():
        room = f" with room for {phrases.number(rooms[row])}" if rooms[row] < math.inf else ""
        table.reading.tally(
            "Warning", "Shelters that are off the map, and left out", table.place(row) + room, Gravity.ROADS
        )
    shares = _rooms_of_parts(rows, parts, rooms)
    inside = _junctions_of_parts(roads, parts, shares)
    rest = np.setdiff1d(np.arange(len(parts)), list(inside))
    sites = roads.sites(parts[rest])
    entrances = [_Entrance(int(rows[at]), node, shares[at]) for at, nodes in inside.items() for node in nodes]
    reached = {each.row for each in entrances if roads.is_connected[each.node]}
    _note_sites(table, roads, rows[rest], sites)
    for row in sorted({*rows.tolist()} - reached - {*rows[rest][roads.is_connected[sites.node]].tolist()}):
        what = "Shelters that no road reaches from the main part of the network"
        table.reading.tally("Warning", what, table.place(row), Gravity.PEOPLE)
    problem, nodes = with_nodes_at(problem, sites)
    entrances += (_Entrance(int(rows[at]), node, shares[at]) for at, node in zip(rest, nodes, strict=True))
    return problem, entrances


def _rooms_of_parts(rows: Ints, parts: np.ndarray, rooms: Floats) -> Floats:
    shares, sizes = rooms[rows], shapely.area(parts)
    for row in np.flatnonzero(np.bincount(rows) > 1).tolist():
        if rooms[row] < math.inf:
            weights = sizes[rows == row] if sizes[rows == row].any() else np.ones((rows == row).sum())
            shares[rows == row] = whole(rooms[row] * weights / weights.sum())
    return shares


def _junctions_of_parts(roads: Roads, parts: np.ndarray, rooms: Floats) -> dict[int, list[int]]:
    """All of those in an area that takes any number; and the middle one in an area that does not."""
    areas = np.flatnonzero(shapely.get_dimensions(parts) == POLYGON)
    inside: dict[int, list[int]] = defaultdict(list)
    for area, node in zip(*roads.junctions_in(parts[areas]), strict=True):
        inside[int(areas[area])].append(int(node))
    for at, nodes in inside.items():
        if rooms[at] < math.inf:
            away = shapely.distance(shapely.points(roads.geometry.nodes[nodes]), shapely.centroid(parts[at]))
            inside[at] = [nodes[np.lexsort((away, ~roads.is_connected[nodes]))[0]]]
    return inside


def _note_sites(table: Table, roads: Roads, rows: Ints, sites: Sites) -> None:
    for at in np.argsort(-sites.distance).tolist():
        example = f"{table.place(rows[at])} by {roads.worded(sites.distance[at])}"
        if sites.distance[at] > roads.far:
            what = f"Shelters more than {roads.worded(roads.far)} from a road, moved to one"
            table.reading.tally("Warning", what, example)
        elif sites.is_moved[at]:
            table.reading.tally(
                "Repaired", "Shelters moved from a road with no way in to one nearby", example
            )
