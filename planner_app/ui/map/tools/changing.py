"""Tools that change one thing with a click: split, merge, reverse and delete."""

import numpy as np
from PySide6.QtCore import Qt

from planner_app.project.editing import edits
from planner_app.project.editing.drawing import Stop, add_node, merge_nodes
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.picking import link_at, whole_streets
from planner_app.ui.map.tools.snapping import paint_stop, snap
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection


class SplitTool(Tool):
    title = "Split a link"
    icon = "split"
    shortcut = "X"
    hint = "Click a link to put a node in it. Its length, time and cost are shared between the two parts."

    def click(self, pointer: Pointer) -> None:
        if (stop := snap(self.view, pointer.at)).link:
            project, node = add_node(self.project, stop)
            self.workspace.edit("Split a link", project)
            self.workspace.select(Selection(nodes=frozenset({node})))

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer and (stop := snap(self.view, pointer.at)).link:
            paint_stop(canvas, stop)


class MergeTool(Tool):
    title = "Merge nodes"
    icon = "merge"
    shortcut = "J"
    hint = "Click a node, then the node that is to take over its links and amounts."

    _first: Stop | None = None

    def click(self, pointer: Pointer) -> None:
        first, stop = self._first, snap(self.view, pointer.at)
        self._first = stop if stop.node and not first else None
        if first and stop.node and stop.node != first.node:
            self.workspace.edit("Merge nodes", merge_nodes(self.project, stop.node, [first.node]))
            self.workspace.select(Selection(nodes=frozenset({stop.node})))

    def grab(self, pointer: Pointer) -> bool:
        if (stop := snap(self.view, pointer.at)).node:
            self._first = stop
        return bool(stop.node)

    def drop(self, pointer: Pointer) -> None:
        self.click(pointer)

    def finish(self) -> bool:
        return self.cancel()

    def cancel(self) -> bool:
        had_one, self._first = self._first is not None, None
        return had_one

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        stops = [stop for stop in (self._first, pointer and snap(self.view, pointer.at)) if stop]
        if len(stops) == 2:
            line = canvas.camera.to_screen(np.array([stop.at for stop in stops]))
            canvas.path(line, canvas.look.selection, 2, dashed=True)
        for stop in stops:
            if stop.node:
                paint_stop(canvas, stop)


class ReverseTool(Tool):
    title = "Reverse a link"
    icon = "reverse"
    shortcut = "F"
    hint = "Click a link to turn it round. If it is two-way, the side that you click joins the other."
    cursor = Qt.CursorShape.PointingHandCursor

    def click(self, pointer: Pointer) -> None:
        if links := self._under(pointer).links:
            self.workspace.edit("Reverse a link", edits.reverse(self.project, links))

    def double_click(self, pointer: Pointer) -> None:
        self.click(pointer)

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer:
            self.view.highlight(canvas, self._under(pointer), canvas.look.selection)

    def _under(self, pointer: Pointer) -> Selection:
        found = link_at(self.view.scene, self.view.camera, pointer.at)
        return Selection(links=frozenset({self.project.base.links[found[0]].id} if found else ()))


class DeleteTool(Tool):
    title = "Delete"
    icon = "delete"
    shortcut = "D"
    hint = "Click a node, a link or an area's edge to delete it. Shift+click deletes one direction only."
    cursor = Qt.CursorShape.PointingHandCursor

    def click(self, pointer: Pointer) -> None:
        self.workspace.edit("Delete", edits.delete(self.project, *self._under(pointer)))

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if pointer:
            self.view.highlight(canvas, self._under(pointer), canvas.look.hazard)

    def _under(self, pointer: Pointer) -> Selection:
        """Only by its edge, or a click that just missed a link would delete the zone around it."""
        under = self.view.pick(pointer.at, areas_by_edge=True)
        return under if pointer.shift else whole_streets(self.view.scene, under)
