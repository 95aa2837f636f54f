"""A chart of the plan, which follows the selection and has the time cursor on top."""

from typing import TYPE_CHECKING, Any, Protocol

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent

from planner_app.charts.catalogue import CHARTS
from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.small_plots import full_height
from planner_app.ui.chart import DOTS_PER_INCH, ChartWidget, Drawing
from planner_app.ui.host import Host
from planner_app.ui.theme import screen_palette

if TYPE_CHECKING:
    from planner_app.charts.pictures import Chart


class Subject(Protocol):
    """What a chart is of."""

    @property
    def review(self) -> Review | None: ...
    @property
    def focus(self) -> Focus: ...
    @property
    def changed(self) -> Any: ...  # a signal


class ChartView(ChartWidget):
    def __init__(self, host: Host, current: Subject, chart: "Chart" = "", *, may_grow: bool = False) -> None:
        """With `may_grow`, for a scroll area, it is as tall as its small plots need."""
        super().__init__(host.theme)
        self._host, self._current, self._chart, self._may_grow = host, current, chart, may_grow
        current.changed.connect(lambda: self.show_chart(self._chart))
        host.workspace.selection_changed.connect(self._follow)
        host.workspace.time_changed.connect(self.update)

    def show_chart(self, chart: "Chart") -> None:
        self._chart = chart
        self.show_drawing(None)
        self._follow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        time = self._host.workspace.time
        with QPainter(self) as painter:
            painter.setPen(QPen(QColor(screen_palette().text), 1.5))
            for box, last in self._time_axes() if time is not None else ():
                x = box.left() + box.width() * (time or 0) / last
                painter.drawLine(QPointF(x, box.top()), QPointF(x, box.bottom()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for box, last in self._time_axes() if event.buttons() & Qt.MouseButton.LeftButton else ():
            if box.contains(event.position()) and (review := self._current.review):
                self._host.workspace.set_time(
                    min(last * (event.position().x() - box.left()) / box.width(), review.end)
                )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def _time_axes(self) -> list[tuple[QRectF, float]]:
        width, height = self.width(), self.height()
        return [
            (QRectF(left * width, top * height, across * width, down * height), last)
            for left, top, across, down, last in (self.raster.time_axes if self.raster else ())
        ]

    def _follow(self) -> None:
        if (review := self._current.review) is None or not self._chart:
            return
        if self._may_grow and isinstance(self._chart, str):
            needed = full_height(review, self._chart, self.width() / DOTS_PER_INCH)
            self.setMinimumHeight(round(needed * DOTS_PER_INCH))
        self.show_drawing(Drawing(_draw, (self._chart, review, self._current.focus), review.problem))


def _draw(figure: Any, palette: Palette, chart: "Chart", review: Review, focus: Focus) -> None:
    (CHARTS[chart].draw if isinstance(chart, str) else chart)(figure, review, palette, focus)
