"""A table from any kind of file that holds one."""

from collections.abc import Callable
from pathlib import Path

from planner_app.errors import InputError
from planner_app.formats.catalogue import table_format
from planner_app.formats.sources import Reading, Source
from planner_app.formats.tabular.table import HIDDEN, Table
from solver.model.phrases import listing


def parts_of(path: Path) -> dict[str, str]:
    """A file's sheets or layers, each with the type of its shapes if known unread, or `HIDDEN`."""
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
        reading.opened.add(path)
        reading.tables[path, part] = table_format(path).table_module().read(reading, path, part)
    return reading.tables[path, part]


def chosen_table(reading: Reading, merit: Callable[[str, str], float]) -> Table:
    """The sheet or layer that the user names, or else the best by the `merit` of its name and shape type."""
    parts = parts_of(reading.path)
    if len(parts) == 1 and not reading.is_answered("layer"):
        return read_table(reading.path, reading, next(iter(parts)))
    word = table_format(reading.path).part or "layer"
    merits = {name: -1 if kind == HIDDEN else merit(name, kind) for name, kind in parts.items()}
    best = [name for name in parts if merits[name] == max(merits.values())]
    # Sheets with the same headings, such as one for each year, leave nothing to guess by.
    alike = best if word == "sheet" and not reading.is_answered("layer") else best[:1]
    headings = [set(read_table(reading.path, reading, name).columns) for name in alike if len(alike) > 1]
    is_open = bool(headings) and headings.count(headings[0]) > 1
    if not (part := reading.choose("layer", word.capitalize(), "" if is_open else best[0], parts)):
        raise reading.error(f"its sheets {listing(best)} are alike; set layer to the one that is wanted")
    others = listing(
        [f'"{name}"' + " (hidden)" * (kind == HIDDEN) for name, kind in parts.items() if name != part]
    )
    reading.assume("layer", f'The {word} wanted is "{part}", and not {others.replace(" and ", " or ")}.')
    return read_table(reading.path, reading, part)
