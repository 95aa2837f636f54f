"""The gestures that a tool may answer. Whatever it leaves alone pans the map."""

from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from planner_app.project.project import Project
from planner_app.ui.map.painting.canvas import Canvas
from solver.model import Floats

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView


class Pointer(NamedTuple):
    at: Floats  # in the drawing
    shift: bool = False
    control: bool = False


class Tool:
    title = ""
    icon = ""
    shortcut = ""
    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, view: "MapView") -> None:
        self.view = view
        self.workspace = view.workspace

    @property
    def project(self) -> Project:
        return self.workspace.project

    def options(self) -> QWidget | None:
        """Its settings, to be shown over the map while it is in hand."""
        return None

    def click(self, pointer: Pointer) -> None:
        pass

    def double_click(self, pointer: Pointer) -> None:
        """The second click of two; the first has had `click`."""

    def grab(self, pointer: Pointer) -> bool:
        """A drag has begun there. True takes it; false lets it pan."""
        return False

    def drag(self, pointer: Pointer) -> None:
        pass

    def drop(self, pointer: Pointer) -> None:
        pass

    def finish(self) -> bool:
        """Enter or a right click. True if there was something to finish."""
        return False

    def step_back(self) -> bool:
        """Backspace. True if there was a point to take back."""
        return False

    def cancel(self) -> bool:
        """Escape, another tool, or a change from elsewhere. True if a gesture was under way."""
        return False

    def paint(self, canvas: Canvas, pointer: Pointer | None) -> None:
        """Show what the gesture so far, or a click at the pointer, would do."""
