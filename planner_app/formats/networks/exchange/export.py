"""A problem's network as CSV, GeoJSON or GMNS, with all that is needed to read it back the same."""

import json
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from planner_app.atomic import replacing, together
from planner_app.formats.csv_cells import csv_cell, write_cells
from planner_app.project.geometry.projection import LON_LAT, stated_projection
from planner_app.project.roads import DRIVING, WALKING
from solver import Link, Node, Problem, problem_to_dict
from solver.model.document import write_record
from solver.model.fields import declarations
from solver.model.problem import SECONDS_PER_UNIT, Point
from solver.model.profile import listed_values

Row = dict[str, Any]

MARK = "clearway"
"""The column of config.csv, or the member of the GeoJSON, that holds all but the nodes and links."""

GMNS_HEADINGS = {
    Node: {"id": "node_id", "x": "x_coord", "y": "y_coord"},
    Link: {
        "id": "link_id",
        "from": "from_node_id",
        "to": "to_node_id",
        "length": "length",
        "road_class": "facility_type",
        **{field: f"{MARK}_{field}" for field in ("capacity", "lanes")},
    },
}


@together()
def write_tables(folder: Path, problem: Problem) -> None:
    """nodes.csv, links.csv and config.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    _write(folder / "nodes.csv", _node_rows(problem), headings(Node, problem.time_unit))
    _write(folder / "links.csv", _link_rows(problem), headings(Link, problem.time_unit))
    _write(folder / "config.csv", [{"crs": problem.crs, MARK: _settings(problem)}], {})


@together()
def write_gmns(folder: Path, problem: Problem) -> None:
    """node.csv, link.csv and config.csv. What GMNS has no column for goes in columns of our own."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = zip(_link_rows(problem), problem.links, strict=True)
    links = [{**row, "directed": "true", **gmns_values(link, problem)} for row, link in rows]
    nodes = ({"id": None, "x": None, "y": None, **row} for row in _node_rows(problem))
    _write(
        folder / "node.csv", nodes, headings(Node, problem.time_unit) | GMNS_HEADINGS[Node], for_programs=True
    )
    names = headings(Link, problem.time_unit) | GMNS_HEADINGS[Link]
    _write(
        folder / "link.csv",
        links,
        names | {"lane_capacity": "capacity", "lane_count": "lanes"},
        for_programs=True,
    )
    config = {
        "dataset_name": problem.name,
        "short_length": "meter",
        "long_length": "meter",
        "speed": "kph",
        "crs": problem.crs,
        "geometry_field_format": "wkt",
        "version_number": "0.96",
        "id_type": "string",
    }
    _write(folder / "config.csv", [{**config, MARK: _settings(problem)}], {})


def write_geojson(path: Path, problem: Problem) -> None:
    """In longitude and latitude, as GeoJSON must be. Other coordinates are kept among the properties."""
    projection = stated_projection(problem)
    is_reprojected = projection.crs not in (None, LON_LAT)

    def feature(record: Node | Link, row: Row, points: list[Point], shown_by_shape: tuple[str, ...]) -> str:
        places = projection.to_lon_lat(points).tolist() if is_reprojected and points else points
        shape = {"type": "LineString", "coordinates": places}
        shape = {"type": "Point", "coordinates": places[0]} if len(places) == 1 else shape
        hidden = shown_by_shape if points and not is_reprojected else ()
        names = headings(type(record), problem.time_unit)
        properties = {names[key]: _cell(value) for key, value in row.items() if key not in hidden}
        return _json({"type": "Feature", "properties": properties, "geometry": shape if points else None})

    features = [feature(node, _row(node), _place(node), ("x", "y")) for node in problem.nodes]
    features += (feature(link, _row(link), _line(problem, link), ("bends",)) for link in problem.links)
    opening = f'{{"type": "FeatureCollection", "{MARK}": {_json(_settings(problem))}, "features": [\n'
    with replacing(path) as draft:
        draft.write_text(opening + ",\n".join(features) + "\n]}\n", encoding="utf-8")


