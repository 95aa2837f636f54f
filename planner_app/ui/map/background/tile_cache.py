"""Tiles on disk. Qt's own use of its cache would keep error pages, and drop a good tile for a failure."""

import re
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QDateTime, QObject, Qt, QUrl
from PySide6.QtNetwork import QNetworkCacheMetaData, QNetworkDiskCache, QNetworkReply

from planner_app.preferences import data_folder
from planner_app.ui.map.background.pictures import decode

_SECONDS_KEPT = 7 * 86400  # unless the server says
_MOST_BYTES = 200_000_000
_CONDITIONS = {b"etag": b"If-None-Match", b"last-modified": b"If-Modified-Since"}


class Kept(NamedTuple):
    picture: bytes
    is_fresh: bool
    validators: dict[bytes, bytes]  # the server's ETag and Last-Modified

    @property
    def conditions(self) -> dict[bytes, bytes]:
        """The headers that let the server answer "not modified"."""
        return {_CONDITIONS[name]: value for name, value in self.validators.items()}


class TileCache:
    def __init__(self, parent: QObject) -> None:
        self._disk = QNetworkDiskCache(parent)
        self._disk.setCacheDirectory(str(data_folder("tiles")))
        self._disk.setMaximumCacheSize(_MOST_BYTES)

    def read(self, url: QUrl) -> Kept | None:
        details = self._disk.metaData(url)
        if not details.isValid() or (file := self._disk.data(url)) is None:
            return None
        picture = bytes(file.readAll().data())
        file.deleteLater()
        if decode(picture).isNull():
            return None
        headers = {bytes(name.data()).lower(): bytes(value.data()) for name, value in details.rawHeaders()}
        validators = {name: headers[name] for name in _CONDITIONS if name in headers}
        return Kept(picture, details.expirationDate() > QDateTime.currentDateTimeUtc(), validators)

    def write(self, url: QUrl, picture: bytes, reply: QNetworkReply, before: Kept | None) -> None:
        """Keep a picture for as long as the reply that brought or confirmed it allows."""
        rules = _header(reply, "Cache-Control").lower()
        if "no-store" in rules:
            self._disk.remove(url)
            return
        now, age = QDateTime.currentDateTimeUtc(), re.search(r"max-age=(\d{1,9})", rules)
        expiry = now if "no-cache" in rules else now.addSecs(int(age[1])) if age else _date(reply, "Expires")
        validators = before.validators if before and before.picture == picture else {}
        validators |= {name: text.encode() for name in _CONDITIONS if (text := _header(reply, name.decode()))}
        details = QNetworkCacheMetaData()
        details.setUrl(url)
        details.setExpirationDate(expiry if expiry.isValid() else now.addSecs(_SECONDS_KEPT))
        # Qt takes an entry without headers for a damaged one.
        headers = {b"content-length": b"%d" % len(picture), **validators}
        details.setRawHeaders([(QByteArray(name), QByteArray(value)) for name, value in headers.items()])
        if file := self._disk.prepare(details):
            file.write(picture)
            self._disk.insert(file)


def seconds_to_wait(reply: QNetworkReply) -> int | None:
    """What Retry-After asks for, as a number or a date."""
    if (text := _header(reply, "Retry-After")).isdecimal():
        return int(text[:9])
    until = _date(reply, "Retry-After")
    return max(QDateTime.currentDateTimeUtc().secsTo(until), 0) if until.isValid() else None


def _header(reply: QNetworkReply, name: str) -> str:
    return bytes(reply.rawHeader(name).data()).decode("latin-1").strip()


def _date(reply: QNetworkReply, name: str) -> QDateTime:
    return QDateTime.fromString(_header(reply, name).replace("GMT", "+0000"), Qt.DateFormat.RFC2822Date)
