"""The Problems tab: a list that follows the edits. A click shows the place."""

from concurrent.futures import Future

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem, QWidget

from planner_app.project.queries.checks import Finding, find_problems
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.threads import in_thread, when_done
from planner_app.ui.widgets import button, column, label
from planner_app.ui.workspace import Selection

_PAUSE_MS = 300


class ProblemList(QWidget):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host, self._workspace = host, host.workspace
        self.findings: list[Finding] = []
        self._search: Future[list[Finding]] | None = None
        self._summary = label("No problems found.", "muted", wrap=True)
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(3)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.itemClicked.connect(self._reveal)
        self.list.itemActivated.connect(self._reveal)
        self.harmless = QCheckBox("Show those that cannot affect the plan")
        self.harmless.hide()
        self.harmless.toggled.connect(self._fill)
        self.resolve = button("Mark as resolved", self._resolve)
        self.resolve.setToolTip("Take this warning about an imported file out of the list and the report")
        self.resolve.hide()
        self.list.currentRowChanged.connect(
            lambda row: self.resolve.setVisible(row >= 0 and self.findings[row].caution is not None)
        )
        self.list.setAccessibleName("Problems")
        column(self, self._summary, self.list, self.resolve, self.harmless, margin=12)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._check)
        self._workspace.project_changed.connect(self._pause.start)

    def _check(self) -> None:
        if self._search:
            self._pause.start()
            return
        project, problem = self._workspace.seen, self._workspace.problem
        search = self._search = in_thread(lambda: find_problems(project, problem))
        when_done(search, self, lambda: self._show(search))

    def _show(self, search: Future[list[Finding]]) -> None:
        self._search = None
        if (findings := search.result()) == self.findings:
            return
        self.list.setCurrentRow(-1)
        self.findings = findings
        self._fill()

    def _fill(self) -> None:
        self.list.clear()
        for finding in self.findings:
            is_note = finding.level == "note"
            picture = icon("pin", "muted") if is_note else icon(finding.level, finding.level)
            QListWidgetItem(picture, finding.text, self.list).setHidden(
                is_note and not self.harmless.isChecked()
            )
        count = sum(finding.level != "note" for finding in self.findings)
        self.harmless.setVisible(count < len(self.findings))
        self._summary.setText("Click a problem to see where it is." if count else "No problems found.")
        tabs = self._host.side_tabs
        tabs.setTabText(tabs.indexOf(self), f"Problems ({count})" if count else "Problems")

    def _resolve(self) -> None:
        project, caution = self._workspace.project, self.findings[self.list.currentRow()].caution
        left = tuple(each for each in project.warnings if each != caution)
        self._workspace.edit("Mark a warning as resolved", replace(project, warnings=left))

    def _reveal(self, item: QListWidgetItem) -> None:
        show_place(self._host, self.findings[self.list.row(item)])


def show_place(host: Host, finding: Finding) -> None:
    place = Selection(frozenset(finding.nodes), frozenset(finding.links), frozenset(finding.areas))
    if any(place):
        host.workspace.reveal(place)
    elif finding.level == "error":
        host.side_tabs.setCurrentIndex(0)
