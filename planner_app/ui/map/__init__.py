"""The map and its editing tools. Others draw on it through `overlay.py`."""

from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner_app.ui.host import Host


def install(host: "Host") -> None:
    # Here, so that whoever only describes an overlay does not load the editor.
    from planner_app.ui.map.background import menu as backgrounds
    from planner_app.ui.map.tools import advice, commands, toolbox
    from planner_app.ui.map.view import MapView

    view = MapView(host.workspace)
    view.advice = partial(advice.next_step, view)
    host.set_map(view)
    host.theme.changed.connect(view.redraw)
    toolbox.add_tools(host)
    toolbox.add_view_entries(host)
    commands.Commands(host)
    backgrounds.Backgrounds(host)
