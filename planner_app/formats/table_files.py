"""A table from any kind of file that holds one."""

from collections.abc import Callable
from pathlib import Path

from planner_app.errors import InputError
from planner_app.formats.catalogue import table_format
from planner_app.formats.sources import Reading, Source
from planner_app.formats.tabular.table import Table


def parts_of(path: Path) -> dict[str, str]:
    """A file's sheets or layers, each with the type of its shapes if that is known without reading it."""
    found = table_format(path)
    if not (parts := found.table_module().parts(path) if found.part else {"": ""}):
        raise InputError(f"{path}: is empty.")
    return parts


def read_table(path: Path, reading: Reading | None = None, part: str | None = None) -> Table:
    """The named sheet or layer, or else the first. A reading reads each only once."""
    reading = reading or Reading(Source(path))
    part = next(iter(parts_of(path))) if part is None else part
    if (path, part) not in reading.tables:
        reading.report()
        reading.tables[path, part] = table_format(path).table_module().read(reading, path, part)
    return reading.tables[path, part]


def chosen_table(reading: Reading, merit: Callable[[str, str], float]) -> Table:
    """The sheet or layer that the user names, or else the best by the `merit` of its name and shape type."""
    parts = parts_of(reading.path)
    part = max(parts, key=lambda name: merit(name, parts[name])) if len(parts) > 1 else next(iter(parts))
    if len(parts) > 1 or reading.is_answered("layer"):
        word = table_format(reading.path).part or "layer"
        part = reading.choose("layer", word.capitalize(), part, parts)
        reading.assume("layer", f'Of {len(parts)} {word}s, "{part}" is the one wanted.')
    return read_table(reading.path, reading, part)
