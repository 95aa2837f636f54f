"""The main result view: the timeline and its controls, with the arrival curve beside it."""

from functools import partial

from PySide6.QtCore import QRectF, QSignalBlocker, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QSplitter,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from planner_app.results.groupings import build_timeline, groupings
from planner_app.results.review import Review
from planner_app.results.timeline import ORDERS, Kind, Timeline
from planner_app.ui.host import Host
from planner_app.ui.results.chart_view import ChartView
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.results.timeline_painter import brush
from planner_app.ui.results.timeline_view import TimelineView
from planner_app.ui.theme import screen_palette
from planner_app.ui.threads import wait_for
from planner_app.ui.widgets import arrange, button, label, tool_button


class TimelineTab(QStackedWidget):
    def __init__(self, host: Host, current: CurrentReview, exports: Exports) -> None:
        super().__init__()
        self._host, self._current, self._exports = host, current, exports
        self._timelines: dict[str, Timeline] = {}
        self._asked_for = ""  # the grouping last chosen by hand, which the project's later plans keep
        self.view, self.curve, self._key = TimelineView(host.workspace), ChartView(host, current), _Key()
        self.grouping, self.order = QComboBox(), QComboBox()
        self.grouping.setToolTip("What each row is")
        self.order.setToolTip("The order of the rows")
        self.grouping.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.order.addItems(ORDERS)
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.filter.setMaximumWidth(150)
        self.filter.setToolTip("Show only rows with this in their name, their zone or a road they use")
        self.grouping.currentIndexChanged.connect(self._choose_grouping)
        self.order.currentIndexChanged.connect(self._show_rows)
        self.filter.textChanged.connect(self._show_rows)
        self._waiting, self._retry = (
            label("Finding routes…", "muted"),
            button("Show the routes", current.prepare),
        )
        self.addWidget(self._placeholder())
        self.addWidget(self._content())
        host.add_result_tab("Timeline", self)
        current.changed.connect(self._refresh)
        host.workspace.project_loaded.connect(self._forget_grouping)

    @property
    def timeline(self) -> Timeline:
        return self._timelines[self.grouping.currentData()]

    def _placeholder(self) -> QWidget:
        page = QWidget()
        layout = QVBoxLayout(page)
        for widget in (self._waiting, self._retry):
            layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignCenter)
        return page

    def _content(self) -> QWidget:
        controls = arrange(
            QHBoxLayout(),
            self.grouping,
            self.order,
            self.filter,
            (self._key, 1),
            tool_button("Zoom out (Ctrl+wheel)", partial(self.view.zoom, 0.5), "minus"),
            tool_button("Zoom in (Ctrl+wheel)", partial(self.view.zoom, 2), "plus"),
            tool_button("Save these rows as a picture", self._save_picture, "export"),
            margins=(6, 4, 4, 2),
            spacing=4,
        )
        splitter, upper = QSplitter(), QWidget()
        splitter.addWidget(self.view)
        splitter.addWidget(self.curve)
        splitter.setCollapsible(0, False)
        splitter.setSizes([6600, 3400])
        arrange(QVBoxLayout(upper), controls, (splitter, 1), margins=0, spacing=2)
        return upper

    def _save_picture(self) -> None:
        self._exports.save_timeline(self.timeline, self.view.rows)

    def _refresh(self) -> None:
        review, solved = self._current.review, self._current.solved
        offered = groupings(review) if review and review.has_course else {}
        self._timelines = {}
        self._host.set_tab_visible(self, bool(offered) or (solved is not None and review is None))
        if review is None:
            self.filter.clear()
        self._waiting.setVisible(self._current.job is not None)
        self._retry.setVisible(self._current.job is None)
        self.setCurrentIndex(bool(offered))
        if review and offered:
            with QSignalBlocker(self.grouping):
                self.grouping.clear()
                for name, title in offered.items():
                    self.grouping.addItem(f"By {title.lower()}", name)
                self.grouping.setCurrentIndex(max(self.grouping.findData(self._asked_for), 0))
            self.curve.setVisible(review.has_arrivals)
            self.curve.show_chart("levels" if review.terms.tank == "Tank" and review.levels else "curve")
            self._show_rows()

    def _forget_grouping(self) -> None:
        self._asked_for = ""

    def _choose_grouping(self) -> None:
        self._asked_for = self.grouping.currentData()
        self._show_rows()

    def _show_rows(self) -> None:
        review, name = self._current.review, self.grouping.currentData()
        if review is None or (name not in self._timelines and not self._build(review, name)):
            return
        rows = self.timeline.sorted_rows(self.order.currentText())
        if text := self.filter.text().strip():
            rows = rows[self.timeline.rows_matching(review.problem, text)[rows]]
        self._key.show_legend(self.timeline.legend, f"{len(rows):,} of {len(self.timeline):,}" * bool(text))
        self.view.show_timeline(review, self.timeline, rows)

    def _build(self, review: Review, name: str) -> bool:
        """Whether the plan is still the one on show."""
        timeline = wait_for(
            self, "Laying out the timeline…", partial(build_timeline, review, name), may_cancel=False
        )
        if review is self._current.review:
            self._timelines[name] = timeline
        return review is self._current.review


class _Key(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._legend: dict[Kind, str] = {}
        self._count = ""

    def show_legend(self, legend: dict[Kind, str], count: str) -> None:
        self._legend, self._count = legend, count
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(screen_palette().muted))
            x = 4.0
            for kind, words in [(None, self._count), *self._legend.items()]:
                if kind is not None:
                    painter.fillRect(QRectF(x, self.height() / 2 - 5, 12, 10), brush(kind))
                    x += 16
                painter.drawText(QRectF(x, 0, 400, self.height()), Qt.AlignmentFlag.AlignVCenter, words)
                x += self.fontMetrics().horizontalAdvance(words) + 12
