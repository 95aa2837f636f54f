"""The main window: the frame, the open document, and the features plugged into them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from planner_app.preferences import preferred_conventions
from planner_app.ui import importing, menus
from planner_app.ui.document import Document
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.recovery import Recovery
from planner_app.ui.settings import settings
from planner_app.ui.solving import Solving
from planner_app.ui.start_page import start_page
from planner_app.ui.status import StatusBar
from planner_app.ui.step_bar import StepBar
from solver.model import conventions

_SIZE_AT_FIRST = QSize(1700, 960)
_SIDE_WIDTH = 352
_LOWER_SHARE = 0.33


class MainWindow(QMainWindow):
    def __init__(self, install: Callable[[Host], None]) -> None:
        super().__init__()
        self.setWindowIcon(icon("clearway"))
        self.setAcceptDrops(True)
        conventions.use(preferred_conventions())
        self.host = host = Host(self)
        self.workspace = host.workspace
        self.document = Document(host)
        self.recovery = Recovery(host, self.document)
        self.status = StatusBar(host)
        self.setStatusBar(self.status)
        menus.add_leading_entries(host, self.document)
        self.solving = Solving(host)
        self.step_bar = StepBar(host)
        install(host)
        menus.add_trailing_entries(host)
        self.solving.add_to_toolbar()
        self._editor_state: QByteArray | None = None  # the layout, while the start page hides it
        self._restore_layout()
        self.document.changed.connect(self._show_title)
        self.workspace.project_changed.connect(self._leave_start_page)
        self._show_title()
        self.step_bar.refresh()

    def show_start_page(self) -> None:
        host = self.host
        self._editor_state = self.saveState()
        for part in (host.side, host.lower, host.tools, host.toolbar, host.step_bar, self.status.hint):
            part.hide()
        page = start_page(self.document, lambda: importing.choose_files(host), self.width())
        self._enable_editing_menus(False)
        host.pages.addWidget(page)
        host.pages.setCurrentWidget(page)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.host.may_replace_project():
            event.ignore()
            return
        self.host.jobs.shut_down()
        self.recovery.discard()
        self.workspace.undo_stack.blockSignals(True)  # It would announce its own destruction.
        saved = settings()
        saved.setValue("geometry", self.saveGeometry())
        saved.setValue("layout", self._editor_state or self.saveState())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_files(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_files(event.mimeData()):
            event.acceptProposedAction()
            # Later, because a dialog inside a drop would freeze the program that was dragged from.
            QTimer.singleShot(0, self, lambda: self.document.open_dropped(paths))

    def _enable_editing_menus(self, enabled: bool) -> None:
        for name in ("edit", "tools", "plan", "study", "export"):
            self.host.menu(name).menuAction().setEnabled(enabled)

    def _leave_start_page(self) -> None:
        if self._editor_state:
            self.restoreState(self._editor_state)
            self._editor_state = None
            self.status.hint.show()
            self.step_bar.follow_task()
            self._enable_editing_menus(True)
            self.host.pages.setCurrentWidget(self.host.editor)
            if layout := self.layout():
                layout.activate()  # The map is about to fit the network to its size.

    def _restore_layout(self) -> None:
        host = self.host
        if not self.restoreGeometry(_remembered("geometry")):
            room = self.screen().availableSize()
            self.resize(_SIZE_AT_FIRST if room.boundedTo(_SIZE_AT_FIRST) == _SIZE_AT_FIRST else room)
        if not self.restoreState(_remembered("layout")):
            self.resizeDocks([host.side], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
            self.resizeDocks([host.lower], [round(self.height() * _LOWER_SHARE)], Qt.Orientation.Vertical)

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – Clearway")
        self.setWindowModified(self.document.is_modified)


def _remembered(name: str) -> QByteArray:
    value = settings().value(name)
    return value if isinstance(value, QByteArray) else QByteArray()


def _dropped_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
