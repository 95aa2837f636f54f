"""What a newcomer sees first: examples to try, and the three ways to begin."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from planner_app.examples import list_examples
from planner_app.ui.document import Document, recent_files
from planner_app.ui.icons import icon
from planner_app.ui.widgets import arrange, label, scrolling

_COLUMNS = 3
_CARD_WIDTH = 310


def start_page(document: Document, import_map: Callable[[], object], width: int) -> QWidget:
    columns = _COLUMNS if width > _COLUMNS * (_CARD_WIDTH + 24) else 2
    examples = [
        _Card("example", example.title, example.description, partial(document.open, example.path))
        for example in list_examples()
    ]
    beginnings = [
        _Card("import", "Import a map", "OpenStreetMap, GIS layers, spreadsheets and more.", import_map),
        _Card("draw", "Draw a network", "Start on an empty sheet, or over a floor plan.", document.new),
        _Card("open", "Open a project", "Or drop any file on this window.", document.choose_and_open),
    ]
    recent = [
        _Card(
            "save",
            path.stem,
            f"in {path.parent.name or path.parent}",
            partial(document.open, path),
            str(path),
        )
        for path in recent_files()[:_COLUMNS]
    ]
    column = arrange(QVBoxLayout(), spacing=8)
    column.addStretch(2)
    column.addLayout(_heading())
    for title, cards in (("Try an example", examples), ("Start your own", beginnings), ("Recent", recent)):
        if cards:
            column.addSpacing(14)
            arrange(column, label(title, "heading"), _grid(cards, columns))
    column.addStretch(3)
    page = QWidget()
    arrange(QHBoxLayout(page), None, column, None)
    return scrolling(page)


def _heading() -> QGridLayout:
    layout = QGridLayout()
    layout.setHorizontalSpacing(14)
    layout.setVerticalSpacing(0)
    layout.addWidget(QLabel(pixmap=icon("clearway").pixmap(56, 56)), 0, 0, 2, 1)
    layout.addWidget(label("Clearway", "title"), 0, 1)
    layout.addWidget(label("Say what must move where, press Solve, and get the best plan.", "muted"), 1, 1)
    layout.setColumnStretch(1, 1)
    return layout


def _grid(cards: list["_Card"], columns: int) -> QGridLayout:
    grid = QGridLayout()
    grid.setSpacing(10)
    for number, card in enumerate(cards):
        card.setFixedSize(_CARD_WIDTH, max(each.sizeHint().height() for each in cards))
        grid.addWidget(card, *divmod(number, columns))
    grid.setColumnStretch(columns, 1)
    return grid


class _Card(QPushButton):
    def __init__(
        self, icon_name: str, title: str, text: str, opened: Callable[[], object], tip: str = ""
    ) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(title)
        self.setStatusTip(tip)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: opened())
        self._layout = layout = QGridLayout(self)
        layout.setContentsMargins(14, 12, 14, 12)
        layout.setHorizontalSpacing(10)
        layout.setVerticalSpacing(3)
        picture = QLabel(pixmap=icon(icon_name, "accent").pixmap(24, 24))
        layout.addWidget(picture, 0, 0, 2, 1, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(label(title, "heading", wrap=True), 0, 1)
        description = label(text, "muted", wrap=True)
        description.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout.addWidget(description, 1, 1)
        layout.setColumnStretch(1, 1)
        layout.setRowStretch(1, 1)

    def sizeHint(self) -> QSize:
        return QSize(_CARD_WIDTH, self._layout.totalHeightForWidth(_CARD_WIDTH))
