"""Painting many things in one call, straight from arrays of screen coordinates.

Qt is handed the arrays' own memory. Making a Python object of each line would take longer than drawing it.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
import shiboken6
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from planner_app.ui.map.camera import Camera
from planner_app.ui.map.painting.look import Look
from solver.model import Floats

_MOST_DASHES = 20_000
_MOST_ROUNDED = 900
"""Round ends cost ten times as much as flat ones, so only so many lines get them."""


class Canvas(NamedTuple):
    painter: QPainter
    camera: Camera
    look: Look
    ratio: float  # device pixels to one of the camera's

    def lines(
        self, ends: Floats, colour: str, width: float, *, dashed: bool = False, fine: bool = True
    ) -> None:
        """`ends` has a row for each line: x and y of its start, x and y of its end."""
        if not len(ends):
            return
        stroke = pen(colour, width)
        if dashed:
            ends = _dashes(ends, 4 + width / 2, 3.5)
        if dashed or width <= 1:
            stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
        elif not (fine and width > 2 and len(ends) <= _MOST_ROUNDED):
            stroke.setCapStyle(Qt.PenCapStyle.SquareCap)
        ends = np.ascontiguousarray(ends, dtype=np.float64)
        self.painter.setPen(stroke)
        self.painter.drawLines(shiboken6.wrapInstance(ends.ctypes.data, QLineF), len(ends))  # type: ignore[call-overload]

    def stamp(self, sprite: QPixmap, places: Floats, degrees: Floats | None = None) -> None:
        """Copies of a picture centred on the places, and perhaps turned clockwise."""
        if not len(places):
            return
        width, height = sprite.width(), sprite.height()
        # The fields of QPainter.PixmapFragment: place, source rectangle, scales, rotation and opacity.
        fragments = np.tile(
            (0, 0, 0, 0, width, height, 1 / self.ratio, 1 / self.ratio, 0, 1), (len(places), 1)
        )
        if degrees is None:
            half = (width / 2, height / 2)
            fragments[:, :2] = (np.round(places * self.ratio - half) + half) / self.ratio
        else:
            fragments[:, :2], fragments[:, 8] = places, degrees
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, degrees is not None)
        first = shiboken6.wrapInstance(fragments.ctypes.data, QPainter.PixmapFragment)
        self.painter.drawPixmapFragments(first, len(places), sprite)  # type: ignore[arg-type]

    def area(
        self, outline: Floats, colour: str, opacity: float, edge: QPen | None = None, *, hatched: bool = False
    ) -> None:
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        path.addPolygon(polygon(outline))
        path.closeSubpath()
        self._fill(path, colour, opacity, edge, hatched)

    def region(
        self,
        ground: shapely.Geometry,
        colour: str,
        opacity: float,
        edge: QPen | None = None,
        *,
        hatched: bool = False,
    ) -> None:
        """Unlike the rest, this takes drawing coordinates, so that it can drop what would not be seen."""
        seen = shapely.clip_by_rect(ground, *self.camera.box(5))
        path = QPainterPath()
        for ring in shapely.get_rings(
            shapely.get_parts(seen.simplify(0.7 / self.camera.scale, preserve_topology=False))
        ):
            path.addPolygon(polygon(self.camera.to_screen(shapely.get_coordinates(ring))))
        self._fill(path, colour, opacity, edge, hatched)

    def _fill(
        self, path: QPainterPath, colour: str, opacity: float, edge: QPen | None, hatched: bool
    ) -> None:
        if hatched:
            self.painter.fillPath(path, _hatching(colour, self.ratio))
        self.painter.fillPath(path, translucent(colour, opacity))
        if edge:
            self.painter.strokePath(path, edge)

    def path(self, points: Floats, colour: str, width: float, *, dashed: bool = False) -> None:
        self.painter.setPen(pen(colour, width, dashed=dashed))
        self.painter.drawPolyline(polygon(points))


def pen(colour: str | QColor, width: float, *, dashed: bool = False) -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        made.setCapStyle(Qt.PenCapStyle.FlatCap)
        made.setDashPattern([5 / width + 0.5, 3.5 / width])
    return made


def translucent(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def polygon(points: ArrayLike) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in np.asarray(points).tolist()])


def blank_pixmap(width: float, height: float, ratio: float) -> QPixmap:
    pixmap = QPixmap(math.ceil(width * ratio), math.ceil(height * ratio))
    pixmap.setDevicePixelRatio(ratio)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap


def smooth_painter(pixmap: QPixmap) -> QPainter:
    painter = QPainter(pixmap)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    return painter


def one_in_each_cell(places: Floats, size: float) -> np.ndarray:
    """The first of the places in each square of a grid, in their order: for thinning out symbols."""
    cells = np.floor(np.clip(places / size, -1e5, 1e5)).astype(np.int64)
    return np.sort(np.unique(cells[:, 0] * 1_000_003 + cells[:, 1], return_index=True)[1])


def _dashes(ends: Floats, dash: float, gap: float) -> Floats:
    """Qt would start the pattern afresh on each line, and a curve made of short ones would come out solid."""
    runs = ends[:, 2:] - ends[:, :2]
    lengths = np.maximum(np.hypot(*runs.T), 1e-9)
    reached = np.cumsum(lengths)
    if reached[-1] > _MOST_DASHES * (dash + gap):
        return ends
    starts = np.arange(0, reached[-1], dash + gap)
    line = np.searchsorted(reached, starts, side="right")
    along = runs[line] / lengths[line, None]
    first = ends[line, 2:] - along * (reached[line] - starts)[:, None]
    return np.hstack([first, first + along * dash])


def _hatching(colour: str, ratio: float) -> QBrush:
    tile = blank_pixmap(8, 8, ratio)
    side = tile.width() / ratio
    with smooth_painter(tile) as painter:
        painter.setPen(pen(translucent(colour, 0.35), 1))
        for shift in (-side, 0, side):
            painter.drawLine(QPointF(shift, side), QPointF(shift + side, 0))
    return QBrush(tile)
