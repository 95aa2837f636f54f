"""Adding nodes and drawing links."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from planner_app.project.editing.drawing import Stop, add_node, draw_line, ready_to_draw
from planner_app.project.editing.joining import with_junctions
from planner_app.project.editing.measuring import usable_classes, usual_class
from planner_app.project.geometry.shapes import geometry_of
from planner_app.ui.map.floating import options_card
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.painting.margins import paint_tag
from planner_app.ui.map.picking import REACH
from planner_app.ui.map.tools.snapping import paint_stop, snap
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection
from solver.model import phrases

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class NodeTool(Tool):
    title = "Add nodes"
    icon = "node"
    shortcut = "N"
    hint = "Click to add a node. On a link it becomes a junction of that link."

    def click(self, pointer: Pointer) -> None:
        project, node = add_node(self.project, snap(self.view, pointer.at))
        self.workspace.edit("Add a node", project)
        self.workspace.select(Selection(nodes=frozenset({node})))

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer:
            paint_stop(canvas, snap(self.view, pointer.at))


class LinkOptions:
    """The settings that the two link tools share."""

    def __init__(self, view: "MapView") -> None:
        self._workspace = view.workspace
        self._offered: list[str] | None = None
        self.classes = QComboBox(maxVisibleItems=20)
        self.classes.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.classes.setToolTip("Gives new links their speed and capacity")
        self.joins = QCheckBox("Join at crossings")
        self.joins.setChecked(True)
        self.joins.setToolTip("Turn this off to draw a bridge or tunnel")
        self.card = options_card(view, "Road class", self.classes, self.joins)
        self.classes.activated.connect(lambda: view.setFocus())
        self.joins.clicked.connect(lambda: view.setFocus())

    def refresh(self) -> None:
        project = ready_to_draw(self._workspace.project)
        names = [road.name for road in usable_classes(project)]
        if [*names, usual_class(project)] != self._offered:
            self._offered = [*names, usual_class(project)]
            self.classes.clear()
            for name in names:
                self.classes.addItem(name, name)
            self.classes.addItem("none: like the other links", "")
            self.classes.setCurrentIndex(self.classes.findData(usual_class(project)))
            self.card.adjustSize()


class TwoWayTool(Tool):
    title = "Draw two-way links"
    icon = "two-way"
    shortcut = "L"
    hint = "Click from node to node; open ground gets a new node. Shift+click adds a bend. Esc ends the line."
    two_way = True

    def __init__(self, view: "MapView", options: LinkOptions) -> None:
        super().__init__(view)
        self._options = options
        self._stops: list[Stop] = []

    def options(self) -> QWidget:
        self._options.refresh()
        return self._options.card

    def click(self, pointer: Pointer) -> None:
        stop = self._stop(pointer)
        if self._stops and np.hypot(*(stop.at - self._stops[-1].at)) * self.view.camera.scale <= REACH:
            self.finish()
        elif not self._stops or stop.is_bend:
            self._stops.append(stop)
        else:
            self._draw(stop)

    def double_click(self, pointer: Pointer) -> None:
        self.finish()

    def grab(self, pointer: Pointer) -> bool:
        """A drag from a node draws one link. Any other pans, also in the middle of a line."""
        stop = snap(self.view, pointer.at)
        if stop.node:
            self._stops = [stop]
        return bool(stop.node)

    def drop(self, pointer: Pointer) -> None:
        self.click(pointer._replace(shift=False))
        self.cancel()

    def finish(self) -> bool:
        """A last bend becomes the end, so that nothing drawn is lost."""
        was_drawing = bool(self._stops)
        if len(self._stops) > 1:
            self._draw(snap(self.view, self._stops.pop().at))
        self.cancel()
        return was_drawing

    def step_back(self) -> bool:
        return bool(self._stops and self._stops.pop())

    def cancel(self) -> bool:
        was_drawing, self._stops = bool(self._stops), []
        return was_drawing

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        stops = self._joined([*self._stops, self._stop(pointer)] if pointer else self._stops)
        if len(stops) > 1:
            line = np.array([stop.at for stop in stops])
            canvas.path(canvas.camera.to_screen(line), canvas.look.selection, 3 if self.two_way else 2)
        for stop in stops:
            paint_stop(canvas, stop)
        projection = geometry_of(ready_to_draw(self.project).base).projection
        if len(stops) > 1 and (metres := projection.length(projection.from_drawing(line))):
            paint_tag(canvas, phrases.distance(metres), *canvas.camera.to_screen(line[-1]).tolist())

    def _stop(self, pointer: Pointer) -> Stop:
        return (
            Stop(pointer.at, is_bend=True) if pointer.shift and self._stops else snap(self.view, pointer.at)
        )

    def _joined(self, stops: list[Stop]) -> list[Stop]:
        if len(stops) < 2 or not self._options.joins.isChecked():
            return stops
        return with_junctions(self.view.scene.problem, stops, 4 / self.view.camera.scale)

    def _draw(self, end: Stop) -> None:
        self._options.refresh()
        road_class = self._options.classes.currentData()
        project, node = draw_line(
            self.project, self._joined([*self._stops, end]), road_class, two_way=self.two_way
        )
        self.workspace.edit("Draw a link", project)
        self._stops = [Stop(end.at, node=node)]


class OneWayTool(TwoWayTool):
    title = "Draw one-way links"
    icon = "one-way"
    shortcut = "O"
    hint = "Click from node to node in the direction of travel. Shift+click adds a bend. Esc ends the line."
    two_way = False
