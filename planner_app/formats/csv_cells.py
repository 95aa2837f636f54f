"""Writing CSV, for scripts or for spreadsheets, so that text stays text.

Excel splits a file at commas where the decimal mark is a point, and at semicolons where it is a comma. No
one file suits both, so a file for spreadsheets is given its `decimal_mark`. It also gets the byte-order mark
by which Excel knows UTF-8, and which would trip a script.
"""

import locale
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from planner_app.atomic import replacing

_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_SIGNED_NUMBER = re.compile(r"-\d+(\.\d+)?")
_LIKE_A_DATE = re.compile(
    r"'*(\d\d?[-/]\d\d?([-/]\d\d?)?|\d\d?[-/]\d{4}|\d{4}[-/]\d\d?|\d+E\d+|"
    r"(\d\d?-?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?(3)|-?\d\d?))",
    re.IGNORECASE,
)
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]|^ | $')


def safe_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. A negative number is harmless, and is kept."""
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def plain_cell(cell: str) -> str:
    """Without the mark that keeps text from becoming a formula or a date."""
    return (
        cell[1:] if cell.startswith("'") and (_FORMULA.match(cell) or _LIKE_A_DATE.fullmatch(cell)) else cell
    )


def csv_cell(value: object, decimal_mark: str = "") -> str:
    """Safe and quoted text, or a number in full. None and NaN are left empty."""
    if isinstance(value, float):
        return (
            repr(float(value) + 0.0).removesuffix(".0").removeprefix("nan").replace(".", decimal_mark or ".")
        )
    text = "" if value is None else safe_cell(str(value))
    # A spreadsheet would make 2 July of the id 7-2. A script is given it as it is.
    text = f"'{text}" if (decimal_mark or text.startswith("'")) and _LIKE_A_DATE.fullmatch(text) else text
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def write_csv(
    path: Path, header: Iterable[str], rows: Iterable[Iterable[object]], decimal_mark: str = ""
) -> None:
    cells = ([csv_cell(value, decimal_mark) for value in row] for row in rows)
    write_cells(path, header, cells, decimal_mark)


def write_cells(
    path: Path, header: Iterable[str], rows: Iterable[Sequence[str]], decimal_mark: str = ""
) -> None:
    """For long tables, whose writers put each distinct value through `csv_cell` only once."""
    encoding, ending = ("utf-8-sig", "\r\n") if decimal_mark else ("utf-8", "\n")
    lines = map((";" if decimal_mark == "," else ",").join, chain([[*map(csv_cell, header)]], rows))
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        while batch := [*islice(lines, 10_000)]:
            file.write(ending.join(batch) + ending)


def local_decimal_mark() -> str:
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        with suppress(locale.Error):
            locale.setlocale(locale.LC_NUMERIC, "")
        return "," if locale.localeconv()["decimal_point"] == "," else "."
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
