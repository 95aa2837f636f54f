"""The box in the toolbar that finds nodes, links, districts and areas by name or id."""

from PySide6.QtCore import QModelIndex, QStringListModel
from PySide6.QtWidgets import QCompleter, QLineEdit

from planner_app.project.queries.search import Match, search
from planner_app.ui.icons import icon
from planner_app.ui.keys import native
from planner_app.ui.workspace import Selection, Workspace


class Search(QLineEdit):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(placeholderText="Find by name", clearButtonEnabled=True)
        self._workspace = workspace
        self._matches: list[Match] = []
        self.setMinimumWidth(110)
        self.setMaximumWidth(240)
        self.setToolTip(native("Find by name or id (Ctrl+F)"))
        self.addAction(icon("search", "muted"), QLineEdit.ActionPosition.LeadingPosition)
        self._titles = QStringListModel(self)
        self._completer = QCompleter(self._titles, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setMaxVisibleItems(12)
        self._completer.setWidget(self)
        self._completer.activated[QModelIndex].connect(lambda index: self._reveal(index.row()))  # type: ignore[index]
        self.textEdited.connect(self._suggest)
        self.returnPressed.connect(self._take_first)
        workspace.project_loaded.connect(self.clear)

    def begin(self) -> None:
        self.setFocus()
        self.selectAll()

    def _suggest(self) -> None:
        self._matches = search(self._workspace.project, self.text())
        self._titles.setStringList([match.title for match in self._matches] or ["Nothing found"])
        popup = self._completer.popup()
        assert popup is not None
        if self.text().strip():
            self._completer.complete(self.rect().adjusted(0, 0, 120, 0))
            popup.setCurrentIndex(popup.model().index(0, 0))
        else:
            popup.hide()

    def _take_first(self) -> None:
        if not ((popup := self._completer.popup()) and popup.isVisible()):
            self._matches = search(self._workspace.project, self.text())
            self._reveal(0)

    def _reveal(self, row: int) -> None:
        if row < len(self._matches):
            match = self._matches[row]
            self._workspace.reveal(Selection(match.nodes, match.links, match.areas))
