"""Setting the scale by two points, and moving the background image."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt

from planner_app.project.editing.drawing import Stop
from planner_app.project.editing.placing import image_box, move_image
from planner_app.ui.map.background.dialogs import ask_scale
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.painting.ground import paint_image
from planner_app.ui.map.picking import REACH
from planner_app.ui.map.tools.snapping import paint_stop
from planner_app.ui.map.tools.tool import Pointer, Tool
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class ScaleTool(Tool):
    title = "Set the scale"
    icon = "ruler"
    hint = "Click two points whose true distance you know, such as the two ends of a wall."

    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self._ends: list[Floats] = []

    def click(self, pointer: Pointer) -> None:
        if not self._ends or np.hypot(*(pointer.at - self._ends[0])) * self.view.camera.scale > REACH:
            self._ends.append(pointer.at)
        if len(self._ends) == 2:
            ask_scale(self.view, np.array(self._ends)).finished.connect(self._put_down)

    def cancel(self) -> bool:
        had_one, self._ends = bool(self._ends), []
        return had_one

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        ends = [*self._ends, pointer.at][:2] if pointer else self._ends
        if len(ends) == 2:
            canvas.path(canvas.camera.to_screen(np.array(ends)), canvas.look.selection, 2)
        for end in self._ends:
            paint_stop(canvas, Stop(end))

    def _put_down(self) -> None:
        self.view.set_tool(self.view.select_tool)


class ImageTool(Tool):
    title = "Move the image"
    icon = "move"
    hint = "Drag the image until it lies under the network. Esc ends."
    cursor = Qt.CursorShape.SizeAllCursor

    _start: Floats | None = None

    def grab(self, pointer: Pointer) -> bool:
        self._start = pointer.at if image_box(self.project) else None
        return self._start is not None

    def drop(self, pointer: Pointer) -> None:
        if self._start is not None:
            self.workspace.edit("Move the image", move_image(self.project, pointer.at - self._start))
        self._start = None

    def cancel(self) -> bool:
        was_dragging, self._start = self._start is not None, None
        return was_dragging

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer is None or self._start is None:
            return
        if box := image_box(move_image(self.project, pointer.at - self._start)):
            paint_image(canvas, self.project.background.image, box, opacity=0.55)
