"""A dialog round a `Grid`, which reads the table after every edit and offers OK only while it makes sense."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout, QWidget

from planner_app.errors import InputError
from planner_app.project.fields.entry import Numbers, number_text
from planner_app.ui.panels.grid import Grid
from planner_app.ui.widgets import arrange, button, label, ok_and_cancel, uses_decimal_comma
from solver import Problem


def spelt(rows: Iterable[Iterable[float]]) -> list[list[str]]:
    """With enough figures that the rows which the user leaves alone do not change."""
    return [[number_text(number, figures=12) for number in row] for row in rows]


class GridDialog(QDialog):
    value: Any = None

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        headings: Sequence[str],
        problem: Problem,
        *,
        has_fixed_rows: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._numbers = Numbers(problem, uses_decimal_comma())
        self.grid = Grid(headings, has_fixed_rows=has_fixed_rows)
        widest = max(110, *map(self.fontMetrics().horizontalAdvance, headings))
        self.grid.setMinimumSize((widest + 18) * len(headings) + 44, 230)
        self.grid.edited.connect(self.refresh)
        self.error = label(role="error", wrap=True)
        buttons = ok_and_cancel(self)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.above, self.beside, self.below = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        self.beside.addWidget(self.grid)
        if not has_fixed_rows:
            self.below.addWidget(button("Remove row", self.grid.remove_selected))
        sentence, last = label(about, "muted", wrap=True), arrange(QHBoxLayout(), self.below, (buttons, 1))
        arrange(QVBoxLayout(self), sentence, self.above, (self.beside, 1), self.error, last, spacing=8)

    def read(self) -> Any:
        """The value that the table stands for. Raises `InputError`."""
        raise NotImplementedError

    def number(self, row: int, text: str, unit: str = "", scale: float = 1) -> float:
        if not text:
            raise InputError(f"Row {row} is not complete")
        try:
            return self._numbers.read(text, unit, scale)
        except InputError as error:
            raise InputError(f"Row {row}: {error}") from None

    def refresh(self) -> None:
        try:
            self.value, fault = self.read(), ""
        except InputError as error:
            fault = f"{str(error)[0].upper()}{str(error)[1:]}."
        self.error.setText(fault)
        self.ok.setEnabled(not fault)

    def accept(self) -> None:
        self.grid.setFocus()  # Takes in a cell that is still being typed.
        if self.ok.isEnabled():
            super().accept()

    def run(self) -> Any:
        """The edited value, or None after Cancel."""
        self.grid.setFocus()
        value = self.value if self.exec() else None
        self.deleteLater()
        return value