WRITERS: dict[str, Callable[[Path, Problem], None]] = {
    "csv": write_tables,
    "geojson": write_geojson,
    "gmns": write_gmns,
}
FILE_NAMES = {"csv": ("nodes.csv", "links.csv", "config.csv"), "gmns": ("node.csv", "link.csv", "config.csv")}


def headings(kind: type[Node] | type[Link], time_unit: str) -> dict[str, str]:
    """For each field of a problem file, a heading that states its unit."""
    suffixes = {"m": "_m", "km/h": "_kph"}
    timed = {1: f"_{time_unit}", -1: f"_per_{time_unit}"} if time_unit in SECONDS_PER_UNIT else {}
    names = {
        field.key: field.key + (suffixes.get(field.unit) or timed.get(field.time_power, ""))
        for field in declarations(kind).values()
    }
    return names | ({"speed": "speed"} if kind is Node else {})  # as released files have it


def gmns_values(link: Link, problem: Problem) -> Row:
    """The nearest that GMNS can say: the most that a lane takes in an hour, and the free speed."""
    classes = WALKING if problem.amount_unit == "people" else DRIVING
    lanes = max(
        round(link.lanes or next((road.lanes for road in classes if road.name == link.road_class), 1)), 1
    )
    per_hour = 3600 / SECONDS_PER_UNIT.get(problem.time_unit, 60)
    capacity, transit = max(listed_values(link.capacity)), min(listed_values(link.transit))
    return {
        "lane_count": lanes,
        "lane_capacity": round(capacity * per_hour / lanes, 3) if capacity < math.inf else None,
        "free_speed": round(link.length / 1000 / transit * per_hour, 3) if link.length and transit else None,
    }


def _row(record: Node | Link) -> Row:
    """With the main fields even where they have their default, for readers that know no defaults."""
    own = write_record(replace(record, extra=None))
    main: Row = {"supply": 0, "demand": 0} if isinstance(record, Node) else {"capacity": "any", "transit": 0}
    ends = {key: own[key] for key in ("id", "from", "to", "x", "y") if key in own}
    return ends | main | own | ({"extra": record.extra} if record.extra else {})


def _node_rows(problem: Problem) -> list[Row]:
    return [_row(node) for node in problem.nodes]


def _link_rows(problem: Problem) -> list[Row]:
    rows = [_row(link) for link in problem.links]
    for row, link in zip(rows, problem.links, strict=True):
        if points := _line(problem, link):
            row.pop("bends", None)
            row["geometry"] = "LINESTRING (" + ", ".join(f"{x} {y}" for x, y in points) + ")"
    return rows


def _place(node: Node) -> list[Point]:
    return [] if node.x is None or node.y is None else [(node.x, node.y)]


def _line(problem: Problem, link: Link) -> list[Point]:
    tail, head = (
        _place(problem.node(end)) if end in problem.node_index else [] for end in (link.tail, link.head)
    )
    return [*tail, *link.bends, *head] if tail and head else []


def _settings(problem: Problem) -> Row:
    settings = problem_to_dict(replace(problem, nodes=(), links=()))
    return {key: value for key, value in settings.items() if key not in ("nodes", "links")}


def _write(path: Path, rows: Iterable[Row], names: dict[str, str], *, for_programs: bool = False) -> None:
    """With the mark by which Excel knows UTF-8. Other programs are given ids such as 7-2 unguarded."""
    rows = list(rows)
    keys = sorted({key: None for row in rows for key in row} or ["id"], key=lambda key: key == "geometry")
    cells = [[csv_cell(_cell(row.get(key)), "" if for_programs else ".") for key in keys] for row in rows]
    write_cells(path, [names.get(key, key) for key in keys], cells, ".")


def _cell(value: Any) -> Any:
    return _json(value) if isinstance(value, dict | list) else value


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)
