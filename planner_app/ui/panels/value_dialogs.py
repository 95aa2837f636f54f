"""Editors for what is more than one number: profiles, cost curves and amounts by commodity."""

import math
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from planner_app.errors import InputError
from planner_app.project.fields.entry import fault_in, number_text, read_value, value_text
from planner_app.project.fields.labels import Field
from planner_app.ui.panels.grid_dialog import GridDialog, spelt
from planner_app.ui.panels.plot import Plot
from planner_app.ui.widgets import arrange, uses_decimal_comma
from solver import Problem, Profile
from solver.model import Varying
from solver.model.fields import RATE, TIME
from solver.model.problem import Point
from solver.model.profile import unrolled

_HOW = "Type in the empty row to add one, or paste from a spreadsheet."
_RUN_ON = 1.2


def edit_value(parent: QWidget, field: Field, value: Any, problem: Problem) -> Any:
    """The new value, or None after Cancel."""
    dialog = {"profile": ProfileDialog, "curve": CurveDialog, "amount": AmountsDialog}[field.kind]
    if (
        field.kind == "profile"
        and field.by_commodity
        and (isinstance(value, dict) or len(problem.commodities) > 1)
    ):
        dialog = AmountsDialog
    return dialog(parent, field, value, problem).run()


class ProfileDialog(GridDialog):
    def __init__(self, parent: QWidget, field: Field, value: Varying, problem: Problem) -> None:
        headings = (f"Time ({problem.time_unit})", f"{field.label} ({field.unit_in(problem)})")
        about = f"{field.help.partition(' You can')[0]} The last value holds until it repeats. {_HOW}"
        super().__init__(parent, f"{field.label} over time", about, headings, problem)
        self._field = field
        self.steps, self.linear = (
            QRadioButton("Hold each value until the next"),
            QRadioButton("Change steadily"),
        )
        profile = value if isinstance(value, Profile) else Profile.steps([(0, value)])
        (self.linear if profile.is_linear else self.steps).setChecked(True)
        self.linear.toggled.connect(self.refresh)
        self._repeat_from, self.repeat = profile.repeat_from, QLineEdit(placeholderText="never")
        self.repeat.setText(number_text(profile.repeat) if profile.repeat else "")
        self.repeat.setAccessibleName("Repeat every")
        self.repeat.setToolTip("It starts again after this time. You can type 24 h or 7 d.")
        self.repeat.setFixedWidth(70)
        self.repeat.textChanged.connect(self.refresh)
        arrange(self.above, self.steps, (self.linear, 1), f"Repeat every ({problem.time_unit})", self.repeat)
        self.plot = Plot(*headings)
        self.beside.addWidget(self.plot, stretch=1)
        self.grid.fill(spelt((time, level * field.scale) for time, level in profile.points))

    def read(self) -> Varying:
        rows, unit, scale = self.grid.rows(), self._field.unit, self._field.scale
        points = [(self.number(row, t, TIME), self.number(row, v, unit, scale)) for row, (t, v) in rows]
        profile = Profile(tuple(sorted(points, key=lambda point: point[0])), self.linear.isChecked())
        if self.repeat.text().strip():
            profile = replace(
                profile, repeat=self._numbers.read(self.repeat.text(), TIME), repeat_from=self._repeat_from
            )
        if points and (cause := fault_in(self._field, profile)):
            raise InputError(cause)
        shown = replace(profile, points=tuple((time, level * scale) for time, level in profile.points))
        self.plot.show_line(_course(shown) if points else (), shown.points)
        if len(points) > 1 or (points and points[0][0] > 0):
            return profile
        return points[0][1] if points else self._field.blank


class CurveDialog(GridDialog):
    """A cost curve, or a power curve."""

    def __init__(self, parent: QWidget, field: Field, value: Sequence[Point], problem: Problem) -> None:
        headings = (f"In one step ({problem.amount_unit or 'units'})", f"Cost {problem.currency}".strip())
        beyond = ", and the last goes on"
        if field.unit == RATE:
            headings, beyond = (f"Rate ({field.unit_in(problem)})", "Power (kW)"), ""
        about = f"{field.help} Straight lines run from (0, 0) through the points{beyond}. {_HOW}"
        super().__init__(parent, field.label, about, headings, problem)
        self._field = field
        self.plot = Plot(*headings)
        self.beside.addWidget(self.plot, stretch=1)
        self.grid.fill(spelt(value))

    def read(self) -> tuple[Point, ...]:
        points = tuple(sorted((self.number(row, x), self.number(row, y)) for row, (x, y) in self.grid.rows()))
        if cause := fault_in(self._field, points):
            raise InputError(cause)
        self.plot.show_line([(0, 0), *points], points)
        return points


class AmountsDialog(GridDialog):
    """A supply, demand, deadline or inflow for each commodity, typed as the field's own box takes it."""

    def __init__(self, parent: QWidget, field: Field, value: Any, problem: Problem) -> None:
        headings = ("Commodity", f"{field.label} ({field.unit_in(problem)})")
        rule = "Once one node names its commodities, all must."
        if field.unit == TIME:
            rule = "One that is left empty has no deadline."
        elif field.kind == "profile":
            rule = "A rate that changes is typed like 0: 50; 30: 0."
        about = f"For several goods that share the network, such as water and food. {rule} {_HOW}"
        super().__init__(parent, f"{field.label} by commodity", about, headings, problem)
        self._field, self._problem = field, problem
        parts = (
            value
            if isinstance(value, dict)
            else dict.fromkeys(problem.commodities * (field.unit == TIME), value)
        )
        names = {**dict.fromkeys(problem.commodities), **parts}
        # A cell that is left alone gives back its value, and not what its six figures say.
        self._given = {(name, value_text(field, part)): part for name, part in parts.items()}
        rows = [[name, value_text(field, parts.get(name, field.blank))] for name in names]
        if value != field.blank and not parts:
            rows.insert(0, ["", value_text(field, value)])
        self.grid.fill(rows)

    def read(self) -> Any:
        field, parts = self._field, dict[str, Any]()
        for row, (name, text) in self.grid.rows():
            if not name or name in parts:
                raise InputError(f"Row {row} needs a commodity's name of its own")
            try:
                part = read_value(field, text, self._problem, decimal_comma=uses_decimal_comma())
            except InputError as error:
                raise InputError(f"Row {row}: {error}") from None
            if isinstance(part, dict):
                raise InputError(f"Row {row} must be for one commodity")
            parts[name] = self._given.get((name, text), part)
        return {name: part for name, part in parts.items() if part != field.blank} or field.blank


def _course(profile: Profile) -> list[Point]:
    """The profile as a line from time 0 to a little past its last point, or through two cycles."""
    if profile.repeat:
        return _course(unrolled(profile, profile.repeat_from + 2 * profile.repeat))[:-2]
    (first, _), (last, final) = profile.points[0], profile.points[-1]
    line: list[Point] = [(0, 0), (first, 0)] if first > 0 else []
    for time, value in profile.points:
        if line and not profile.is_linear:
            line.append((time, line[-1][1]))
        line.append((time, value))
    return [*line, (last * _RUN_ON, final), (math.inf, final)]
