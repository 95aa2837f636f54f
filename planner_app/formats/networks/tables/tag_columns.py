"""OpenStreetMap's tags in a table: a column for each, or all in one cell, or as lists for merged ways."""

import re

from planner_app.formats.networks.streets import osm_tags
from planner_app.formats.tabular.table import Table

_QUOTED = r""""((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'"""
_PAIR = re.compile(rf"(?:{_QUOTED})\s*(?:=>|:)\s*(?:{_QUOTED}|([\w.]+))")
_ITEM = re.compile(rf"{_QUOTED}|([^\s,]+)")
_OTHER_LINES = (
    "waterway",
    "railway",
    "aerialway",
    "barrier",
    "man_made",
    "power",
    "boundary",
    "natural",
    "route",
)
_WANTED = {*osm_tags.KEYS, *_OTHER_LINES, "bridge", "tunnel", "layer"}


def spread_tags(table: Table) -> None:
    """Gives a column to each tag that matters in a cell such as GDAL's `"oneway"=>"yes","lanes"=>"2"`."""
    column = table.find("other_tags", "all_tags", "tags")
    spread: dict[str, list[str]] = {}
    for row, cell in enumerate(table.texts(column) if column else ()):
        for found in _PAIR.findall(cell):
            if (key := "".join(found[:2])) in _WANTED:
                if key not in spread:
                    spread[key] = list(table.columns.get(key, [""] * len(table)))
                spread[key][row] = spread[key][row] or "".join(found[2:])
    table.columns |= spread


def tag_columns(table: Table, class_column: str | None) -> dict[str, str]:
    """The column of each tag; none unless the road class is the tag `highway`."""
    if class_column is None or class_column != table.find("highway"):
        return {}
    found = {key: table.find(key) for key in sorted(osm_tags.KEYS - {"name"})}
    return {key: column for key, column in found.items() if column}


def read_tags(table: Table, columns: dict[str, str]) -> list[dict[str, str]]:
    """Each row's tags. A line of the map that is no road, such as a river, has the `highway` "no"."""
    rows: list[dict[str, str]] = [{} for _ in range(len(table))]
    for key, column in columns.items():
        for tags, cell in zip(rows, table.texts(column), strict=True):
            if cell:
                tags[key] = osm_tags.merged(key, listed(cell)) if cell.startswith("[") else cell
    if columns:
        is_whole_map = bool(table.find("other_tags", "all_tags", "osm_id", "osm_way_id"))
        others = [table.texts(table.find(key)) for key in _OTHER_LINES]
        for row, tags in enumerate(rows):
            if "highway" not in tags and (is_whole_map or any(cells[row] for cells in others)):
                tags["highway"] = "no"
    return rows


def listed(text: str) -> list[str]:
    """OSMnx stores the values of merged ways as a Python list in text."""
    if not (text.startswith("[") and text.endswith("]")):
        return [text]
    return [re.sub(r"\\(['\"])", r"\1", "".join(item)) for item in _ITEM.findall(text[1:-1])]
