"""Population from points, polygons or a table of nodes, as supply with the same total."""

import re

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.amounts import amounts_of, named_nodes, plain_amounts
from planner_app.formats.attachments.siting import homes, layer_for, located, nearest_sites
from planner_app.formats.coordinates import POLYGON
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, Ints, phrases
from solver.reachability import Digraph

WORDS = re.compile(r"pop|people|resident|evacuee|census|household|inhabitant", re.IGNORECASE)


def attach(reading: Reading, project: Project) -> Project:
    problem = project.base
    table = layer_for(reading, WORDS, ("Point", "Polygon"))
    column, counts, per_vehicle = amounts_of(table, columns.PEOPLE)
    if column is None:
        reading.assume("count", "With no column of numbers, each row is one person.")
        counts = np.ones(len(table))
    for row in np.flatnonzero(np.isnan(counts)).tolist():
        reading.tally("Warning", "Rows with no number, counted as nobody", table.place(row))
    rows, nodes, districts = _homes_of_rows(table, problem)
    counts = np.nan_to_num(counts)
    supply = np.bincount(nodes, counts[rows] / np.bincount(rows)[rows], len(problem.nodes)) / per_vehicle
    if (counts == counts.round()).all():
        supply = _whole(supply)
    before = plain_amounts(table, problem, "supply")
    changed = list(problem.nodes)
    for at in np.flatnonzero(supply).tolist():
        zone = changed[at].zone or districts.get(at, "")
        changed[at] = replace(changed[at], supply=before[at] + float(supply[at]), zone=zone)
    _report(reading, problem, supply, had_supply=any(before))
    return replace(project, base=replace(problem, nodes=tuple(changed)))


def _homes_of_rows(table: Table, problem: Problem) -> tuple[Ints, Ints, dict[int, str]]:
    """Pairs of a row and a node that shares its people, and the name of the polygon that each node is in."""
    shapes = None if table.reading.is_answered("node") else located(table, problem)
    if shapes is None:
        return (*named_nodes(table, problem), {})
    geometry, usable = geometry_of(problem), homes(problem)
    kept = np.array([*table.kept_rows()], dtype=np.int64)
    shapes = shapely.transform(shapes, geometry.projection.to_drawing)
    areas = kept[shapely.get_dimensions(shapes[kept]) == POLYGON]
    places = shapely.STRtree(shapely.points(geometry.nodes[usable]))
    area, inside = places.query(shapely.make_valid(shapes[areas]), "intersects")
    rows, nodes = areas[area], np.flatnonzero(usable)[inside]
    names = table.texts(table.pick(columns.NAME) if len(areas) else None)
    districts = {node: names[row] for row, node in zip(rows.tolist(), nodes.tolist(), strict=True)}
    if len(rows):
        table.reading.note("Assumed", "The people of a polygon are shared evenly among the junctions in it.")
    if len(rest := np.setdiff1d(kept, rows)):
        sites = nearest_sites(table, rest, shapely.centroid(shapes[rest]), problem, usable)
        rows, nodes = np.append(rows, rest), np.append(nodes, sites.node)
    return rows, nodes, districts


def _whole(amounts: Floats) -> Floats:
    """Whole numbers with the same total, rounded up, by giving what is left to the largest remainders."""
    whole = np.floor(amounts.round(6))
    left = int(np.ceil(round(amounts.sum() - whole.sum(), 4)))
    whole[np.argsort(whole - amounts, kind="stable")[: max(left, 0)]] += 1
    return whole


def _report(reading: Reading, problem: Problem, supply: Floats, *, had_supply: bool) -> None:
    total = phrases.amount(problem, supply.sum())
    added = ", on top of the supply already there" if had_supply else ""
    reading.note("Read", f"{total} start at {np.count_nonzero(supply):,} nodes{added}.")
    is_sink = np.array([bool(node.demand) for node in problem.nodes])
    if is_sink.any() and (stuck := supply[~Digraph.ever_open(problem).reaching(is_sink)].sum()):
        reading.note("Warning", f"{phrases.amount(problem, stuck)} have no road to any shelter or exit.")
