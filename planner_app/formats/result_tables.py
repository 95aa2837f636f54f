"""A plan's tables as CSV files that open rightly in a spreadsheet.

Excel splits a CSV file at commas where the decimal mark is a point, and at semicolons where it is a
comma. No one file suits both, so the mark is chosen. A byte-order mark tells it that the text is UTF-8.
"""

import csv
import locale
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path

from planner_app.atomic import replacing
from planner_app.formats.csv_cells import safe_cell
from planner_app.results.records import Cell, Records, Tables
from planner_app.results.review import Review
from solver import Progress
from solver.progress import Report, ignore

_ROWS_BETWEEN_REPORTS = 10_000


def write_tables(
    folder: Path, review: Review, decimal_mark: str = ".", *, progress: Report = ignore
) -> list[Path]:
    """Writes those that have rows, and gives their paths."""
    folder.mkdir(parents=True, exist_ok=True)
    tables, written = Tables(review).by_name(), []
    for done, (name, records) in enumerate(tables.items()):
        path = folder / f"{name}.csv"
        if _write(
            path, records(), decimal_mark, partial(progress, Progress("Writing tables", done / len(tables)))
        ):
            written.append(path)
    return written


def local_decimal_mark() -> str:
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        with suppress(locale.Error):
            locale.setlocale(locale.LC_NUMERIC, "")
        return "," if locale.localeconv()["decimal_point"] == "," else "."
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def _write(path: Path, records: Records, decimal_mark: str, report: Callable[[], object]) -> bool:
    first = next(records, None)
    if first is None:
        return False

    @lru_cache(1 << 16)
    def written(cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return safe_cell(cell or "")
        return f"{round(float(cell), 9) + 0.0:.12g}".replace(".", decimal_mark)

    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal_mark == "," else ",")
        writer.writerow(map(written, first))
        for number, record in enumerate(chain([first], records)):
            writer.writerow(map(written, record.values()))
            if number % _ROWS_BETWEEN_REPORTS == 0:
                report()
    return True
