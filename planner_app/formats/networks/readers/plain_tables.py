"""A network in CSV files, a workbook or GIS layers, under whatever headings its makers chose."""

import re
from pathlib import Path

import numpy as np
import shapely

from planner_app.formats.catalogue import is_table, suffix_of
from planner_app.formats.coordinates import LINE, POINT, shapes_of
from planner_app.formats.networks.streets.completion import completed
from planner_app.formats.networks.tables.gis_lines import network_of_lines
from planner_app.formats.networks.tables.link_rows import read_streets
from planner_app.formats.networks.tables.link_tables import network_of_tables
from planner_app.formats.networks.tables.measures import Conventions
from planner_app.formats.networks.tables.pipes import are_pipes, as_pipeline, read_pipes
from planner_app.formats.networks.tables.sides import has_two_sides
from planner_app.formats.networks.tables.tag_columns import spread_tags
from planner_app.formats.sources import NONE, Reading
from planner_app.formats.table_files import chosen_table, parts_of, read_table
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from solver import Problem

LINK_WORDS = re.compile(r"link|edge|(?<![a-z])arc|road|street|network", re.IGNORECASE)
NODE_WORDS = re.compile(r"node|junction|vert(ex|ice)|intersection", re.IGNORECASE)


def read(reading: Reading) -> Problem:
    links = _link_table(reading)
    spread_tags(links)
    shapes = shapes_of(links)
    read_rows, finished = (
        (read_pipes, as_pipeline)
        if are_pipes(links, has_lines=shapes is not None)
        else (read_streets, completed)
    )
    if shapes is not None and not _names_its_nodes(links, shapes):
        return finished(reading, network_of_lines(links, shapes, read_rows))
    nodes = _node_table(reading, links)
    if shapes is not None and (is_point := shapely.get_dimensions(shapes) == POINT).any():
        nodes = nodes or links.subset(is_point)
        links, shapes = links.subset(~is_point), shapes[~is_point]
    return finished(reading, network_of_tables(links, nodes, _conventions(links), shapes, read_rows))


def _conventions(links: Table) -> Conventions:
    """Rows are one-way where many come in opposite pairs. Failing that, a layer's lines are whole streets."""
    pairs = set(zip(*(links.texts(links.pick(end)) for end in (columns.FROM, columns.TO)), strict=True))
    if sum((head, tail) in pairs for tail, head in pairs) > len(pairs) / 5:
        return Conventions()
    return Conventions(
        is_directed=links.shapes is None and not has_two_sides(links), is_direction_guessed=True
    )


def _link_table(reading: Reading) -> Table:
    def merit(name: str, kind: str) -> float:
        has_ends = not kind and read_table(reading.path, reading, name).has(columns.FROM, columns.TO)
        return 2 * ("Line" in kind or has_ends) + bool(LINK_WORDS.search(name))

    return chosen_table(reading, merit)


def partner(path: Path, *, of_nodes: bool) -> Path | None:
    """The table of nodes beside one of links, or the other way round: a_nodes for a_links."""

    def rest(each: Path) -> str:
        return re.sub(rf"({LINK_WORDS.pattern}|{NODE_WORDS.pattern})s?|[\W_]", "", each.stem.casefold())

    named = [each for each in _tables_beside(path) if bool(NODE_WORDS.search(each.stem)) == of_nodes]
    named = [each for each in named if of_nodes or LINK_WORDS.search(each.stem)]
    matching = [each for each in named if rest(each) == rest(path)]
    # A plain "nodes.csv" serves whatever the links' file is called.
    matching = matching or [each for each in named if not rest(each) or (len(named) == 1 and not rest(path))]
    return min(matching, key=lambda each: suffix_of(each) != suffix_of(path), default=None)


def _tables_beside(path: Path) -> list[Path]:
    return sorted(each for each in path.parent.iterdir() if is_table(each) and each.name != path.name)


def _node_table(reading: Reading, links: Table) -> Table | None:
    parts = [part for part in parts_of(reading.path) if part and part != links.part]
    given = reading.companions.get("nodes")
    files = {each.name: each for each in (*_tables_beside(reading.path)[:200], *filter(None, [given]))}
    beside = given or partner(reading.path, of_nodes=True)
    own = next((part for part in parts if NODE_WORDS.search(part)), None)
    if own is None and links.shapes is None:
        own = next((part for part in parts if read_table(reading.path, reading, part).has(columns.X)), None)
    proposed = given.name if given else own or (beside.name if beside else NONE)
    answer = reading.choose(
        "nodes", "Table of nodes", proposed, list(dict.fromkeys([NONE, *parts, *files, proposed]))
    )
    if answer == NONE:
        return None
    if answer in parts:
        return read_table(reading.path, reading, answer)
    reading.note("Read", f"The nodes are from {answer}.")
    return read_table(files.get(answer, reading.path.with_name(answer)), reading)


def _names_its_nodes(table: Table, shapes: np.ndarray) -> bool:
    """Whether "from" and "to" are nodes. In a layer they are as often house numbers or cross streets."""
    if table.reading.is_answered("from") or table.reading.is_answered("to"):
        return bool(table.pick(columns.FROM) and table.pick(columns.TO))
    rows = np.flatnonzero(shapely.get_dimensions(shapes) == LINE).tolist()
    cells = [table.texts(table.find(*field.headings)) for field in (columns.FROM, columns.TO)]
    names = [column[row] for column in cells for row in rows]
    if table.has(columns.FROM, columns.TO) and all(names):
        points, line = shapely.get_coordinates(shapes[rows], return_index=True)
        starts = np.unique(line, return_index=True)[1]
        ends = list(zip(*points[[*starts, *(np.roll(starts, -1) - 1)]].T.tolist(), strict=True))
        # True nodes are about as many as the places where lines end.
        if table.shapes is None or 0.7 <= len(set(names)) / max(len(set(ends)), 1) <= 1.3:
            return True
    for field in (columns.FROM, columns.TO):
        table.pick(field, propose=False)
    return False
