"""A small line plot beside a table of points. It is painted directly, as matplotlib is slow to load."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from planner_app.results.ticks import round_above
from planner_app.ui.theme import colours
from solver.model import phrases
from solver.model.problem import Point

_ALIGN = Qt.AlignmentFlag
_LARGEST = 1e300


class Plot(QWidget):
    def __init__(self, x_title: str, y_title: str) -> None:
        super().__init__()
        self._titles = x_title, y_title
        self.line: Sequence[Point] = ()
        self._marks: Sequence[Point] = ()
        self.setMinimumSize(330, 210)

    def show_line(self, line: Sequence[Point], marks: Sequence[Point]) -> None:
        """An infinite value is drawn along the top."""
        self.line, self._marks = line, marks
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, height = colours(), self.fontMetrics().height()
        xs = _ticks([x for x, _ in self.line])
        ys = _ticks([y for _, y in self.line])
        y_labels = {y: phrases.number(y) for y in ys}
        if any(y == math.inf for _, y in self.line):
            ys.append(2 * ys[-1] - ys[-2])
            y_labels[ys[-1]] = "no limit"
        margin = max(map(self.fontMetrics().horizontalAdvance, y_labels.values())) + 16
        area = QRectF(self.rect()).adjusted(margin, 2.2 * height, -22, -2.8 * height)

        def place(x: float, y: float) -> QPointF:
            across = (min(x, xs[-1]) - xs[0]) / (xs[-1] - xs[0])
            up = (min(max(y, ys[0]), ys[-1]) - ys[0]) / (ys[-1] - ys[0])
            return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

        with QPainter(self) as painter:
            painter.setPen(QColor(look.border))
            painter.setBrush(QColor(look.base))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            painter.setPen(QColor(look.hover))
            for y in ys:
                painter.drawLine(place(xs[0], y), place(xs[-1], y))
            painter.setPen(QColor(look.muted))
            for y, text in y_labels.items():
                box = QRectF(0, place(0, y).y() - height / 2, margin - 7, height)
                painter.drawText(box, _ALIGN.AlignRight, text)
            for x in xs:
                box = QRectF(place(x, 0).x() - 50, area.bottom() + 4, 100, height)
                painter.drawText(box, _ALIGN.AlignHCenter, phrases.number(x))
            inside = self.rect().adjusted(8, 5, -8, -5)
            painter.drawText(inside, _ALIGN.AlignBottom | _ALIGN.AlignHCenter, self._titles[0])
            painter.drawText(inside, _ALIGN.AlignTop, self._titles[1])
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(look.accent), 2))
            painter.drawPolyline(QPolygonF([place(*point) for point in self.line]))
            for point in self._marks:
                painter.drawEllipse(place(*point), 3, 3)


def _ticks(values: Sequence[float]) -> list[float]:
    """A few round numbers that span 0 and the values."""
    finite = [0, *(value for value in values if 1 / _LARGEST < abs(value) < _LARGEST)]
    low, high = min(finite), max(finite)
    if low == high:
        return [0, 1]
    step = round_above((high - low) / 5)
    return [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
