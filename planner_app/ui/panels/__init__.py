"""The forms, tables and lists in which a planner types what the map cannot draw."""

from PySide6.QtWidgets import QWidget

from planner_app.project.fields.jobs import job_of
from planner_app.project.scenarios import BASE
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
    nodes, links = PartTable(host, "node"), PartTable(host, "link")

    def name_tables() -> None:
        job, tabs = job_of(host.workspace.project.base), host.lower_tabs
        for table, noun in ((nodes, job.node), (links, job.link)):
            tabs.setTabText(tabs.indexOf(table), f"{noun.capitalize()}s")

    for table in (nodes, links):
        host.lower_tabs.addTab(table, "")
    name_tables()
    host.workspace.project_changed.connect(name_tables)

    def follow_selection() -> None:
        if any(host.workspace.selection) and not _is_selecting_for_the_open_tab(host, task):
            host.side_tabs.setCurrentWidget(inspector)

    def start_afresh() -> None:
        host.side_tabs.setCurrentWidget(task)
        host.lower_tabs.setCurrentWidget(nodes)

    host.workspace.selection_changed.connect(follow_selection)
    host.workspace.project_loaded.connect(start_afresh)
    search = Search(host.workspace)
    host.toolbar.insertWidget(host.toolbar_middle, search)
    host.menu("edit").addSeparator()
    host.add_action("edit", "&Find by name", search.begin, shortcut="Ctrl+F", icon_name="search")
    host.add_action("edit", "Road c&lasses…", lambda: edit_road_classes(host), tip="Speeds and capacities")
    host.add_action(
        "edit", "Departure cur&ves…", lambda: edit_departure_curves(host), tip="How people set off"
    )


def _is_selecting_for_the_open_tab(host: Host, task_tab: QWidget) -> bool:
    if host.side_tabs.currentWidget() is task_tab:
        task = host.workspace.problem.task
        return task.traits.is_one_trip and None in (task.origin, task.destination)
    # A scenario's tab acts on the selection, and the other tabs select what they point at.
    focused = host.window.focusWidget()
    return host.workspace.scenario != BASE or not (focused and host.editor.isAncestorOf(focused))
