"""Reading back what `export` wrote, with any changes made to it since. Nothing is assumed or repaired."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.catalogue import GEOJSON, table_format
from planner_app.formats.coordinates import shapes_of
from planner_app.formats.json_text import parse_json
from planner_app.formats.limits import first_bytes
from planner_app.formats.networks.exchange.export import GMNS_HEADINGS, MARK, Row, gmns_values, headings
from planner_app.formats.networks.readers.gmns_tables import read_config
from planner_app.formats.networks.tables.node_rows import matched_ids
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import read_table
from planner_app.formats.tabular.table import Table
from solver import Link, Node, Problem, ProblemError, problem_from_dict
from solver.model.document import read_record
from solver.model.fields import declarations
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.validation import find_faults, link_faults, node_faults

_TEXT = {field.key for kind in (Node, Link) for field in declarations(kind).values() if field.form == "text"}
_NODE_FILES = {"links.csv": "nodes.csv", "link.csv": "node.csv"}


def recognises(reading: Reading) -> bool:
    if table_format(reading.path) is GEOJSON:
        return bool(
            re.search(rb'"%s"\s*:\s*\{' % MARK.encode(), first_bytes(reading.path).replace(b"\0", b""))
        )
    return reading.path.name.casefold() in _NODE_FILES and MARK in read_config(reading)


def read(reading: Reading) -> Problem:
    path, is_gmns = reading.path, reading.path.name.casefold() == "link.csv"
    link_table = read_table(path, reading)
    if table_format(path) is GEOJSON:
        settings = parse_json(reading.text_of(path), path, lenient=True).get(MARK)
        is_link = np.array([bool(cell) for cell in link_table.texts(link_table.find("from"))])
        node_table, link_table = link_table.subset(~is_link), link_table.subset(is_link)
    else:
        settings = parse_json(read_config(reading)[MARK], path.with_name("config.csv"))
        name = _NODE_FILES[path.name.casefold()]
        node_table = read_table(
            next(
                (each for each in path.parent.iterdir() if each.name.casefold() == name), path.with_name(name)
            ),
            reading,
        )
    try:
        problem = problem_from_dict({**settings, "nodes": []}, validated=False)
    except (ProblemError, TypeError) as error:
        raise reading.error(f"the settings saved with it are damaged: {error}") from None
    problem = replace(problem, nodes=tuple(_records(node_table, Node, problem, is_gmns).values()))
    links = _records(link_table, Link, problem, is_gmns)
    edited = _with_gmns_edits(link_table, links, problem) if is_gmns else links.values()
    problem = replace(problem, links=tuple(edited))
    for fault in find_faults(problem):
        if fault.subject != "task":
            raise reading.error(str(fault))
    return problem


def _records(table: Table, kind: Any, problem: Problem, is_gmns: bool) -> dict[int, Any]:
    table.is_typed |= table.decimal_mark == "."
    names = headings(kind, problem.time_unit) | (GMNS_HEADINGS[kind] if is_gmns else {})
    found = {field: column for field, heading in names.items() if (column := table.find(heading))}
    values = {field: _cells(table, field, column, problem) for field, column in found.items()}
    shapes = shapes_of(table)
    records = {}
    for row in table.kept_rows():
        given = {field: cells[row] for field, cells in values.items() if cells[row] != ""}
        extra = given.pop("extra", None)
        drawn = {} if shapes is None else _drawn(shapes[row], kind)
        try:
            record = read_record(drawn | given, kind, "link" if kind is Link else "node")
            for fault in link_faults(record) if kind is Link else node_faults(record):
                raise ProblemError(fault)
        except ProblemError as error:
            table.reject(row, found.get(error.fault.field, error.fault.field), error.fault.cause)
        else:
            records[row] = replace(record, extra=extra if isinstance(extra, dict) else None)
    return records


def _drawn(shape: shapely.Geometry | None, kind: type) -> Row:
    points = shapely.get_coordinates(shape).tolist()
    if kind is Link:
        return {"bends": points[1:-1]}
    return {"x": points[0][0], "y": points[0][1]} if points else {}


def _cells(table: Table, field: str, column: str, problem: Problem) -> list[Any]:
    if field in ("from", "to"):
        return matched_ids(table, column, problem.node_index)
    if field in _TEXT:
        return list(table.texts(column))
    read_number = table.number_reader(column, unlimited=True)

    def value(text: str) -> Any:
        if not text.startswith(("{", "[")):
            return "" if math.isnan(number := read_number(text)) else number
        with suppress(InputError):
            return parse_json(text, table.path)
        raise ValueError("is not valid JSON")

    return table.parsed(column, value, "")


def _with_gmns_edits(table: Table, links: dict[int, Link], problem: Problem) -> Iterator[Link]:
    """A standard column that disagrees with our own has been edited elsewhere, and so it counts."""
    lanes, capacities, speeds = (
        table.numbers(table.find(each)) for each in ("lanes", "capacity", "free_speed")
    )
    directed = table.texts(table.find("directed"))
    per_hour = 3600 / SECONDS_PER_UNIT.get(problem.time_unit, 60)

    def differs(value: float, written: float | None) -> bool:
        return not (math.isnan(value) or math.isclose(value, written or 0, rel_tol=1e-3))

    for row, link in links.items():
        written, lane_count = gmns_values(link, problem), float(lanes[row]) if lanes[row] > 0 else 1
        if lanes_differ := differs(lanes[row], written["lane_count"]):
            link = replace(link, lanes=lane_count)
        if differs(capacities[row], written["lane_capacity"]) or (lanes_differ and capacities[row] > 0):
            link = replace(link, capacity=float(capacities[row]) * lane_count / per_hour)
        if differs(speeds[row], written["free_speed"]) and speeds[row] > 0 and link.length:
            link = replace(link, transit=link.length / 1000 / float(speeds[row]) * per_hour)
        yield link
        if directed[row].casefold() in ("false", "0"):
            yield replace(link, id=f"{link.id}r", tail=link.head, head=link.tail, bends=link.bends[::-1])
