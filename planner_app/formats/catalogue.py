"""The formats that can be imported. Recognition, folders, the file dialog and the help all follow this."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from planner_app.formats.limits import PACKED_SUFFIXES
from solver.model.phrases import listing


class Format(NamedTuple):
    """Modules are given by name, so that each one's library is loaded only for a file that needs it."""

    title: str
    suffixes: tuple[str, ...] = ()  # none for a dialect of table, whose reader has `recognises(reading)`
    reader: str = "readers.plain_tables"  # in `networks`, with `read(reading) -> Problem`
    table: str = ""  # in `tabular`, with `read(reading, path, part) -> Table`
    part: str = ""  # what it holds several of, if it can; `table` then has `parts(path)`
    signature: bytes = b""  # a pattern in the first bytes that shows the format, whatever the name
    root: str = ""  # the outermost XML element that does so

    def network_module(self) -> ModuleType:
        return import_module(f"planner_app.formats.networks.{self.reader}")

    def table_module(self) -> ModuleType:
        return import_module(f"planner_app.formats.tabular.{self.table}")


_PBF_OR_OVERPASS_JSON = rb'(?s)\A(.{,23}OSMHeader|[^{,]{,9}\{[^\[]*"elements"\s*:\s*\[)'

CSV = Format("CSV", (".csv", ".tsv", ".txt"), table="delimited")
GEOJSON = Format("GeoJSON", (".geojson", ".json"), table="geojson")
RASTER = Format(
    "GeoTIFF or ASCII grid",
    (".tif", ".tiff", ".asc"),
    reader="",  # It holds a hazard's arrival times, never a network.
    signature=rb"\A(II|MM)[*+]|(?i:\A\W{,9}(ncols|north:)\s+-?\d)",
)
FORMATS = (
    Format("OpenStreetMap", (".osm", ".pbf"), "readers.osm", signature=_PBF_OR_OVERPASS_JSON, root="osm"),
    GEOJSON,
    Format("Shapefile", (".shp", ".zip"), table="layers", part="layer"),
    Format("GeoPackage", (".gpkg",), table="layers", part="layer"),
    CSV,
    Format("Workbook", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), table="workbooks", part="sheet"),
    Format("Clearway export", reader="exchange.reimport"),
    Format("GMNS", reader="readers.gmns"),
    Format("TNTP", (".tntp",), "readers.tntp", signature=rb"(?i)<(NUMBER OF (LINKS|NODES)|END OF METADATA)>"),
    Format("MATSim", (".xml",), "readers.matsim", root="network"),
    Format("GraphML", (".graphml",), "readers.graphml", root="graphml"),
    RASTER,
)
BY_SUFFIX = {suffix: each for each in FORMATS for suffix in each.suffixes}
TITLES = listing([each.title for each in FORMATS], most=len(FORMATS))


def suffix_of(path: Path) -> str:
    """In lower case, and from before any .gz or .bz2."""
    suffix = path.suffix.lower()
    return Path(path.stem).suffix.lower() if suffix in PACKED_SUFFIXES else suffix


def is_table(path: Path) -> bool:
    return bool((found := BY_SUFFIX.get(suffix_of(path))) and found.table)


def table_format(path: Path) -> Format:
    """Whatever is not named as another kind of table is tried as CSV."""
    return BY_SUFFIX[suffix_of(path)] if is_table(path) else CSV
