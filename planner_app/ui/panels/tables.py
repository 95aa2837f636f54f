"""The Nodes and Links tabs: tables that sort, filter, copy, paste and share the map's selection."""

from collections.abc import Iterator
from itertools import groupby
from typing import Literal

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QItemSelectionRange, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QSizePolicy, QTableView

from planner_app.errors import InputError
from planner_app.formats.csv_cells import plain_cell
from planner_app.project.editing.pasting import Cells, cells_in, paste
from planner_app.project.fields.jobs import job_of
from planner_app.ui.host import Host
from planner_app.ui.keys import is_delete
from planner_app.ui.panels.page import Page
from planner_app.ui.panels.table_model import PartModel
from planner_app.ui.widgets import arrange, button, column, copy_cells, label, set_role, uses_decimal_comma
from planner_app.ui.workspace import Selection

_Key = QKeySequence.StandardKey


class PartTable(Page):
    def __init__(self, host: Host, subject: Literal["node", "link"]) -> None:
        super().__init__(host.workspace.project_changed)
        self._host, self._workspace, self._parts = host, host.workspace, f"{subject}s"
        self._is_syncing = self._is_fitted = False
        self.model = PartModel(host.workspace, subject)
        self.view = _View(self)
        self.filter = QLineEdit(placeholderText="Filter by name or id", clearButtonEnabled=True)
        self.filter.setAccessibleName("Filter")
        self.filter.setMaximumWidth(220)
        self.selected_only = QCheckBox("Selected only")
        self.note = label(role="muted")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        copy = button("Copy table", self.copy_all)
        copy.setToolTip(
            "Copy these rows with their headings. Edit them in a spreadsheet, and paste them back."
        )
        pasting = button("Paste", self.paste)
        pasting.setToolTip("Paste at the current cell. With a row of headings that has Id, new ids add rows.")
        bar = (self.filter, 1), self.selected_only, (self.note, 1), copy, pasting
        column(self, arrange(QHBoxLayout(), *bar, spacing=8), self.view, margin=6)
        self.filter.textChanged.connect(self.catch_up)
        self.selected_only.toggled.connect(self.catch_up)
        self.model.refused.connect(self._refuse)
        self.model.modelReset.connect(self._follow)
        self.view.selectionModel().selectionChanged.connect(self._lead)
        self._workspace.selection_changed.connect(self._selection_changed)
        self._workspace.project_loaded.connect(self._start_afresh)

    def refresh(self) -> None:
        columns, shown = self.model.columns, len(self.model.ids)
        self.model.narrow(self.filter.text(), self._selected if self.selected_only.isChecked() else None)
        if self.model.columns != columns or not (shown and self._is_fitted):
            self._is_fitted = True
            self.view.fit_columns()
        self.view.viewport().update()
        self._follow()
        shown, count = len(self.model.ids), len(self.model.all_parts)
        noun = getattr(job_of(self._workspace.project.base), self.model.subject)
        self.note.setText(f"{shown:,} of " * (shown < count) + f"{count:,} {noun}s")
        set_role(self.note, "muted")

    def copy(self) -> None:
        self._copy([], self.view.chosen_rows(), self.view.chosen_columns())

    def copy_all(self) -> None:
        columns = list(range(len(self.model.columns)))
        headings = [self.model.headerData(each, Qt.Orientation.Horizontal) for each in columns]
        self._copy([headings], list(range(len(self.model.ids))), columns)
        self._host.show_message(f"Copied {len(self.model.ids):,} {self._parts}.")

    def paste(self) -> None:
        try:
            cells = cells_in(QGuiApplication.clipboard().text())
            self._put([[plain_cell(cell) for cell in row] for row in cells], "Paste into")
        except InputError as error:
            self._host.show_error("Nothing was pasted", error)

    def clear_cells(self) -> None:
        try:
            self._put([[""]], "Clear cells of")
        except InputError:
            self._refuse("This column must not be empty. Delete things on the map.")

    def _put(self, cells: Cells, verb: str) -> None:
        """One cell fills the current column of every chosen row; more are laid from the top left."""
        rows, columns, current = self.view.chosen_rows(), self.view.chosen_columns(), self.view.currentIndex()
        is_whole_rows = len(columns) in (0, len(self.model.columns))
        left = max(current.column(), 0) if is_whole_rows else columns[0]
        ids = [self.model.ids[row] for row in rows]
        if rows and len(cells) == 1 == len(cells[0]):
            cells = [cells[0] * (1 if is_whole_rows else columns[-1] - left + 1)] * len(rows)
        elif len(cells) != len(rows):
            ids = self.model.ids[rows[0] :] if rows else []
        project = self._workspace.project
        changed = paste(project, cells, ids, self.model.columns[left:], decimal_comma=uses_decimal_comma())
        self._workspace.edit(f"{verb} the {self._parts}", changed)

    def _copy(self, headings: Cells, rows: list[int], columns: list[int]) -> None:
        copy_cells([*headings, *([self._cell(row, each) for each in columns] for row in rows)])

    def _cell(self, row: int, place: int) -> str:
        text = self.model.text(row, place)
        is_number = isinstance(getattr(self.model.parts[row], self.model.columns[place].name), int | float)
        return text.replace(".", ",") if is_number and uses_decimal_comma() else text

    def _start_afresh(self) -> None:
        self.model.forget_columns()
        self._is_fitted = False
        self.filter.clear()
        self.catch_up()

    def _refuse(self, text: str) -> None:
        self.note.setText(text)
        set_role(self.note, "error")

    @property
    def _selected(self) -> frozenset[str]:
        return getattr(self._workspace.selection, self._parts)

    def _selection_changed(self) -> None:
        if not self._is_syncing:
            if self.isVisible() and not self.selected_only.isChecked():
                self._follow()
            else:
                self.catch_up()

    def _lead(self) -> None:
        if not self._is_syncing:
            self._is_syncing = True
            ids = frozenset(self.model.ids[row] for row in self.view.chosen_rows())
            self._workspace.select(Selection(**{self._parts: ids}))
            self._is_syncing = False

    def _follow(self) -> None:
        row_of = self.model.row_of
        rows = sorted(row_of[part_id] for part_id in self._selected if part_id in row_of)
        if rows != self.view.chosen_rows():
            self._is_syncing = True
            self.view.choose_rows(rows)
            self._is_syncing = False

    def reveal(self) -> None:
        self._workspace.reveal_requested.emit(self._workspace.selection)


