"""A short table of a scenario's changes, as tall as its rows, in which numbers are typed."""

import html
import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from planner_app.errors import InputError
from planner_app.project.fields.entry import Numbers, number_text
from planner_app.ui.host import Host
from planner_app.ui.widgets import uses_decimal_comma

_MOST_ROWS_SHOWN = 9
_NUMBER_WIDTH = 76


class Line(NamedTuple):
    text: str
    numbers: tuple[float, ...] = ()
    tip: str = ""
    is_ticked: bool | None = None


class GridEditor(QTableWidget):
    number_typed = Signal(int, int, float)  # the row, the place among its numbers, and the value
    ticked = Signal(int, bool)

    def __init__(self, host: Host, header: Sequence[str], unlimited: str = "", unit: str = "") -> None:
        """`unlimited` is the word for infinity, where that is allowed; an empty cell means the same."""
        super().__init__(0, len(header))
        self._host, self._unlimited, self._unit = host, unlimited, unit
        self._lines: list[Line] = []
        self.setAccessibleName(header[0])
        self.setHorizontalHeaderLabels(header)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setDefaultSectionSize(_NUMBER_WIDTH)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.itemChanged.connect(self._take)

    def show_lines(self, lines: Sequence[Line]) -> None:
        if len(lines) != len(self._lines):
            self.clearSelection()
        self._lines = list(lines)
        self.blockSignals(True)
        self.setRowCount(len(lines))
        for row, line in enumerate(lines):
            first = self._cell(row, 0, line.text)
            first.setFlags(first.flags() & ~Qt.ItemFlag.ItemIsEditable)
            first.setToolTip(f"<p>{html.escape(line.tip or line.text)}</p>")
            if line.is_ticked is not None:
                first.setCheckState(Qt.CheckState.Checked if line.is_ticked else Qt.CheckState.Unchecked)
            for column, number in enumerate(line.numbers, 1):
                self._cell(row, column, self._unlimited if number == math.inf else number_text(number))
        self.blockSignals(False)
        rows = min(len(lines), _MOST_ROWS_SHOWN) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth())
        self.setVisible(bool(lines))

    def chosen_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectionModel().selectedRows())

    def _cell(self, row: int, column: int, text: str) -> QTableWidgetItem:
        item = self.item(row, column)
        if item is None:
            self.setItem(row, column, item := QTableWidgetItem())
        item.setText(text)
        return item

    def _take(self, item: QTableWidgetItem) -> None:
        if item.column() == 0:
            self.ticked.emit(item.row(), item.checkState() == Qt.CheckState.Checked)
        else:
            try:
                self.number_typed.emit(item.row(), item.column() - 1, self._read(item.text()))
            except InputError as error:
                self._host.show_message(f"Not changed: it {error}.")
        self.show_lines(self._lines)

    def _read(self, text: str) -> float:
        text = text.strip().removesuffix("%")
        if self._unlimited and text.casefold() in ("", self._unlimited):
            return math.inf
        number = Numbers(self._host.workspace.project.base, uses_decimal_comma()).read(text, self._unit)
        if number < 0 or (number == math.inf and not self._unlimited):
            raise InputError(f"must be a number of 0 or more, not “{text}”")
        return number
