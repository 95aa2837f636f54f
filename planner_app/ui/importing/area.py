"""Choosing a rectangle on the map, and downloading its roads."""

from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QLineEdit, QVBoxLayout

from planner_app.formats.networks.readers import overpass
from planner_app.preferences import data_folder
from planner_app.project.areas.area import Zone
from planner_app.project.background import Box
from planner_app.project.geometry.projection import LON_LAT, Projection, stated_projection
from planner_app.project.project import Project
from planner_app.ui.host import Host
from planner_app.ui.importing.activity import Activity
from planner_app.ui.map.background.dialogs import choose_tiles
from planner_app.ui.map.background.tile_settings import chosen_server
from planner_app.ui.map.view import MapView
from planner_app.ui.settings import settings
from planner_app.ui.widgets import arrange, button, label, row_of, set_role
from planner_app.ui.workspace import Workspace
from solver import Problem
from solver.model import phrases

ADDRESS_SETTING = "overpass/address"

_EDGES = {"West": 180, "South": 90, "East": 180, "North": 90}
_HINT = "Zoom to the place, press Draw the area and drag a rectangle; or type its edges in degrees."


class AreaDialog(QDialog):
    def __init__(self, host: Host, downloaded: Callable[[Path], object]) -> None:
        super().__init__(host.window)
        self._downloaded = downloaded
        self.activity = Activity(host.jobs)
        self.view = MapView(Workspace(self))
        self.edges = [
            QDoubleSpinBox(minimum=-most, maximum=most, decimals=5, singleStep=0.01)
            for most in _EDGES.values()
        ]
        self.address = QLineEdit(str(settings().value(ADDRESS_SETTING, overpass.PUBLIC_ADDRESS)))
        self.message = label(_HINT, "muted", wrap=True)
        self.download_button = button("Download", self.download, role="primary")
        self.download_button.setEnabled(False)
        self._lay_out()
        project = host.workspace.project
        if stated_projection(project.base).is_geographic:
            self.view.workspace.load(Project(project.base, background=project.background))
        else:
            self.view.workspace.load(Project(Problem(crs=LON_LAT)))
        self.view.advice = self._advice
        for edge in self.edges:
            edge.valueChanged.connect(self._show_area)
            edge.editingFinished.connect(self._reveal_area)

    @property
    def box(self) -> Box:
        west, south, east, north = (edge.value() for edge in self.edges)
        return west, south, east, north

    def take_rectangle(self, box: Box) -> None:
        """`box` is in the coordinates of the map."""
        corners = self.view.scene.geometry.projection.to_lon_lat(_corners(box))
        for edge, value in zip(self.edges, [*corners.min(axis=0), *corners.max(axis=0)], strict=True):
            edge.setValue(value)

    def download(self) -> None:
        address, folder = self.address.text().strip() or overpass.PUBLIC_ADDRESS, data_folder("downloads")
        settings().setValue(ADDRESS_SETTING, address)
        self.download_button.setEnabled(False)
        path = folder / "OpenStreetMap area.osm"
        self.activity.start(
            overpass.download, address, self.box, path, on_done=self._finish, on_error=self._fail
        )

    def done(self, result: int) -> None:
        self.activity.stop()
        super().done(result)

    def _finish(self, path: Path) -> None:
        self.accept()
        self._downloaded(path)

    def _fail(self, error: Exception) -> None:
        self._say(str(error), "error")
        self.download_button.setEnabled(True)

    def _show_area(self) -> None:
        west, south, east, north = self.box
        is_rectangle, area = west < east and south < north, overpass.area_of(self.box)
        is_small = area <= overpass.LARGEST_AREA
        self.download_button.setEnabled(is_rectangle and is_small and not self.activity.is_busy)
        if not is_rectangle:
            self._say(_HINT, "muted")
        elif is_small:
            self._say(f"The area is {_area(area)}.", "muted")
        else:
            self._say(f"The area is {_area(area)}, and the limit is {_area(overpass.LARGEST_AREA)}.", "error")
        workspace, projection = self.view.workspace, self.view.scene.geometry.projection
        outline = projection.from_drawing(Projection(LON_LAT).to_drawing(_corners(self.box)))
        zones = (Zone("Area to download", outline, makes_exits=False),) if is_rectangle and is_small else ()
        workspace.edit("Choose the area", replace(workspace.project, zones=zones))

    def _reveal_area(self) -> None:
        for zone in self.view.workspace.project.zones:
            self.view.show_box((*zone.outline[0], *zone.outline[2]))

    def _advice(self) -> str:
        is_blank = not (chosen_server() or self.view.workspace.project.base.links)
        return "Press Online map to see where you are." if is_blank else ""

    def _say(self, text: str, role: str) -> None:
        self.message.setText(text)
        set_role(self.message, role)

    def _lay_out(self) -> None:
        self.setWindowTitle("OpenStreetMap for an area")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(940, 660)
        draw = button(
            "Draw the area", lambda: self.view.ask_rectangle("Drag a rectangle", self.take_rectangle)
        )
        tiles = button("Online map…", lambda: choose_tiles(self.view))
        named = []
        for name, edge in zip(_EDGES, self.edges, strict=True):
            edge.setAccessibleName(name)
            edge.setKeyboardTracking(False)
            named += [label(name), edge]
        self.address.setAccessibleName("Overpass server")
        self.address.setToolTip("This server is told the area that you choose. Keep to its terms of use.")
        top, server = row_of(draw, tiles, None, *named), row_of("Overpass server", self.address)
        foot = row_of(self.activity, None, button("Cancel", self.reject), self.download_button)
        arrange(QVBoxLayout(self), top, (self.view, 1), self.message, server, foot, margins=16, spacing=8)


def _corners(box: Box) -> list[tuple[float, float]]:
    left, bottom, right, top = box
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _area(square_km: float) -> str:
    size, unit = phrases.distance_unit(phrases.MILE)
    return f"{phrases.number(round(square_km * (1000 / size) ** 2, 1))} {unit}²"
