"""The map widget. On its own it pans, zooms and selects; `install` adds the tools that edit."""

import html
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QToolTip, QWidget

from planner_app.project.areas.area import Area
from planner_app.project.background import Box
from planner_app.ui.keys import native
from planner_app.ui.map import framing, picking, wording
from planner_app.ui.map.background.tile_settings import chosen_server
from planner_app.ui.map.background.tiles import TileLayer
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.floating import button_column
from planner_app.ui.map.gestures import Gestures
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.map.painting import margins
from planner_app.ui.map.painting.areas import area_legend
from planner_app.ui.map.painting.canvas import Canvas
from planner_app.ui.map.painting.legend import Legend, legend_rows
from planner_app.ui.map.painting.look import current_look
from planner_app.ui.map.painting.renderer import Renderer, paint_highlight
from planner_app.ui.map.scene import Scene
from planner_app.ui.map.tools.selecting import RectangleTool, SelectTool
from planner_app.ui.map.tools.tool import Tool
from planner_app.ui.widgets import paint_focus
from planner_app.ui.workspace import Selection, Workspace
from solver.model import Floats

ZOOM_STEP = 1.6

_FRAME_SECONDS = 0.02
"""A picture that takes longer is only shifted during a pan or zoom, and painted anew at the next rest."""
_REST_MS = 90


