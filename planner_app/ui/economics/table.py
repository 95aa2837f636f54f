"""A short table of text whose rows stand for places on the map."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from planner_app.ui.widgets import RIGHT
from planner_app.ui.workspace import Selection, Workspace


class PlaceTable(QTreeWidget):
    def __init__(self, workspace: Workspace, headings: Sequence[str], number_column: int) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self._number_column = number_column
        self._places: list[Selection] = []
        self.setHeaderLabels([*headings, ""])
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.currentItemChanged.connect(lambda item: workspace.select(self._place(item)) if item else None)
        self.itemActivated.connect(lambda item: workspace.reveal(self._place(item)))

    def set_rows(self, rows: Iterable[tuple[Selection, Sequence[str]]]) -> None:
        with QSignalBlocker(self):
            self.clear()
            self._places = []
            for place, cells in rows:
                self._places.append(place)
                item = QTreeWidgetItem(self, [f"{cell}    " for cell in cells])
                item.setTextAlignment(self._number_column, RIGHT)

    def _place(self, item: QTreeWidgetItem) -> Selection:
        return self._places[self.indexOfTopLevelItem(item)]
