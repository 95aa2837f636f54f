"""Which format a file is in, and what it is for."""

import re
from pathlib import Path
from typing import NamedTuple

import shapely

from planner_app.formats import coordinates
from planner_app.formats.attachments import hazards, people, profiles, shelters
from planner_app.formats.limits import first_bytes
from planner_app.formats.networks.exchange import reimport
from planner_app.formats.networks.readers.plain_tables import LINK_WORDS, NODE_WORDS
from planner_app.formats.sources import Reading, Role
from planner_app.formats.table_files import (
    DELIMITED,
    GEOJSON,
    LAYERS,
    WORKBOOKS,
    parts_of,
    read_table,
    suffix_of,
)
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.numerals import is_number
from planner_app.formats.tabular.table import Table
from planner_app.formats.xml_text import root_element


class Format(NamedTuple):
    title: str
    module: str  # in `networks`, with a function `read(reading) -> Problem`


OSM = Format("OpenStreetMap", "readers.osm")
TNTP = Format("TNTP", "readers.tntp")
GMNS = Format("GMNS", "readers.gmns")
EXPORTED = Format("Clearway export", "exchange.reimport")
_BY_ROOT_ELEMENT = {
    "osm": OSM,
    "network": Format("MATSim", "readers.matsim"),
    "graphml": Format("GraphML", "readers.graphml"),
}
_BY_SUFFIX = {
    **dict.fromkeys(DELIMITED, Format("CSV", "readers.plain_tables")),
    **dict.fromkeys(WORKBOOKS, Format("Workbook", "readers.plain_tables")),
    **dict.fromkeys(GEOJSON, Format("GeoJSON", "readers.plain_tables")),
    **dict.fromkeys(LAYERS, Format("Shapefile", "readers.plain_tables")),
    ".gpkg": Format("GeoPackage", "readers.plain_tables"),
    ".pbf": OSM,
    ".osm": OSM,
    ".tntp": TNTP,
}
_BY_NAME: dict[Role, re.Pattern[str]] = {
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
    if b"OSMHeader" in start[:32]:
        return OSM
    if re.search(rb"(?i)<(NUMBER OF (LINKS|NODES)|END OF METADATA)>", start.replace(b"\0", b"")):
        return TNTP
    if found := _BY_ROOT_ELEMENT.get(root_element(reading)):
        return found
    if suffix_of(path) not in _BY_SUFFIX:
        raise reading.error(
            "is not in a format that can be imported: OpenStreetMap, GeoJSON, Shapefile, GeoPackage, CSV, "
            "Excel, GMNS, TNTP, MATSim or GraphML"
        )
    return _BY_SUFFIX[suffix_of(path)]


def network_format(reading: Reading) -> Format:
    """Tells apart the kinds of network that come as tables."""
    found = format_of(reading)
    if found.module != "readers.plain_tables":
        return found
    if reimport.is_export(reading):
        return EXPORTED
    if suffix_of(reading.path) not in DELIMITED:
        return found
    table = read_table(reading.path, reading)
    is_gmns = all(table.find(each) for each in ("link_id", "from_node_id", "to_node_id"))
    return GMNS if is_gmns else found


def holds_network(reading: Reading) -> bool:
    if format_of(reading).module != "readers.plain_tables" or reimport.is_export(reading):
        return True
    parts = parts_of(reading.path)
    if any("Line" in kind for kind in parts.values()):
        return True
    return any(_is_network(read_table(reading.path, reading, part)) for part in parts)


def role_of(reading: Reading) -> Role:
    """By the shapes, the name and the columns. What is nothing else is left to fail as a network."""
    path = reading.path
    if holds_network(reading):
        return "network"
    if NODE_WORDS.search(path.stem):
        return "nodes"
    table, by_name = read_table(path, reading), role_by_name(path)
    if coordinates.POLYGON in _dimensions(table):
        by_columns: Role = "people" if table.has(columns.PEOPLE) else "hazards"
        return by_name if by_name and by_name != "profiles" else by_columns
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
