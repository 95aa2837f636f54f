"""Finding the tables of a GMNS network: sheets or layers of one file, or files in one folder."""

from pathlib import Path

from planner_app.formats.catalogue import is_table, suffix_of
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import parts_of, read_table
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of

_LINK_HEADINGS = ("link_id", "from_node_id", "to_node_id")


def link_table(reading: Reading) -> Table | None:
    """The file's table with the headings that GMNS requires."""
    parts = (
        [reading.source.answers["layer"]] if reading.is_answered("layer") else list(parts_of(reading.path))
    )
    known = (part for part in parts if part in parts_of(reading.path))
    tables = (
        read_table(reading.path, reading, part)
        for part in sorted(known, key=lambda each: _name(each) != "link")
    )
    return next((table for table in tables if all(map(table.find, _LINK_HEADINGS))), None)


def where_is(reading: Reading, name: str) -> tuple[Path, str | None] | None:
    """The file, and the sheet or layer if it is the network's own. The name may be in the plural."""
    if part := next((each for each in parts_of(reading.path) if _name(each) == name.removesuffix("s")), None):
        return reading.path, part
    files = (each for each in sorted(reading.path.parent.iterdir()) if is_table(each))
    named = (each for each in files if _name(each.name.partition(".")[0]) == name.removesuffix("s"))
    path = min(named, key=lambda each: suffix_of(each) != suffix_of(reading.path), default=None)
    return None if path is None else (path, None)


def table_named(reading: Reading, name: str) -> Table | None:
    found = where_is(reading, name)
    return None if found is None else read_table(found[0], reading, found[1])


def read_config(reading: Reading) -> dict[str, str]:
    table = table_named(reading, "config")
    columns = {} if table is None else table.columns
    return {"_".join(words_of(name)): cells[0] for name, cells in columns.items() if cells and cells[0]}


def _name(text: str) -> str:
    return "_".join(words_of(text.removesuffix(".shp").rpartition("/")[2])).removesuffix("s")
