"""Painting a timeline: only the rows and bars in view, so that its length does not matter."""

import math
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from planner_app.results.review import Review
from planner_app.results.ticks import time_ticks
from planner_app.results.timeline import Kind, Timeline
from planner_app.ui.theme import colours, screen_palette
from planner_app.ui.widgets import LEFT, RIGHT

_CENTRE = Qt.AlignmentFlag.AlignCenter


class Frame(NamedTuple):
    """Where things are, in pixels, and the times at the edges of the plot."""

    left: int  # of the plot; the rows' names come before it
    width: int
    height: int
    line: int  # the height of a line of the header
    header: int
    row_height: int
    first: float
    last: float

    @property
    def pixels_per_time(self) -> float:
        return max(self.width - self.left - 10, 1) / (self.last - self.first)

    def x(self, time: float) -> float:
        return self.left + (time - self.first) * self.pixels_per_time

    def time(self, x: float) -> float:
        return self.first + (x - self.left) / self.pixels_per_time


def brush(kind: Kind) -> QBrush:
    style = Qt.BrushStyle.BDiagPattern if kind == Kind.CLOSED else Qt.BrushStyle.SolidPattern
    return QBrush(QColor(kind.colour(screen_palette())), style)


class TimelinePainter:
    def __init__(self, painter: QPainter, frame: Frame, review: Review, timeline: Timeline) -> None:
        self._painter, self._frame, self._review, self._timeline = painter, frame, review, timeline
        self._palette, self._metrics = screen_palette(), painter.fontMetrics()
        self._brushes = {kind: brush(kind) for kind in Kind}

    def paint(self, rows: list[int], selected: list[bool]) -> None:
        painter, frame = self._painter, self._frame
        tops = [frame.header + place * frame.row_height for place in range(len(rows))]
        painter.fillRect(0, 0, frame.width, frame.height, QColor(self._palette.ground))
        for row, top, is_selected in zip(rows, tops, selected, strict=True):
            if is_selected:
                painter.fillRect(0, top, frame.width, frame.row_height, QColor(colours().selected))
            self._name(row, top)
        self._text(QRectF(6, 0, frame.left, frame.line), self._timeline.title, self._palette.muted, LEFT)
        self._axis()
        painter.setClipRect(frame.left - 1, 0, frame.width, frame.height)
        self._events()
        for row, top in zip(rows, tops, strict=True):
            self._bars(row, top)

    def _name(self, row: int, top: int) -> None:
        total, box = self._timeline.totals[row], QRectF(6, top, self._frame.left - 16, self._frame.row_height)
        amount = self._review.counted(total) if math.isfinite(total) else ""
        room = int(box.width()) - self._metrics.horizontalAdvance(amount) - 6
        mode = (
            Qt.TextElideMode.ElideMiddle
            if self._timeline.grouping == "route"
            else Qt.TextElideMode.ElideRight
        )
        self._text(
            box, self._metrics.elidedText(self._timeline.labels[row], mode, room), self._palette.text, LEFT
        )
        self._text(box, amount, self._palette.muted, RIGHT)

    def _axis(self) -> None:
        frame = self._frame
        most = int(
            (frame.width - frame.left)
            / self._metrics.horizontalAdvance("00:00 am  " if frame.last < 1e5 else "0" * 13)
        )
        for time, words in time_ticks(self._review.problem, frame.first, frame.last, most):
            self._line(time, frame.line - 2, QPen(QColor(self._palette.rule)))
            self._text(self._box_at(time, words, 0), words, self._palette.muted, _CENTRE)

    def _events(self) -> None:
        free_from = 0.0
        for time, words in self._timeline.events:
            if self._frame.first <= time <= self._frame.last:
                self._line(
                    time, self._frame.header - 3, QPen(QColor(self._palette.alarm), 1.2, Qt.PenStyle.DashLine)
                )
                box = self._box_at(time, words, self._frame.line - 4)
                box.moveLeft(max(box.left(), self._frame.left))
                if box.left() >= free_from:
                    self._text(box, words, self._palette.alarm, _CENTRE)
                    free_from = box.right() + 6

    def _bars(self, row: int, top: int) -> None:
        painter, frame, bars = self._painter, self._frame, self._timeline.bars_of(row)
        bars = bars.where((bars.end >= frame.first) & (bars.start <= frame.last))
        left, right = (
            np.rint(frame.left + (times.clip(frame.first, frame.last) - frame.first) * frame.pixels_per_time)
            for times in (bars.start, bars.end)
        )
        upper, lower = (np.rint(top + frame.row_height * (1 - edge)) for edge in (bars.high, bars.low))
        is_mark = bars.kind >= Kind.DEADLINE
        boxes = np.column_stack(
            [left - is_mark, upper, np.maximum(right - left, 1 + 2 * is_mark), lower - upper]
        )
        # Of the bars of a kind that fall on the same pixels, one is enough.
        is_new = np.append(True, np.diff(boxes, axis=0).any(axis=1) | (np.diff(bars.kind) != 0))[: len(boxes)]
        painter.setPen(Qt.PenStyle.NoPen)
        for kind in np.unique(bars.kind).tolist():
            painter.setBrush(self._brushes[kind])
            painter.drawRects([QRectF(*box) for box in boxes[(bars.kind == kind) & is_new].tolist()])
        for bar in np.flatnonzero(bars.may_be_labelled & (boxes[:, 2] > 14)).tolist():
            amount = self._review.counted(bars.amount[bar])
            if self._metrics.horizontalAdvance(amount) + 6 < boxes[bar, 2]:
                self._text(QRectF(*boxes[bar]).adjusted(0, -4, 0, 4), amount, self._palette.ground, _CENTRE)

    def _box_at(self, time: float, words: str, top: float) -> QRectF:
        width = self._metrics.horizontalAdvance(words) + 2
        return QRectF(
            min(self._frame.x(time) - width / 2, self._frame.width - width),
            top,
            width,
            self._frame.line,
        )

    def _line(self, time: float, top: float, pen: QPen) -> None:
        x = round(min(max(self._frame.x(time), -10), self._frame.width + 10))
        self._painter.setPen(pen)
        self._painter.drawLine(QPointF(x, top), QPointF(x, self._frame.height))

    def _text(self, box: QRectF, text: str, colour: str, alignment: Qt.AlignmentFlag) -> None:
        self._painter.setPen(QColor(colour))
        self._painter.drawText(box, alignment | Qt.TextFlag.TextSingleLine, text)
