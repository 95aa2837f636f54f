"""The parts of the window that plug into its frame, in the order in which they are installed."""

from planner_app.ui import economics, importing, orders, panels, results, snapshot, study, traffic
from planner_app.ui.host import Host
from planner_app.ui.map import editor as map_editor


def install_features(host: Host) -> None:
    map_editor.install(host)
    panels.install(host)
    current = results.install(host)
    orders.install(host)
    importing.install(host)
    economics.install(host)
    snapshot.install(host)
    traffic.install(host, current, study.install(host))
