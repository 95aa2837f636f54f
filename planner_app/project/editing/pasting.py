"""Cells from a spreadsheet, pasted into the table of nodes or links. All are taken, or none."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import dropwhile
from typing import Any

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.numerals import decimal_marks, is_ambiguous
from planner_app.project.editing.assign import Changes, assign
from planner_app.project.fields import labels as fields
from planner_app.project.fields.entry import read_value, value_text
from planner_app.project.fields.jobs import as_shown
from planner_app.project.fields.labels import Field, Subject
from planner_app.project.project import Project
from solver import Link, Node
from solver.model.fields import RATE, TIME

Cells = list[list[str]]

_UNIT = re.compile(r"\((.*)\)\s*$")


def cells_in(text: str) -> Cells:
    """Spreadsheets put tabs between cells, and quotes round those with a tab or a line break."""
    try:
        return [
            row or [""] for row in csv.reader(io.StringIO(text.lstrip("\ufeff"), newline=""), delimiter="\t")
        ]
    except csv.Error as error:
        raise InputError(f"The clipboard does not hold a table ({error}).") from None


def paste(
    project: Project,
    cells: Cells,
    ids: Sequence[str],
    columns: Sequence[Field],
    *,
    decimal_comma: bool = False,
) -> Project:
    """`ids` and `columns` run down and right from the first cell pasted into.

    Cells under a row of headings that includes the id go by heading and id instead, and new ids are added.
    """
    if not cells:
        return project
    reader = _Reader(decimal_comma or "," in decimal_marks(cell.strip() for row in cells for cell in row))
    known = fields.as_columns(fields.NODE if columns[0].subject == "node" else fields.LINK)
    known = {name: as_shown(field, project.base) for name, field in known.items()}
    numbered = list(enumerate(cells, 1))
    if headed := list(dropwhile(lambda row: not _is_headings(row[1], known), numbered)):
        headings = [_field_headed(cell, known) for cell in headed[0][1]]
        rows = [(number, row) for number, row in headed[1:] if any(map(str.strip, row))]
        for field, heading in zip(headings, headed[0][1], strict=True):
            if field and (unit := _UNIT.search(heading)) and unit[1] != field.unit_in(project.base):
                reader.expect_unit(field, unit[1])
        return _paste_by_id(project, rows, headings, reader)
    if len(cells) > len(ids) or max(map(len, cells)) > len(columns):
        raise InputError(
            f"The cells ({len(cells)} down, {max(map(len, cells))} across) do not fit here. To add rows, "
            "copy them with a row of headings that includes Id."
        )
    changes = {
        part_id: reader.values(project, number, dict(zip(columns, row, strict=False)))
        for part_id, (number, row) in zip(ids, numbered, strict=False)
    }
    with _named("Id"):
        return _assign_what_differs(project, columns[0].subject, changes)


def _paste_by_id(
    project: Project, rows: list[tuple[int, list[str]]], headings: list[Field | None], reader: "_Reader"
) -> Project:
    base, subject = project.base, next(filter(None, headings)).subject
    index = base.node_index if subject == "node" else base.link_index
    changes: dict[str, dict[str, Any]] = {}
    for number, row in rows:
        cells = {field: cell for field, cell in zip(headings, row, strict=False) if field}
        values = reader.values(project, number, cells)
        if "id" not in values or values["id"] in changes:
            raise InputError(f"Row {number} needs an id of its own.")
        if subject == "link" and values["id"] not in index and not {"tail", "head"} <= values.keys():
            raise InputError(f"Row {number}: there is no link “{values['id']}”. A new one needs From and To.")
        changes[values["id"]] = values
    new = [part_id for part_id in changes if part_id not in index]
    if subject == "node":
        base = replace(base, nodes=(*base.nodes, *map(Node, new)))
    else:
        base = replace(base, links=(*base.links, *(Link(link_id, "", "") for link_id in new)))
    return _assign_what_differs(replace(project, base=base), subject, changes)


def _assign_what_differs(project: Project, subject: Subject, changes: Changes) -> Project:
    """A cell that was copied from here and comes back as it went must not round the value."""
    known, find = (fields.NODE, project.base.node) if subject == "node" else (fields.LINK, project.base.link)

    def differs(field: Field, old: Any, new: Any) -> bool:
        return old != new and value_text(field, old) != value_text(field, new)

    real = {
        key: {
            name: new for name, new in values.items() if differs(known[name], getattr(find(key), name), new)
        }
        for key, values in changes.items()
    }
    return assign(project, subject, real)


def _is_headings(row: list[str], known: dict[str, Field]) -> bool:
    has_id = any(cell.strip().lower() == "id" for cell in row)
    return has_id and sum(_field_headed(cell, known) is not None for cell in row) > 1


def _field_headed(heading: str, known: dict[str, Field]) -> Field | None:
    """The field with this label or name, whatever unit follows in brackets."""
    name = _UNIT.sub("", heading).strip().lower().replace("_", " ")
    return next(
        (
            f
            for f in known.values()
            if name in (f.label.lower(), _plain(f).label.lower(), f.name.replace("_", " "))
        ),
        None,
    )


def _plain(field: Field) -> Field:
    return (fields.NODE if field.subject == "node" else fields.LINK)[field.name]


class _Reader:
    """Reads each distinct cell of a column once, since long columns mostly repeat."""

    def __init__(self, decimal_comma: bool) -> None:
        self._decimal_comma = decimal_comma
        self._read: dict[tuple[str, str], Any] = {}
        self._units: dict[str, str] = {}

    def expect_unit(self, field: Field, unit: str) -> None:
        """Measures in another unit are converted. What the amounts are called makes no difference."""
        if field.unit in (TIME, RATE, "m", "km/h"):
            self._units[field.name] = unit
        elif field.unit and "{" not in field.unit:
            raise InputError(f"{field.label} must be in {field.unit}, but its heading says {unit}.")

    def values(self, project: Project, number: int, cells: dict[Field, str]) -> dict[str, Any]:
        for field, cell in cells.items():
            if (field.name, cell) not in self._read:
                with _named(f"Row {number}, {field.label}"):
                    self._read[field.name, cell] = self._value(project, field, cell)
        return {field.name: self._read[field.name, cell] for field, cell in cells.items()}

    def _value(self, project: Project, field: Field, cell: str) -> Any:
        is_amount = field.kind in ("number", "amount", "profile") and field.name not in ("x", "y")
        if self._decimal_comma and is_amount and is_ambiguous(cell.strip()):
            cell = cell.replace(".", "")
        if field.unit == RATE and self._units.get(field.name, "").endswith(f"/{project.base.time_unit}"):
            field = _plain(field)  # for its profiles too
        elif field.name in self._units and cell.strip()[-1:].isdigit() and ":" not in cell:
            cell = f"{cell} {self._units[field.name]}"
        return read_value(field, cell, project.base, decimal_comma=self._decimal_comma)


@contextmanager
def _named(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}.") from None
