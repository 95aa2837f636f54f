"""A chart in the window. It is drawn to an image off the window's thread; the time cursor goes on top."""

from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.small_plots import full_height
from planner_app.ui.host import Host
from planner_app.ui.results.current import screen_palette
from planner_app.ui.threads import in_thread, when_done

if TYPE_CHECKING:
    from planner_app.charts.pictures import Chart, Raster

_DOTS_PER_INCH = 100
_SETTLING_MS = 60


class Subject(Protocol):
    """What a chart is of."""

    @property
    def review(self) -> Review | None: ...
    @property
    def focus(self) -> Focus: ...
    @property
    def changed(self) -> Any: ...  # a signal


class _Request(NamedTuple):
    review: Review
    chart: "Chart"
    palette: Palette
    focus: Focus
    inches: tuple[float, float]
    dpi: float

    def rasterise(self) -> "Raster":
        """Imports here, since loading matplotlib would hold up the window."""
        from planner_app.charts.pictures import rasterise

        return rasterise(*self)


class ChartView(QWidget):
    def __init__(self, host: Host, current: Subject, chart: "Chart" = "", *, may_grow: bool = False) -> None:
        """With `may_grow`, for a scroll area, it is as tall as its small plots need."""
        super().__init__()
        self._host, self._current, self._chart, self._may_grow = host, current, chart, may_grow
        self.raster: Raster | None = None
        self._wanted: _Request | None = None
        self._drawing: Future[Raster] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._timer.timeout.connect(self._draw)
        self.setMinimumSize(240, 130)
        current.changed.connect(lambda: self.show_chart(self._chart))
        for signal in (host.theme.changed, host.workspace.selection_changed):
            signal.connect(self._timer.start)
        host.workspace.time_changed.connect(self.update)

    def show_chart(self, chart: "Chart") -> None:
        self._chart, self.raster, self._wanted = chart, None, None
        self._timer.start()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, time = screen_palette(), self._host.workspace.time
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(palette.ground))
            if self.raster is None:
                painter.setPen(QColor(palette.muted))
                note = "Drawing…" if self._chart else ""
                painter.drawText(self.visibleRegion().boundingRect(), Qt.AlignmentFlag.AlignCenter, note)
                return
            height, width, _ = self.raster.pixels.shape
            painter.drawImage(
                self.rect(), QImage(self.raster.pixels.data, width, height, QImage.Format.Format_RGBA8888)
            )
            painter.setPen(QPen(QColor(palette.text), 1.5))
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

    def _draw(self) -> None:
        review = self._current.review
        if review is None or not self._chart or not self.isVisible() or self._drawing:
            return
        if self._may_grow and isinstance(self._chart, str):
            needed = full_height(review, self._chart, self.width() / _DOTS_PER_INCH)
            self.setMinimumHeight(round(needed * _DOTS_PER_INCH))
        inches = self.width() / _DOTS_PER_INCH, self.height() / _DOTS_PER_INCH
        dpi = _DOTS_PER_INCH * self.devicePixelRatioF()
        wanted = _Request(review, self._chart, screen_palette(), self._current.focus, inches, dpi)
        if wanted != self._wanted:
            self._wanted, self._drawing = wanted, in_thread(wanted.rasterise)
            when_done(self._drawing, self, partial(self._take, wanted))

    def _take(self, wanted: _Request) -> None:
        drawing, self._drawing = self._drawing, None
        if drawing and wanted == self._wanted:
            self.raster = drawing.result()
            self.update()
        self._draw()
