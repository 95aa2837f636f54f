"""The user's choice of tile server. Tiles are off until they turn them on."""

import re
from typing import NamedTuple

from PySide6.QtCore import QUrl

from planner_app.errors import InputError
from planner_app.ui.settings import settings


class TileServer(NamedTuple):
    address: str  # with {z}, {x} and {y}
    credit: str = ""
    most_zoom: int = 19

    def address_of(self, zoom: int, x: int, y: int) -> str:
        parts = {"z": zoom, "x": x, "y": y, "-y": 2**zoom - 1 - y, "s": "a", "r": ""}
        return re.sub(r"\{(-?\w)\}", lambda found: str(parts.get(found[1].lower(), found[0])), self.address)

    def check(self) -> None:
        url = QUrl(self.address_of(0, 0, 0))
        if url.scheme() not in ("http", "https") or not url.host():
            raise InputError("The address must start with https:// or http:// and name a server.")
        if not all(part in self.address.lower().replace("{-y}", "{y}") for part in ("{z}", "{x}", "{y}")):
            raise InputError("The address must contain {z}, {x} and {y}, where each tile's numbers go.")


KNOWN_SERVERS = {
    "OpenStreetMap": TileServer(
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"
    ),
    "OpenTopoMap": TileServer(
        "https://a.tile.opentopomap.org/{z}/{x}/{y}.png",
        "© OpenStreetMap contributors, SRTM; style © OpenTopoMap (CC-BY-SA)",
        17,
    ),
}


def last_server() -> TileServer:
    stored, usual = settings(), KNOWN_SERVERS["OpenStreetMap"]
    zoom = str(stored.value("tiles/most_zoom"))
    return TileServer(
        str(stored.value("tiles/address", usual.address)),
        str(stored.value("tiles/credit", usual.credit)),
        int(zoom) if zoom.isdecimal() else usual.most_zoom,
    )


def chosen_server() -> TileServer | None:
    return last_server() if settings().value("tiles/on", False, bool) else None


def choose_server(server: TileServer | None) -> None:
    stored = settings()
    stored.setValue("tiles/on", server is not None)
    for field, value in server._asdict().items() if server else ():
        stored.setValue(f"tiles/{field}", value)
