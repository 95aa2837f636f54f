"""The main window."""

from collections.abc import Callable

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow

from planner_app.ui.host import Host


class MainWindow(QMainWindow):
    def __init__(self, install: Callable[[Host], None]) -> None:
        super().__init__()
        self.host = Host(self)
        self.workspace = self.host.workspace
        self.workspace.hint_changed.connect(self.statusBar().showMessage)
        for name in ("import", "export"):
            self.host.menu("file").addMenu(self.host.menu(name))
        install(self.host)
        self.resize(1366, 768)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.host.jobs.shut_down()
