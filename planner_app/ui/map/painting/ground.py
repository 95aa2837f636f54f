"""Painting what lies under the network: a grid, scenery or an image."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from planner_app.project import scenery
from planner_app.project.background import Box
from planner_app.results.ticks import round_below
from planner_app.ui.map.background.pictures import at_width
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.scene import Scene


def paint_grid(canvas: Canvas) -> None:
    """On bare ground it is all that shows a pan or a zoom."""
    camera = canvas.camera
    spacing = round_below(110 / camera.scale)
    left, _, _, top = camera.box()
    x, y = camera.to_screen((left // spacing * spacing, top // spacing * spacing)).tolist()
    columns = np.floor(np.arange(x, camera.width, spacing * camera.scale)) + 0.5
    rows = np.floor(np.arange(y, camera.height, spacing * camera.scale)) + 0.5
    lines = [(x, 0, x, camera.height) for x in columns] + [(0, y, camera.width, y) for y in rows]
    canvas.lines(np.array(lines), canvas.look.grid, 1)


def paint_scenery(canvas: Canvas, scene: Scene) -> None:
    colours = scenery.DARK if canvas.look.is_dark else scenery.LIGHT
    for patch, region in scene.scenery:
        canvas.region(region, colours[patch.kind], 1)


def paint_image(canvas: Canvas, image: bytes, box: Box, opacity: float = 0.8) -> None:
    left, bottom, right, top = box
    corners = canvas.camera.to_screen([(left, top), (right, bottom)]).tolist()
    whole = QRectF(QPointF(*corners[0]), QPointF(*corners[1]))
    shown = whole.intersected(QRectF(0, 0, canvas.camera.width, canvas.camera.height))
    if shown.isEmpty():
        return
    picture = at_width(image, canvas.look.is_dark, whole.width() * canvas.ratio)
    across, down = picture.width() / whole.width(), picture.height() / whole.height()
    offset = shown.topLeft() - whole.topLeft()
    part = QRectF(offset.x() * across, offset.y() * down, shown.width() * across, shown.height() * down)
    canvas.painter.save()
    canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    canvas.painter.setOpacity(opacity)
    canvas.painter.drawImage(shown, picture, part)
    canvas.painter.restore()
