"""The small pictures that mark nodes and directions, each painted once for its size and colours."""

from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPixmap

from planner_app.ui.map.painting.canvas import blank_pixmap, pen, polygon, smooth_painter
from solver.model.problem import Point

# Outlines in a square from -1 to 1, with y down.
_OUTLINES: dict[str, list[Point]] = {
    "square": [(-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)],
    "diamond": [(0, -1.1), (1.1, 0), (0, 1.1), (-1.1, 0)],
    "exit": [(0, -1.15), (1.15, 0), (0, 1.15), (-1.15, 0)],
    "triangle": [(0, -1), (1.05, 0.85), (-1.05, 0.85)],
    "shelter": [(0, -1.1), (1, -0.2), (1, 0.9), (-1, 0.9), (-1, -0.2)],
    "arrow": [(1, 0), (-0.85, 0.8), (-0.45, 0), (-0.85, -0.8)],
}
_GLYPHS: dict[str, list[list[Point]]] = {
    "exit": [[(-0.45, 0), (0.42, 0)], [(0.08, -0.36), (0.45, 0), (0.08, 0.36)]],
    "shelter": [[(-0.4, 0.15), (0.4, 0.15)], [(0, -0.25), (0, 0.55)]],
    "cross": [[(-0.38, -0.38), (0.38, 0.38)], [(-0.38, 0.38), (0.38, -0.38)]],
}
_LEAST_WITH_GLYPH = 11


@lru_cache(maxsize=2048)
def symbol(
    shape: str, size: float, colour: str, ground: str, ratio: float, level: float | None = None
) -> QPixmap:
    """A shape `size` pixels across, edged in the colour of the ground; with a `level`, part filled."""
    side = round(size * 1.2) + 6
    pixmap = blank_pixmap(side, side, ratio)
    with smooth_painter(pixmap) as painter:
        painter.translate(pixmap.width() / ratio / 2, pixmap.height() / ratio / 2)
        painter.scale(size / 2, size / 2)
        pixel, outline = 2 / size, _outline(shape)
        if shape == "ring":
            painter.strokePath(outline, pen(colour, 2.2 * pixel))
        elif shape == "junction":
            painter.fillPath(outline, QColor(ground))
            painter.strokePath(outline, pen(colour, min(1.6, size / 4) * pixel))
        else:
            painter.strokePath(outline, pen(ground, (2.4 if size > 8 else 1.2) * pixel))
            painter.fillPath(outline, QColor(colour if level is None else ground))
        if level is not None:
            _paint_level(painter, outline, colour, level, pixel)
        elif size >= _LEAST_WITH_GLYPH:
            painter.setPen(pen(ground, 0.21))
            for line in _GLYPHS.get(shape, ()):
                painter.drawPolyline(polygon(line))
    return pixmap


def _outline(shape: str) -> QPainterPath:
    path = QPainterPath()
    if shape in _OUTLINES:
        path.addPolygon(polygon(_OUTLINES[shape]))
        path.closeSubpath()
    else:
        path.addEllipse(QRectF(-1, -1, 2, 2))
    return path


def _paint_level(painter: QPainter, outline: QPainterPath, colour: str, level: float, pixel: float) -> None:
    box = outline.boundingRect()
    painter.setClipRect(box.adjusted(-1, (1 - level) * box.height(), 1, 1))
    painter.fillPath(outline, QColor(colour))
    painter.setClipRect(box, Qt.ClipOperation.NoClip)
    painter.strokePath(outline, pen(colour, 1.5 * pixel))
