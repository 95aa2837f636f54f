"""Writing CSV so that a spreadsheet keeps text as text."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from planner_app.atomic import replacing

_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_SIGNED_NUMBER = re.compile(r"-\d+(\.\d+)?")


def safe_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. A negative number is harmless, and is kept."""
    return f"'{text}" if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def plain_cell(cell: str) -> str:
    """The inverse of `safe_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[object]], *, marked: bool = False
) -> None:
    """Write UTF-8 atomically, with text made safe, None left empty and whole numbers without ".0".

    `marked` adds the byte-order mark by which Excel knows UTF-8; it trips scripts, so it is for people.
    """
    encoding = "utf-8-sig" if marked else "utf-8"
    with replacing(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_written, header))
        writer.writerows(map(_written, row) for row in rows)


def _written(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    return safe_cell(value) if isinstance(value, str) else value
