"""Excel and OpenDocument workbooks."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook

from planner_app.errors import InputError
from planner_app.formats.limits import MAX_TEXT, check_size, first_bytes, opened_archive
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.rows import table_from_rows
from planner_app.formats.tabular.table import Table
from planner_app.numerals import cell_text, is_ambiguous
from solver import Cancelled

_MOST_CELLS = 50_000_000
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]* t=)"e"')


def parts(path: Path) -> dict[str, str]:
    with _opened(path) as workbook:
        return {name: "" for name in workbook.sheet_names if workbook.get_sheet_by_name(name).height}


def read(reading: Reading, path: Path, name: str) -> Table:
    with _opened(path) as workbook:
        values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = [(line, [_text(value) for value in row]) for line, row in enumerate(values, 1)]
    table = table_from_rows(reading, path, rows, name)
    table.row_word = "row"
    return table


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = unicodedata.normalize("NFC", cell_text(value))
    # A true number must not be mistaken for text like 1.500, whose point may be a separator.
    return f"{text}0" if isinstance(value, float) and is_ambiguous(text) else text


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    check_size(path, MAX_TEXT)
    copy = _prepared(path) if first_bytes(path).startswith(b"PK") else None
    try:
        with copy or path.open("rb") as file:
            yield CalamineWorkbook.from_filelike(file)
    except (KeyboardInterrupt, SystemExit, Cancelled):
        raise
    except BaseException as error:  # A panic in the library is not an `Exception`.
        raise InputError(f"{path}: cannot be read as a workbook: {error}.") from None


def _prepared(path: Path) -> BytesIO | None:
    """A copy with errors such as #DIV/0! as text, if there are any: the library would read them as blank."""
    with opened_archive(path) as archive:
        sheets = {name: archive.read(name) for name in archive.namelist() if "worksheets/" in name}
        for sheet in sheets.values():
            _check_extent(path, sheet)
        if not any(b' t="e"' in sheet for sheet in sheets.values()):
            return None
        copy = BytesIO()
        with ZipFile(copy, "w") as rewritten:
            for name in dict.fromkeys(archive.namelist()):
                data = _ERROR_CELL.sub(rb'\1"str"', sheets[name]) if name in sheets else archive.read(name)
                rewritten.writestr(name, data)
    copy.seek(0)
    return copy


def _check_extent(path: Path, sheet: bytes) -> None:
    """The library sets aside memory for every cell up to the furthest, so one stray cell can exhaust it."""
    cells = re.findall(rb'\br="([A-Za-z]{1,9})(\d{1,12})"[^>/]*>', sheet)
    letters = max({each.upper() for each, _ in cells}, key=lambda each: (len(each), each), default=b"")
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    if width * max((int(row) for _, row in cells), default=0) > _MOST_CELLS:
        raise InputError(f"{path}: a sheet spans more than {_MOST_CELLS:,} cells, the limit.")
