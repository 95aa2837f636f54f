"""Small pieces that give every panel and dialog the same look."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from PySide6.QtCore import QLocale, QModelIndex, QPersistentModelIndex, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from planner_app.formats.csv_cells import safe_cell
from planner_app.ui.icons import icon
from planner_app.ui.keys import native
from planner_app.ui.theme import colours

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
Index = QModelIndex | QPersistentModelIndex
TOP = QModelIndex()  # the parent of a table's rows
Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | str | tuple[QWidget | QLayout, int] | None
"""Text becomes a label, a pair gives a part its stretch, and None takes up the slack."""


def label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup. Roles are those of resources/style.qss."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def button(text: str, clicked: Callable[[], object], *, role: str = "", icon_name: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setProperty("role", role)
    made.setAutoDefault(False)
    if icon_name:
        made.setIcon(icon(icon_name, "on_accent" if role == "primary" else "text"))
    made.clicked.connect(lambda: clicked())
    return made


def tool_button(text: str, clicked: Callable[[], object], icon_name: str = "") -> QToolButton:
    """A flat button. With an icon, its text is its tooltip."""
    made = QToolButton()
    made.setText(text)
    if icon_name:
        made.setIcon(icon(icon_name))
        made.setToolTip(native(text))
    made.clicked.connect(lambda: clicked())
    return made


def set_role(widget: QWidget, role: str) -> None:
    if widget.property("role") != role:
        widget.setProperty("role", role)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def paint_focus(painter: QPainter, widget: QWidget, box: QRect) -> None:
    """The ring by which a widget that paints itself shows that the keyboard is its."""
    if widget.hasFocus():
        painter.setPen(QPen(QColor(colours().accent), 2, j=Qt.PenJoinStyle.MiterJoin))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(box.adjusted(1, 1, -1, -1))


def arrange(
    layout: Box, *parts: Part, margins: int | tuple[int, int, int, int] | None = None, spacing: int = -1
) -> Box:
    """Add the parts in order. Margins go left, top, right, bottom; the style sets what is not given."""
    if margins is not None:
        layout.setContentsMargins(*(margins if isinstance(margins, tuple) else (margins,) * 4))
    if spacing >= 0:
        layout.setSpacing(spacing)
    for entry in parts:
        part, stretch = entry if isinstance(entry, tuple) else (entry, 0)
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, stretch)
        else:
            layout.addWidget(label(part) if isinstance(part, str) else part, stretch)
    return layout


def column(owner: QWidget, *parts: Part, margin: int = 0) -> QVBoxLayout:
    return arrange(QVBoxLayout(owner), *parts, margins=margin, spacing=5)


def row_of(*parts: Part) -> QWidget:
    """Widgets side by side."""
    row = QWidget()
    arrange(QHBoxLayout(row), *parts, margins=0)
    return row


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


def size_by_current_page(pages: QTabWidget | QStackedWidget) -> None:
    """Left alone, Qt makes room for the largest of them."""
    for index in range(pages.count()):
        counts = QSizePolicy.Policy.Preferred if index == pages.currentIndex() else QSizePolicy.Policy.Ignored
        if page := pages.widget(index):
            page.setSizePolicy(counts, counts)


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """Give it that size, or what a small or magnified screen has room for beside its title bar."""
    room = window.screen().availableSize()
    window.resize(min(width, room.width() - 16), min(height, room.height() - 48))


def copy_cells(rows: Iterable[Sequence[str]]) -> None:
    """Put a table on the clipboard for a spreadsheet, which must not run any of it as a formula."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_safe, row) for row in rows)
    QApplication.clipboard().setText(text.getvalue())


def _safe(cell: str) -> str:
    return cell if re.fullmatch(r"-[\d.,]+(e[-+]?\d+)?", cell) else safe_cell(cell)


def uses_decimal_comma() -> bool:
    return QLocale().decimalPoint() == ","


def finish_typing() -> None:
    """Take in what is typed in the focused field, as a shortcut for Save or Solve does not."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit) and field.isModified():
        field.clearFocus()
