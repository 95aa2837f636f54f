"""The nodes of a node table, and finding them again by ids that a spreadsheet has reshaped."""

import math
import re
import unicodedata
from collections.abc import Collection

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.coordinates import points_of, shapes_of
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, PER_MINUTE, unit_in
from solver import Node

# For each field: its headings, the units in which it can be stated, and whether it can be without limit.
_QUANTITIES: dict[str, tuple[tuple[str, ...], dict[str, float], bool]] = {
    "supply": (("supply", "population", "evacuees", "people"), {}, True),
    "demand": (("demand", "room", "shelter capacity"), {}, True),
    "release": (("release",), MINUTES, False),
    "deadline": (("deadline",), MINUTES, True),
    "storage": (("storage",), {}, True),
    "storage_cost": (("storage_cost",), PER_MINUTE, False),
    "inflow": (("inflow",), PER_MINUTE, False),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def read_nodes(table: Table) -> dict[str, Node]:
    id_column = table.require(columns.NODE_ID)
    points = None if table.shapes is not None else points_of(table)
    if points is None and (shapes := shapes_of(table)) is not None:
        centres = shapely.centroid(shapes)
        points = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
    places = [(math.nan, math.nan)] * len(table) if points is None else points.tolist()
    name_column = table.find("name", "label")
    names = table.texts(None if name_column == id_column else name_column)
    ids, zones, quantities = table.texts(id_column), table.texts(table.find("zone")), _quantities(table)
    nodes: dict[str, Node] = {}
    for row in table.kept_rows():
        x, y = (None, None) if math.isnan(places[row][0]) else places[row]
        own = {field: value for field, values in quantities.items() if not math.isnan(value := values[row])}
        node = replace(Node(ids[row], x, y, name=names[row], zone=zones[row]), **own)
        if not node.id:
            table.reject(row, id_column, "is empty")
        elif nodes.setdefault(node.id, node) != node:
            table.reject(row, id_column, f'another node has the id "{node.id}"')
    return nodes


def _quantities(table: Table) -> dict[str, list[float]]:
    quantities = {}
    for field, (headings, units, unlimited) in _QUANTITIES.items():
        like = {"supply": columns.PEOPLE, "demand": columns.ROOM}.get(field)
        wanted = like and like._replace(key=field, label=field.capitalize(), headings=headings)
        if column := table.pick(wanted) if wanted else table.find(*headings):
            values = table.numbers(column, unlimited=unlimited) * units.get(unit_in(column, units), 1)
            if field not in ("inflow", "storage_cost"):
                table.reject_where(values < 0, column, "must not be negative")
            quantities[field] = values.tolist()
    return quantities


def matched_ids(table: Table, column: str, known: Collection[str], subject: str = "node") -> list[str]:
    """The id that each cell names. A spreadsheet turns 007 into 7 and 7 into 7.0, often in one file only."""
    loose: dict[str, list[str]] = {}

    def match(text: str) -> str:
        if text in known:
            return text
        if not loose:
            for each in known:
                loose.setdefault(loose_id(each), []).append(each)
        candidates = loose.get(loose_id(text), [])
        candidates = candidates or [
            each for key in _before_it_was_a_date(text) for each in loose.get(key, ())
        ]
        if len(candidates) != 1:
            raise ValueError(f"is not the id of any {subject}")
        table.reading.tally("Repaired", "Ids matched despite their spelling", f"{text} to {candidates[0]}")
        return candidates[0]

    return table.parsed(column, match, "")


def loose_id(text: str) -> str:
    """The same for ids that differ only in case, in leading zeros or in what parts their words."""
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"\d{1,3}([,. ]\d{3})+|\d+([.,]0{1,2})?", text):
        return re.sub(r"[.,]0{1,2}$|\D", "", text).lstrip("0") or "0"
    return re.sub(r"[\s_-]+(?<=.\D)", "-", text.casefold())


def _before_it_was_a_date(text: str) -> set[str]:
    """A spreadsheet turns 7-2 into 2-Jul or 7-Feb, and stores it with the year."""
    if found := re.fullmatch(r"\d{4}-(\d\d)-(\d\d)", text):
        one, other = map(int, found.groups())
    elif (found := re.fullmatch(r"(\d\d?)[-. ]+(\w{3})|(\w{3})[- ](\d\d?)", text.casefold())) and (
        found[2] or found[3]
    ) in _MONTHS:
        one, other = int(found[1] or found[4]), _MONTHS.index(found[2] or found[3]) + 1
    else:
        return set()
    return {f"{one}-{other}", f"{other}-{one}"}
