"""Drawing zones, hazards and safe areas, by their corners or freehand."""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from planner_app.project.areas.area import Area
from planner_app.project.editing.edits import with_areas
from planner_app.project.geometry.regions import region_of
from planner_app.ui.map.painting.canvas import Canvas, pen
from planner_app.ui.map.painting.symbols import symbol
from planner_app.ui.map.picking import REACH
from planner_app.ui.map.tools.area_dialogs import ask_hazard, ask_safe_area, ask_zone
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class ZoneTool(Tool):
    title = "Draw a zone to evacuate"
    icon = "zone"
    shortcut = "Z"
    hint = "Drag a loop around the area to evacuate, or click its corners and double-click the last."
    noun, colour = "zone", "zone"  # the colour is one of `Look`
    ask = staticmethod(ask_zone)

    def __init__(self, view: "MapView") -> None:
        super().__init__(view)
        self._corners: list[Floats] = []
        self._pending: Floats | None = None  # the outline while its dialog is open

    @property
    def is_drawing(self) -> bool:
        return bool(self._corners) or self._pending is not None

    def click(self, pointer: Pointer) -> None:
        if len(self._corners) > 2 and self._is_near(pointer.at, self._corners[0]):
            self.finish()
        else:
            self._corners.append(self._snapped(pointer.at))

    def double_click(self, pointer: Pointer) -> None:
        self.finish()

    def grab(self, pointer: Pointer) -> bool:
        """Once there are corners a drag pans, so that an outline can be larger than the view."""
        is_freehand = not self._corners
        self._corners += [pointer.at] if is_freehand else []
        return is_freehand

    def drag(self, pointer: Pointer) -> None:
        self._corners.append(pointer.at)

    def drop(self, pointer: Pointer) -> None:
        line = shapely.LineString(self._corners).simplify(2 / self.view.camera.scale, preserve_topology=False)
        self._corners = list(shapely.get_coordinates(line))
        self.finish()

    def finish(self) -> bool:
        corners, self._corners = np.array(self._corners), []
        if region_of(corners).area * self.view.camera.scale**2 > REACH**2:
            outline = self.view.scene.geometry.projection.from_drawing(corners)
            self._pending = corners
            self.ask(self.view, self.workspace, outline, self._add).finished.connect(self.cancel)
        return len(corners) > 0

    def step_back(self) -> bool:
        had_corner, self._corners = bool(self._corners), self._corners[:-1]
        return had_corner

    def cancel(self) -> bool:
        was_drawing, self._corners, self._pending = bool(self._corners), [], None
        self.view.update()
        return was_drawing

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        look = canvas.look
        colour = getattr(look, self.colour)
        if self._pending is not None:
            corners = list(self._pending)
        else:
            corners = [*self._corners, self._snapped(pointer.at)] if pointer else self._corners
        if corners:
            points = canvas.camera.to_screen(np.array(corners))
            canvas.area(points, colour, 0.15, pen(colour, 2))
            canvas.stamp(symbol("square", 8, colour, look.ground, canvas.ratio), points[[0, -1]])

    def _snapped(self, at: Floats) -> Floats:
        """To the corner of another area, so that neighbours can share an edge."""
        outlines = [self.view.scene.geometry.projection.to_drawing(area.outline) for area in self.view.areas]
        corners = np.vstack([*outlines, *self._corners[:1], at + np.inf])
        nearest = corners[np.hypot(*(corners - at).T).argmin()]
        return nearest if self._is_near(at, nearest) else at

    def _is_near(self, first: Floats, second: Floats) -> bool:
        return bool(np.hypot(*(first - second)) * self.view.camera.scale <= REACH)

    def _add(self, area: Area) -> None:
        self.workspace.edit(f"Add a {self.noun}", with_areas(self.project, (*self.project.areas, area)))
        self.workspace.select(Selection(areas=frozenset({area.name})))


class HazardTool(ZoneTool):
    title = "Draw a hazard"
    icon = "hazard"
    shortcut = "H"
    hint = "Drag a loop around the flood, fire or works, or click its corners and double-click the last."
    noun, colour = "hazard", "hazard"
    ask = staticmethod(ask_hazard)


class SafeAreaTool(ZoneTool):
    title = "Draw a safe area"
    icon = "safe"
    shortcut = "A"
    hint = "Drag a loop around safe ground, such as a hill. Every road into it becomes an exit."
    noun, colour = "safe area", "shelter"
    ask = staticmethod(ask_safe_area)
