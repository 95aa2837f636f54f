"""The frame of the map's small dialogs: a sentence, a form, and a line that says what is wrong."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from planner_app.errors import InputError
from planner_app.project.fields.entry import read_value, value_text
from planner_app.project.fields.jobs import as_shown
from planner_app.project.fields.labels import Field
from planner_app.ui.widgets import arrange, label, ok_and_cancel, uses_decimal_comma
from solver import Problem

_WIDTH = 440


class FormDialog(QDialog):
    """It stays open, with the message, for as long as `apply` raises `InputError`."""

    def __init__(self, parent: QWidget, title: str, introduction: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.apply: Callable[[], object] = lambda: None
        self.form = QFormLayout()
        self._rows: dict[str, QLayout] = {}
        self.error = label(role="error", wrap=True)
        self.error.hide()
        buttons = ok_and_cancel(self)
        buttons.button(QDialogButtonBox.StandardButton.Ok).setText(verb)
        sentence = label(introduction, "muted", wrap=True)
        sentence.setFixedWidth(_WIDTH)
        self.error.setFixedWidth(_WIDTH)
        column = arrange(QVBoxLayout(self), sentence, self.form, self.error, buttons, margins=16, spacing=12)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.form.setVerticalSpacing(8)

    def add_field(self, field: Field, value: Any, problem: Problem) -> Callable[[], Any]:
        """Add a box that reads like the inspector's, and return the way to read it."""
        field = as_shown(field, problem)
        box = QLineEdit(value_text(field, value), placeholderText=field.blank_text)
        box.setToolTip(field.help)
        box.setObjectName(field.name)
        box.setAccessibleName(field.label)
        row = arrange(QHBoxLayout(), (box, 1), spacing=6)
        if unit := field.unit_in(problem):
            row.addWidget(after := label(unit, "muted"))
            after.setMinimumWidth(64)
        self.form.addRow(field.label, row)
        self._rows[field.name] = row

        def read() -> Any:
            try:
                return read_value(field, box.text(), problem, decimal_comma=uses_decimal_comma())
            except InputError as error:
                self.start_at(field.name)
                raise InputError(f"{field.label} {error}.") from None

        return read

    def show_field(self, name: str, is_shown: bool) -> None:
        self.form.setRowVisible(self._rows[name], is_shown)

    def start_at(self, name: str) -> None:
        if box := self.findChild(QLineEdit, name):
            box.setFocus()
            box.selectAll()

    def accept(self) -> None:
        try:
            self.apply()
        except InputError as error:
            self.error.setText(str(error))
            self.error.show()
        else:
            super().accept()
