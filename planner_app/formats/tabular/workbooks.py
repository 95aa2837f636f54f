"""Excel and OpenDocument workbooks."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from planner_app.errors import InputError
from planner_app.formats.limits import MAX_TEXT, check_size, first_bytes, opened_archive
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.rows import table_from_rows
from planner_app.formats.tabular.table import HIDDEN, Table
from planner_app.numerals import cell_text, is_ambiguous
from solver import Cancelled

_MOST_CELLS = 50_000_000
_ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]* t=)"e"')
_FORMULA_CELL = re.compile(
    rb'<(?P<ns>\w+:)?c\b(?=[^<>]* r="(?P<cell>\w+)")(?P<attributes>[^<>]*)>\s*'
    rb"<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v>(?P<value>[^<]*)</(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
)
_UNCOMPUTED = "#UNCOMPUTED:"
# A time of 24:00 or more is stored as a date just after the start of either of Excel's calendars.
_DAYS_ZERO = (datetime(1899, 12, 31), datetime(1904, 1, 1))


def parts(path: Path) -> dict[str, str]:
    """Those that are shown come first."""
    with _opened(path) as workbook:
        kinds = {
            sheet.name: "" if sheet.visible == SheetVisibleEnum.Visible else HIDDEN
            for sheet in workbook.sheets_metadata
            if workbook.get_sheet_by_name(sheet.name).height
        }
    return dict(sorted(kinds.items(), key=lambda each: each[1]))


def read(reading: Reading, path: Path, name: str) -> Table:
    with _opened(path) as workbook:
        values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = [(line, [_text(value) for value in row]) for line, row in enumerate(values, 1)]
    table = table_from_rows(reading, path, rows, name)
    table.row_word, table.is_point_doubtful = "row", True
    advice = "holds a formula with no stored value; open the workbook in a spreadsheet and save it"
    for column, cells in table.columns.items():
        uncomputed = {row: cell for row, cell in enumerate(cells) if cell.startswith(_UNCOMPUTED)}
        if uncomputed:
            table.columns[column] = ["" if row in uncomputed else cell for row, cell in enumerate(cells)]
            table.bad_cells[column] = [
                (row, f"cell {cell.removeprefix(_UNCOMPUTED)} {advice}") for row, cell in uncomputed.items()
            ]
    return table


def _text(value: object) -> str:
    if isinstance(value, date) and value.year <= 1904:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = next((moment - zero for zero in _DAYS_ZERO if 0 <= (moment - zero).days < 32), value)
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
    """A copy with text for what the library would read as blank: errors, and formulas never computed."""
    with opened_archive(path) as archive:
        names = dict.fromkeys(archive.namelist())
        sheets = {name: archive.read(name) for name in names if "worksheets/" in name}
        # Libraries that compute nothing store 0 or nothing, and ask for a calculation on opening.
        is_stale = "xl/workbook.xml" in names and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        marked = {}
        for name, sheet in sheets.items():
            _check_extent(path, sheet)
            marked[name] = _with_formulas_marked(_ERROR_CELL.sub(rb'\1"str"', sheet), is_stale=is_stale)
        if marked == sheets:
            return None
        copy = BytesIO()
        with ZipFile(copy, "w") as rewritten:
            for name in names:
                rewritten.writestr(name, marked[name] if name in marked else archive.read(name))
    copy.seek(0)
    return copy


def _with_formulas_marked(sheet: bytes, *, is_stale: bool) -> bytes:
    def marked(cell: re.Match[bytes]) -> bytes:
        value, is_text = cell["value"] or b"", b't="str"' in cell["attributes"]
        if is_text or (value and not (is_stale and value == b"0")):
            return cell[0]
        parts = {b"ns": cell["ns"] or b"", b"at": cell["cell"], b"mark": _UNCOMPUTED.encode()}
        return b'<%(ns)sc r="%(at)s" t="str"><%(ns)sv>%(mark)s%(at)s</%(ns)sv></%(ns)sc>' % parts

    return _FORMULA_CELL.sub(marked, sheet) if re.search(rb"[<:]f[ >/]", sheet) else sheet


def _check_extent(path: Path, sheet: bytes) -> None:
    """The library sets aside memory for every cell up to the furthest, so one stray cell can exhaust it."""
    cells = re.findall(rb'\br="([A-Za-z]{1,9})(\d{1,12})"[^>/]*>', sheet)
    letters = max({each.upper() for each, _ in cells}, key=lambda each: (len(each), each), default=b"")
    width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
    if width * max((int(row) for _, row in cells), default=0) > _MOST_CELLS:
        raise InputError(f"{path}: a sheet spans more than {_MOST_CELLS:,} cells, the limit.")
