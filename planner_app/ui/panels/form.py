"""Rows of labelled boxes for the fields of one or many records."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QLineEdit, QWidget

from planner_app.errors import InputError
from planner_app.project.fields.entry import read_value, value_text
from planner_app.project.fields.jobs import as_shown
from planner_app.project.fields.labels import Field
from planner_app.project.places import places_of
from planner_app.ui.panels.value_dialogs import edit_value
from planner_app.ui.widgets import arrange, column, label, tool_button, uses_decimal_comma
from planner_app.ui.workspace import Workspace
from solver import Problem, Profile
from solver.model import phrases
from solver.model.fields import TIME

Assign = Callable[[Field, Any], object]
"""Sets a field; may raise `InputError` with the cause."""
Choices = Mapping[Any, str]
"""What each value is called."""

MIXED: Any = object()
"""Stands for the value of a field in which the records differ."""

_BUTTONS = {
    "profile": ("profile", "Make this change over time"),
    "curve": ("profile", "Edit the curve"),
    "amount": ("goods", "Give an amount for each commodity"),
}


def common_value(records: Sequence[Any], name: str) -> Any:
    values = list(map(attrgetter(name), records))
    return values[0] if values.count(values[0]) == len(values) else MIXED


class Form(QWidget):
    def __init__(
        self, workspace: Workspace, fields: Iterable[Field], assign: Assign, heading: str = ""
    ) -> None:
        super().__init__()
        self._workspace = workspace
        self.rows = {field.name: Row(workspace, field, assign) for field in fields}
        self._layout = column(self)
        if heading:
            self._layout.addSpacing(6)
            self._layout.addWidget(label(heading, "heading"))
        arrange(self._layout, *self.rows.values())

    def add(self, widget: QWidget, *, before: str = "") -> None:
        """Put something else among the rows."""
        self._layout.insertWidget(self._layout.indexOf(self.rows[before]) if before else -1, widget)

    def show_values(
        self, records: Sequence[Any], choices: Mapping[str, Choices] | None = None, hidden: Iterable[str] = ()
    ) -> None:
        """A field is in view if the task uses it or if, being set on the network, it may still count."""
        task, any_shown = self._workspace.problem.task, False
        for name, row in self.rows.items():
            value, field = common_value(records, name), row.field
            is_set = field.subject in ("node", "link") and value != field.blank
            is_shown = name not in hidden and (field.is_used(task) or is_set)
            if is_shown:
                row.show_value(value, (choices or {}).get(name))
            row.setVisible(is_shown)
            any_shown |= is_shown
        self.setVisible(any_shown)


class Row(QWidget):
    """A label, a box with its unit, a button for richer values, and a line for what was wrong."""

    def __init__(self, workspace: Workspace, field: Field, assign: Assign) -> None:
        super().__init__()
        self._workspace, self._declared, self._assign = workspace, field, assign
        self.field = field  # as last shown
        self._value: Any = MIXED
        self.title, self.note = label(field.label), label(role="muted", wrap=True)
        self.error = label(role="error", wrap=True)
        self.box = ChoiceBox(self._set) if field.kind == "choice" else UnitBox(self._read)
        self._layout = grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.setColumnMinimumWidth(0, _label_width(self))
        grid.setColumnStretch(1, 1)
        grid.addWidget(self.title, 0, 0)
        grid.addWidget(self.box, 0, 1)
        grid.addWidget(self.note, 1, 1, 1, 2)
        grid.addWidget(self.error, 2, 0, 1, 3)
        self.note.hide()
        self.error.hide()
        if field.kind in _BUTTONS:
            self.add_button(*_BUTTONS[field.kind], self._edit_in_dialog)

    def add_button(self, icon_name: str, tip: str, clicked: Callable[[], object]) -> None:
        self.button = tool_button(tip, clicked, icon_name)
        self.button.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._layout.addWidget(self.button, 0, 2)

    def show_value(self, value: Any, choices: Choices | None = None) -> None:
        base = self._workspace.project.base
        field = self.field = as_shown(self._declared, base)
        self._value = value
        self.title.setText(field.label)
        self.box.setAccessibleName(field.label)
        self.setToolTip(field.help)
        self.setStatusTip(field.help)
        self.error.hide()
        if isinstance(self.box, ChoiceBox):
            self.box.show_value(value, choices or {})
            return
        text = "" if value is MIXED else value_text(field, value)
        unit = "" if isinstance(value, Profile) else field.unit_in(base)
        self.box.show_text(text, "mixed" if value is MIXED else field.blank_text, unit)
        self.note.setText(_note(field, value, base) if text else "")
        self.note.setVisible(bool(self.note.text()))

    def _read(self, text: str) -> None:
        try:
            base = self._workspace.project.base
            self._set(read_value(self.field, text, base, decimal_comma=uses_decimal_comma()))
        except InputError as error:
            self._refuse(error)

    def _set(self, value: Any) -> None:
        self.error.hide()
        try:
            self._assign(self.field, value)
        except InputError as error:
            self._refuse(error)

    def _refuse(self, error: InputError) -> None:
        self.error.setText(f"Not changed: {self.title.text().lower()} {error}.")
        self.error.show()

    def _edit_in_dialog(self) -> None:
        value = self.field.blank if self._value is MIXED else self._value
        if (edited := edit_value(self, self.field, value, self._workspace.project.base)) is not None:
            self._set(edited)


class UnitBox(QLineEdit):
    """A text box that shows its unit, and reports only what the user has changed."""

    def __init__(self, entered: Callable[[str], object]) -> None:
        super().__init__()
        self._entered, self._shown = entered, ""
        self.setMaxLength(2**30)
        self._unit = label(role="muted")
        self._unit.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        arrange(QHBoxLayout(self), None, self._unit, margins=(0, 0, 6, 0))
        self.editingFinished.connect(self._finish)

    def show_text(self, text: str, placeholder: str, unit: str) -> None:
        is_being_typed = self.isModified() and self.hasFocus() and text == self._shown
        self._shown = text
        if text != self.text() and not is_being_typed:
            self.setText(text)
            self.setCursorPosition(0)
        self.setPlaceholderText(placeholder)
        self._unit.setText(self.fontMetrics().elidedText(unit, Qt.TextElideMode.ElideMiddle, 96))
        self.setTextMargins(0, 0, self._unit.sizeHint().width() if unit else 0, 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isModified():
            self.setText(self._shown)
        else:
            super().keyPressEvent(event)

    def event(self, event: Any) -> bool:
        # With nothing typed, Undo is the project's and not this box's.
        is_shortcut = event.type() == event.Type.ShortcutOverride
        if (
            is_shortcut
            and not self.isModified()
            and (event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo))
        ):
            return False
        return super().event(event)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            self._entered(self.text())


class ChoiceBox(QComboBox):
    def __init__(self, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self._choices: dict[Any, str] = {}
        self.setPlaceholderText("mixed")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.activated.connect(lambda index: chosen(list(self._choices)[index]))

    def show_value(self, value: Any, choices: Choices) -> None:
        choices = dict(choices) if value in choices or value is MIXED else {**choices, value: str(value)}
        if list(choices.items()) != list(self._choices.items()):
            self._choices = choices
            self.clear()
            self.addItems(list(choices.values()))
        self.setCurrentIndex(-1 if value is MIXED else list(choices).index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the panel must not change a value.


def _note(field: Field, value: Any, problem: Problem) -> str:
    if isinstance(value, Profile):
        return f"time ({problem.time_unit}): {field.unit_in(problem)}"
    if field.name == "length" and phrases.distance_unit(value)[1] in ("km", "mi"):
        return phrases.distance(value)
    if field.kind == "node" and (places := places_of(problem)).has_streets:
        return places.node(value)
    is_moment = field.name in ("release", "deadline", "start", "end", "horizon") and field.unit == TIME
    if (
        is_moment
        and isinstance(value, int | float)
        and value < math.inf
        and phrases.calendar_time(problem, value)
    ):
        return phrases.when(problem, value)
    return ""


def _label_width(widget: QWidget) -> int:
    return widget.fontMetrics().horizontalAdvance("Demand charge") + 6
