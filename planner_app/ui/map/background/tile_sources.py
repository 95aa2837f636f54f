"""Where map tiles come from: a server that the user has chosen, or a local file.

Servers are used as OpenStreetMap's tile policy asks of any: the application names itself, only tiles in
view are fetched, and each is kept for as long as the server says, or else for seven days.
"""

import time
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QDateTime, QIODevice, QObject, QUrl, Signal
from PySide6.QtNetwork import (
    QNetworkAccessManager,
    QNetworkCacheMetaData,
    QNetworkDiskCache,
    QNetworkReply,
    QNetworkRequest,
)

from planner_app.formats.mbtiles import MbTiles
from planner_app.preferences import data_folder
from planner_app.ui.map.background.pictures import decode
from planner_app.ui.map.background.tile_settings import TileServer

Tile = tuple[int, int, int]
"""Zoom, x, and y from the north."""

_DAYS_KEPT = 7
_CACHE_BYTES = 200_000_000
_RETRY_SECONDS = 60


class TileSource(QObject):
    arrived = Signal(object, object)  # a tile, and the bytes of its picture
    failed = Signal(str)

    credit: str
    zooms: range

    def fetch(self, tiles: list[Tile]) -> None:
        """Ask for these tiles, and no longer for any others."""
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


class FileTiles(TileSource):
    def __init__(self, path: Path, parent: QObject) -> None:
        self._file = MbTiles(path)
        super().__init__(parent)
        self.credit, self.zooms = self._file.credit, self._file.zooms

    def fetch(self, tiles: list[Tile]) -> None:
        for tile in tiles:
            if data := self._file.tile(*tile):
                self.arrived.emit(tile, data)

    def close(self) -> None:
        self._file.close()


class ServerTiles(TileSource):
    def __init__(self, server: TileServer, parent: QObject) -> None:
        super().__init__(parent)
        self.credit, self.zooms = server.credit, range(server.most_zoom + 1)
        self._server = server
        self._network = QNetworkAccessManager(self)
        self._network.setCache(_WeekCache(self))
        self._network.setTransferTimeout(20_000)
        self._network.finished.connect(self._receive)
        self._waiting: dict[QNetworkReply, Tile] = {}
        self._refused: dict[Tile, float] = {}

    def fetch(self, tiles: list[Tile]) -> None:
        for reply, tile in list(self._waiting.items()):
            if tile not in tiles:
                del self._waiting[reply]
                reply.abort()
        now = time.monotonic()
        self._refused = {tile: when for tile, when in self._refused.items() if now - when < _RETRY_SECONDS}
        for tile in tiles:
            if tile not in self._refused and tile not in self._waiting.values():
                request = QNetworkRequest(QUrl(self._server.address_of(*tile)))
                request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, _user_agent())
                self._waiting[self._network.get(request)] = tile

    def close(self) -> None:
        self.fetch([])

    def _receive(self, reply: QNetworkReply) -> None:
        reply.deleteLater()
        if (tile := self._waiting.pop(reply, None)) is None:
            return
        data = bytes(reply.readAll().data()) if reply.isOpen() else b""
        if reply.error() == QNetworkReply.NetworkError.NoError and not decode(data).isNull():
            self.arrived.emit(tile, data)
            return
        self._refused[tile] = time.monotonic()
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        cause = (
            "did not send a picture"
            if status == 200
            else f"answered {status}"
            if status
            else "does not answer"
        )
        self.failed.emit(f"No map tiles: {reply.url().host()} {cause}.")


class _WeekCache(QNetworkDiskCache):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setCacheDirectory(str(data_folder("tiles")))
        self.setMaximumCacheSize(_CACHE_BYTES)

    def prepare(self, details: QNetworkCacheMetaData) -> QIODevice:
        if not details.expirationDate().isValid():
            details = QNetworkCacheMetaData(details)
            details.setExpirationDate(QDateTime.currentDateTimeUtc().addDays(_DAYS_KEPT))
        return super().prepare(details)


def _user_agent() -> str:
    return f"Clearway/{metadata.version('clearway')} (desktop evacuation planner)"
