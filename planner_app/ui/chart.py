"""A chart in the window. matplotlib is slow to load and to draw, so a thread makes the picture."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from planner_app.results.palette import Palette
from planner_app.ui.theme import Theme, screen_palette
from planner_app.ui.threads import in_thread, when_done
from solver import Problem

if TYPE_CHECKING:
    from planner_app.charts.pictures import Raster

DOTS_PER_INCH = 100
_SETTLING_MS = 60


class Drawing(NamedTuple):
    draw: Callable[..., object]  # called on a thread, as `draw(figure, palette, *arguments)`
    arguments: tuple[Any, ...]
    problem: Problem  # whose names the fonts must cover
    other_text: str = ""  # likewise


class _Request(NamedTuple):
    drawing: Drawing
    palette: Palette
    inches: tuple[float, float]
    dpi: float

    def rasterise(self) -> "Raster":
        from planner_app.charts.pictures import rasterise

        return rasterise(*self.drawing, self.palette, self.inches, self.dpi)


class ChartWidget(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.raster: Raster | None = None
        self.drawing: Drawing | None = None
        self._asked: _Request | None = None
        self._is_busy = False
        self._timer = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._timer.timeout.connect(self._draw)
        self.setMinimumSize(240, 110)
        self.setAccessibleName("Chart")
        theme.changed.connect(self._timer.start)

    def show_drawing(self, drawing: Drawing | None) -> None:
        """The picture before it stays until this one is ready. None clears it."""
        self.drawing = drawing
        if drawing is None:
            self.raster = self._asked = None
        self._timer.start()
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._timer.start()

    def showEvent(self, event: QShowEvent) -> None:
        self._timer.start()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(screen_palette().ground))
            if self.raster:
                height, width, _ = self.raster.pixels.shape
                image = QImage(self.raster.pixels.data, width, height, QImage.Format.Format_RGBA8888)
                painter.drawImage(self.rect(), image)
            elif self.drawing:
                painter.setPen(QColor(screen_palette().muted))
                painter.drawText(
                    self.visibleRegion().boundingRect(), Qt.AlignmentFlag.AlignCenter, "Drawing…"
                )

    def _draw(self) -> None:
        if self.drawing is None or not self.isVisible() or self._is_busy:
            return
        inches = self.width() / DOTS_PER_INCH, self.height() / DOTS_PER_INCH
        wanted = _Request(self.drawing, screen_palette(), inches, DOTS_PER_INCH * self.devicePixelRatioF())
        if wanted != self._asked:
            self._asked, self._is_busy, picture = wanted, True, in_thread(wanted.rasterise)
            when_done(picture, self, partial(self._take, wanted, picture))

    def _take(self, asked: _Request, picture: "Future[Raster]") -> None:
        self._is_busy = False
        if asked is self._asked:
            self.raster = picture.result()
            self.update()
        self._draw()
