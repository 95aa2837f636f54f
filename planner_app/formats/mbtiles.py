"""Reading picture tiles from an MBTiles file (version 1.3 of Mapbox's specification)."""

import html
import re
import sqlite3
from contextlib import suppress
from pathlib import Path

from planner_app.errors import InputError
from planner_app.project.background import Box

_PICTURES = (b"\x89PNG", b"\xff\xd8", b"RIFF")


class MbTiles:
    """An open file, which is never written to. Close it when done."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        try:
            self._connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot be opened ({error}).") from None
        try:
            self.zooms = self._read_zooms(path)
        except InputError:
            self.close()
            raise
        self._metadata: dict[str, str] = {}
        with suppress(sqlite3.Error):
            rows = self._connection.execute("SELECT name, value FROM metadata")
            self._metadata = {str(name): str(value or "") for name, value in rows}

    @property
    def credit(self) -> str:
        return html.unescape(re.sub(r"<[^>]*>", "", self._metadata.get("attribution", "")))

    @property
    def bounds(self) -> Box | None:
        """West, south, east and north, if the file gives them."""
        with suppress(ValueError):
            west, south, east, north = map(float, self._metadata.get("bounds", "").split(","))
            return (
                (west, south, east, north)
                if -180 <= west < east <= 180 and -90 <= south < north <= 90
                else None
            )
        return None

    def tile(self, zoom: int, x: int, y: int) -> bytes | None:
        """With y counted from the north, as in a tile's address; the file counts from the south."""
        query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
        with suppress(sqlite3.Error):
            row = self._connection.execute(query, (zoom, x, 2**zoom - 1 - y)).fetchone()
            return row[0] if row and isinstance(row[0], bytes) else None
        return None

    def close(self) -> None:
        self._connection.close()

    def _read_zooms(self, path: Path) -> range:
        try:
            first = self._connection.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
            # Asked apart, each is one step in the index.
            least, most = (
                self._connection.execute(query).fetchone()[0]
                for query in ("SELECT min(zoom_level) FROM tiles", "SELECT max(zoom_level) FROM tiles")
            )
        except sqlite3.Error as error:
            raise InputError(f"{path}: is not an MBTiles file, or is damaged ({error}).") from None
        if first is None or not (isinstance(least, int) and isinstance(most, int)):
            raise InputError(f"{path}: holds no tiles.")
        if not (isinstance(first[0], bytes) and first[0].startswith(_PICTURES)):
            raise InputError(f"{path}: holds vector tiles. Clearway shows picture tiles: PNG, JPEG or WebP.")
        return range(least, most + 1)
