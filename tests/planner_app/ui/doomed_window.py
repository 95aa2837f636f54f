"""A window with unsaved work and a busy worker, whose process id it prints before waiting to be killed."""

import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from planner_app.project.editing.assign import assign
from planner_app.ui import recovery
from planner_app.ui.window import MainWindow
from tests.planner_app.ui import slow_work

if __name__ == "__main__":
    recovery._AUTOSAVE_MS = 10
    application = QApplication([])
    window = MainWindow(lambda host: None)
    window.document.open(Path(sys.argv[1]))
    window.workspace.edit("Set supply", assign(window.workspace.project, "node", {"a": {"supply": 77}}))
    window.host.jobs.run(
        "Working",
        slow_work.never_listen,
        None,
        on_done=print,
        on_progress=lambda p: print(p.stage, flush=True),
    )
    application.exec()
