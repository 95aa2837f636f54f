"""Where map tiles come from: a server that the user has chosen, or a local file.

Servers are used as OpenStreetMap's tile policy asks of any: the application names itself, only tiles in
view are fetched, and each is kept for as long as the server says, or else for seven days.
One that has expired is shown until the server has another, and a server that asks for a pause gets it.
"""

import math
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from importlib import metadata
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, QUrl, Signal
from PySide6.QtNetwork import (
    QNetworkAccessManager,
    QNetworkReply,
    QNetworkRequest,
)

from planner_app.formats.mbtiles import MbTiles
from planner_app.ui.map.background.pictures import decode
from planner_app.ui.map.background.tile_cache import Kept, TileCache, seconds_to_wait
from planner_app.ui.map.background.tile_settings import TileServer
from solver.model import phrases

Tile = tuple[int, int, int]
"""Zoom, x, and y from the north."""

_RETRY_SECONDS = 60
_LONGEST_TIMER_SECONDS = 86400
_NOT_MODIFIED, _TOO_MANY_REQUESTS = 304, 429
_paused_until: dict[str, float] = {}  # by a server's address, so that turning tiles off and on ends no pause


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
        self._cache = TileCache(self)
        self._network.setTransferTimeout(20_000)
        self._network.finished.connect(self._receive)
        self._waiting: dict[QNetworkReply, tuple[Tile, Kept | None]] = {}
        self._refused: dict[Tile, float] = {}
        self._wanted: list[Tile] = []
        self._resume = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._resume.timeout.connect(lambda: self.fetch(self._wanted))

    def fetch(self, tiles: list[Tile]) -> None:
        self._wanted, now = tiles, time.monotonic()
        self._abort(lambda tile, kept: not (kept or tile in tiles))
        self._refused = {tile: when for tile, when in self._refused.items() if now - when < _RETRY_SECONDS}
        pause = _paused_until.get(self._server.address, now) - now
        asked = {tile for tile, _ in self._waiting.values()}
        for tile in (each for each in tiles if each not in asked):
            url = QUrl(self._server.address_of(*tile))
            if kept := self._cache.read(url):
                self.arrived.emit(tile, kept.picture)
            if not ((kept and kept.is_fresh) or tile in self._refused or pause > 0):
                request = QNetworkRequest(url)
                request.setHeader(QNetworkRequest.KnownHeaders.UserAgentHeader, _user_agent())
                for name, value in kept.conditions.items() if kept else ():
                    request.setRawHeader(name, value)
                self._waiting[self._network.get(request)] = tile, kept
        if pause > 0 and tiles:
            self._resume.start(math.ceil(1000 * min(pause, _LONGEST_TIMER_SECONDS)))
            url_host = QUrl(self._server.address_of(0, 0, 0)).host()
            until = phrases.time_of_day(datetime.now() + timedelta(seconds=pause + 59))
            self.failed.emit(f"No new map tiles: {url_host} asks for a pause until {until}.")

    def close(self) -> None:
        self._resume.stop()
        self._abort(lambda *_: True)

    def _abort(self, is_unwanted: Callable[[Tile, Kept | None], bool]) -> None:
        for reply, asked in list(self._waiting.items()):
            if is_unwanted(*asked):
                del self._waiting[reply]
                reply.abort()

    def _receive(self, reply: QNetworkReply) -> None:
        reply.deleteLater()
        if reply not in self._waiting:
            return
        (tile, kept), url = self._waiting.pop(reply), reply.request().url()
        status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute)
        data = bytes(reply.readAll().data()) if reply.isOpen() else b""
        data = kept.picture if kept and status == _NOT_MODIFIED else data
        if reply.error() == QNetworkReply.NetworkError.NoError and not decode(data).isNull():
            self._cache.write(url, data, reply, kept)
            self.arrived.emit(tile, data)
        elif (pause := seconds_to_wait(reply)) is not None or status == _TOO_MANY_REQUESTS:
            _paused_until[self._server.address] = time.monotonic() + max(pause or _RETRY_SECONDS, 1)
            self._abort(lambda *_: True)
            self.fetch(self._wanted)
        else:
            self._refused[tile] = time.monotonic()
            cause = {200: "did not send a picture", None: "does not answer"}.get(status, f"answered {status}")
            if not kept:
                self.failed.emit(f"No map tiles: {url.host()} {cause}.")


def _user_agent() -> str:
    return f"Clearway/{metadata.version('clearway')} (desktop evacuation planner)"
