"""Text on the map. Labels are offered in order of importance, and each is shown only where it is free."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPixmap

from planner_app.ui.map.painting.canvas import Canvas, blank_pixmap, smooth_painter, translucent
from solver.model import Floats

Style = Literal["place", "small", "heading", "district", "water"]

SIDES = ((0, -1), (1, 0), (-1, 0), (0, 1))
"""Above, right, left and below."""

_CELL = 4
_LONGEST = 240  # pixels
_LINE = 13
_HALO = 1.4


class Label(NamedTuple):
    text: str
    x: float
    y: float
    colour: str
    style: Style = "place"
    clearance: float = 0  # it stands this far beside its place; with 0, on it
    degrees: float = 0
    sides: Sequence[int] = range(4)  # the order in which to try `SIDES`
    detail: str = ""  # a second, smaller line
    is_backed: bool = False


class Room:
    """Which parts of the view are taken, on a coarse grid."""

    def __init__(self, width: int, height: int) -> None:
        self._size = width, height
        self._taken = np.zeros((height // _CELL + 1, width // _CELL + 1), dtype=bool)

    def block(self, box: QRectF) -> None:
        self._cells(box.left(), box.top(), box.right(), box.bottom())[:] = True

    def block_around(self, places: Floats, sizes: Floats) -> None:
        for (x, y), half in zip(places.tolist(), (sizes / 2 - 1).tolist(), strict=True):
            self._cells(x - half, y - half, x + half, y + half)[:] = True

    def claim(self, x: float, y: float, width: float, height: float, degrees: float = 0) -> bool:
        """Take the box with that middle, if it is in view and free. A slanting one is a row of squares."""
        boxes = [(x - width / 2, y - height / 2, x + width / 2, y + height / 2)]
        if abs(degrees) > 3:
            across, down, half = math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), height / 2
            steps = np.linspace(half - width / 2, width / 2 - half, math.ceil(width / height)).tolist()
            middles = ((x + step * across, y + step * down) for step in steps)
            boxes = [(u - half, v - half, u + half, v + half) for u, v in middles]
        for left, top, right, bottom in boxes:
            is_in_view = left >= 0 and top >= 0 and right <= self._size[0] and bottom <= self._size[1]
            if not is_in_view or self._cells(left, top, right, bottom).any():
                return False
        for box in boxes:
            self._cells(*box)[:] = True
        return True

    def _cells(self, left: float, top: float, right: float, bottom: float) -> np.ndarray:
        rows = slice(max(int(top // _CELL), 0), max(int(bottom // _CELL) + 1, 0))
        return self._taken[rows, max(int(left // _CELL), 0) : max(int(right // _CELL) + 1, 0)]


def paint_labels(canvas: Canvas, labels: Iterable[Label], room: Room, *, backed: bool) -> None:
    """With `backed` each stands on a patch of plain ground, to be legible over a picture.

    A node gets one label, however many marks it has.
    """
    named: set[tuple[float, float]] = set()
    for label in labels:
        both: list[tuple[str, Style]] = [(label.text, label.style), (label.detail, "small")]
        lines = [line for line in both if line[0].strip()]
        if not lines or (label.x, label.y) in named:
            continue
        width, height = max(label_width(*line) for line in lines), _LINE * len(lines)
        for x, y in _places(label, width, height):
            if room.claim(x, y, width, height, label.degrees):
                _paint_label(
                    canvas, label, lines, QRectF(x - width / 2, y - height / 2, width, height), backed
                )
                named.add((label.x, label.y))
                break


def _paint_label(
    canvas: Canvas, label: Label, lines: list[tuple[str, Style]], box: QRectF, backed: bool
) -> None:
    if (backed or label.is_backed) and not label.degrees:
        canvas.painter.setPen(Qt.PenStyle.NoPen)
        canvas.painter.setBrush(translucent(canvas.look.ground, 0.85))
        canvas.painter.drawRoundedRect(box.adjusted(0, -1, 0, 1), 3, 3)
    # Beside its mark, the lines of a label start at the mark.
    leaning = np.sign(round(label.x - box.center().x())) if label.clearance else 0
    for number, (text, style) in enumerate(lines):
        picture = _picture(text, style, label.colour, canvas.look.ground, canvas.ratio)
        x = box.center().x() + leaning * (box.width() - label_width(text, style)) / 2
        middle = np.array([(x, box.top() + _LINE * (number + 0.5))])
        canvas.stamp(picture, middle, np.array([label.degrees]) if label.degrees else None)


def label_width(text: str, style: Style) -> float:
    return _measured(text, style)[1]


def map_font(style: Style) -> QFont:
    font = QGuiApplication.font()
    font.setPixelSize(12 if style in ("place", "water") else 11)
    font.setWeight(QFont.Weight.DemiBold if style in ("heading", "district") else QFont.Weight.Normal)
    font.setItalic(style == "water")
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    if style in ("district", "water"):
        font.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, 0.6)
    return font


def _places(label: Label, width: float, height: float) -> list[tuple[float, float]]:
    x, y = label.x, label.y
    if label.clearance:
        # The wider gap clears a ring that an overlay or the selection has put around the mark.
        gaps = (label.clearance + _CELL, label.clearance + 2.5 * _CELL)
        return [
            (x + SIDES[side][0] * (gap + width / 2), y + SIDES[side][1] * (gap + height / 2))
            for side in label.sides
            for gap in gaps
        ]
    if label.style == "small":
        return [(x, y)]
    # The name of a stretch of ground may wander a little.
    return [(x + across, y + down) for across in (0, -width / 2, width / 2) for down in (0, -height, height)]


@lru_cache(maxsize=4096)
def _measured(text: str, style: Style) -> tuple[str, float, float]:
    """The text as it is shown, on one line and not too long, and the size of its picture."""
    metrics = QFontMetricsF(map_font(style))
    shown = metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, _LONGEST)
    return shown, metrics.horizontalAdvance(shown) + 5, metrics.height() + 4


@lru_cache(maxsize=1024)
def _picture(text: str, style: Style, colour: str, ground: str, ratio: float) -> QPixmap:
    shown, width, height = _measured(text, style)
    font, picture = map_font(style), blank_pixmap(width, height, ratio)
    start = QPointF(2, 2 + round(QFontMetricsF(font).ascent()))
    with smooth_painter(picture) as painter:
        painter.setFont(font)
        painter.setPen(translucent(ground, 0.8))
        for turn in range(8):
            angle = turn * math.pi / 4
            painter.drawText(start + QPointF(math.cos(angle), math.sin(angle)) * _HALO, shown)
        painter.setPen(QColor(colour))
        painter.drawText(start, shown)
    return picture
