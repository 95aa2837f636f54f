"""The Import and Export commands for networks, and what goes on them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from planner_app.formats.sources import ATTACHMENTS, Role, Source
from planner_app.ui.host import Host

if TYPE_CHECKING:
    from planner_app.ui.importing.dialog import ImportDialog

_STEPS = {
    "zones": "area",
    "people": "people",
    "hazards": "danger",
    "safe": "safety",
    "shelters": "safety",
    "departures": "people",
}


def install(host: Host) -> None:
    host.import_file = partial(import_file, host)
    tip = "A network in any format, with its people and shelters if you have them"
    host.add_action(
        "import",
        "&Map or network files…",
        partial(choose_files, host),
        shortcut="Ctrl+I",
        tip=tip,
        step="area",
    )
    tip = "Download the roads of a rectangle drawn on the map"
    host.add_action(
        "import", "&OpenStreetMap for an area…", partial(_choose_area, host), tip=tip, step="area"
    )
    host.menu("import").addSeparator()
    for role, (title, tip) in ATTACHMENTS.items():
        host.add_action(
            "import",
            f"{title}…",
            partial(choose_files, host, role),
            tip=tip.capitalize(),
            step=_STEPS.get(role, ""),
        )
    host.menu("export").addSeparator()
    for kind, title in (("csv", "CSV"), ("geojson", "GeoJSON"), ("gmns", "GMNS")):
        tip = "The nodes and links, in a form that can be edited and imported again"
        host.add_action("export", f"Network as {title}…", partial(_export, host, kind), tip=tip)


def choose_files(host: Host, role: Role | None = None) -> None:
    from planner_app.ui.importing.forms import ask_for_files

    if paths := ask_for_files(host.window):
        import_files(host, paths, role)


def import_file(host: Host, path: Path) -> "ImportDialog":
    return import_files(host, [path])


def import_files(host: Host, paths: Sequence[Path], role: Role | None = None) -> "ImportDialog":
    """Open the dialog on these files or folders, or add them to it if it is open."""
    from planner_app.ui.importing.dialog import ImportDialog

    dialogs = (each for each in host.window.findChildren(ImportDialog) if each.isVisible())
    dialog = next(dialogs, None) or ImportDialog(host)
    dialog.add([Source(path, role) for path in paths])
    dialog.open()
    return dialog


def _choose_area(host: Host) -> None:
    from planner_app.ui.importing.area import AreaDialog

    AreaDialog(host, partial(import_file, host)).open()


def _export(host: Host, kind: str) -> None:
    from planner_app.ui.importing.exporting import export_network

    export_network(host, kind)
