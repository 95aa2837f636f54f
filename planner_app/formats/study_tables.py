"""A study's table as CSV, with plain numbers in the problem's own units."""

from pathlib import Path

from planner_app.formats.csv_cells import write_csv
from planner_app.study.tables import Table


def write_table(path: Path, table: Table, *, for_excel: bool = False) -> None:
    columns, rows = table.for_csv()
    write_csv(path, [column.key for column in columns], rows, marked=for_excel)
