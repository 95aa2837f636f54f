"""Selecting by click, box and lasso, and asking for a rectangle."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from planner_app.project.background import Box
from planner_app.project.geometry.projection import as_points
from planner_app.project.geometry.regions import links_inside, nodes_inside, region_of
from planner_app.project.geometry.shapes import bounds_of
from planner_app.ui.map.painting.canvas import Canvas, pen, translucent
from planner_app.ui.map.picking import whole_streets
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class BoxTool(Tool):
    title = "Select in a box"
    icon = "select-box"
    shortcut = "B"
    hint = "Drag a box around nodes and links. Shift adds to the selection, Ctrl takes away."

    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self._trail: list[Floats] = []

    def click(self, pointer: Pointer) -> None:
        before, one = self.workspace.selection, self.view.pick(pointer.at)
        street = whole_streets(self.view.scene, one)
        if pointer.shift or pointer.control:
            is_in = all(part <= whole for part, whole in zip(street, before, strict=True))
            self.workspace.select(_without(before, street) if is_in else _with(before, street))
        else:
            self.workspace.select(one if before == street else street)

    def double_click(self, pointer: Pointer) -> None:
        self.click(pointer)

    def grab(self, pointer: Pointer) -> bool:
        self._trail = [pointer.at]
        return True

    def drag(self, pointer: Pointer) -> None:
        self._trail.append(pointer.at)

    def drop(self, pointer: Pointer) -> None:
        before, inside = self.workspace.selection, self._inside()
        self._trail = []
        self.workspace.select(
            _with(before, inside)
            if pointer.shift
            else _without(before, inside)
            if pointer.control
            else inside
        )

    def cancel(self) -> bool:
        was_dragging, self._trail = bool(self._trail), []
        return was_dragging

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        colour = canvas.look.selection
        if self._trail:
            canvas.area(canvas.camera.to_screen(self._outline()), colour, 0.1, pen(colour, 1.2, dashed=True))
        elif pointer:
            self.view.highlight(canvas, self.view.pick(pointer.at)._replace(areas=frozenset()), faint(colour))

    def _outline(self) -> Floats:
        (x0, y0), (x1, y1) = self._trail[0], self._trail[-1]
        return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])

    def _inside(self) -> Selection:
        problem, geometry, region = (
            self.view.scene.problem,
            self.view.scene.geometry,
            region_of(self._outline()),
        )
        outlines = {area.name: geometry.projection.to_drawing(area.outline) for area in self.view.areas}
        return Selection(
            frozenset(problem.nodes[place].id for place in nodes_inside(geometry, region).tolist()),
            frozenset(problem.links[place].id for place in links_inside(geometry, region).tolist()),
            frozenset(name for name, outline in outlines.items() if region.covers(region_of(outline))),
        )


class LassoTool(BoxTool):
    title = "Select with a lasso"
    icon = "select-lasso"
    shortcut = "Q"
    hint = "Drag a loop around nodes and links. Shift adds to the selection, Ctrl takes away."

    def _outline(self) -> Floats:
        return np.array(self._trail)


class SelectTool(BoxTool):
    title = "Select and pan"
    icon = "select"
    shortcut = "V"
    hint = "Click to select, and again for one direction of a link. Drag to pan. Right-click for more."
    cursor = Qt.CursorShape.ArrowCursor

    def grab(self, pointer: Pointer) -> bool:
        return (pointer.shift or pointer.control) and super().grab(pointer)


class RectangleTool(BoxTool):
    """In hand only until the user has answered."""

    def __init__(self, view: "MapView", hint: str, chosen: Callable[[Box], object]) -> None:
        super().__init__(view)
        self.hint, self._chosen, self._before = hint, chosen, view.tool

    def click(self, pointer: Pointer) -> None:
        pass

    def drop(self, pointer: Pointer) -> None:
        box = bounds_of(as_points(self.view.scene.geometry.projection.from_drawing(self._outline())))
        self._trail = []
        if box and box[0] < box[2] and box[1] < box[3]:
            self.view.set_tool(self._before)
            self._chosen(box)

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        super().paint(canvas, None)


def faint(colour: str) -> str:
    return translucent(colour, 0.5).name(QColor.NameFormat.HexArgb)


def _with(first: Selection, second: Selection) -> Selection:
    return Selection(*(one | other for one, other in zip(first, second, strict=True)))


def _without(first: Selection, second: Selection) -> Selection:
    return Selection(*(one - other for one, other in zip(first, second, strict=True)))
