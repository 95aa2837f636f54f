"""Moving nodes, links and areas, and changing the shapes of links and areas."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt

from planner_app.project.areas.area import ArrivalGrid, Fronts
from planner_app.project.editing import edits
from planner_app.project.editing.drawing import Stop, add_node, merge_nodes, reshape
from planner_app.project.geometry.shapes import Geometry, geometry_of, nearest_on
from planner_app.ui.map.painting.canvas import Canvas, pen
from planner_app.ui.map.painting.renderer import places_of
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.picking import REACH, link_at, whole_streets
from planner_app.ui.map.tools.selecting import BoxTool
from planner_app.ui.map.tools.snapping import paint_stop, snap
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection
from solver.model import Floats, Ints


class MoveTool(BoxTool):
    title = "Move"
    icon = "move"
    shortcut = "M"
    hint = "Drag a node, a link, an area or the whole selection. A node dropped on a node or link joins it."
    cursor = Qt.CursorShape.SizeAllCursor

    _held: Selection | None = None
    _target: Stop | None = None  # what a lone node would be dropped on
    _start = _end = np.zeros(2)

    def grab(self, pointer: Pointer) -> bool:
        under, selection, problem = self.view.pick(pointer.at), self.workspace.selection, self.project.base
        if not any(under):
            return False
        ends = {end for link in map(problem.link, selection.links) for end in (link.tail, link.head)}
        if not (
            under.nodes & ends or any(one & chosen for one, chosen in zip(under, selection, strict=True))
        ):
            self.workspace.select(selection := whole_streets(self.view.scene, under))
            ends = {end for link in map(problem.link, under.links) for end in (link.tail, link.head)}
        self._held, self._start = selection._replace(nodes=selection.nodes | ends), pointer.at
        if (node := self._lone_node()) is not None:
            self._start = self.view.scene.geometry.nodes[node]
        return True

    def drag(self, pointer: Pointer) -> None:
        node = self._lone_node()
        self._target = None if node is None else snap(self.view, pointer.at, apart_from=node)
        self._end = self._target.at if self._target else pointer.at

    def drop(self, pointer: Pointer) -> None:
        held, target = self._held, self._target
        self.cancel()
        if held and target and (target.node or target.link):
            project, kept = add_node(self.project, target)
            # A junction made only to be joined gives way to the node that the user is holding.
            (moved,) = held.nodes
            if target.link:
                project, kept, moved = edits.move(project, self._end - self._start, held.nodes), moved, kept
            self.workspace.edit("Join a node", merge_nodes(project, kept, [moved]))
            self.workspace.select(Selection(nodes=frozenset({kept})))
        elif held:
            self.workspace.edit(
                "Move", edits.move(self.project, self._end - self._start, held.nodes, held.areas)
            )

    def cancel(self) -> bool:
        was_moving, self._held, self._target = self._held is not None, None, None
        return was_moving

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if self._held is None:
            super().paint(canvas, pointer)
            return
        scene, shift, colour = self.view.scene, self._end - self._start, canvas.look.selection
        geometry, nodes = scene.geometry, places_of(self._held.nodes, scene.problem.node_index)
        canvas.lines(canvas.camera.to_screen(_stretched(geometry, nodes, shift)).reshape(-1, 4), colour, 2)
        dot = symbol("circle", 8, colour, canvas.look.ground, canvas.ratio)
        canvas.stamp(dot, canvas.camera.to_screen(geometry.nodes[nodes[:500]] + shift))
        for area in self.view.areas:
            if area.name in self._held.areas:
                outline = geometry.projection.to_drawing(area.outline) + shift
                canvas.area(canvas.camera.to_screen(outline), colour, 0.1, pen(colour, 2))
        if self._target:
            paint_stop(canvas, self._target)

    def _lone_node(self) -> int | None:
        if self._held and len(self._held.nodes) == 1 and not self._held.areas:
            return self.project.base.node_index[min(self._held.nodes)]
        return None


def _stretched(geometry: Geometry, nodes: Ints, shift: Floats) -> Floats:
    """The start and end of each piece of link that moving the nodes would move."""
    is_moved = np.zeros(len(geometry.nodes), dtype=bool)
    is_moved[nodes] = True
    from_moved, to_moved = is_moved[geometry.tail], is_moved[geometry.head]
    goes = np.repeat(from_moved & to_moved, np.diff(geometry.first))
    goes[geometry.first[:-1]], goes[geometry.first[1:] - 1] = from_moved, to_moved
    starts = np.arange(len(geometry.segment_link)) + geometry.segment_link
    starts = starts[goes[starts] | goes[starts + 1]]
    ends = np.column_stack([starts, starts + 1])
    return geometry.points[ends] + goes[ends, None] * shift


class _Handle(NamedTuple):
    """A bend of a link or a corner of an area, which may be one that a drag would add."""

    link: str
    area: str
    points: Floats  # of the whole shape, with this one
    place: int
    is_new: bool


class ReshapeTool(Tool):
    title = "Reshape"
    icon = "reshape"
    shortcut = "R"
    hint = "Drag a link or an area's edge to bend it, or drag a handle. Double-click a handle to remove it."
    cursor = Qt.CursorShape.ArrowCursor

    _held: _Handle | None = None

    def double_click(self, pointer: Pointer) -> None:
        handle = self._handle_at(pointer.at)
        if handle and not handle.is_new and (handle.link or len(handle.points) > 3):
            self._apply(handle._replace(points=np.delete(handle.points, handle.place, axis=0)))

    def grab(self, pointer: Pointer) -> bool:
        self._held = self._handle_at(pointer.at)
        return self._held is not None

    def drag(self, pointer: Pointer) -> None:
        if self._held:
            self._held.points[self._held.place] = pointer.at

    def drop(self, pointer: Pointer) -> None:
        held, self._held = self._held, None
        if held:
            self._apply(held)

    def cancel(self) -> bool:
        was_dragging, self._held = self._held is not None, None
        return was_dragging

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        if handle := self._held or (pointer and self._handle_at(pointer.at)):
            look, points = canvas.look, canvas.camera.to_screen(handle.points)
            canvas.path(points if handle.link else np.vstack([points, points[:1]]), look.selection, 2)
            handles = points[1:-1] if handle.link else points
            canvas.stamp(symbol("square", 8, look.selection, look.ground, canvas.ratio), handles)
            shape = "junction" if handle.is_new and not self._held else "square"
            canvas.stamp(symbol(shape, 12, look.selection, look.ground, canvas.ratio), points[[handle.place]])

    def _handle_at(self, at: Floats) -> _Handle | None:
        """An area's corner comes before a link, and a link before an area's edge."""
        geometry, reach = geometry_of(self.project.base), REACH / self.view.camera.scale
        drawn = [
            area
            for area in self.view.areas
            if not isinstance(getattr(area, "spread", None), Fronts | ArrivalGrid)
        ]
        shapes = [("", area.name, geometry.projection.to_drawing(area.outline)) for area in drawn]
        if found := link_at(self.view.scene, self.view.camera, at):
            shapes.insert(0, (self.project.base.links[found[0]].id, "", geometry.shape(found[0])))
        for link, area, points in shapes:
            gaps = np.hypot(*(points - at).T)
            gaps[[0, -1] if link else []] = np.inf
            if gaps.min(initial=np.inf) <= reach:
                return _Handle(link, area, points.copy(), int(gaps.argmin()), is_new=False)
        for link, area, points in shapes:
            piece, foot = nearest_on(points if link else np.vstack([points, points[:1]]), at)
            if link or np.hypot(*(foot - at)) <= reach:
                return _Handle(link, area, np.insert(points, piece + 1, foot, axis=0), piece + 1, is_new=True)
        return None

    def _apply(self, handle: _Handle) -> None:
        if handle.link:
            self.workspace.edit("Reshape a link", reshape(self.project, handle.link, handle.points[1:-1]))
        else:
            outline = self.view.scene.geometry.projection.from_drawing(handle.points)
            areas = [replace(a, outline=outline) if a.name == handle.area else a for a in self.project.areas]
            self.workspace.edit("Reshape an area", edits.with_areas(self.project, areas))
