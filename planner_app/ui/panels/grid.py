"""A small table of text to type or paste into, which always has an empty row at the end."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from planner_app.errors import InputError
from planner_app.project.editing.pasting import Cells, cells_in
from planner_app.ui.keys import is_delete


class Grid(QTableWidget):
    edited = Signal()

    def __init__(self, headings: Sequence[str], *, has_fixed_rows: bool = False) -> None:
        super().__init__(0, len(headings))
        self._has_fixed_rows = has_fixed_rows
        self.setHorizontalHeaderLabels(list(headings))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.verticalHeader().setHighlightSections(False)
        self.cellChanged.connect(self._note_edit)

    def rows(self) -> list[tuple[int, list[str]]]:
        """Those that are not empty, with the numbers that they are shown under."""
        rows = (
            [self._text(row, place) for place in range(self.columnCount())] for row in range(self.rowCount())
        )
        return [(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]

    def fill(self, rows: Iterable[Sequence[str]]) -> None:
        self.setRowCount(0)
        self._put([list(row) for row in rows], 0, 0)

    def remove_selected(self) -> None:
        for row in sorted({index.row() for index in self.selectedIndexes()}, reverse=True):
            self.removeRow(row)
        self._note_edit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self._has_fixed_rows:
            super().keyPressEvent(event)
        elif event.matches(QKeySequence.StandardKey.Paste):
            try:
                cells = cells_in(QGuiApplication.clipboard().text())
            except InputError:
                return
            self._put(cells, max(self.currentRow(), 0), max(self.currentColumn(), 0))
        elif is_delete(event):
            self.remove_selected()
        else:
            super().keyPressEvent(event)

    def _put(self, cells: Cells, top: int, left: int) -> None:
        self.blockSignals(True)
        self.setRowCount(max(self.rowCount(), top + len(cells)))
        for row, texts in enumerate(cells, top):
            for place, text in zip(range(left, self.columnCount()), texts, strict=False):
                self.setItem(row, place, QTableWidgetItem(text))
        self.blockSignals(False)
        self._note_edit()

    def _text(self, row: int, place: int) -> str:
        item = self.item(row, place)
        return item.text().strip() if item else ""

    def _note_edit(self) -> None:
        last = self.rowCount() - 1
        is_full = last < 0 or any(self._text(last, place) for place in range(self.columnCount()))
        if is_full and not self._has_fixed_rows:
            self.insertRow(last + 1)
        self.edited.emit()
