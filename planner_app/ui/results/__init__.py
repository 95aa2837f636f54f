"""The views of a plan: its summary, timeline, routes and charts, the loads on the map, and exports."""

from planner_app.ui.host import Host
from planner_app.ui.results.charts_tab import ChartsTab
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.results.map_layers import MapLayers
from planner_app.ui.results.operations_tab import OperationsTab
from planner_app.ui.results.playback import PlaybackStrip
from planner_app.ui.results.routes_tab import RoutesTab
from planner_app.ui.results.safety_tab import SafetyTab
from planner_app.ui.results.summary_panel import SummaryPanel
from planner_app.ui.results.timeline_tab import TimelineTab


def install(host: Host) -> CurrentReview:
    current = CurrentReview(host)
    exports = Exports(host, current)
    MapLayers(host, current)
    for view in (TimelineTab, OperationsTab, SafetyTab, RoutesTab, ChartsTab, SummaryPanel):
        view(host, current, exports)
    PlaybackStrip(host, current)
    current.changed.emit()
    return current
