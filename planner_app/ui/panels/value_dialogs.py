"""Editors for what is more than one number: profiles, cost curves and amounts by commodity."""

import math
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QRadioButton, QWidget

from planner_app.errors import InputError
from planner_app.project.fields.entry import fault_in, number_text
from planner_app.project.fields.labels import Field
from planner_app.ui.panels.grid_dialog import GridDialog, spelt
from planner_app.ui.panels.plot import Plot
from solver import Problem, Profile
from solver.model import Amount, Varying
from solver.model.fields import TIME
from solver.model.problem import Point

_HOW = "Type in the empty row to add one, or paste from a spreadsheet."
_RUN_ON = 1.2


def edit_value(parent: QWidget, field: Field, value: Any, problem: Problem) -> Any:
    """The new value, or None after Cancel."""
    dialog = {"profile": ProfileDialog, "curve": CostCurveDialog, "amount": AmountsDialog}[field.kind]
    return dialog(parent, field, value, problem).run()


class ProfileDialog(GridDialog):
    def __init__(self, parent: QWidget, field: Field, value: Varying, problem: Problem) -> None:
        headings = (f"Time ({problem.time_unit})", f"{field.label} ({field.unit_in(problem)})")
        about = f"{field.help.partition(' You can')[0]} The last value holds for ever. {_HOW}"
        super().__init__(parent, f"{field.label} over time", about, headings, problem)
        self._field = field
        self.steps, self.linear = (
            QRadioButton("Hold each value until the next"),
            QRadioButton("Change steadily"),
        )
        profile = value if isinstance(value, Profile) else Profile.steps([(0, value)])
        (self.linear if profile.is_linear else self.steps).setChecked(True)
        self.linear.toggled.connect(self.refresh)
        self.above.addWidget(self.steps)
        self.above.addWidget(self.linear, stretch=1)
        self.plot = Plot(*headings)
        self.beside.addWidget(self.plot, stretch=1)
        self.grid.fill(spelt((time, level * field.scale) for time, level in profile.points))

    def read(self) -> Varying:
        rows, unit, scale = self.grid.rows(), self._field.unit, self._field.scale
        points = [(self.number(row, t, TIME), self.number(row, v, unit, scale)) for row, (t, v) in rows]
        profile = Profile(tuple(sorted(points, key=lambda point: point[0])), self.linear.isChecked())
        if points and (cause := fault_in(self._field, profile)):
            raise InputError(cause)
        shown = replace(profile, points=tuple((time, level * scale) for time, level in profile.points))
        self.plot.show_line(_course(shown) if points else (), shown.points)
        if len(points) > 1 or (points and points[0][0] > 0):
            return profile
        return points[0][1] if points else self._field.blank


class CostCurveDialog(GridDialog):
    def __init__(self, parent: QWidget, field: Field, value: Sequence[Point], problem: Problem) -> None:
        headings = (f"In one step ({problem.amount_unit or 'units'})", f"Cost {problem.currency}".strip())
        about = (
            f"{field.help} Straight lines run from (0, 0) through the points, and the last goes on. {_HOW}"
        )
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
    def __init__(self, parent: QWidget, field: Field, value: Amount, problem: Problem) -> None:
        headings = ("Commodity", f"{field.label} ({field.unit_in(problem)})")
        about = (
            "For several goods that share the network, such as water and food. Once one node names its "
            f"commodities, all must. {_HOW}"
        )
        super().__init__(parent, f"{field.label} by commodity", about, headings, problem)
        self._field = field
        amounts = value if isinstance(value, dict) else {}
        rows = [
            [name, number_text(amounts.get(name, 0))]
            for name in {**dict.fromkeys(problem.commodities), **amounts}
        ]
        if value and not isinstance(value, dict):
            rows.insert(0, ["", number_text(value)])
        self.grid.fill(rows)

    def read(self) -> Amount:
        amounts: dict[str, float] = {}
        for row, (name, text) in self.grid.rows():
            if not name or name in amounts:
                raise InputError(f"Row {row} needs a commodity's name of its own")
            amounts[name] = self.number(row, text or "0")
        if cause := fault_in(self._field, amounts):
            raise InputError(cause)
        return {name: amount for name, amount in amounts.items() if amount} or 0


def _course(profile: Profile) -> list[Point]:
    """The profile as a line from time 0 to a little past its last point."""
    (first, _), (last, final) = profile.points[0], profile.points[-1]
    line: list[Point] = [(0, 0), (first, 0)] if first > 0 else []
    for time, value in profile.points:
        if line and not profile.is_linear:
            line.append((time, line[-1][1]))
        line.append((time, value))
    return [*line, (last * _RUN_ON, final), (math.inf, final)]
