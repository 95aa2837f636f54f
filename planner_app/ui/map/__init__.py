"""The map and its editing tools. Others draw on it through `overlay.py`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner_app.ui.host import Host


def install(host: "Host") -> None:
    from planner_app.ui.map.view import MapView

    host.set_map(MapView(host.workspace))
