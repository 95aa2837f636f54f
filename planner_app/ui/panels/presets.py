"""Editors for a project's defaults: its road classes and its departure curves."""

import math
from itertools import pairwise

from msgspec.structs import replace
from PySide6.QtWidgets import QComboBox, QInputDialog, QWidget

from planner_app.errors import InputError
from planner_app.project.areas.departures import DepartureCurve
from planner_app.project.fields.entry import number_text
from planner_app.project.project import Project
from planner_app.project.roads import DRIVING, WALKING, RoadClass, with_changed_classes
from planner_app.ui.host import Host
from planner_app.ui.panels.grid_dialog import GridDialog, spelt
from planner_app.ui.panels.plot import Plot
from planner_app.ui.widgets import arrange, button
from solver.model import phrases
from solver.model.problem import Point


def edit_road_classes(host: Host) -> None:
    if (classes := RoadClassDialog(host.window, host.workspace.project).run()) is not None:
        project = host.workspace.project
        base = with_changed_classes(project.base, project.road_classes, classes)
        host.workspace.edit("Change the road classes", replace(project, base=base, road_classes=classes))


def curve_choices(project: Project) -> dict[str, str]:
    return {"": "all at once"} | {curve.name: curve.name for curve in project.departure_curves}


def edit_departure_curves(host: Host) -> None:
    if (curves := DepartureDialog(host.window, host.workspace.project).run()) is not None:
        project = host.workspace.project
        zones = tuple(
            replace(zone, curve=curves[zone.curve].name if zone.curve in curves else "")
            for zone in project.zones
        )
        curve = curves[project.curve].name if project.curve in curves else ""
        changed = replace(project, zones=zones, curve=curve, departure_curves=tuple(curves.values()))
        host.workspace.edit("Change the departure curves", changed)


class RoadClassDialog(GridDialog):
    def __init__(self, parent: QWidget, project: Project) -> None:
        about = (
            "Links take their travel time and capacity from their class. A change here reaches every link of "
            "the class, except values that were typed by hand. On foot, a lane is a metre of width."
        )
        self._speed_size, speed_unit = phrases.speed_unit()
        headings = ("Class", f"Speed ({speed_unit})", "Lane capacity (/h)", "Lanes each way")
        super().__init__(parent, "Road classes", about, headings, project.base)
        self.grid.setMinimumHeight(330)
        self.below.addWidget(button("Driving defaults", lambda: self._fill(DRIVING)))
        self.below.addWidget(button("Walking defaults", lambda: self._fill(WALKING)))
        self._fill(project.road_classes)

    def read(self) -> tuple[RoadClass, ...]:
        classes: dict[str, RoadClass] = {}
        for row, (name, *texts) in self.grid.rows():
            if not name or name in classes:
                raise InputError(f"Row {row} needs a name of its own")
            speed = self._speeds.get(texts[0]) or self.number(row, texts[0], "km/h", 1 / self._speed_size)
            numbers = [speed, *(self.number(row, text) for text in texts[1:])]
            if not all(0 < number < math.inf for number in numbers):
                raise InputError(f"Row {row}: the numbers must be more than 0")
            classes[name] = RoadClass(name, *numbers)
        if not classes:
            raise InputError("Keep at least one class")
        return tuple(classes.values())

    def _fill(self, classes: tuple[RoadClass, ...]) -> None:
        self._speeds: dict[str, float] = {}  # so that 50 km/h, shown as 31.07 mph and left alone, stays 50
        rows = []
        for road in classes:
            self._speeds[shown := number_text(road.speed / self._speed_size, 4)] = road.speed
            rows.append([road.name, shown, *spelt([(road.lane_capacity, road.lanes)])[0]])
        self.grid.fill(rows)


class DepartureDialog(GridDialog):
    """Its value holds the curves under the names that they had before, so that zones can follow them."""

    def __init__(self, parent: QWidget, project: Project) -> None:
        about = (
            "How a zone's people set off once they are told to leave. Each zone picks one of these curves."
        )
        headings = ("Minutes after", "Per cent gone")
        super().__init__(parent, "Departure curves", about, headings, project.base)
        self._curves: dict[object, DepartureCurve] = {each.name: each for each in project.departure_curves}
        self.names = QComboBox()
        self.names.addItems([curve.name for curve in self._curves.values()])
        self.names.currentIndexChanged.connect(self._show_curve)
        self._rename_button, self._delete_button = (
            button("Rename…", self._rename),
            button("Delete", self._delete),
        )
        new = button("New…", self._add)
        arrange(self.above, (self.names, 1), new, self._rename_button, self._delete_button)
        self.plot = Plot("Minutes after the zone's start", "Per cent that have set off")
        self.beside.addWidget(self.plot, stretch=1)
        self._show_curve()

    def read(self) -> dict[object, DepartureCurve]:
        points = sorted(
            (self.number(row, x), self.number(row, y.rstrip("%"))) for row, (x, y) in self.grid.rows()
        )
        line: list[Point] = [(0, 0), *(point for point in points if point != (0, 0))]
        if self._curves:
            if not all(a[0] < b[0] < math.inf and a[1] <= b[1] for a, b in pairwise(line)):
                raise InputError("Both columns must rise from 0")
            if line[-1][1] != 100:
                raise InputError("The last row must reach 100 per cent")
            self._curves[self._key] = replace(self._curves[self._key], points=tuple(line[1:]))
        self.plot.show_line(line, points)
        return self._curves

    @property
    def _key(self) -> object:
        return list(self._curves)[self.names.currentIndex()]

    def _show_curve(self) -> None:
        for each in (self.grid, self._rename_button, self._delete_button):
            each.setEnabled(bool(self._curves))
        self.grid.fill(spelt(self._curves[self._key].points) if self._curves else ())

    def _ask_name(self, suggestion: str) -> str:
        name, is_given = QInputDialog.getText(self, "Departure curve", "Name", text=suggestion)
        name = name.strip() if is_given else ""
        if name != suggestion and any(curve.name == name for curve in self._curves.values()):
            self.error.setText(f"There is already a curve called “{name}”.")
            return ""
        return name

    def _add(self) -> None:
        if name := self._ask_name(""):
            self._curves[object()] = DepartureCurve(name, ((30, 50), (60, 100)))
            self.names.addItem(name)
            self.names.setCurrentIndex(len(self._curves) - 1)

    def _rename(self) -> None:
        if name := self._ask_name(self.names.currentText()):
            self._curves[self._key] = replace(self._curves[self._key], name=name)
            self.names.setItemText(self.names.currentIndex(), name)

    def _delete(self) -> None:
        del self._curves[self._key]
        self.names.removeItem(self.names.currentIndex())
