"""Which format a file is in, and what it is for."""

import re
from pathlib import Path

import shapely

from planner_app.formats import coordinates
from planner_app.formats.attachments import departures, hazards, people, profiles, safe, shelters, zones
from planner_app.formats.catalogue import BY_SUFFIX, FORMATS, RASTER, TITLES, Format, suffix_of
from planner_app.formats.limits import first_bytes
from planner_app.formats.networks.exchange import reimport
from planner_app.formats.networks.readers.plain_tables import LINK_WORDS, NODE_WORDS
from planner_app.formats.sources import Reading, Role
from planner_app.formats.table_files import parts_of, read_table
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import looks_like
from planner_app.formats.tabular.table import Table
from planner_app.formats.xml_text import root_element
from planner_app.numerals import is_number

_BY_NAME: dict[Role, re.Pattern[str]] = {
    "safe": safe.WORDS,
    "zones": zones.WORDS,
    "shelters": shelters.WORDS,
    "people": people.WORDS,
    "profiles": profiles.WORDS,
    "hazards": hazards.WORDS,
}


def format_of(reading: Reading) -> Format:
    """By the contents where they tell, and else by the name."""
    path, start = reading.path, first_bytes(reading.path)
    if not start.strip():
        raise reading.error("is empty")
    start, root = start.replace(b"\0", b""), root_element(reading)
    for each in FORMATS:
        if (root and root == each.root) or (each.signature and re.search(each.signature, start)):
            return each
    if (named := BY_SUFFIX.get(suffix_of(path))) is None or (root and named.root):
        raise reading.error(f"is not in a format that can be imported. Those are {TITLES}")
    return named


def network_format(reading: Reading) -> Format:
    """Tells apart the kinds of network that come as tables."""
    if not (found := format_of(reading)).reader:
        raise reading.error("is a raster, which can be a hazard but not a network")
    dialects = (each for each in FORMATS if found.table and not each.suffixes)
    return next((each for each in dialects if each.network_module().recognises(reading)), found)


def holds_network(reading: Reading) -> bool:
    if format_of(reading) is RASTER:
        return False
    if not format_of(reading).table or reimport.recognises(reading):
        return True
    parts = parts_of(reading.path)
    if any("Line" in kind for kind in parts.values()):
        return True
    return any(_is_network(read_table(reading.path, reading, part)) for part in parts)


def role_of(reading: Reading) -> Role:
    """By the shapes, the name and the columns. What is nothing else is left to fail as a network."""
    path = reading.path
    if format_of(reading) is RASTER:
        return "hazards"
    if holds_network(reading):
        return "network"
    if NODE_WORDS.search(path.stem):
        return "nodes"
    table, by_name = read_table(path, reading), role_by_name(path)
    if coordinates.POLYGON in _dimensions(table):
        return _role_of_polygons(table, by_name)
    if departures.recognises(table):
        return "departures"
    by_name = "shelters" if by_name == "safe" else by_name
    is_placed = table.shapes is not None or table.has(columns.X) or coordinates.wkt_column(table)
    if table.has(columns.START) and not is_placed:
        return "profiles"
    if by_name in ("people", "shelters"):
        return by_name
    if table.has(columns.ROOM) and not table.has(columns.PEOPLE):
        return "shelters"
    if table.has(columns.PEOPLE) or table.shapes is not None or not table.has(columns.NODE_ID):
        return "people" if is_placed or table.has(columns.PEOPLE) else "network"
    return "nodes" if is_placed else "network"


def _role_of_polygons(table: Table, by_name: Role | None) -> Role:
    if by_name == "safe" and table.has(columns.ROOM):
        return "shelters"
    if by_name and by_name != "profiles":
        return by_name
    if table.has(zones.STAGE):
        return "zones"
    if table.has(columns.PEOPLE) or any(looks_like(each, columns.PEOPLE) for each in table.columns):
        return "people"
    return "zones" if "zone" in table.path.stem.lower() and not table.has(columns.START) else "hazards"


def role_by_name(path: Path) -> Role | None:
    return next((role for role, words in _BY_NAME.items() if words.search(path.stem)), None)


def _is_network(table: Table) -> bool:
    if dimensions := _dimensions(table):
        return coordinates.LINE in dimensions
    start = table.find(*columns.FROM.headings)
    if not (start and table.has(columns.TO)):
        return False
    # "From" and "to" are as often the times of an outage.
    first = next(filter(None, table.texts(start)), "")
    is_time = bool(re.search(r"\d:\d\d|\d[/.-]\d+[/.-]\d", first)) and not is_number(first)
    return not (
        is_time or (role_by_name(table.path) == "profiles" and not LINK_WORDS.search(table.path.stem))
    )


def _dimensions(table: Table) -> set[int]:
    if table.shapes is not None:
        return set(shapely.get_dimensions(table.shapes).tolist()) - {-1}
    text = " ".join(cell[:30] for cell in table.texts(coordinates.wkt_column(table))[:1000]).upper()
    return {dimension for dimension, word in enumerate(("POINT", "LINESTRING", "POLYGON")) if word in text}