class MapView(QWidget):
    tool_changed = Signal()
    menu_requested = Signal(object, QPoint)  # a `Pointer`, and its place on the screen

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.camera = Camera()
        self.tiles = TileLayer(self)
        self.renderer = Renderer(workspace.project, workspace.problem, self.tiles)
        self.tool: Tool = SelectTool(self)
        self.select_tool = self.tool
        self.tool_keys: dict[Qt.Key, Tool] = {}
        self.advice: Callable[[], str] = str  # what to say at the foot of the map, if anything
        self.gestures = Gestures(self)
        self.legend = Legend(self)
        self._overlays: dict[str, Overlay] = {}
        self._options: QWidget | None = None
        self._refit: Callable[[], object] | None = (
            self.fit
        )  # at a change of size, until the user looks elsewhere
        self._server = chosen_server()
        self._moving = QTimer(self, singleShot=True, interval=_REST_MS)
        self._moving.timeout.connect(self.update)
        self._buttons = button_column(
            self,
            ("plus", "Zoom in", lambda: self.zoom(ZOOM_STEP)),
            ("minus", "Zoom out", lambda: self.zoom(1 / ZOOM_STEP)),
            ("fit", "Show everything", self.fit),
        )
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Map")
        self.setMinimumSize(320, 180)
        workspace.project_changed.connect(self._show_project)
        workspace.project_loaded.connect(self.frame_work)
        workspace.selection_changed.connect(self._show_selection)
        workspace.time_changed.connect(self._show_time)
        workspace.reveal_requested.connect(self.reveal)
        self.tiles.changed.connect(self.redraw)
        self._show_project()
        self._show_selection()
        self.fit()

    @property
    def scene(self) -> Scene:
        return self.renderer.scene

    @property
    def areas(self) -> tuple[Area, ...]:
        return self.renderer.areas

    def set_overlay(self, name: str, overlay: Overlay | None) -> None:
        """Show, replace or (with None) remove the overlay of that name. See `overlay.py`."""
        if overlay is not None:
            self._overlays[name] = overlay
        elif self._overlays.pop(name, None) is None:
            return
        hidden = {each.stands_for for each in self._overlays.values()}
        overlays = sorted(
            (each for name, each in self._overlays.items() if name not in hidden), key=lambda each: each.order
        )
        self.renderer.set_overlays([each for each in overlays if each.hides_others] or overlays)
        self.update()

    def overlay(self, name: str) -> Overlay | None:
        return self._overlays.get(name)

    def ask_rectangle(self, hint: str, chosen: Callable[[Box], object]) -> None:
        """Have the user drag a rectangle, given in the problem's coordinates. Escape gives none."""
        self.set_tool(RectangleTool(self, hint, chosen))

    def set_tool(self, tool: Tool) -> None:
        self.gestures.interrupt()
        if self._options:
            self._options.hide()
        self.tool, self._options = tool, tool.options()
        if self._options:
            self._options.adjustSize()
            self._options.move(8, 8)
            self._options.show()
        self.setCursor(tool.cursor)
        self.setFocus()
        self.workspace.hint_changed.emit(tool.hint)
        self.tool_changed.emit()
        self.update()

    def reload_tiles(self) -> None:
        """Follow a change in the user's choice of tile server."""
        self._server = chosen_server()
        self._choose_tiles()

    def show_labels(self, shown: bool) -> None:
        self.renderer.shows_labels = shown
        self.redraw()

    def redraw(self) -> None:
        self.renderer.invalidate()
        self.update()

    def move_camera(self, camera: Camera) -> None:
        self.camera, self._refit = camera, None
        if self.renderer.seconds > _FRAME_SECONDS:
            self._moving.start()
        self.update()

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        least, most = framing.scale_limits(self.scene.geometry, self.camera)
        factor = min(max(self.camera.scale * factor, least), most) / self.camera.scale
        about = QRectF(self.rect()).center() if about is None else about
        self.move_camera(self.camera.zoomed(factor, (about.x(), about.y())))

    def fit(self) -> None:
        """Show everything, and go on doing so as the widget changes size, until the user looks elsewhere."""
        self._update_legend()
        corner = (self.legend.width() + 8, self.legend.height() + 8) if self.legend.rows else (0, 0)
        foot = margins.NOTICE_ROOM if self.advice() and self.height() > 4 * margins.NOTICE_ROOM else 0
        above = self.camera._replace(height=max(self.camera.height - foot, 1))
        above = framing.overview(self.scene.geometry, self.workspace.seen, above, corner)
        self.camera = above._replace(height=self.camera.height).panned(0, -foot / 2)
        self._refit = self.fit
        self._moving.stop()
        self.update()

    def frame_work(self) -> None:
        """Show the area to evacuate, where that is only part of the network, and otherwise everything."""
        self.fit()
        self.camera = framing.evacuated(self.scene, self.areas, self.camera) or self.camera
        self._refit = self.frame_work

    def show_box(self, box: Box) -> None:
        """Fill the view with a box given in the problem's coordinates."""
        self.move_camera(framing.around(self.scene.geometry.projection.to_drawing(box), self.camera))

    def reveal(self, things: Selection) -> None:
        self.camera, self._refit = framing.revealing(self.scene, self.areas, things, self.camera), None
        self.update()

    def pick(self, at: Floats, *, areas_by_edge: bool = False) -> Selection:
        return picking.pick(self.scene, self.areas, self.camera, at, areas_by_edge)

    def highlight(self, canvas: Canvas, things: Selection, colour: str) -> None:
        paint_highlight(canvas, self.scene, self.areas, things, colour)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            self._show_tooltip(event)
            return True
        # Events come while the widget is still being made.
        return (hasattr(self, "gestures") and self.gestures.handle(event)) or super().event(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        before, bounds = self.camera, self.scene.geometry.bounds
        self.camera = before._replace(width=max(self.width(), 1), height=max(self.height(), 1))
        self.legend.arrange()
        if self._refit:
            self._refit()
        else:
            # What was wholly in view stays so, as when the results open under the map.
            for box, show in (
                (bounds, self.fit),
                (framing.work_box(self.scene, self.areas), self.frame_work),
            ):
                if box and before.shows(box) and not self.camera.shows(box, -10):
                    show()
                    break
        self._buttons.move(
            self.width() - self._buttons.width() - 8, self.height() - self._buttons.height() - 24
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        look, scene = current_look(), self.scene
        self._update_legend()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            canvas = Canvas(painter, self.camera, look, self.devicePixelRatioF())
            if self._moving.isActive():
                self.renderer.paint_moved(canvas)
            else:
                self.renderer.paint(canvas, self._covered())
            margins.paint_scale_bar(canvas, scene.geometry.projection)
            margins.paint_credit(canvas, [scene.problem.credit, self.tiles.credit])
            if notice := self.tiles.notice or self.advice():
                margins.paint_notice(canvas, native(notice))
            self.tool.paint(canvas, self.gestures.pointer)
            paint_focus(painter, self, self.rect())

    def _update_legend(self) -> None:
        areas = area_legend(self.areas, current_look(), is_one_time=self.renderer.time is not None)
        self.legend.set_rows(legend_rows(self.scene, areas, self.renderer.overlays, current_look()))

    def _covered(self) -> list[QRectF]:
        floating = [QRectF(each.geometry()) for each in (self.legend, self._buttons) if each.isVisible()]
        return [*floating, QRectF(0, self.height() - 24, margins.SCALE_BAR_ROOM, 24)]

    def _show_project(self) -> None:
        self.gestures.interrupt()
        self.renderer.show(self.workspace.seen, self.workspace.problem)
        self.renderer.set_time(self.workspace.time)
        self._refit = None
        self._choose_tiles()
        self._moving.stop()
        self.update()

    def _show_time(self) -> None:
        self.renderer.set_time(self.workspace.time)
        self.update()

    def _show_selection(self) -> None:
        self.renderer.select(self.workspace.selection)
        self.update()

    def _choose_tiles(self) -> None:
        project = self.workspace.project
        choice = Path(project.background.mbtiles) if project.background.mbtiles else self._server
        self.tiles.use(choice if choice and self.scene.geometry.projection.is_geographic else None)

    def _show_tooltip(self, event: QHelpEvent) -> None:
        thing = self.pick(self.camera.to_drawing((event.x(), event.y())))
        if lines := wording.describe(self.scene.problem, self.areas, thing, self.renderer.overlays):
            title, *rest = map(html.escape, lines)
            text = "<br>".join([f"<b>{title}</b>", *rest])
            QToolTip.showText(event.globalPos(), f"<p style='white-space:pre'>{text}</p>", self)
        else:
            QToolTip.hideText()
