"""Controls that float over the map: the settings of the tool in hand, and the zoom buttons."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from planner_app.ui.map.painting.legend import paint_card
from planner_app.ui.widgets import arrange, tool_button


class Card(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint_card(painter, QRectF(self.rect()))


def options_card(parent: QWidget, *parts: QWidget | str) -> Card:
    card = Card(parent)
    card.hide()
    arrange(QHBoxLayout(card), *parts, margins=(10, 5, 10, 5))
    return card


def button_column(parent: QWidget, *buttons: tuple[str, str, Callable[[], object]]) -> Card:
    """Each button is an icon's name, a tooltip and what it does."""
    card = Card(parent)
    column = arrange(QVBoxLayout(card), margins=2, spacing=0)
    for name, tip, action in buttons:
        button = tool_button(tip, action, name)
        button.setIconSize(QSize(16, 16))
        button.setAccessibleName(tip)
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        column.addWidget(button)
    card.adjustSize()
    return card
