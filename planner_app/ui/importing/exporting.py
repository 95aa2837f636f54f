"""Writing the network of the current scenario for other programs."""

from planner_app.formats.networks.exchange.export import FILE_NAMES, WRITERS
from planner_app.ui.host import Host
from planner_app.ui.threads import wait_for


def export_network(host: Host, kind: str) -> None:
    problem = host.workspace.problem
    if not problem.links:
        host.show_message("There is no network to export yet.")
        return
    if kind == "geojson":
        name = f"{problem.name or 'network'}.geojson"
        path = host.choose_save_file("Export the network", "GeoJSON (*.geojson)", name)
    else:
        path = host.choose_folder("Choose a folder for the network’s tables")
    if path is None:
        return
    present = [name for name in FILE_NAMES.get(kind, ()) if (path / name).exists()]
    if present and not host.may_replace_files(present):
        return
    try:
        wait_for(
            host.window, "Exporting the network…", lambda: WRITERS[kind](path, problem), may_cancel=False
        )
    except OSError as error:
        host.show_error("The network was not exported", error)
    else:
        host.show_message(f"Exported the network to {path}")
