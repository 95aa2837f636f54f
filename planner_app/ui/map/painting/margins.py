"""What stands at the map's edges: the scale bar, credits, and a notice."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF

from planner_app.project.geometry.projection import Projection
from planner_app.results.ticks import round_distance
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.painting.canvas import Canvas, translucent
from planner_app.ui.map.painting.labels import map_font
from planner_app.ui.map.painting.legend import paint_card
from solver.model import phrases

_LONGEST_BAR = 120
NOTICE_ROOM = 44
SCALE_BAR_ROOM = 200


def scale_bar(camera: Camera, projection: Projection) -> tuple[float, str] | None:
    """A round distance at the middle of the view: its length in pixels, and its text."""
    unit = projection.metres_per_unit(camera.y)
    if unit is None:
        return None
    metres = round_distance(_LONGEST_BAR / camera.scale * unit)
    return metres / unit * camera.scale, phrases.distance(metres)


def paint_scale_bar(canvas: Canvas, projection: Projection) -> None:
    if bar := scale_bar(canvas.camera, projection):
        length, text = bar
        left, right, y = 12.5, 12.5 + round(length), canvas.camera.height - 11.5
        painter, font = canvas.painter, map_font("small")
        width = length + QFontMetricsF(font).horizontalAdvance(text) + 17
        painter.fillRect(QRectF(left - 5, y - 12, width, 18), translucent(canvas.look.ground, 0.75))
        canvas.path(np.array([(left, y - 5), (left, y), (right, y), (right, y - 5)]), canvas.look.text, 1)
        painter.setFont(font)
        painter.drawText(QPointF(right + 6, y + 1), text)


def paint_credit(canvas: Canvas, credits: list[str]) -> None:
    """Never shortened, since licences ask that it be seen: a long one takes more lines."""
    camera, painter = canvas.camera, canvas.painter
    unique = [each for each in dict.fromkeys(credits) if not any(each in other != each for other in credits)]
    if text := " · ".join(filter(None, unique)):
        room = QRectF(SCALE_BAR_ROOM, 0, camera.width - SCALE_BAR_ROOM - 5, camera.height - 2)
        flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
        painter.setFont(map_font("small"))
        backing = painter.boundingRect(room, flags, text).adjusted(-5, -1, 5, 2)
        painter.fillRect(backing, translucent(canvas.look.ground, 0.85))
        painter.setPen(QColor(canvas.look.quiet_text))
        painter.drawText(room, flags, text)


def paint_notice(canvas: Canvas, text: str) -> None:
    camera, painter = canvas.camera, canvas.painter
    room = QRectF(60, 0, camera.width - 120, camera.height - 36)
    flags = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    painter.setFont(map_font("place"))
    paint_card(painter, painter.boundingRect(room, flags, text).adjusted(-12, -7, 12, 7))
    painter.setPen(QColor(canvas.look.text))
    painter.drawText(room, flags, text)


def paint_tag(canvas: Canvas, text: str, x: float, y: float) -> None:
    """A few words beside the pointer, kept within the view."""
    font = map_font("small")
    box = QRectF(x + 14, y + 14, QFontMetricsF(font).horizontalAdvance(text) + 14, 22)
    box.moveRight(min(box.right(), canvas.camera.width - 2))
    box.moveBottom(min(box.bottom(), canvas.camera.height - 2))
    paint_card(canvas.painter, box)
    canvas.painter.setFont(font)
    canvas.painter.setPen(QColor(canvas.look.text))
    canvas.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