class _View(QTableView):
    def __init__(self, table: PartTable) -> None:
        super().__init__()
        self._model = table.model
        self._commands = {_Key.Copy: table.copy, _Key.Paste: table.paste, _Key.Delete: table.clear_cells}
        self._commands[_Key.SelectAll] = self.selectAll
        self.setModel(table.model)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)  # or the keyboard could never leave it
        self.setAccessibleName(f"Table of {table.model.subject}s")
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        # To paint itself, a header asks of every row whether it is selected. These have nothing to ask.
        for each in (header, self.verticalHeader()):
            each.setSelectionModel(QItemSelectionModel(table.model, self))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, command in (
            ("Show on the map", table.reveal),
            ("Copy", table.copy),
            ("Paste", table.paste),
        ):
            self.addAction(text, command)

    def fit_columns(self) -> None:
        model, width = self._model, self.fontMetrics().horizontalAdvance
        for place in range(len(model.columns)):
            rows = range(0, len(model.ids), len(model.ids) // 50 + 1)
            texts = [model.data(model.index(row, place)) for row in rows]
            heading = width(model.headerData(place, Qt.Orientation.Horizontal)) + 12
            self.setColumnWidth(place, min(max(heading, 50, *map(width, texts)), 200) + 18)

    def chosen_rows(self) -> list[int]:
        return sorted({row for part in self._chosen() for row in range(part.top(), part.bottom() + 1)})

    def chosen_columns(self) -> list[int]:
        return sorted({n for part in self._chosen() for n in range(part.left(), part.right() + 1)})

    def _chosen(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(number) for number in range(selection.count())]

    def choose_rows(self, rows: list[int]) -> None:
        model, chosen = self._model, QItemSelection()
        for first, last in _ranges(rows):
            chosen.select(model.index(first, 0), model.index(last, len(model.columns) - 1))
        self.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if rows:
            first_cell = model.index(rows[0], max(self.currentIndex().column(), 0))
            self.selectionModel().setCurrentIndex(first_cell, QItemSelectionModel.SelectionFlag.NoUpdate)

    def event(self, event: QEvent) -> bool:
        # The map has the same shortcuts, for the things themselves.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_typing = event.text().isprintable() and event.text() and self.currentIndex().isValid()
            is_plain = not event.modifiers() & (
                Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
            )
            if any(map(event.matches, self._commands)) or (is_typing and is_plain):
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if key := next(filter(event.matches, self._commands), None):
            self._commands[key]()
        elif is_delete(event):
            self._commands[_Key.Delete]()
        else:
            super().keyPressEvent(event)


def _ranges(rows: list[int]) -> Iterator[tuple[int, int]]:
    for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
        numbers = [row for _, row in run]
        yield numbers[0], numbers[-1]
