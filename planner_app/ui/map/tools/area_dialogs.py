"""The few questions that follow the drawing of a zone or a hazard."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from planner_app.errors import InputError
from planner_app.project.areas.area import Area, Hazard, Zone
from planner_app.project.editing.edits import fresh_name
from planner_app.project.fields.labels import HAZARD, ZONE
from planner_app.project.geometry.regions import links_touching, nodes_inside, region_of
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.ui.map.dialog import FormDialog
from solver.model import phrases, total
from solver.model.problem import Point

Outline = tuple[Point, ...]


def ask_zone(
    parent: QWidget, project: Project, outline: Outline, add: Callable[[Area], object]
) -> FormDialog:
    base, geometry = project.base, geometry_of(project.base)
    inside = nodes_inside(geometry, region_of(geometry.projection.to_drawing(outline))).tolist()
    introduction = f"Its people are spread over the streets at its {_counted(len(inside), 'node')}."
    if not inside:
        introduction = "There is no node in this zone. Until there is, its people start at the nearest."
    if marked := sum(total(base.nodes[place].supply) for place in inside):
        introduction += f" They come on top of the {phrases.amount(base, marked)} already marked there."
    dialog = FormDialog(parent, "New zone", introduction, "Add zone")
    last = project.zones[-1] if project.zones else Zone("", ())
    start = Zone(_free_name(project, "Zone"), outline, persons_per_vehicle=last.persons_per_vehicle)
    names = ("name", "population", "persons_per_vehicle", "start")
    readers = {name: dialog.add_field(ZONE[name], getattr(start, name), base) for name in names}
    curves = QComboBox()
    curves.setToolTip("How people set off once the zone's time has come")
    curves.addItem("All at once", "")
    for curve in project.departure_curves:
        curves.addItem(curve.name, curve.name)
    curves.setCurrentIndex(max(curves.findData(last.curve), 0))
    dialog.form.addRow("Setting off", curves)
    exits = QCheckBox("Roads that leave the zone become exits")
    exits.setChecked(last.makes_exits)
    exits.setToolTip("Turn this off if only the shelters and exits that you mark are safe")
    dialog.form.addRow("", exits)

    def apply() -> None:
        values = {name: read() for name, read in readers.items()}
        zone = Zone(outline=outline, curve=curves.currentData(), makes_exits=exits.isChecked(), **values)
        add(_checked(project, zone))

    dialog.apply = apply
    dialog.start_at("population")
    dialog.open()
    return dialog


def ask_hazard(
    parent: QWidget, project: Project, outline: Outline, add: Callable[[Area], object]
) -> FormDialog:
    geometry = geometry_of(project.base)
    touched = links_touching(geometry, region_of(geometry.projection.to_drawing(outline)))
    introduction = (
        f"It closes or slows the {_counted(len(touched), 'link')} that it touches. "
        "Nobody is sent into a road that would close before they are through."
    )
    dialog = FormDialog(parent, "New hazard", introduction, "Add hazard")
    start = Hazard(_free_name(project, "Hazard"), outline)
    names = ("name", "start", "end", "speed_factor")
    readers = {name: dialog.add_field(HAZARD[name], getattr(start, name), project.base) for name in names}

    def apply() -> None:
        hazard = Hazard(outline=outline, **{name: read() for name, read in readers.items()})
        if hazard.end <= hazard.start:
            raise InputError("The hazard must end after it starts.")
        if hazard.speed_factor > 1:
            raise InputError("The speed inside is a share of the normal one, from 0 to 1, like 0.5 or 50 %.")
        add(_checked(project, hazard))

    dialog.apply = apply
    dialog.start_at("start")
    dialog.open()
    return dialog


def _free_name(project: Project, kind: str) -> str:
    return fresh_name(f"{kind} 1", {area.name for area in project.areas})


def _checked(project: Project, area: Area) -> Area:
    if any(other.name == area.name for other in project.areas):
        raise InputError(f"Another zone or hazard is called “{area.name}”.")
    return area


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
