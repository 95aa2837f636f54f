"""Choosing the scenario on the toolbar, and the commands that create and remove scenarios."""

from collections.abc import Collection

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QToolButton

from planner_app.project.editing import scenario_edits as edits
from planner_app.project.places import places_of
from planner_app.project.scenarios import BASE, Scenario, title
from planner_app.ui.host import Host
from planner_app.ui.study import scenario_history as history
from planner_app.ui.study.controls import choice_box, list_scenarios
from planner_app.ui.widgets import tool_button


class Switcher(QObject):
    naming_requested = Signal()
    editing_requested = Signal()

    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host, self._workspace = host, host.workspace
        self.chooser = choice_box("Scenario")
        self.chooser.setToolTip("The scenario that is shown and solved")
        self.chooser.setMinimumWidth(110)
        self.chooser.setMaximumWidth(170)
        self.chooser.activated.connect(lambda: self._workspace.set_scenario(self.chooser.currentData()))
        add = host.add_action
        self.new_action = add(
            "study",
            "&New scenario",
            self.create,
            icon_name="plus",
            tip="Ask what if, without changing the base",
        )
        self.copy_action = add("study", "Cop&y scenario", self.copy)
        self.rename_action = add("study", "&Rename scenario", self.naming_requested.emit)
        self.delete_action = add("study", "&Delete scenario", self.delete)
        self.close_action = add(
            "study",
            "Close the selected r&oads",
            lambda: self.close_roads(self._workspace.selection.links),
            shortcut="Ctrl+K",
            tip="Close them in this scenario, or in a new one if the base is shown",
        )
        menu = QMenu(host.window)
        menu.addActions(
            [self.new_action, self.copy_action, self.rename_action, self.delete_action, self.close_action]
        )
        more: QToolButton = tool_button("Scenarios", lambda: more.showMenu(), "scenarios")
        more.setMenu(menu)
        host.toolbar.addWidget(more)
        host.toolbar.addWidget(self.chooser)
        self._workspace.project_changed.connect(self._refresh)
        self._workspace.selection_changed.connect(self._refresh)
        self._refresh()

    def create(self) -> None:
        workspace = self._workspace
        scenario = Scenario(edits.free_name(workspace.project, "New scenario"))
        history.add_scenario(workspace, scenario, "New scenario", workspace.plans.get(BASE))
        self.naming_requested.emit()

    def copy(self) -> None:
        workspace = self._workspace
        name = edits.free_name(workspace.project, f"Copy of {title(workspace.scenario)}")
        scenario = replace(edits.scenario_named(workspace.project, workspace.scenario), name=name)
        history.add_scenario(workspace, scenario, "Copy scenario", workspace.solved, workspace.scenario)
        self.naming_requested.emit()

    def delete(self) -> None:
        name = self._workspace.scenario
        history.delete_scenario(self._workspace, name)
        self._host.show_message(f'Deleted "{name}". Undo brings it back with its plan.')

    def close_roads(self, links: Collection[str], *, in_new_scenario: bool = False) -> None:
        workspace = self._workspace
        base = workspace.project.base
        ordered = tuple(sorted(base.link_index.keys() & links, key=base.link_index.__getitem__))
        if not ordered:
            return
        scenario = edits.with_closed(edits.scenario_named(workspace.project, workspace.scenario), ordered)
        if in_new_scenario or scenario.name == BASE:
            name = ", ".join(filter(None, [scenario.name, f"{places_of(base).road(ordered)} closed"]))
            scenario = replace(scenario, name=edits.free_name(workspace.project, name))
            history.add_scenario(workspace, scenario, "Close roads", like=workspace.scenario)
        else:
            history.change_scenario(workspace, "Close roads", scenario)
        self.editing_requested.emit()

    def _refresh(self) -> None:
        workspace, chooser = self._workspace, self.chooser
        names = edits.scenario_names(workspace.project)
        list_scenarios(chooser, names)
        chooser.setCurrentIndex(names.index(workspace.scenario))
        self.rename_action.setEnabled(workspace.scenario != BASE)
        self.delete_action.setEnabled(workspace.scenario != BASE)
        self.close_action.setEnabled(bool(workspace.selection.links))
