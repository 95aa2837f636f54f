"""From the raw rows of a sheet to a table, past the titles, remarks and totals that people add."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from planner_app import numerals
from planner_app.errors import InputError
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.columns import is_known
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import is_unit_word, words_of

Row = tuple[int, list[str]]
"""A line number and the cells on it."""

_ROWS_ABOVE_HEADER = 40
_OTHER_UNIT = re.compile(r"deg.*|[km]wh?|hp|usd|eur|gbp|cents?")
_TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)


def table_from_rows(reading: Reading, path: Path, rows: list[Row], part: str = "") -> Table:
    rows = [row for row in rows if any(row[1])]
    if not rows:
        raise InputError(f"{path}: is empty.")
    top = _header_position([cells for _, cells in rows[: 2 * _ROWS_ABOVE_HEADER]])
    header = rows[top][1]
    width = len(header)
    body = [(line, cells) for line, cells in rows[top + 1 :] if cells != header and not _is_comment(cells)]
    if body and _is_units(body[0][1]):
        units = body.pop(0)[1] + [""] * width
        header = [
            f"{name} ({unit.strip('()[]')})" if words_of(unit) else name
            for name, unit in zip(header, units, strict=False)
        ]
    while body and width > 1 and (_is_remark(body[-1][1]) or _ends_in_total(body)):
        line, _ = body.pop()
        reading.tally("Left out", f"Totals and remarks below the rows of {path.name}", f"line {line}")
    padded = [cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in body]
    cells_by_column = list(zip(*padded, strict=True)) or [()] * width
    columns: dict[str, Sequence[str]] = {
        heading: cells
        for heading, given, cells in zip(distinct(header), header, cells_by_column, strict=True)
        if given or any(cells)
    }
    table = Table(reading, path, columns, [line for line, _ in body], part)
    for row, (_, cells) in enumerate(body):
        if len(cells) > width and any(cells[width:]):
            table.reject(row, None, f"has {len(cells)} cells under {width} headings; a quote may be missing")
    return table


def distinct(header: Sequence[str]) -> list[str]:
    headings: dict[str, None] = {}
    copies: dict[str, int] = {}
    for position, given in enumerate(header, 1):
        heading = stem = " ".join(given.split()) or f"column {position}"
        while heading in headings:
            copies[stem] = copies.get(stem, 1) + 1
            heading = f"{stem} ({copies[stem]})"
        headings[heading] = None
    return list(headings)


def _header_position(rows: list[list[str]]) -> int:
    filled = [sum(map(bool, cells)) for cells in rows]
    usual = median(filled[len(filled) // 2 :])

    def promise(position: int) -> tuple[bool, bool, bool, int, bool]:
        known, width = sum(map(is_known, set(rows[position]))), filled[position]
        is_text = not any(map(numerals.is_number, rows[position]))
        return width > usual / 2, known > 0, is_text, known, width >= usual

    # A row that starts with a number is data, and so is everything under it.
    starts = (next(filter(None, cells)) for cells in rows)
    data = (at for at, cell in enumerate(starts) if filled[at] >= max(usual, 2) and numerals.is_number(cell))
    return max(range(min(max(next(data, len(rows)), 1), _ROWS_ABOVE_HEADER)), key=promise)


def _is_remark(cells: list[str]) -> bool:
    return not any(cells[1:]) and (cells[0].count(" ") > 1 or ": " in cells[0])


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "```")) and not any(cells[1:])


def _is_units(cells: list[str]) -> bool:
    """Nodes can be called s and m too, but their row starts with them."""
    words = words_of(" ".join(cells))
    return not words_of(cells[0]) and all(is_unit_word(word) or _OTHER_UNIT.fullmatch(word) for word in words)


def _ends_in_total(body: list[Row]) -> bool:
    """A row that says so, unless it is as full as the others and holds no column's sum."""
    *rows, last = (cells for _, cells in body)
    if not rows or not _TOTAL.fullmatch(next(filter(None, last))):
        return False

    def is_sum(at: int) -> bool:
        cells = [row[at] for row in rows if at < len(row) and numerals.is_number(row[at])]
        return any(
            math.isclose(sum(numerals.read_number(cell, mark) for cell in cells), whole, rel_tol=1e-3)
            for mark in ".,"
            if (whole := numerals.read_number(last[at], mark))
        )

    is_sparser = sum(map(bool, last)) < sum(map(bool, rows[0]))
    return is_sparser or any(is_sum(at) for at, cell in enumerate(last) if numerals.is_number(cell))
