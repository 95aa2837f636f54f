"""Painting nodes: plain junctions, and the marks of sources, shelters, exits and overlays."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from planner_app.project.geometry.shapes import Geometry
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import Badge, Marks
from planner_app.ui.map.painting.canvas import Canvas, one_in_each_cell
from planner_app.ui.map.painting.labels import map_font
from planner_app.ui.map.painting.links import closeness
from planner_app.ui.map.painting.look import Look
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.scene import Scene
from solver.model import Floats, Ints

BADGE_SIZE = 16

_LEVELS = 16
_MOST_JUNCTIONS = 1500
_HANDFUL = 10  # so few marks of a kind are never shrunk
_FEW = 40


def shows_junctions(geometry: Geometry, camera: Camera) -> bool:
    return closeness(geometry, camera) >= 1.2 or len(geometry.nodes) <= _FEW


def paint_junctions(canvas: Canvas, geometry: Geometry, colour: str) -> None:
    if shows_junctions(geometry, canvas.camera):
        nodes = geometry.nodes_in(canvas.camera.box(10))
        size = round(max(4.2 * closeness(geometry, canvas.camera), 5))
        if len(nodes) <= _MOST_JUNCTIONS:
            dot = symbol("junction", size, colour, canvas.look.ground, canvas.ratio)
            canvas.stamp(dot, canvas.camera.to_screen(geometry.nodes[nodes]))


def terminal_marks(scene: Scene, look: Look) -> list[Marks]:
    """A source's area shows its amount."""
    amounts = scene.sources.amounts
    largest = amounts[np.isfinite(amounts)].max(initial=0) or 1
    share = np.sqrt(np.minimum(amounts / largest, 1))
    sizes = 10 + 10 * share if len(amounts) <= _FEW else 4 + 7 * share
    return [
        Marks(scene.sources.nodes, look.source, "circle", sizes),
        Marks(scene.shelters.nodes, look.shelter, "shelter" if scene.is_evacuation else "square", 18),
        Marks(scene.exits.nodes, look.exit, "exit", 19),
    ]


def placed(geometry: Geometry, camera: Camera, marks: Marks) -> tuple[Ints, Floats, Floats]:
    """Of the marks in view: which they are among `marks.nodes`, their places and their sizes."""
    places = camera.to_screen(geometry.nodes[marks.nodes])
    x, y = places.T
    shown = np.flatnonzero((x > -20) & (y > -20) & (x < camera.width + 20) & (y < camera.height + 20))
    sizes = np.broadcast_to(marks.size, len(places))[shown]
    if len(places) > _HANDFUL:
        sizes = sizes * min(max(closeness(geometry, camera) * 0.8, 0.55), 1.4 if len(places) > _FEW else 1)
    if len(shown) > 10 * _FEW:
        kept = one_in_each_cell(places[shown], float(sizes.mean()))
        shown, sizes = shown[kept], sizes[kept]
    return shown, places[shown], np.maximum(np.round(sizes), 3)


def paint_marks(canvas: Canvas, geometry: Geometry, marks: Marks) -> None:
    shown, places, sizes = placed(geometry, canvas.camera, marks)
    has_level = marks.level is not None
    levels = np.zeros(len(shown)) if marks.level is None else _in_notches(np.asarray(marks.level)[shown])
    kinds = sizes * (_LEVELS + 1) + levels
    for kind in np.unique(kinds)[::-1].tolist():
        size, notch = divmod(kind, _LEVELS + 1)
        level = notch / _LEVELS if has_level else None
        sprite = symbol(marks.shape, size, marks.colour, canvas.look.ground, canvas.ratio, level)
        canvas.stamp(sprite, places[kinds == kind])


def is_crowd(geometry: Geometry, camera: Camera, marks: Marks) -> bool:
    """Whether they are so many and so close that they would hide the links."""
    return len(marks.nodes) > 10 * _FEW and closeness(geometry, camera) < 0.8


def badge_place(geometry: Geometry, camera: Camera, badge: Badge) -> Floats:
    """Halfway along the link; or just beside one so short that the badge would hide the marks at its ends."""
    if badge.node is not None:
        return camera.to_screen(geometry.nodes[badge.node])
    is_short = geometry.lengths[badge.link] * camera.scale < BADGE_SIZE
    return camera.to_screen(geometry.middle_of(badge.link)) - is_short * 0.6 * BADGE_SIZE


def paint_badge(canvas: Canvas, place: Floats, number: int) -> None:
    painter, look, half = canvas.painter, canvas.look, BADGE_SIZE / 2
    canvas.stamp(symbol("circle", BADGE_SIZE, look.text, look.ground, canvas.ratio), place[None])
    painter.setFont(map_font("heading"))
    painter.setPen(QColor(look.ground))
    box = QRectF(round(place[0]) - half, round(place[1]) - half, BADGE_SIZE, BADGE_SIZE)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(number))


def _in_notches(levels: Floats) -> Floats:
    """A gauge looks empty or full only when it is."""
    partial = np.clip(np.round(np.nan_to_num(levels) * _LEVELS), 1, _LEVELS - 1)
    return np.where(levels > 1e-9, np.where(levels >= 1 - 1e-9, _LEVELS, partial), 0)
