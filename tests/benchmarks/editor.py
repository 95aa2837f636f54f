"""Editing a city of 40,000 links in the whole window, and starting the empty one.

Run with `python -m tests.benchmarks.editor [PROBLEM.json]`. Each time runs until the window has been
painted again, with the table of links and the inspector in view. The middle of five runs is given.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtWidgets import QApplication

from planner_app import files
from planner_app.project.editing.edits import move
from planner_app.project.project import Project
from planner_app.ui.app import open_window
from planner_app.ui.panels.inspector import Inspector
from planner_app.ui.workspace import Selection
from tests.support import SHARED

RUNS = 5
START = """
import os
from PySide6.QtWidgets import QApplication
from planner_app.ui.app import open_window
window = open_window(QApplication([]))
QApplication.processEvents()
os._exit(0)
"""


def timed(action):
    started = time.perf_counter()
    action()
    QApplication.processEvents()
    return time.perf_counter() - started


def one_round(window, path, number):
    workspace, inspector = window.workspace, window.findChild(Inspector)

    def type_capacity():
        box = inspector.links.row("capacity").box
        box.selectAll()
        box.insert(str(100 + number))
        box.editingFinished.emit()

    yield "Open", 2, timed(lambda: window.document.open(path))
    base = workspace.project.base
    window.host.lower_tabs.setCurrentIndex(window.host.lower_tabs.count() - 1)
    timed(lambda: workspace.select(Selection(links=frozenset([base.links[number].id]))))
    yield "Set one link's capacity", 0.1, timed(type_capacity)
    yield "Undo that", 0.1, timed(workspace.undo)
    node = base.nodes[number].id
    yield "Move one node", 0.1, timed(lambda: workspace.edit("", move(workspace.project, (50, 50), {node})))
    yield "Undo the move", 0.1, timed(workspace.undo)
    many = Selection(links=frozenset(link.id for link in base.links[::3][:10_000]))
    yield f"Select {len(many.links):,} links", 1, timed(lambda: workspace.select(many))
    yield "Set the capacity of them all", 1, timed(type_capacity)
    assert sum(link.capacity == 100 + number for link in workspace.problem.links) >= len(many.links)
    yield "Undo all that", 1, timed(workspace.undo)
    yield "Save", 2, timed(window.document.save)


def main(source):
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CLEARWAY_HOME"] = folder
        # An installed program has its bytecode. The first run writes it, whatever the shell has set.
        os.environ.update(PYTHONDONTWRITEBYTECODE="", PYTHONPYCACHEPREFIX=str(Path(folder) / "bytecode"))
        path = Path(folder) / "city.clearway"
        base = files.open_project(source)[0].base
        files.save_project(path, Project(base=base))
        window = open_window(QApplication([]))
        window.resize(1920, 1080)
        times = {}
        for number in range(RUNS):
            start = timed(
                lambda: subprocess.run([sys.executable, "-c", START], check=True, capture_output=True)
            )
            for name, most, seconds in (
                ("Start the empty window", 1.5, start),
                *one_round(window, path, number),
            ):
                times.setdefault((name, most), []).append(seconds)
        window.close()
    print(f"{source.stem}: {len(base.nodes):,} nodes, {len(base.links):,} links\n")
    middles = {key: statistics.median(seconds) for key, seconds in times.items()}
    for (name, most), seconds in middles.items():
        print(f"{name:32}{seconds * 1000:7.0f} ms   target: under {most * 1000:,.0f} ms")
    return 0 if all(seconds < most for (_, most), seconds in middles.items()) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else SHARED / "benchmarks" / "sydney.json"))
