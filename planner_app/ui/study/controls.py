"""Inputs that the scenario editor and the studies share."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox

from planner_app.project.scenarios import title


class NumberBox(QDoubleSpinBox):
    """A number without trailing zeros, which changes once typing is over and not by scrolling past it."""

    def __init__(
        self,
        name: str,
        value: float = 0,
        least: float = 0,
        most: float = 1e9,
        *,
        suffix: str = "",
        decimals: int = 3,
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setValue(value)
        self.set_unit(suffix)
        self.setKeyboardTracking(False)
        self.setCorrectionMode(QDoubleSpinBox.CorrectionMode.CorrectToNearestValue)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0000 min") + 32)

    def set_unit(self, unit: str) -> None:
        self.setSuffix(f" {unit}" if unit else "")

    def show_value(self, value: float) -> None:
        """Set it without announcing a change."""
        with QSignalBlocker(self):
            self.setValue(value)

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return text.rstrip("0").rstrip(self.locale().decimalPoint()) if self.decimals() else text

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def percent_box(name: str, value: float = 100, least: float = 0, most: float = 10_000) -> NumberBox:
    box = NumberBox(name, value, least, most, suffix="%", decimals=1)
    box.setSingleStep(5)
    return box


def choice_box(name: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    return box


def list_scenarios(box: QComboBox, names: Sequence[str]) -> bool:
    """Make these the box's choices; true if they were not already."""
    if list(names) == [box.itemData(index) for index in range(box.count())]:
        return False
    box.clear()
    for name in names:
        box.addItem(title(name), name)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
    return True
