"""Starting the window."""

import gc
import signal
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from planner_app.ui.features import install_features
from planner_app.ui.host import Host
from planner_app.ui.threads import collect_garbage_on_this_thread
from planner_app.ui.window import MainWindow


def run(path: Path | None = None) -> int:
    """Show the window, with `path` open or else the start page, until it is closed."""
    application = QApplication.instance() or _Application(["clearway"])
    window = open_window(application)
    report = fault_reporter(window.host)
    sys.excepthook = lambda _kind, error, _trace: report(error)
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
    QTimer.singleShot(0, window, lambda: _begin(window, path))
    try:
        return application.exec()
    finally:
        sys.excepthook = sys.__excepthook__
        window.host.jobs.shut_down()


def open_window(application: QCoreApplication) -> MainWindow:
    application.setApplicationName("Clearway")
    QApplication.setDesktopFileName("clearway")
    collect_garbage_on_this_thread(application)
    sys.setswitchinterval(0.001)  # Keeps the window lively while a thread saves or checks.
    window = MainWindow(install_features)
    window.show_start_page()
    if window.size() == window.screen().availableSize():
        window.showMaximized()  # The title bar would push its foot off a small screen.
    else:
        window.show()
    gc.freeze()  # What is loaded by now stays, so collections need not walk through it.
    return window


def fault_reporter(host: Host) -> Callable[[BaseException], None]:
    """A fault in painting recurs at every frame, and a box each time would keep the user from saving."""
    seen: set[str] = set()

    def report(error: BaseException) -> None:
        origin = "".join([type(error).__name__, *traceback.format_tb(error.__traceback__)[-1:]])
        if origin in seen:
            host.show_message("The same fault has happened again. Save your work, and restart Clearway.")
        else:
            seen.add(origin)
            host.show_error("Something went wrong", error)

    return report


class _Application(QApplication):
    def event(self, event: QEvent) -> bool:
        # macOS hands over a double-clicked file this way, not on the command line.
        if isinstance(event, QFileOpenEvent) and event.file() != sys.argv[0]:
            for window in self.topLevelWidgets():
                if isinstance(window, MainWindow):
                    window.document.open(Path(event.file()))
        return super().event(event)


def _begin(window: MainWindow, path: Path | None) -> None:
    window.host.jobs.keep_warm()
    if not window.recovery.offer() and path:
        window.document.open(path)
