"""The few questions that follow the drawing of a zone, a hazard or a safe area."""

from collections.abc import Callable, Mapping
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from planner_app.errors import InputError
from planner_app.project.areas.area import Area, Drift, Hazard, Ring, SafeArea, Zone
from planner_app.project.editing.edits import fresh_name
from planner_app.project.fields.labels import (
    DIRECTIONS,
    DRIFT,
    HAZARD,
    SAFE_AREA,
    STILL,
    USUAL_DRIFT,
    ZONE,
    Field,
)
from planner_app.project.geometry.regions import nodes_inside, region_of
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE
from planner_app.ui.map.dialog import FormDialog
from planner_app.ui.workspace import Workspace
from solver.model import phrases, total

Add = Callable[[Area], object]

_EFFECTS = {"danger": "Endangers people", "blocks": "Only blocks roads", "slows": "Only slows traffic"}
_HAZARD_RULE = (
    "Nobody may be inside a dangerous hazard while it lasts, and whoever cannot leave in time is reported as "
    "caught. If it spreads, what you drew is where it starts."
)


def ask_zone(parent: QWidget, workspace: Workspace, outline: Ring, add: Add) -> FormDialog:
    project = workspace.project
    base, inside = project.base, _nodes_within(project, outline)
    introduction = f"Its people are spread over the streets at its {phrases.counted(len(inside), 'node')}."
    if not inside:
        introduction = "There is no node in this zone. Until there is, its people start at the nearest."
    if marked := sum(total(base.nodes[place].supply) for place in inside):
        introduction += f" They come on top of the {phrases.amount(base, marked)} already marked there."
    dialog = FormDialog(parent, "New zone", introduction, "Add zone")
    last = (
        project.zones[-1]
        if project.zones
        else Zone(
            "", (), 0, project.persons_per_vehicle, curve=project.curve, makes_exits=not project.safe_areas
        )
    )
    start = Zone(_free_name(project, "Zone"), outline, persons_per_vehicle=last.persons_per_vehicle)
    names = ("name", "population", "persons_per_vehicle", "start")
    readers = {name: dialog.add_field(ZONE[name], getattr(start, name), base) for name in names}
    names_of_curves = {"": "All at once"} | {curve.name: curve.name for curve in project.departure_curves}
    curves = _add_choice(dialog, ZONE["curve"], names_of_curves, last.curve)
    exits = QCheckBox("Roads that leave the zone become exits")
    exits.setChecked(last.makes_exits)
    exits.setToolTip("Turn this off if only the shelters and exits that you mark are safe")
    dialog.form.addRow("", exits)

    def read() -> Zone:
        values = {name: read() for name, read in readers.items()}
        return Zone(outline=outline, curve=curves.currentData(), makes_exits=exits.isChecked(), **values)

    return _opened(dialog, workspace, read, add, "population")


def ask_hazard(parent: QWidget, workspace: Workspace, outline: Ring, add: Add) -> FormDialog:
    project = workspace.project
    dialog = FormDialog(parent, "New hazard", _HAZARD_RULE, "Add hazard")
    start, drift = Hazard(_free_name(project, "Hazard"), outline, speed_factor=0.5), USUAL_DRIFT
    readers: dict[str, Callable[[], Any]] = {}

    def add_fields(fields: dict[str, Field], record: object, *names: str) -> None:
        readers.update(
            {name: dialog.add_field(fields[name], getattr(record, name), project.base) for name in names}
        )

    add_fields(HAZARD, start, "name")
    effect = _add_choice(dialog, HAZARD["only_blocks"], _EFFECTS, "danger")
    add_fields(HAZARD, start, "speed_factor", "start", "end", "margin")
    direction = _add_choice(dialog, DRIFT["direction"], DIRECTIONS, STILL)
    add_fields(DRIFT, drift, "speed", "duration")

    def unused() -> set[str]:
        spreads = direction.currentData() != STILL
        used = {"speed_factor": effect.currentData() == "slows", "margin": effect.currentData() == "danger"}
        return {
            name for name, is_used in (used | {"speed": spreads, "duration": spreads}).items() if not is_used
        }

    def show_rows() -> None:
        for name in readers:
            dialog.show_field(name, name not in unused())

    def read() -> Hazard:
        values = {name: read() for name, read in readers.items() if name not in unused()}
        if "speed" in values:
            values["spread"] = Drift(values.pop("speed"), direction.currentData(), values.pop("duration"))
        hazard = Hazard(outline=outline, only_blocks=effect.currentData() == "blocks", **values)
        if hazard.end <= hazard.start:
            raise InputError("The hazard must end after it starts.")
        if "speed_factor" in values and not hazard.speed_factor:
            raise InputError("The speed inside must be above 0, like 0.5 or 50 %.")
        return hazard

    for choice in (effect, direction):
        choice.currentIndexChanged.connect(show_rows)
    show_rows()
    return _opened(dialog, workspace, read, add, "start")


def ask_safe_area(parent: QWidget, workspace: Workspace, outline: Ring, add: Add) -> FormDialog:
    project = workspace.project
    introduction = "Every road into it becomes an exit, and whoever is in it is safe."
    if not _nodes_within(project, outline):
        introduction = "There is no node in this area, so as yet no road ends in it."
    dialog = FormDialog(parent, "New safe area", introduction, "Add safe area")
    name = dialog.add_field(SAFE_AREA["name"], _free_name(project, "Safe area"), project.base)
    return _opened(dialog, workspace, lambda: SafeArea(name(), outline), add, "name")


def _opened(
    dialog: FormDialog, workspace: Workspace, read: Callable[[], Area], add: Add, first: str
) -> FormDialog:
    """What is drawn while a scenario is shown belongs to that scenario, unless the user says otherwise."""
    scenario = workspace.scenario
    holds = {scenario: f"Only in {scenario}", BASE: "In every scenario"}
    choice = _add_choice(dialog, ZONE["scenario"], holds, scenario) if scenario != BASE else None

    def apply() -> None:
        area = read()
        if any(other.name == area.name for other in workspace.project.areas):
            raise InputError(f"Another zone, hazard or safe area is called “{area.name}”.")
        add(replace(area, scenario=choice.currentData() if choice else BASE))

    dialog.apply = apply
    dialog.start_at(first)
    dialog.open()
    return dialog


def _add_choice(dialog: FormDialog, field: Field, choices: Mapping[Any, str], chosen: object) -> QComboBox:
    box = QComboBox()
    box.setObjectName(field.name)
    box.setToolTip(field.help)
    box.setAccessibleName(field.label)
    for value, text in choices.items():
        box.addItem(text[:1].upper() + text[1:], value)
    box.setCurrentIndex(list(choices).index(chosen) if chosen in choices else 0)
    dialog.form.addRow(field.label, box)
    return box


def _nodes_within(project: Project, outline: Ring) -> list[int]:
    geometry = geometry_of(project.base)
    return list(nodes_inside(geometry, region_of(geometry.projection.to_drawing(outline))).tolist())


def _free_name(project: Project, kind: str) -> str:
    return fresh_name(f"{kind} 1", {area.name for area in project.areas})
