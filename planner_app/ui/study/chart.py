"""A study's chart in the window. It is drawn on a thread, since matplotlib is slow to load and to draw."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from planner_app.results.palette import Palette
from planner_app.ui.results.current import screen_palette
from planner_app.ui.threads import in_thread, when_done


class StudyChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(260, 110)
        self.setAccessibleName("Chart of the study")
        self.image = QImage()
        self._shown: tuple[Any, Sequence[Any]] | None = None
        self._is_drawing = self._is_behind = False

    def show_study(self, study: Any | None, findings: Sequence[Any]) -> None:
        self._shown = None if study is None else (study, tuple(findings))
        if study is None:
            self.image = QImage()
        self.setVisible(study is not None)
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self.image)

    def _draw(self) -> None:
        self._is_behind = self._is_drawing
        if self._shown and not self._is_drawing:
            self._is_drawing = True
            arguments = (
                *self._shown,
                (self.width(), self.height()),
                self.devicePixelRatioF(),
                screen_palette(),
            )
            drawing = in_thread(lambda: _render(*arguments))
            when_done(drawing, self, lambda: self._take(drawing))

    def _take(self, drawing: Future[tuple[bytes, int, int]]) -> None:
        self._is_drawing = False
        pixels, width, height = drawing.result()
        self.image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
        self.update()
        if self._is_behind:
            self._draw()


def _render(
    study: Any, findings: Sequence[Any], size: tuple[int, int], ratio: float, palette: Palette
) -> tuple[bytes, int, int]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    from planner_app.charts.studies import draw_study, wording_of
    from planner_app.charts.style import chart_style

    problem, other_text = wording_of(study)
    with chart_style(problem, palette, other_text):
        figure = Figure((size[0] / 100, size[1] / 100), 100 * ratio, layout="constrained")
        draw_study(figure, study, findings, palette)
        pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()
    return pixels, width, height
