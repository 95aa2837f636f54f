"""A table from any kind of file that holds one."""

from collections.abc import Callable
from pathlib import Path

from planner_app.errors import InputError
from planner_app.formats.limits import PACKED_SUFFIXES
from planner_app.formats.sources import Reading, Source
from planner_app.formats.tabular.delimited import read_delimited
from planner_app.formats.tabular.table import Table

DELIMITED = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
GEOJSON = (".geojson", ".json")
LAYERS = (".shp", ".gpkg", ".zip")
TABLE_SUFFIXES = (*DELIMITED, *WORKBOOKS, *GEOJSON, *LAYERS)


def suffix_of(path: Path) -> str:
    """In lower case, and from before any .gz or .bz2."""
    suffix = path.suffix.lower()
    return Path(path.stem).suffix.lower() if suffix in PACKED_SUFFIXES else suffix


def parts_of(path: Path) -> dict[str, str]:
    """A file's sheets or layers, each with the type of its shapes if that is known without reading it."""
    if suffix_of(path) in WORKBOOKS:
        from planner_app.formats.tabular.workbooks import sheet_names

        parts = dict.fromkeys(sheet_names(path), "")
    elif suffix_of(path) in (".gpkg", ".zip"):
        from planner_app.formats.tabular.layers import layer_kinds

        parts = layer_kinds(path)
    else:
        return {"": ""}
    if not parts:
        raise InputError(f"{path}: is empty.")
    return parts


def read_table(path: Path, reading: Reading | None = None, part: str | None = None) -> Table:
    """The named sheet or layer, or else the first. A reading reads each only once."""
    reading = reading or Reading(Source(path))
    part = next(iter(parts_of(path))) if part is None else part
    if (path, part) not in reading.tables:
        reading.report()
        reading.tables[path, part] = _read(reading, path, part)
    return reading.tables[path, part]


def chosen_table(reading: Reading, merit: Callable[[str, str], float]) -> Table:
    """The sheet or layer that the user names, or else the best by the `merit` of its name and shape type."""
    parts = parts_of(reading.path)
    part = max(parts, key=lambda name: merit(name, parts[name])) if len(parts) > 1 else next(iter(parts))
    if len(parts) > 1 or reading.is_answered("layer"):
        word = "sheet" if suffix_of(reading.path) in WORKBOOKS else "layer"
        part = reading.choose("layer", word.capitalize(), part, parts)
        reading.assume("layer", f'Of {len(parts)} {word}s, "{part}" is the one wanted.')
    return read_table(reading.path, reading, part)


def _read(reading: Reading, path: Path, part: str) -> Table:
    suffix = suffix_of(path)
    if suffix in WORKBOOKS:
        from planner_app.formats.tabular.workbooks import read_sheet

        return read_sheet(reading, path, part)
    if suffix in (*GEOJSON, *LAYERS):
        from planner_app.formats.tabular.layers import read_geojson, read_layer

        return read_geojson(reading, path) if suffix in GEOJSON else read_layer(reading, path, part)
    return read_delimited(reading, path)
