"""Shelters from points, polygons or a table of nodes, as demand with the same total."""

import math
import re

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.amounts import amounts_of, named_nodes, plain_amounts
from planner_app.formats.attachments.siting import destinations, layer_for, located, nearest_sites
from planner_app.formats.attachments.splitting import with_nodes_at
from planner_app.formats.networks.readers.tntp import ARRIVALS
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from solver import Problem
from solver.model import phrases

WORDS = re.compile(r"shelter|refuge|\bexits?\b|_exit|exits?_|assembly|safe|muster|reception", re.IGNORECASE)


def attach(reading: Reading, project: Project) -> Project:
    table = layer_for(reading, WORDS, ("Point", "Polygon"))
    column, rooms, per_vehicle = amounts_of(table, columns.ROOM, unlimited=True)
    if column is None:
        reading.assume("room", "With no column for their room, the shelters take any number.")
    for row in np.flatnonzero(np.isnan(rooms)).tolist() if column else ():
        reading.tally(
            "Warning", "Shelters with no number for their room, which take any number", table.place(row)
        )
    rooms = np.where(np.isnan(rooms), math.inf, rooms if per_vehicle == 1 else np.floor(rooms / per_vehicle))
    name_column = table.pick(
        columns.NAME, proposed=table.find(*columns.NAME.headings, "shelter", "shelter name")
    )
    problem, node_of_row = _placed(table, project.base)
    demand, nodes = plain_amounts(table, problem, "demand"), list(problem.nodes)
    names: dict[int, list[str]] = {}
    for row, at in node_of_row.items():
        demand[at] += float(rooms[row])
        name = table.texts(name_column)[row] if name_column else nodes[at].name
        names.setdefault(at, []).append(name or f"Shelter {row + 1}")
    for at, own in names.items():
        nodes[at] = replace(nodes[at], demand=demand[at], name=phrases.listing([*dict.fromkeys(own)]))
        if len(own) > 1:
            reading.tally("Repaired", "Nodes at which several shelters became one", nodes[at].name)
    total = rooms[[*node_of_row]].sum()
    room = "" if total == math.inf else f", with room for {phrases.amount(problem, total)}"
    reading.note("Read", f"Shelters: {len(node_of_row):,}{room}.")
    return replace(project, base=replace(problem, nodes=tuple(nodes)))


def _placed(table: Table, problem: Problem) -> tuple[Problem, dict[int, int]]:
    """The problem, perhaps with new nodes on long roads, and the position of each row's node in it."""
    shapes = None if table.reading.is_answered("node") else located(table, problem)
    if shapes is None:
        rows, named = named_nodes(table, problem)
        index = problem.node_index
        nodes = [index.get(problem.nodes[at].id + ARRIVALS, at) for at in named.tolist()]
    elif len(rows := np.array([*table.kept_rows()], dtype=np.int64)):
        points = shapely.centroid(shapely.transform(shapes[rows], geometry_of(problem).projection.to_drawing))
        problem, nodes = with_nodes_at(
            problem, nearest_sites(table, rows, points, problem, destinations(problem))
        )
    else:
        nodes = []
    return problem, dict(zip(rows.tolist(), nodes, strict=True))
