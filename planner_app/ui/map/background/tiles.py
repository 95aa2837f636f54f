"""The layer of map tiles under a geographic network."""

import math
from collections import OrderedDict
from pathlib import Path

from PySide6.QtCore import QObject, QPointF, QRectF, QTimer, Signal
from PySide6.QtGui import QImage, QPainter

from planner_app.errors import InputError
from planner_app.project.geometry.projection import WORLD
from planner_app.ui.map.background.pictures import decode, themed
from planner_app.ui.map.background.tile_settings import TileServer
from planner_app.ui.map.background.tile_sources import FileTiles, ServerTiles, Tile, TileSource
from planner_app.ui.map.camera import Camera
from planner_app.ui.map.painting.canvas import Canvas

_SIZE = 256
_MOST_IN_VIEW = 200
_MOST_KEPT = 500
_REST_MS = 150


class TileLayer(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.notice = ""  # why there are no tiles
        self._choice: TileServer | Path | None = None
        self._source: TileSource | None = None
        self._images: OrderedDict[Tile, QImage] = OrderedDict()
        self._missing: list[Tile] = []
        self._is_dark = False
        # Tiles that only pass through the view during a pan or zoom are never asked for.
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._fetch)

    @property
    def is_on(self) -> bool:
        return self._source is not None

    @property
    def credit(self) -> str:
        return self._source.credit if self._source else ""

    def has(self, tile: Tile) -> bool:
        return tile in self._images

    def use(self, choice: TileServer | Path | None) -> None:
        if choice == self._choice:
            return
        if self._source:
            self._source.close()
            self._source.deleteLater()
        self._choice, self._source, self.notice = choice, None, ""
        self._images.clear()
        try:
            self._source = self._open(choice) if choice else None
        except InputError as error:
            self.notice = f"No map tiles. {error}"
        self.changed.emit()

    def paint(self, canvas: Canvas) -> None:
        if self._source is None:
            return
        if canvas.look.is_dark != self._is_dark:
            self._is_dark = canvas.look.is_dark
            self._images.clear()
        tiles = tiles_in_view(canvas.camera, canvas.ratio, self._source.zooms)
        canvas.painter.save()
        canvas.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        canvas.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # or seams would show
        canvas.painter.setOpacity(0.7)
        for tile in tiles:
            self._paint_tile(canvas, tile)
        canvas.painter.restore()
        missing = [tile for tile in tiles if not self.has(tile)]
        if missing != self._missing or not self._rest.isActive():
            self._missing = missing
            self._rest.start()

    def _paint_tile(self, canvas: Canvas, tile: Tile) -> None:
        """The tile or, until it comes, its part of a coarser one."""
        zoom, x, y = tile
        side = WORLD / 2**zoom
        left, top = x * side - WORLD / 2, WORLD / 2 - y * side
        corners = canvas.camera.to_screen([(left, top), (left + side, top - side)]).tolist()
        for up in range(min(zoom, 6) + 1):
            if (coarser := (zoom - up, x >> up, y >> up)) in self._images:
                self._images.move_to_end(coarser)
                image = self._images[coarser]
                size = image.width() / 2**up
                part = QRectF(x % 2**up * size, y % 2**up * size, size, size)
                canvas.painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])), image, part)
                return

    def _open(self, choice: TileServer | Path) -> TileSource:
        source = FileTiles(choice, self) if isinstance(choice, Path) else ServerTiles(choice, self)
        source.arrived.connect(self._keep)
        source.failed.connect(self._report)
        return source

    def _fetch(self) -> None:
        if self._source:
            self._source.fetch([tile for tile in self._missing if not self.has(tile)])

    def _keep(self, tile: Tile, data: bytes) -> None:
        self._images[tile], self.notice = themed(decode(data), self._is_dark), ""
        if len(self._images) > _MOST_KEPT:
            self._images.popitem(last=False)
        self.changed.emit()

    def _report(self, notice: str) -> None:
        if notice != self.notice:
            self.notice = notice
            self.changed.emit()


def tiles_in_view(camera: Camera, ratio: float, zooms: range) -> list[Tile]:
    """At the zoom that suits the screen, from the middle outwards; none if that would be too many."""
    wanted = round(math.log2(WORLD * camera.scale * math.sqrt(ratio) / _SIZE))
    zoom = min(max(wanted, zooms[0]), zooms[-1])
    left, bottom, right, top = (edge / WORLD * 2**zoom for edge in camera.box())
    half = 2**zoom / 2
    columns = range(max(math.floor(half + left), 0), min(math.ceil(half + right), 2**zoom))
    rows = range(max(math.floor(half - top), 0), min(math.ceil(half - bottom), 2**zoom))
    if len(columns) * len(rows) > _MOST_IN_VIEW:
        return []
    middle = (half + (left + right) / 2 - 0.5, half - (top + bottom) / 2 - 0.5)
    return sorted(((zoom, x, y) for x in columns for y in rows), key=lambda tile: math.dist(tile[1:], middle))
