"""Turning the map's mouse, wheel and key events into pans, zooms and the gestures of the tool in hand."""

from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent

from planner_app.project.editing import edits
from planner_app.ui.keys import is_delete
from planner_app.ui.map.tools.tool import Pointer, Tool
from planner_app.ui.workspace import Selection

if TYPE_CHECKING:
    from planner_app.ui.map.view import MapView

_LEAST_DRAG = 5  # pixels
_NOTCH = 1.3
_ARROWS = {
    Qt.Key.Key_Left: (80, 0),
    Qt.Key.Key_Right: (-80, 0),
    Qt.Key.Key_Up: (0, 80),
    Qt.Key.Key_Down: (0, -80),
}
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class Gestures:
    def __init__(self, view: "MapView") -> None:
        self._view = view
        self._state: Literal["idle", "pressed", "panning", "dragging"] = "idle"
        self._button = Qt.MouseButton.NoButton
        self._pressed_at = QPointF()
        self._position: QPointF | None = None
        self._modifiers = Qt.KeyboardModifier.NoModifier
        self._is_space_down = False

    @property
    def pointer(self) -> Pointer | None:
        """Where the mouse is, unless it is off the map or panning it."""
        return None if self._position is None or self._state == "panning" else self._pointer(self._position)

    def interrupt(self) -> bool:
        """Drop the gesture under way, if there is one."""
        if self._state == "dragging":
            self._state = "idle"
        return self._view.tool.cancel()

    def handle(self, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QWheelEvent):
            self._wheel(event)
        elif (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._view.zoom(1 + event.value(), event.position())
        elif isinstance(event, QKeyEvent) and kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            return self._key(event)
        else:
            if kind == QEvent.Type.Leave:
                self._position = None
                self._view.update()
            self._is_space_down &= kind != QEvent.Type.FocusOut
            return False
        return True

    def _wheel(self, event: QWheelEvent) -> None:
        """Two fingers on a trackpad pan, and a wheel zooms. Only the fingers' scrolling has phases."""
        view, is_wheel = self._view, event.phase() == Qt.ScrollPhase.NoScrollPhase
        if is_wheel or event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            view.zoom(_NOTCH ** (event.angleDelta().y() / 120), event.position())
        else:
            view.move_camera(view.camera.panned(event.pixelDelta().x(), event.pixelDelta().y()))

    def _mouse(self, event: QMouseEvent) -> None:
        before, self._position, self._modifiers = self._position, event.position(), event.modifiers()
        kind, tool = event.type(), self._view.tool
        if kind == QEvent.Type.MouseMove:
            self._move(before or self._position, self._position)
        elif kind == QEvent.Type.MouseButtonRelease:
            if event.button() == self._button:
                self._release(event)
        elif kind == QEvent.Type.MouseButtonDblClick and event.button() == _LEFT:
            tool.double_click(self._pointer(self._position))
        elif self._state == "idle" or event.buttons() == event.button():
            self._state, self._button, self._pressed_at = "pressed", event.button(), self._position
            self._view.setFocus()
        self._view.update()

    def _move(self, before: QPointF, now: QPointF) -> None:
        view = self._view
        if self._state == "pressed" and (now - self._pressed_at).manhattanLength() >= _LEAST_DRAG:
            is_for_tool = self._button == _LEFT and not self._is_space_down
            self._state = (
                "dragging" if is_for_tool and view.tool.grab(self._pointer(self._pressed_at)) else "panning"
            )
            before = self._pressed_at
        if self._state == "panning":
            view.setCursor(Qt.CursorShape.ClosedHandCursor)
            view.move_camera(view.camera.panned(now.x() - before.x(), now.y() - before.y()))
        elif self._state == "dragging":
            view.tool.drag(self._pointer(now))

    def _release(self, event: QMouseEvent) -> None:
        view, state, self._state = self._view, self._state, "idle"
        view.setCursor(view.tool.cursor)
        pointer = self._pointer(event.position())
        if state == "dragging":
            view.tool.drag(pointer)
            view.tool.drop(pointer)
        elif state == "pressed" and self._button == _LEFT:
            view.tool.click(pointer)
        elif state == "pressed" and self._button == _RIGHT and not view.tool.finish():
            view.menu_requested.emit(pointer, event.globalPosition().toPoint())

    def _key(self, event: QKeyEvent) -> bool:
        view, key = self._view, Qt.Key(event.key())
        self._modifiers = event.modifiers()
        view.update()
        if key == Qt.Key.Key_Space:
            self._is_space_down = event.type() == QEvent.Type.KeyPress or event.isAutoRepeat()
        elif event.type() != QEvent.Type.KeyPress:
            return False
        elif key == Qt.Key.Key_Escape:
            return self._escape()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return view.tool.finish()
        elif key == Qt.Key.Key_Backspace and view.tool.step_back():
            pass
        elif (
            is_delete(event) and type(view.tool).step_back is Tool.step_back
        ):  # not one press too many while drawing
            view.workspace.edit("Delete", edits.delete(view.workspace.project, *view.workspace.selection))
        elif key in view.tool_keys and event.modifiers() == Qt.KeyboardModifier.NoModifier:
            view.set_tool(view.tool_keys[key])
        elif key in _ARROWS:
            view.move_camera(view.camera.panned(*_ARROWS[key]))
        else:
            return False
        return True

    def _escape(self) -> bool:
        """Each press lets go of one thing: the gesture, then the tool, then the selection."""
        view = self._view
        if self.interrupt():
            return True
        if view.tool is not view.select_tool:
            view.set_tool(view.select_tool)
            return True
        had_selection = any(view.workspace.selection)
        view.workspace.select(Selection())
        return had_selection

    def _pointer(self, position: QPointF) -> Pointer:
        return Pointer(
            self._view.camera.to_drawing((position.x(), position.y())),
            shift=bool(self._modifiers & Qt.KeyboardModifier.ShiftModifier),
            control=bool(self._modifiers & Qt.KeyboardModifier.ControlModifier),
        )
