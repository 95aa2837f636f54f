"""Which format a file is in, what it is for, and which files of a folder belong to an import."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import shapely

from planner_app.errors import InputError
from planner_app.formats import coordinates
from planner_app.formats.attachments import hazards, people, profiles, shelters
from planner_app.formats.limits import first_bytes
from planner_app.formats.networks import exchange, tntp
from planner_app.formats.networks.plain_tables import LINK_WORDS, NODE_WORDS, partner
from planner_app.formats.sources import Reading, Role, Source
from planner_app.formats.tables import (
    DELIMITED,
    GEOJSON,
    LAYERS,
    TABLE_SUFFIXES,
    WORKBOOKS,
    parts_of,
    read_table,
    suffix_of,
)
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.numerals import is_number
from planner_app.formats.tabular.table import Table
from planner_app.formats.xml_text import root_element
from solver.model.phrases import listing


class Format(NamedTuple):
    title: str
    module: str  # in `networks`, with a function `read(reading) -> Problem`


OSM = Format("OpenStreetMap", "osm")
TNTP = Format("TNTP", "tntp")
GMNS = Format("GMNS", "gmns")
EXPORTED = Format("Clearway export", "exchange")
_BY_ROOT_ELEMENT = {
    "osm": OSM,
    "network": Format("MATSim", "matsim"),
    "graphml": Format("GraphML", "graphml"),
}
_BY_SUFFIX = {
    **dict.fromkeys(DELIMITED, Format("CSV", "plain_tables")),
    **dict.fromkeys(WORKBOOKS, Format("Workbook", "plain_tables")),
    **dict.fromkeys(GEOJSON, Format("GeoJSON", "plain_tables")),
    **dict.fromkeys(LAYERS, Format("Shapefile", "plain_tables")),
    ".gpkg": Format("GeoPackage", "plain_tables"),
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
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
_GMNS_PARTS = (
    "config",
    "demand",
    "geometry",
    "use_group",
    "use_definition",
    "zone",
    "lane",
    "movement",
    "segment",
)
_OTHER_NETWORKS = (".osm", ".pbf", ".graphml", ".xml", ".tntp")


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
    if found.module != "plain_tables":
        return found
    if exchange.is_export(reading):
        return EXPORTED
    if suffix_of(reading.path) not in DELIMITED:
        return found
    table = read_table(reading.path, reading)
    is_gmns = all(table.find(each) for each in ("link_id", "from_node_id", "to_node_id"))
    return GMNS if is_gmns else found


def role_of(reading: Reading) -> Role:
    path = reading.path
    if format_of(reading).module != "plain_tables" or exchange.is_export(reading):
        return "network"
    parts = parts_of(path)
    if any("Line" in kind for kind in parts.values()):
        return "network"
    tables = [read_table(path, reading, part) for part in parts]
    if any(_is_network(table) for table in tables):
        return "network"
    if NODE_WORDS.search(path.stem):
        return "nodes"
    table, by_name = tables[0], _role_by_name(path)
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


def gathered(sources: Iterable[Source]) -> list[Source]:
    """Folders become the files that matter in them, and each companion file the one that it belongs to."""
    found: dict[tuple[Path, Role | None], Source] = {}
    for source in sources:
        if source.path.is_dir():
            listed = [each._replace(answers=source.answers) for each in _in_folder(source.path)]
        else:
            listed = [
                source._replace(
                    path=_main_file(source.path) if source.role in (None, "network") else source.path
                )
            ]
        for each in listed:
            found.setdefault((each.path, each.role), each)
    return list(found.values())


def links_for(nodes: Path) -> Path:
    if path := partner(nodes, LINK_WORDS, NODE_WORDS):
        return path
    raise InputError(f"{nodes}: looks like a table of nodes, but no table of links goes with it.")


def _main_file(path: Path) -> Path:
    if not path.exists():
        return path
    suffix = suffix_of(path)
    if suffix in _SHAPEFILE_PARTS:
        shapes = (
            each for each in path.parent.iterdir() if each.stem == path.stem and suffix_of(each) == ".shp"
        )
        return next(shapes, path)
    if (
        suffix == ".tntp"
        and re.search(r"(?i)node|trips|flow", path.name)
        and not re.search("(?i)_net", path.name)
    ):
        return tntp.sibling(path, "net") or path
    if suffix == ".csv" and path.stem.casefold() in _GMNS_PARTS:
        names = ("link.csv", "links.csv") if path.stem.casefold() == "config" else ("link.csv",)
        return next((each for each in path.parent.iterdir() if each.name.casefold() in names), path)
    return path


def _in_folder(folder: Path) -> list[Source]:
    """One network, and whatever is named as people, shelters, hazards or profiles."""
    known = (*TABLE_SUFFIXES, *_OTHER_NETWORKS)
    files = [
        each
        for each in folder.iterdir()
        if suffix_of(each) in known and not each.name.startswith((".", "~$"))
    ]
    files = sorted({_main_file(each) for each in files if each.is_file()})
    extras = [each for each in files if suffix_of(each) in TABLE_SUFFIXES and _role_by_name(each)]
    extras = [each for each in extras if not (LINK_WORDS.search(each.stem) or NODE_WORDS.search(each.stem))]
    rest = [each for each in files if each not in extras and not NODE_WORDS.search(each.stem)]
    networks = [each for each in rest if suffix_of(each) == ".tntp" or each.name.casefold() == "link.csv"]
    networks = networks or [each for each in rest if len(rest) == 1 or _holds_network(each)]
    networks = networks or [each for each in rest if LINK_WORDS.search(each.stem)]
    if len(networks) > 1:
        raise InputError(
            f"{folder}: holds several networks ({listing([each.name for each in networks])}). Name one."
        )
    if not (networks or extras):
        raise InputError(f"{folder}: holds no network in a format that can be imported.")
    return [*(Source(each, "network") for each in networks), *map(Source, extras)]


def _holds_network(path: Path) -> bool:
    reading = Reading(Source(path))
    try:
        if format_of(reading).module != "plain_tables" or exchange.is_export(reading):
            return True
        parts = parts_of(path)
        return any(
            "Line" in kind or _is_network(read_table(path, reading, part)) for part, kind in parts.items()
        )
    except InputError:
        return bool(LINK_WORDS.search(path.stem))


def _role_by_name(path: Path) -> Role | None:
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
        is_time or (_role_by_name(table.path) == "profiles" and not LINK_WORDS.search(table.path.stem))
    )


def _dimensions(table: Table) -> set[int]:
    if table.shapes is not None:
        return set(shapely.get_dimensions(table.shapes).tolist()) - {-1}
    text = " ".join(cell[:30] for cell in table.texts(coordinates.wkt_column(table))[:1000]).upper()
    return {dimension for dimension, word in enumerate(("POINT", "LINESTRING", "POLYGON")) if word in text}
