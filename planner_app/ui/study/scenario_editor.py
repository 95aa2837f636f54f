"""The side tab in which a scenario's changes are made. It is hidden while the base is shown."""

import math
from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from planner_app.errors import InputError
from planner_app.project.editing.scenario_edits import scenario_named
from planner_app.project.places import places_of
from planner_app.project.scenarios import BASE, Scenario
from planner_app.ui.host import Host
from planner_app.ui.panels.form import UnitBox
from planner_app.ui.study import scenario_history as history
from planner_app.ui.study.controls import NumberBox, percent_box
from planner_app.ui.study.grid_editor import GridEditor, Line
from planner_app.ui.study.road_changes import ClosedRoads, ReversedRoads
from planner_app.ui.widgets import arrange, button, label, row_of, scrolling
from solver import Node
from solver.model import total


class ScenarioEditor(QWidget):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host, self._workspace = host, host.workspace
        self._zones: list[str] = []
        self._shelters: list[Node] = []
        self.name = UnitBox(self._rename)
        self.name.setAccessibleName("Scenario name")
        self.factors = {
            "population_factor": percent_box("Population"),
            "speed_factor": percent_box("Speed", least=1),
            "capacity_factor": percent_box("Capacity"),
        }
        for field, box in self.factors.items():
            box.valueChanged.connect(partial(self._set_factor, field))
        self.delay = NumberBox("Departure delay")
        self.delay.valueChanged.connect(lambda delay: self._change("Change delay", departure_delay=delay))
        self.closed, self.reversed = ClosedRoads(host), ReversedRoads(host)
        self.zones = GridEditor(host, ["Population by zone", "%"])
        self.zones.number_typed.connect(self._set_zone)
        self.shelters = GridEditor(host, ["Open", "Room"], unlimited="any")
        self.shelters.number_typed.connect(lambda row, _, room: self._set_room(row, room))
        self.shelters.ticked.connect(self._open_shelter)
        self.own_task = QCheckBox("Has a task of its own, set in the Task tab")
        self.own_task.clicked.connect(self._set_own_task)
        self._lay_out()
        self.page = scrolling(self)
        host.add_side_tab("Scenario", self.page)
        self._workspace.project_changed.connect(self._refresh)
        self._refresh()

    def bring_forward(self) -> None:
        self._host.show_tab(self.page)

    def start_naming(self) -> None:
        self.bring_forward()
        self.name.setFocus()
        self.name.selectAll()

    def showEvent(self, event: QShowEvent) -> None:
        self._fill()

    @property
    def _scenario(self) -> Scenario:
        return scenario_named(self._workspace.project, self._workspace.scenario)

    def _lay_out(self) -> None:
        def field(box: NumberBox) -> QWidget:
            return row_of(box.accessibleName(), None, box)

        population, speed, capacity = map(field, self.factors.values())
        about = label("Only what is on this tab differs from the base.", "muted", wrap=True)
        layout = arrange(QVBoxLayout(self), self.name, about)
        sections: dict[str, list[QWidget]] = {
            "Closed roads": [self.closed],
            "Weather": [speed, capacity],
            "People": [field(self.delay), population, self.zones],
            "Shelters and exits": [self.shelters, row_of(self._add_shelter_button(), None)],
            "Contraflow": [self.reversed],
            "Task": [self.own_task],
        }
        for heading, widgets in sections.items():
            layout.addSpacing(6)
            arrange(layout, label(heading, "heading"), *widgets)
        layout.addStretch()

    def _add_shelter_button(self) -> QWidget:
        self.add_shelters = button("Open at selected nodes", self._open_selected)
        self.add_shelters.setToolTip(
            "Make the nodes that are selected on the map safe places in this scenario"
        )
        self.add_shelters.setEnabled(False)
        self._workspace.selection_changed.connect(
            lambda: self.add_shelters.setEnabled(bool(self._workspace.selection.nodes))
        )
        return self.add_shelters

    def _refresh(self) -> None:
        self._host.set_tab_visible(self.page, self._workspace.scenario != BASE)
        if self.isVisible():
            self._fill()

    def _fill(self) -> None:
        scenario, problem = self._scenario, self._workspace.problem
        self.name.show_text(scenario.name, "Name", "")
        for field, box in self.factors.items():
            box.show_value(getattr(scenario, field) * 100)
        self.delay.set_unit(problem.time_unit)
        self.delay.show_value(scenario.departure_delay)
        self.own_task.setChecked(scenario.task is not None)
        self.closed.refresh()
        self.reversed.refresh()
        self._zones = sorted({node.zone for node in problem.nodes} - {""})
        self.zones.show_lines([Line(z, (scenario.zone_factors.get(z, 1) * 100,)) for z in self._zones])
        nodes = self._workspace.project.base.nodes
        self._shelters = [node for node in nodes if node.demand or node.id in scenario.shelter_room]
        rooms = [scenario.shelter_room.get(node.id, total(node.demand)) for node in self._shelters]
        self.shelters.show_lines(
            [
                Line(places_of(self._workspace.project.base).node(node.id), (room,), is_ticked=room > 0)
                for node, room in zip(self._shelters, rooms, strict=True)
            ]
        )

    def _change(self, description: str, **fields: Any) -> None:
        if self._workspace.scenario != BASE:
            history.change_scenario(self._workspace, description, replace(self._scenario, **fields))

    def _rename(self, name: str) -> None:
        if self._workspace.scenario == BASE:
            return
        was_in_front = self.isVisible()
        try:
            history.rename_scenario(self._workspace, self._workspace.scenario, name.strip())
        except InputError as error:
            self.name.setText(self._workspace.scenario)
            self._host.show_error("The scenario keeps its name", error)
        if was_in_front:
            self.bring_forward()

    def _set_factor(self, field: str, percent: float) -> None:
        self._change(
            f"Change {self.factors[field].accessibleName().lower()}", **{field: round(percent / 100, 9)}
        )

    def _set_zone(self, row: int, _: int, percent: float) -> None:
        factors = self._scenario.zone_factors | {self._zones[row]: round(percent / 100, 9)}
        self._change("Change population", zone_factors={z: each for z, each in factors.items() if each != 1})

    def _open_shelter(self, row: int, is_open: bool) -> None:
        self._set_room(row, total(self._shelters[row].demand) if is_open else 0)

    def _set_room(self, row: int, room: float) -> None:
        node = self._shelters[row]
        rooms = self._scenario.shelter_room | {node.id: room}
        if room == total(node.demand):
            del rooms[node.id]
        self._change("Change shelter", shelter_room=rooms)

    def _open_selected(self) -> None:
        base = self._workspace.project.base
        new = {
            node: math.inf for node in sorted(self._workspace.selection.nodes) if not base.node(node).demand
        }
        self._change("Open shelters", shelter_room=new | self._scenario.shelter_room)

    def _set_own_task(self, has_own: bool) -> None:
        self._change("Change task", task=self._workspace.project.base.task if has_own else None)
