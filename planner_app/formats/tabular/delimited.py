"""CSV and its relatives, with any separator."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from pathlib import Path

from planner_app.errors import InputError
from planner_app.formats.csv_cells import plain_cell
from planner_app.formats.limits import MB
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.columns import is_known
from planner_app.formats.tabular.rows import Row, table_from_rows
from planner_app.formats.tabular.table import Table

_SEPARATORS = ",;\t| "
_LONGEST_CELL = 16 * MB
_MOST_COLUMNS = 16_384


def read(reading: Reading, path: Path, _part: str) -> Table:
    text = reading.text_of(path)
    csv.field_size_limit(_LONGEST_CELL)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = declared[1], "\n" + text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _promise(text[: 1 << 16], each))
    table = table_from_rows(reading, path, _rows(text, separator, reading, path))
    if separator == ";":
        table.decimal_mark = ""
    return table


def _promise(sample: str, separator: str) -> tuple[int, int]:
    """How many known headings a separator brings out, and how many rows it gives the same width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += islice(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True), 60)
    rows = [cells for cells in rows if len(cells) > 1]
    if (separator == " " and re.search(r"[,;\t|]", sample)) or not rows:
        return 0, 0
    known = max(sum(map(is_known, set(cells[:200]))) for cells in rows)
    return known, Counter(map(len, rows)).most_common(1)[0][1]


def _rows(text: str, separator: str, reading: Reading, path: Path) -> list[Row]:
    rows: list[Row] = []
    line, lines = 1, text.count("\n") + 1
    # The closing mark stays a row of its own unless a quote was left open.
    source = io.StringIO(text + "\n\0")
    try:
        reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if len(cells) > _MOST_COLUMNS:
                raise csv.Error(f"has more than {_MOST_COLUMNS:,} columns, which is the limit")
            rows.append((line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
            if len(rows) % 20_000 == 0:
                reading.report(line / lines)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{path}, line {line}: {error}.") from None
    line, cells = rows.pop()
    if cells != ["\0"]:
        raise InputError(f"{path}, line {line}, column {len(cells)}: a quote is opened and never closed.")
    if "'" in text or '="' in text:
        return [(line, [_unprotected(cell) for cell in cells]) for line, cells in rows]
    return rows


def _unprotected(cell: str) -> str:
    """Without the guards that keep text as text in a spreadsheet: '=a and ="007"."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else plain_cell(cell)
