"""Who leaves when, and by which way: one row for each departure window."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QHBoxLayout, QTableView, QVBoxLayout, QWidget

from planner_app.results.focus import Focus
from planner_app.results.review import Review
from planner_app.results.summary import amount_title
from planner_app.results.ticks import clock, clock_span
from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.widgets import RIGHT, TOP, Index, arrange, button, label
from planner_app.ui.workspace import Selection
from solver.model import Floats, Ints
from solver.model.pipeline import has_pumps


class _Column(NamedTuple):
    title: str
    text: Callable[[int], str]  # of a window
    order: Floats | Ints
    is_number: bool = False


class RoutesTab(QWidget):
    def __init__(self, host: Host, current: CurrentReview, exports: Exports) -> None:
        super().__init__()
        self._host, self._current = host, current
        self._own = Selection()
        self.model, self.table = _Windows(self), QTableView()
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setResizeContentsPrecision(40)
        self.table.setSortingEnabled(True)
        self.table.selectionModel().currentRowChanged.connect(self._select)
        self.table.doubleClicked.connect(lambda: host.workspace.reveal(self._own))
        self.only_selected, self._count = (
            QCheckBox("Only for what is selected on the map"),
            label(role="muted"),
        )
        self.only_selected.setChecked(True)
        self.only_selected.toggled.connect(self._filter)
        export = button("Export CSV…", exports.save_tables)
        controls = arrange(QHBoxLayout(), self.only_selected, (self._count, 1), export)
        arrange(QVBoxLayout(self), controls, self.table, margins=(6, 4, 6, 0), spacing=4)
        host.add_result_tab("Routes", self)
        current.changed.connect(self._refresh)
        host.workspace.selection_changed.connect(self._follow_selection)

    def _refresh(self) -> None:
        review = self._current.review
        self.model.set_columns(_columns(review) if review else [])
        if review or not self._current.job:
            self._host.set_tab_visible(
                self, bool(review and len(review.routes) and not has_pumps(review.problem))
            )
        self.table.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._filter()
        self.table.resizeColumnsToContents()

    def _follow_selection(self) -> None:
        if self._host.workspace.selection != self._own or self._own == Selection():
            self._filter()

    def _filter(self) -> None:
        if review := self._current.review:
            windows, focus = review.routes.windows, self._current.focus
            is_narrowed = self.only_selected.isChecked() and focus != Focus()
            rows = (
                np.flatnonzero(focus.routes(review.routes)[windows.route])
                if is_narrowed
                else np.arange(len(windows.route))
            )
            self.model.set_rows(rows[np.lexsort((-windows.amount[rows], windows.start[rows]))])
            routes = len(np.unique(windows.route[rows]))
            amount = review.counted_amount(windows.amount[rows].sum())
            self._count.setText(f"   {amount} · routes: {routes:,} · departure windows: {len(rows):,}")

    def _select(self, index: QModelIndex) -> None:
        if (review := self._current.review) and index.isValid():
            routes, base = review.routes, self._host.workspace.project.base
            route = routes.windows.route[self.model.rows[index.row()]]
            nodes = {review.problem.nodes[routes.source[route]].id} & base.node_index.keys()
            links = {review.problem.links[link].id for link in routes.path(route)} & base.link_index.keys()
            self._own = Selection(frozenset(nodes), frozenset(links))
            self._host.workspace.select(self._own)


def _columns(review: Review) -> list[_Column]:
    problem, routes, windows, names = review.problem, review.routes, review.routes.windows, review.names

    def named(title: str, places: Ints, name: Callable[[int], str]) -> list[_Column]:
        """Left out if no window has such a name."""
        distinct, which = np.unique(places, return_inverse=True)
        texts, which = [name(place) for place in distinct.tolist()], which[windows.route]
        ranks = np.unique([text.casefold() for text in texts], return_inverse=True)[1]
        return [_Column(title, lambda row: texts[which[row]], ranks[which])] * any(texts)

    return [
        *named("Zone", routes.source, lambda node: problem.nodes[node].zone),
        *named("From", routes.source, names.place),
        *named("Commodity", routes.commodity, lambda good: (problem.commodities or ("",))[good]),
        _Column(
            "Leave", lambda row: clock_span(problem, windows.start[row], windows.end[row]), windows.start
        ),
        _Column(amount_title(problem), lambda row: review.counted(windows.amount[row]), windows.amount, True),
        *named("To", routes.destination, names.place),
        _Column("Last arrival", lambda row: clock(problem, windows.last_arrival[row]), windows.last_arrival),
        _Column(
            "By way of", lambda row: " → ".join(names.way(routes.path(windows.route[row]))), windows.route
        ),
    ]


class _Windows(QAbstractTableModel):
    """Cells are worded only when they come into view."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.rows: Ints = np.zeros(0, np.int64)
        self._columns: list[_Column] = []
        self._sorting = (-1, Qt.SortOrder.AscendingOrder)

    def set_columns(self, columns: list[_Column]) -> None:
        self.beginResetModel()
        self._columns, self.rows = columns, self.rows[:0]
        self.endResetModel()

    def set_rows(self, rows: Ints) -> None:
        self.rows = rows
        self.sort(*self._sorting)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorting = column, order
        if 0 <= column < len(self._columns):
            sign = 1 if order == Qt.SortOrder.AscendingOrder else -1
            self.rows = self.rows[np.argsort(sign * self._columns[column].order[self.rows], kind="stable")]
        self.endResetModel()

    def rowCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return 0 if parent.isValid() else len(self._columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._columns[section].title if is_title else None

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        column = self._columns[index.column()]
        if role == Qt.ItemDataRole.TextAlignmentRole and column.is_number:
            return RIGHT
        return column.text(self.rows[index.row()]) if role == Qt.ItemDataRole.DisplayRole else None
