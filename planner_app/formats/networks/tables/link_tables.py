"""Links that name their two nodes, with or without a table of those. Most formats come down to this."""

import re
from collections import defaultdict

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.coordinates import LINE, chosen_crs
from planner_app.formats.networks.streets.polylines import Polylines
from planner_app.formats.networks.streets.street import Stretch, links_of
from planner_app.formats.networks.tables.lengths import Drawn
from planner_app.formats.networks.tables.link_rows import RowReader, credit_for, read_streets
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.networks.tables.node_rows import loose_id, matched_ids, read_nodes
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.project.cautions import Gravity
from solver import Node, Problem
from solver.model import Floats

_NOWHERE = Node("")


def network_of_tables(
    links: Table,
    node_table: Table | None,
    said: Conventions,
    shapes: np.ndarray | None = None,
    read_rows: RowReader = read_streets,
) -> Problem:
    """A draft for `completed`. The links' `shapes` may be drawn in either direction."""
    reading = links.reading
    if not len(links):
        raise links.fault("has no links")
    end_columns = links.require(columns.FROM), links.require(columns.TO)
    if node_table is None:
        tails, heads = (links.parsed(column, _not_empty, "") for column in end_columns)
        tails, heads = _spelt_alike(links, tails, heads)
        nodes = {name: Node(name) for pair in zip(tails, heads, strict=True) for name in pair if name}
    else:
        nodes = read_nodes(node_table)
        tails, heads = (matched_ids(links, column, nodes) for column in end_columns)
    shapes = np.full(len(links), None) if shapes is None else _single_lines(shapes)
    _place_by_shapes(nodes, tails, heads, shapes)
    lines = _lines(_places(nodes, tails), _places(nodes, heads), shapes)
    crs = chosen_crs(reading, lines.points, links.crs or (node_table.crs if node_table else None))
    if np.isnan(lines.points).all():
        reading.note(
            "Assumed", "The nodes have no coordinates, so the map shows them in a layout of its own."
        )
    drawn = lines.lengths(crs)
    streets = read_rows(links, said, Drawn.of(drawn, lines.points, crs))
    rows = zip(streets, _ids(links), tails, heads, lines.bends(), np.nan_to_num(drawn).tolist(), strict=True)
    stretches = (
        Stretch(street, *rest)
        for row, (street, *rest) in enumerate(rows)
        if street and row not in links.rejected
    )
    return Problem(
        tuple(nodes.values()), tuple(links_of(reading, stretches)), crs=crs, credit=credit_for(links)
    )


def _not_empty(text: str) -> str:
    if not text:
        raise ValueError
    return text


def _spelt_alike(links: Table, tails: list[str], heads: list[str]) -> tuple[list[str], list[str]]:
    """With no table of nodes to check them by, "Square" and "square" are one node, but a and A are two."""
    groups = defaultdict(list)
    for name in dict.fromkeys(name for pair in zip(tails, heads, strict=True) for name in pair):
        groups[loose_id(name)].append(name)
    if not (alike := [names for names in groups.values() if len(names) > 1]):
        return tails, heads
    are_slips = all(re.search(r"[^\W\d].|.[^\W\d]|\.0$", max(names, key=len)) for names in alike)
    answer = links.reading.choose(
        "spellings", "Node ids spelt alike are", "one" if are_slips else "apart", ("one", "apart")
    )
    for names in alike if not links.reading.is_answered("spellings") else ():
        what = f"Node ids that differ only in spelling, {'taken as one' if answer == 'one' else 'kept apart'}"
        links.reading.tally("Warning", what, " / ".join(f'"{name}"' for name in names), Gravity.ROADS)
    first = {name: names[0] for names in alike for name in names if answer == "one"}
    return [first.get(name, name) for name in tails], [first.get(name, name) for name in heads]


def _ids(links: Table) -> list[str]:
    column = links.pick(columns.LINK_ID)
    taken = set(links.texts(column))
    ids = [
        given or f"{'row ' * (str(row) in taken)}{row}" for row, given in enumerate(links.texts(column), 1)
    ]
    # The features of a layer often share the id of the street that they were cut from.
    if links.shapes is None and len(set(ids)) < len(ids):
        first: dict[str, int] = {}
        for row, given in enumerate(links.texts(column)):
            if given and first.setdefault(given, row) != row:
                links.reject(row, column, f'"{given}" is also the id on {links.place(first[given])}')
    return ids


def _single_lines(shapes: np.ndarray) -> np.ndarray:
    lines = shapes.copy()
    several = shapely.get_num_geometries(lines) > 1
    lines[several] = shapely.line_merge(lines[several], directed=True)
    lines[(shapely.get_dimensions(lines) != LINE) | (shapely.get_num_coordinates(lines) < 2)] = None
    return lines


def _place_by_shapes(nodes: dict[str, Node], tails: list[str], heads: list[str], shapes: np.ndarray) -> None:
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    shaped, starts = np.unique(rows, return_index=True)
    for names, ends in ((tails, starts), (heads, np.roll(starts, -1) - 1)):
        for row, (x, y) in zip(shaped.tolist(), points[ends].tolist(), strict=True):
            if (node := nodes.get(names[row])) and node.x is None:
                nodes[node.id] = replace(node, x=x, y=y)


def _places(nodes: dict[str, Node], names: list[str]) -> Floats:
    found = [nodes.get(name, _NOWHERE) for name in names]
    return np.array([[node.x for node in found], [node.y for node in found]], dtype=np.float64).T


def _lines(tails: Floats, heads: Floats, shapes: np.ndarray) -> Polylines:
    """Each link's shape from its tail to its head, which take the place of the shape's own ends."""
    is_straight = shapely.is_missing(shapes)
    given, given_rows = shapely.get_coordinates(shapes, return_index=True)
    rows = np.concatenate([given_rows, np.repeat(np.flatnonzero(is_straight), 2)])
    order = np.argsort(rows, kind="stable")
    points = np.concatenate([given, np.zeros((2 * is_straight.sum(), 2))])[order]
    lines = Polylines.of(points, rows[order], len(shapes))
    starts, ends = points[lines.first[:-1]], points[lines.last]
    is_reversed = _apart(starts, heads) + _apart(ends, tails) < _apart(starts, tails) + _apart(ends, heads)
    vertex, line = np.arange(len(points)), lines.line
    points = points[np.where(is_reversed[line], lines.first[line] + lines.last[line] - vertex, vertex)]
    points[lines.first[:-1]], points[lines.last] = tails, heads
    return Polylines(points, lines.first)


def _apart(first: Floats, second: Floats) -> Floats:
    return np.hypot(*(first - second).T)
