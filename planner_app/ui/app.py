"""Starting the window."""

from pathlib import Path

from PySide6.QtWidgets import QApplication

from planner_app.ui.features import install_features
from planner_app.ui.window import MainWindow


def run(path: Path | None = None) -> int:
    application = QApplication(["clearway"])
    window = MainWindow(install_features)
    window.show()
    return application.exec()
