"""Scenarios and what-if studies in the window."""

from planner_app.ui.host import Host
from planner_app.ui.study.computers import ComputersDialog
from planner_app.ui.study.panel import StudyPanel
from planner_app.ui.study.scenario_editor import ScenarioEditor
from planner_app.ui.study.switcher import Switcher


def install(host: Host) -> StudyPanel:
    switcher, editor = Switcher(host), ScenarioEditor(host)
    switcher.naming_requested.connect(editor.start_naming)
    switcher.editing_requested.connect(editor.bring_forward)
    host.menu("study").addSeparator()
    panel = StudyPanel(host, switcher)
    host.menu("study").addSeparator()
    host.add_action("study", "&Where studies run…", lambda: ComputersDialog(host.window).open())
    host.menu("study").addSeparator()
    return panel
