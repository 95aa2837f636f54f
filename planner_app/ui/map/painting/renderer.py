"""The map's picture, kept in two layers so that little is painted twice.

The lower holds the ground and the network. The upper is a copy of it with overlays, marks, the selection
and labels added, and is all that playback or a click paints again.
"""

import time
from collections.abc import Sequence
from itertools import compress
from operator import not_

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap

from planner_app.project.areas.area import Area, Hazard
from planner_app.project.editing import placing
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.project import Project
from planner_app.results.areas import ground_of
from planner_app.ui.map.background.tiles import TileLayer
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.overlay import Badge, Marks, Overlay
from planner_app.ui.map.painting import ground, links, marks, naming
from planner_app.ui.map.painting.areas import paint_areas, paint_arrived
from planner_app.ui.map.painting.canvas import Canvas, pen, smooth_painter
from planner_app.ui.map.painting.labels import Label, Room, paint_labels
from planner_app.ui.map.painting.look import Look
from planner_app.ui.map.scene import Scene
from planner_app.ui.workspace import Selection
from solver import Problem
from solver.model import Floats, Ints

_MOST_OBSTACLES = 150
_SPECK = 8  # pixels; a label may cover a mark so small
_FEW_LINKS = 200


class Renderer:
    def __init__(self, project: Project, problem: Problem, tiles: TileLayer) -> None:
        self.overlays: list[Overlay] = []
        self.shows_labels = True
        self.time: float | None = None  # of playback, in which hazards are painted on the upper layer
        self.seconds = 0.0  # that the last whole picture took
        self._tiles = tiles
        self._scene: Scene | None = None
        self._selection = Selection()
        self._geometries: list[Geometry] = []
        self._view: tuple[Camera, Look, float] | None = None
        self._lower: QPixmap | None = None
        self._upper: QPixmap | None = None
        self._labels: list[Label] = []
        self._last: tuple[Camera, QPixmap] | None = None
        self.show(project, problem)

    @property
    def scene(self) -> Scene:
        """Made when first needed, so that several edits between two frames cost one."""
        if self._scene is None:
            self._scene = Scene(self._problem)
        return self._scene

    @property
    def areas(self) -> tuple[Area, ...]:
        return self._project.areas

    def show(self, project: Project, problem: Problem) -> None:
        self._project, self._problem = project, problem
        self._scene = None
        self.invalidate()

    def set_time(self, time: float | None) -> None:
        before, self.time = self.time, time
        if self._project.hazards:
            self._upper = None
            if (before is None) != (time is None):
                self.invalidate()

    def select(self, selection: Selection) -> None:
        self._selection, self._upper = selection, None

    def set_overlays(self, overlays: list[Overlay]) -> None:
        before = self._is_faded, self._is_replaced
        known = {id(old.problem): each for old, each in zip(self.overlays, self._geometries, strict=True)}
        self._geometries = [known.get(id(each.problem)) or geometry_of(each.problem) for each in overlays]
        self.overlays, self._upper = overlays, None
        if (self._is_faded, self._is_replaced) != before:
            self.invalidate()

    def invalidate(self) -> None:
        self._lower = self._upper = None

    def paint(self, canvas: Canvas, covered: Sequence[QRectF]) -> None:
        """Labels keep clear of the `covered` parts of the view."""
        began = time.perf_counter()
        view = canvas.camera, canvas.look, canvas.ratio
        is_whole = self._lower is None or view != self._view
        if self._lower is None or is_whole:
            self._view, self._upper = view, None
            self._lower = self._painted_lower(*view)
        if self._upper is None:
            self._upper = self._lower.copy()
            with smooth_painter(self._upper) as painter:
                self._paint_upper(canvas._replace(painter=painter), covered)
            self._last = canvas.camera, self._upper
        canvas.painter.drawPixmap(0, 0, self._upper)
        if is_whole:
            self.seconds = time.perf_counter() - began

    def paint_moved(self, canvas: Canvas) -> None:
        """The last picture, shifted and stretched to the present view: for the middle of a pan or zoom."""
        canvas.painter.fillRect(0, 0, canvas.camera.width, canvas.camera.height, QColor(canvas.look.ground))
        if self._last:
            then, picture = self._last
            corners = canvas.camera.to_screen(then.to_drawing([(0, 0), (then.width, then.height)])).tolist()
            place = QRectF(QPointF(*corners[0]), QPointF(*corners[1]))
            canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            canvas.painter.drawPixmap(place, picture, QRectF(picture.rect()))
            canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    @property
    def _has_picture(self) -> bool:
        return self._tiles.is_on or bool(self._project.background.image)

    @property
    def _is_faded(self) -> bool:
        return any(overlay.fades_network for overlay in self.overlays)

    @property
    def _is_replaced(self) -> bool:
        return any(overlay.replaces_marks for overlay in self.overlays)

    def _painted_lower(self, camera: Camera, look: Look, ratio: float) -> QPixmap:
        scene, background = self.scene, self._project.background
        picture = QPixmap(round(camera.width * ratio), round(camera.height * ratio))
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(look.ground))
        areas = [area for area in self.areas if self.time is None or not isinstance(area, Hazard)]
        image_box = placing.image_box(self._project)
        with smooth_painter(picture) as painter:
            canvas = Canvas(painter, camera, look, ratio)
            if not (self._has_picture or scene.scenery):
                ground.paint_grid(canvas)
            ground.paint_scenery(canvas, scene)
            self._tiles.paint(canvas)
            if image_box:
                ground.paint_image(canvas, background.image, image_box)
            paint_areas(canvas, areas, scene.problem)
            links.paint_network(canvas, scene, faded=self._is_faded, cased=self._has_picture)
            if not self._is_replaced:
                links.paint_along(canvas, scene, scene.closed, look.ground, 0.5)
                links.paint_along(canvas, scene, scene.closed, look.hazard, 0.5, dashed=True)
            links.paint_arrows(canvas, scene, look.roads[0 if self._is_faded else 2])
        self._labels = naming.own_labels(scene, areas, camera, look, terminals=not self._is_replaced)
        return picture

    def _paint_upper(self, canvas: Canvas, covered: Sequence[QRectF]) -> None:
        scene, look = self.scene, canvas.look
        if self.time is not None:
            paint_arrived(canvas, self.areas, scene.problem, self.time)
        layers = list(zip(self._geometries, self.overlays, strict=True))
        for fill in (fill for overlay in self.overlays for fill in overlay.fills):
            canvas.region(fill.ground, fill.colour, 0.22)
        own = marks.terminal_marks(scene, look)[2 if self._is_replaced else 0 :]
        all_marks = [(scene.geometry, each) for each in own]
        all_marks += [(geometry, each) for geometry, overlay in layers for each in overlay.marks]
        crowds = [marks.is_crowd(geometry, canvas.camera, each) for geometry, each in all_marks]
        for geometry, each in compress(all_marks, crowds):
            marks.paint_marks(canvas, geometry, each)
        for geometry, overlay in layers:
            for strokes in overlay.strokes:
                links.paint_strokes(canvas, geometry, strokes)
        self._paint_selected_lines(canvas)
        marks.paint_junctions(canvas, scene.geometry, look.roads[0 if self._is_faded else 2])
        for geometry, each in compress(all_marks, map(not_, crowds)):
            marks.paint_marks(canvas, geometry, each)
        badges = [
            (badge, marks.badge_place(geometry, canvas.camera, badge))
            for geometry, overlay in layers
            for badge in overlay.badges
        ]
        for badge, place in reversed(badges):
            marks.paint_badge(canvas, place, badge.number)
        paint_highlight(canvas, scene, (), Selection(nodes=self._selection.nodes))
        if self.shows_labels:
            self._paint_labels(canvas, all_marks, badges, covered)

    def _paint_selected_lines(self, canvas: Canvas) -> None:
        scene, chosen = self.scene, self._selection
        if self._is_faded and len(chosen.links) < _FEW_LINKS:
            # Among an overlay's colours, one more would not stand out without an edge.
            links.paint_along(
                canvas, scene, places_of(chosen.links, scene.problem.link_index), canvas.look.text, 5
            )
        paint_highlight(canvas, scene, self.areas, chosen._replace(nodes=frozenset()))

    def _paint_labels(
        self,
        canvas: Canvas,
        all_marks: list[tuple[Geometry, Marks]],
        badges: list[tuple[Badge, Floats]],
        covered: Sequence[QRectF],
    ) -> None:
        room, labels = Room(canvas.camera.width, canvas.camera.height), list[Label]()
        for box in covered:
            room.block(box)
        for badge, place in badges:
            room.block_around(place[None], np.array([marks.BADGE_SIZE]))
            labels += naming.badge_labels(self.scene, canvas.camera, canvas.look, badge, place)
        for geometry, each in all_marks:
            if len(each.nodes) <= _MOST_OBSTACLES and np.max(each.size, initial=0) > _SPECK:
                room.block_around(*marks.placed(geometry, canvas.camera, each)[1:])
            labels += naming.mark_labels(geometry, canvas.camera, canvas.look, each)
        paint_labels(canvas, [*labels, *self._labels], room, backed=self._has_picture)


def paint_highlight(
    canvas: Canvas, scene: Scene, areas: Sequence[Area], chosen: Selection, colour: str = ""
) -> None:
    colour, problem = colour or canvas.look.selection, scene.problem
    for area in areas:
        if area.name in chosen.areas:
            canvas.region(ground_of(area, problem), colour, 0.06, pen(colour, 3))
    if chosen.links:
        extra = 2 if len(chosen.links) < _FEW_LINKS else 0.5
        links.paint_along(canvas, scene, places_of(chosen.links, problem.link_index), colour, extra)
    if chosen.nodes:
        nodes = places_of(chosen.nodes, problem.node_index)
        if len(nodes) <= 40:
            rings = Marks(nodes, colour, "ring", np.where(np.isin(nodes, scene.marked), 27, 16))
        else:
            rings = Marks(nodes, colour, "circle", 7)
        marks.paint_marks(canvas, scene.geometry, rings)


def places_of(ids: frozenset[str], index: dict[str, int]) -> Ints:
    return np.array([index[each] for each in ids if each in index], dtype=np.int64)
