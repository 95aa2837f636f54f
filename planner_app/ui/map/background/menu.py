"""The Background menu: online tiles, a tile file, or a floor plan."""

from contextlib import closing
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QObject

from planner_app.errors import InputError
from planner_app.formats.mbtiles import MbTiles
from planner_app.project.editing import placing
from planner_app.project.project import Project
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.map.background.dialogs import choose_tiles
from planner_app.ui.map.background.pictures import read_image
from planner_app.ui.map.background.tile_settings import choose_server, chosen_server
from planner_app.ui.map.tools.imaging import ImageTool, ScaleTool
from planner_app.ui.map.tools.strip import menu_button

_NOT_ON_EARTH = (
    "This network is a plain drawing, so it has no place on a map of the world. If its coordinates are real "
    "ones, name their system under Coordinates in the Task tab. An image can go under any network."
)


class Backgrounds(QObject):
    def __init__(self, host: Host) -> None:
        super().__init__(host.map_view)
        self._host, self._view, self._workspace = host, host.map_view, host.workspace
        self._scale_tool, image_tool = ScaleTool(self._view), ImageTool(self._view)
        self.menu = menu = host.menu("view").addMenu(icon("tiles"), "&Background")
        menu.addAction(icon("tiles"), "&Online map…", self.choose_server)
        menu.addAction("&Tile file (MBTiles)…", self._choose_tile_file)
        self._no_tiles = menu.addAction("Turn tiles o&ff", self.turn_tiles_off)
        menu.addSeparator()
        menu.addAction(icon("image"), "Floor plan or site &image…", self._choose_image)
        self._scale = menu.addAction(
            icon("ruler"), "Set the &scale", lambda: self._view.set_tool(self._scale_tool)
        )
        self._move = menu.addAction(icon("move"), "&Move the image", lambda: self._view.set_tool(image_tool))
        self._remove = menu.addAction("&Remove the image", self.remove_image)
        menu.aboutToShow.connect(self._enable)
        host.tools.addSeparator()
        menu_button(host, "Background", "tiles", menu).setToolTip("A map or a floor plan under the network")

    def choose_server(self) -> None:
        if self._allows_tiles():
            choose_tiles(self._view).accepted.connect(lambda: self._use_tiles(""))

    def use_tile_file(self, path: Path) -> None:
        try:
            with closing(MbTiles(path)) as tiles:
                bounds = tiles.bounds
        except InputError as error:
            self._host.show_error("The tile file cannot be used", error)
            return
        self._use_tiles(str(path.resolve()))
        if bounds and not self._workspace.project.base.nodes:
            self._view.show_box(bounds)

    def turn_tiles_off(self) -> None:
        choose_server(None)
        self._view.reload_tiles()
        self._workspace.edit("Turn tiles off", _with_tile_file(self._workspace.project, ""))

    def use_image(self, path: Path) -> None:
        try:
            data, size = read_image(path)
        except (InputError, OSError) as error:
            self._host.show_error("The image cannot be used", error)
            return
        project = self._workspace.project
        self._workspace.edit(
            "Add an image", placing.with_image(project, data, size, self._view.camera.box(-20))
        )
        if not project.background.image:
            self._view.set_tool(self._scale_tool)

    def remove_image(self) -> None:
        self._workspace.edit("Remove the image", placing.without_image(self._workspace.project))

    def _choose_tile_file(self) -> None:
        if self._allows_tiles() and (path := self._host.choose_file("Tile file", "MBTiles (*.mbtiles)")):
            self.use_tile_file(path)

    def _choose_image(self) -> None:
        filters = "Images (*.png *.jpg *.jpeg *.bmp *.gif *.tif *.tiff *.webp)"
        if path := self._host.choose_file("Floor plan or site image", filters):
            self.use_image(path)

    def _allows_tiles(self) -> bool:
        allowed = placing.can_be_put_on_earth(self._workspace.project)
        if not allowed:
            self._host.show_error("Map tiles need real coordinates", _NOT_ON_EARTH)
        return allowed

    def _use_tiles(self, file: str) -> None:
        was_on_earth = self._view.scene.geometry.projection.is_geographic
        self._workspace.edit(
            "Show map tiles", _with_tile_file(placing.on_earth(self._workspace.project), file)
        )
        if not was_on_earth:
            self._view.fit()

    def _enable(self) -> None:
        background = self._workspace.project.background
        self._no_tiles.setEnabled(bool(background.mbtiles or chosen_server()))
        self._scale.setEnabled(
            bool(background.image) or not self._view.scene.geometry.projection.is_geographic
        )
        for action in (self._move, self._remove):
            action.setEnabled(bool(background.image))


def _with_tile_file(project: Project, file: str) -> Project:
    return replace(project, background=replace(project.background, mbtiles=file))
