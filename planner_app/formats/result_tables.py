"""A plan's or a study's tables as CSV files that open rightly in a spreadsheet."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path

from planner_app.atomic import together
from planner_app.formats.csv_cells import csv_cell, write_cells, write_csv
from planner_app.formats.own_files import retire_others
from planner_app.results.records import Cell, Records, Tables
from planner_app.results.review import Review
from planner_app.study.tables import Table
from solver import Progress
from solver.progress import Report, ignore

_ROWS_BETWEEN_REPORTS = 10_000


def write_tables(
    folder: Path, review: Review, decimal_mark: str = ".", *, progress: Report = ignore
) -> list[Path]:
    """Writes those that have rows, and removes what an earlier export left in the places of the others.

    Gives the files that stay in such places, being the user's own.
    """
    return write_some_tables(folder, Tables(review).by_name(), decimal_mark, progress=progress)


def write_some_tables(
    folder: Path, by_name: dict[str, Callable[[], Records]], decimal_mark: str, *, progress: Report
) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    tables = {folder / f"{name}.csv": records for name, records in by_name.items()}
    with together() as batch:
        for done, (path, records) in enumerate(tables.items()):
            report = partial(progress, Progress("Writing tables", done / len(tables)))
            _write(path, records(), decimal_mark, report)
        return retire_others(batch, tables)


def write_study_table(path: Path, table: Table, decimal_mark: str = "") -> None:
    """With plain numbers in the problem's own units."""
    columns, rows = table.for_csv()
    write_csv(path, [column.key for column in columns], rows, decimal_mark)


def _write(path: Path, records: Records, decimal_mark: str, report: Callable[[], object]) -> None:
    first = next(records, None)
    if first is None:
        return

    @lru_cache(1 << 16)
    def written(cell: Cell) -> str:
        is_text = cell is None or isinstance(cell, str)
        return csv_cell(cell if is_text else float(f"{round(float(cell or 0), 9):.12g}"), decimal_mark)

    def rows() -> Iterator[list[str]]:
        for number, record in enumerate(chain([first], records)):
            yield [*map(written, record.values())]
            if number % _ROWS_BETWEEN_REPORTS == 0:
                report()

    write_cells(path, first, rows(), decimal_mark)
