"""Nodes or links as rows. It sorts and filters by itself: a proxy would call Python for every comparison."""

import math
import re
from collections.abc import Sequence
from itertools import chain, compress, repeat
from operator import attrgetter, is_not, ne
from typing import Any, Literal

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor

from planner_app.errors import InputError
from planner_app.project.editing.assign import assign
from planner_app.project.fields import labels as fields
from planner_app.project.fields.entry import read_value, value_text
from planner_app.project.fields.jobs import as_shown
from planner_app.project.fields.labels import Field
from planner_app.project.places import places_of
from planner_app.project.queries.search import folded
from planner_app.ui.theme import colours
from planner_app.ui.widgets import LEFT, RIGHT, TOP, Index, uses_decimal_comma
from planner_app.ui.workspace import Workspace
from solver import Profile, Task
from solver.model import total
from solver.model.profile import listed_values

_DISPLAY, _EDIT = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole
_ALIGNMENT, _FOREGROUND = Qt.ItemDataRole.TextAlignmentRole, Qt.ItemDataRole.ForegroundRole
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_TEXTS = ("text", "choice", "node")


class PartModel(QAbstractTableModel):
    refused = Signal(str)

    def __init__(self, workspace: Workspace, subject: Literal["node", "link"]) -> None:
        super().__init__(workspace)
        self._workspace, self.subject = workspace, subject
        self.columns: list[Field] = []
        self.parts: Sequence[Any] = ()  # the rows, as filtered and sorted
        self.ids: list[str] = []
        self.row_of: dict[str, int] = {}
        self._wanted = ""
        self._only: frozenset[str] | None = None
        self._sorting: tuple[str, bool] | None = None
        self._known = fields.as_columns(fields.NODE if subject == "node" else fields.LINK)
        self._set: set[str] = set()  # the fields that some part has set
        self._seen: tuple[Sequence[Any], Task | None] = (), None  # what has been searched for those

    @property
    def all_parts(self) -> Sequence[Any]:
        return getattr(self._workspace.project.base, f"{self.subject}s")

    def narrow(self, text: str, only: frozenset[str] | None) -> None:
        """Keep the rows with `text` in one of their names and, if given, their id in `only`."""
        self._wanted, self._only = folded(text.strip()), only
        self.refresh()

    def refresh(self) -> None:
        columns, parts = self._used_columns(), self._arranged()
        if parts is self.all_parts:
            row_of = getattr(self._workspace.project.base, f"{self.subject}_index")
        else:
            row_of = {part.id: row for row, part in enumerate(parts)}
        ids = self.ids if row_of is self.row_of else list(map(attrgetter("id"), parts))
        self.row_of = row_of
        if (columns, ids) != (self.columns, self.ids):
            self.beginResetModel()
            self.columns, self.parts, self.ids = columns, parts, ids
            self.endResetModel()
        else:
            self.parts = parts
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(columns) - 1)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (
            (self.columns[column].name, order == Qt.SortOrder.DescendingOrder) if column >= 0 else None
        )
        self.refresh()

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.parts)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        field = self.columns[section]
        if role == _DISPLAY:
            unit = field.unit_in(self._workspace.project.base)
            return f"{field.label} ({unit})" if unit else field.label
        return field.help if role == Qt.ItemDataRole.ToolTipRole else None

    def text(self, row: int, column: int) -> str:
        field = self.columns[column]
        return value_text(field, getattr(self.parts[row], field.name))

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _EDIT:
            return self.text(index.row(), index.column())
        if role == _DISPLAY:
            field = self.columns[index.column()]
            return self.text(index.row(), index.column()) or self._in_place_of_blank(index.row(), field)
        if role == _FOREGROUND:
            return None if self.text(index.row(), index.column()) else QColor(colours().muted)
        if role == _ALIGNMENT:
            return LEFT if self.columns[index.column()].kind in _TEXTS else RIGHT
        return None

    def setData(self, index: Index, text: Any, role: int = _EDIT) -> bool:
        if text == self.text(index.row(), index.column()):
            return False
        field, part_id, project = self.columns[index.column()], self.ids[index.row()], self._workspace.project
        try:
            value = read_value(field, text, project.base, decimal_comma=uses_decimal_comma())
            changed = assign(project, self.subject, {part_id: {field.name: value}})
        except InputError as error:
            self.refused.emit(f"Not changed: {field.label.lower()} {error}.")
            return False
        self._workspace.edit(f"Set {field.label.lower()} of {self.subject} {part_id}", changed)
        return True

    def _in_place_of_blank(self, row: int, field: Field) -> str:
        if field.name == "name" and (places := places_of(self._workspace.project.base)).has_streets:
            return (places.node if self.subject == "node" else places.street)(self.ids[row])
        return "" if field.blank in (None, "") else field.blank_text

    def _used_columns(self) -> list[Field]:
        """Those that the task uses, and any other that has been set since the project was opened."""
        parts, task = self.all_parts, self._workspace.problem.task
        seen = self._seen[0] if self._seen[1] == task else ()
        fresh = list(compress(parts, map(is_not, parts, chain(seen, repeat(None)))))
        self._seen = parts, task
        for name, field in self._known.items():
            if not field.is_used(task) and any(map(ne, map(attrgetter(name), fresh), repeat(field.blank))):
                self._set.add(name)
        used = (field for name, field in self._known.items() if name in self._set or field.is_used(task))
        return [as_shown(field, self._workspace.project.base) for field in used]

    def forget_columns(self) -> None:
        self._seen, self._set = ((), None), set()

    def _arranged(self) -> Sequence[Any]:
        parts = self.all_parts
        if self._only is not None:
            parts = [part for part in parts if part.id in self._only]
        if self._wanted:
            names = attrgetter(*(name for name, field in self._known.items() if field.kind in _TEXTS))
            parts = [part for part in parts if self._wanted in folded("\n".join(names(part)))]
        if self._sorting:
            name, is_descending = self._sorting
            parts = sorted(parts, key=lambda part: _rank(getattr(part, name)), reverse=is_descending)
        return parts


def _rank(value: Any) -> Any:
    """Text sorts with its numbers in order (n2 before n10), and a profile by its highest value."""
    if isinstance(value, str):
        return (
            value.zfill(20) if value.isdigit() else re.sub(r"\d+", lambda n: n[0].zfill(20), value.casefold())
        )
    if isinstance(value, Profile):
        return max(listed_values(value), default=0)
    if isinstance(value, tuple):
        return len(value)
    return -math.inf if value is None else total(value)
