"""A table of text cells that knows where each came from."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from planner_app import numerals
from planner_app.errors import InputError
from planner_app.formats.sources import NONE, Reading
from planner_app.formats.tabular.columns import Field, is_cut_short, looks_like, spellings
from solver.model import Floats
from solver.model.phrases import listing

T = TypeVar("T")

HIDDEN = "hidden"
"""The kind of a sheet that its workbook does not show."""

_ROWS_SAMPLED = 2000
_NOT_PLAIN = re.compile(r"[^-+.\deE\n]")


@dataclass(eq=False)
class Table:
    reading: Reading
    path: Path
    columns: dict[str, Sequence[str]]
    lines: Sequence[int]
    part: str = ""  # the sheet or layer
    row_word: str = "line"
    decimal_mark: str = "."  # what the kind of file suggests; empty if nothing
    is_typed: bool = False  # its numbers were stored as numbers, so a point is never a separator
    is_point_doubtful: bool = False  # only its own column can show that 1.500 is not fifteen hundred
    shapes: np.ndarray | None = None  # of a GIS layer
    crs: str | None = None
    rejected: set[int] = field(default_factory=set)  # bad rows that the user has chosen to skip
    bad_cells: dict[str, list[tuple[int, str]]] = field(default_factory=dict)  # rows and causes, by column
    picked: dict[Field, str | None] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)  # the columns that have been read

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *headings: str) -> str | None:
        """The column under the first of these headings that the table has."""
        for heading in headings:
            wanted = spellings(heading)[0]
            for depth in (0, 1):
                found = [column for column in self.columns if spellings(column)[depth] == wanted]
                if found:
                    return found[0]
        cut_short = (each for heading in headings for each in self.columns if is_cut_short(each, heading))
        return next(cut_short, None)

    def has(self, *fields: Field) -> bool:
        return all(self.find(*each.headings) for each in fields)

    def pick(self, wanted: Field, *, propose: bool = True, proposed: str | None = None) -> str | None:
        """The column for a field, as found by its heading or as the user says."""
        if proposed is None and propose:
            proposed = self.find(*wanted.headings)
        column = self.reading.choose(wanted.key, wanted.label, proposed or NONE, [NONE, *self.columns])
        twin = f"{column} (2)"
        differs = twin in self.columns and self.columns[twin] != self.columns[column]
        if differs and not self.reading.is_answered(wanted.key):
            raise self.fault(f'two columns are headed "{column}"; remove one, or set {wanted.key}')
        if self not in self.reading.consulted:
            self.reading.consulted.append(self)
        self.picked[wanted] = None if column == NONE else column
        return self.picked[wanted]

    def note_unread(self) -> None:
        """Columns that look like a field but were not read. It is a warning if no other gave that field."""
        taken = {*self.used, *self.picked.values()}
        unread = [name for name, cells in self.columns.items() if name not in taken and any(cells)]
        others: list[str] = []
        for wanted, column in self.picked.items():
            alike = [f'"{name}"' for name in unread if looks_like(name, wanted)]
            if alike and column is None and not self.reading.is_answered(wanted.key):
                advice = f'If one gives "{wanted.label}", set {wanted.key} to it'
                self.reading.note("Warning", f"Columns not read: {listing(alike)}. {advice}.", wanted.gravity)
            else:
                others += alike
        if others:
            self.reading.note("Left out", f"Columns not read: {listing([*dict.fromkeys(others)], 8)}.")

    def require(self, wanted: Field) -> str:
        if column := self.pick(wanted):
            return column
        have = ", ".join(islice(self.columns, 20)) or "none"
        raise self.fault(
            f'has no column for "{wanted.label}". Head one "{wanted.key}", or set {wanted.key} to one of '
            f"its columns ({have})"
        )

    def texts(self, column: str | None) -> Sequence[str]:
        if column is None:
            return [""] * len(self)
        self.used.add(column)
        for row, cause in self.bad_cells.get(column, ()):
            self.reject(row, column, cause)
        return self.columns[column]

    def numbers(self, column: str | None, *, unlimited: bool = False) -> Floats:
        """NaN where a cell is blank, or there is no such column."""
        if column is None:
            return np.full(len(self), np.nan)
        if (values := self._plain_numbers(column)) is not None:
            return values
        read = self.number_reader(column, unlimited=unlimited)
        return np.array(self.parsed(column, read, np.nan), dtype=np.float64)

    def number_reader(self, column: str, *, unlimited: bool = False) -> Callable[[str], float]:
        mark = self._decimal_mark_of(column)

        def read(text: str) -> float:
            value = numerals.read_number(text, "." if self.is_typed and "," not in text else mark)
            if value == np.inf and not unlimited:
                raise ValueError("is not a number")
            return value

        return read

    def parsed(self, column: str | None, parse: Callable[[str], T], otherwise: T) -> list[T]:
        """Each cell through `parse`, whose `ValueError` says what is wrong with it and makes a bad row."""
        known: dict[str, T] = {}
        values = []
        for row, text in enumerate(self.texts(column)):
            if text not in known:
                try:
                    known[text] = parse(text)
                except ValueError as error:
                    self.reject(row, column, f'"{text[:60]}" {error}' if text else "is empty")
            values.append(known.get(text, otherwise))
        return values

    def reject(self, row: int, column: str | None, cause: str) -> None:
        """Stop at a bad row or, if the user has said so, note it and go on."""
        if self.reading.choose("bad-rows", "Bad rows", "stop", ("stop", "skip")) == "stop":
            raise self.error(row, column, cause)
        if row not in self.rejected:
            self.rejected.add(row)
            self.reading.tally("Left out", f"Bad rows of {self.path.name}", self._cell(row, column, cause))

    def reject_where(self, is_bad: np.ndarray, column: str | None, cause: str) -> None:
        for row in np.flatnonzero(is_bad).tolist():
            text = self.columns[column][row] if column else ""
            self.reject(row, column, f'"{text[:60]}" {cause}' if text else "is empty" if column else cause)

    def subset(self, is_wanted: np.ndarray) -> "Table":
        """Those rows, without the columns that they leave empty."""
        rows = np.flatnonzero(is_wanted).tolist()
        cells = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        return replace(
            self,
            columns={name: column for name, column in cells.items() if any(column)},
            lines=[self.lines[row] for row in rows],
            shapes=None if self.shapes is None else self.shapes[is_wanted],
            rejected={new for new, row in enumerate(rows) if row in self.rejected},
            bad_cells={},
            picked={},
        )

    def kept_rows(self) -> Iterator[int]:
        return (row for row in range(len(self)) if row not in self.rejected)

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"

    def error(self, row: int, column: str | None, cause: str) -> InputError:
        return InputError(f"{self._name}, {self._cell(row, column, cause)}.")

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._name}: {cause}.")

    @property
    def _name(self) -> str:
        return f'{self.path}, "{self.part}"' if self.part else str(self.path)

    def _cell(self, row: int, column: str | None, cause: str) -> str:
        return self.place(row) + (f', column "{column}"' if column else "") + f": {cause}"

    def _plain_numbers(self, column: str) -> Floats | None:
        """The quick way, for a column with nothing in it but digits and decimal points."""
        cells = self.texts(column)
        if _NOT_PLAIN.search("\n".join(cells)) or self._decimal_mark_of(column) != ".":
            return None
        with suppress(ValueError):
            values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
            return None if (np.abs(values) >= numerals.LARGEST).any() else values
        return None

    def _decimal_mark_of(self, column: str) -> str:
        cells = self.columns[column]
        joined = "".join(cells)
        if "," not in joined and ("." not in joined or self.is_typed):
            return "."
        doubtful = next((row for row, cell in enumerate(cells) if numerals.is_ambiguous(cell)), None)
        if doubtful is None:
            return "."
        is_open = self.is_point_doubtful and "." in cells[doubtful]
        if len(shown := numerals.decimal_marks(cells[:_ROWS_SAMPLED])) == 1:
            return shown.pop()
        shown = shown or (self._marks_shown - {"."} if is_open else self._marks_shown)
        mark = next(iter(shown)) if len(shown) == 1 else "" if is_open else self.decimal_mark
        names = {".": "point", ",": "comma"}
        answer = self.reading.choose("decimal", "Decimal mark", names.get(mark, ""), names.values())
        if not answer:
            text = cells[doubtful]
            cause = (
                f'"{text}" may have a decimal mark or a thousands separator; set decimal to point or comma'
            )
            raise self.error(doubtful, column, cause)
        return "." if answer == "point" else ","

    @cached_property
    def _marks_shown(self) -> set[str]:
        return numerals.decimal_marks({*chain(*(cells[:_ROWS_SAMPLED] for cells in self.columns.values()))})
