"""The forms, tables and lists in which a planner types what the map cannot draw."""

from planner_app.ui.host import Host
from planner_app.ui.panels.inspector import Inspector
from planner_app.ui.panels.presets import edit_departure_curves, edit_road_classes
from planner_app.ui.panels.problems import ProblemList
from planner_app.ui.panels.search import Search
from planner_app.ui.panels.tables import PartTable
from planner_app.ui.panels.task import TaskPanel
from planner_app.ui.widgets import scrolling


def install(host: Host) -> None:
    task, inspector = scrolling(TaskPanel(host)), scrolling(Inspector(host))
    problems = ProblemList(host)
    for title, page in (("Task", task), ("Selection", inspector), ("Problems", problems)):
        host.add_side_tab(title, page)
    host.lower_tabs.addTab(PartTable(host, "node"), "Nodes")
    host.lower_tabs.addTab(PartTable(host, "link"), "Links")

    def follow_selection() -> None:
        # Only away from the task, and not while that waits for its ends. Other tabs use the selection too.
        asked = host.workspace.problem.task
        is_choosing = asked.kind == "cheapest-route" and None in (asked.origin, asked.destination)
        if any(host.workspace.selection) and host.side_tabs.currentWidget() is task and not is_choosing:
            host.side_tabs.setCurrentWidget(inspector)

    host.workspace.selection_changed.connect(follow_selection)
    host.workspace.project_loaded.connect(lambda: host.side_tabs.setCurrentWidget(task))
    search = Search(host.workspace)
    host.toolbar.insertWidget(host.toolbar_middle, search)
    host.menu("edit").addSeparator()
    host.add_action("edit", "&Find by name", search.begin, shortcut="Ctrl+F", icon_name="search")
    host.add_action("edit", "Road c&lasses…", lambda: edit_road_classes(host), tip="Speeds and capacities")
    host.add_action(
        "edit", "Departure cur&ves…", lambda: edit_departure_curves(host), tip="How people set off"
    )
