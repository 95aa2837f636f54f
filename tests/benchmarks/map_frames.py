"""How quickly the map answers on Sydney (40,000 links), and plays back on Gold Coast (8,000).

    python -m tests.benchmarks.map_frames [--cpu]

It runs in the whole window at 1920 by 1080, and each time includes the repaint. `--cpu` counts processor
time, for a busy machine.
"""

import os
import statistics
import sys
import tempfile
import time

import numpy as np
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

from planner_app.files import open_project
from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.editing import drawing, edits, marking
from planner_app.ui.app import open_window
from planner_app.ui.map.overlay import Marks, Overlay, Strokes
from tests.support import SHARED

clock = time.thread_time if "--cpu" in sys.argv else time.perf_counter


def report(name, target, action, repeats=21):
    """`action` is given the number of the repeat. The first, which loads libraries, is not counted."""
    times = []
    for repeat in range(repeats + 1):
        began = clock()
        action(repeat)
        QApplication.processEvents()
        times.append(1000 * (clock() - began))
    middle, worst = statistics.median(times[1:]), max(times[1:])
    verdict = "" if target is None else f"{target:>8}  {'met' if middle < target else 'MISSED'}"
    print(f"{name:<46}{middle:>8.1f}{worst:>8.1f}{verdict}")


def measure_looking(view):
    def pan(repeat):
        view.move_camera(view.camera.panned(9 if repeat % 8 < 4 else -9, 0))

    def repaint(repeat):
        view.redraw()

    for name, factor in (("whole city", 1), ("district", 8), ("streets", 60)):
        view.fit()
        view.zoom(factor)
        settle(view)
        report(f"pan frame, {name}", 33, pan)
        report(f"zoom frame, {name}", 33, lambda repeat: view.zoom(1.1 if repeat % 8 < 4 else 1 / 1.1))
        settle(view)
        report(f"sharp picture after it, {name}", None, repaint, 7)
    view.fit()
    places = np.random.default_rng(1).permutation(view.scene.geometry.nodes) + 30
    report("picking", 10, lambda repeat: view.pick(places[repeat]), 200)


def settle(view):
    time.sleep(0.15)
    QApplication.processEvents()
    view.repaint()


def measure_editing(view, suffix=""):
    workspace, base = view.workspace, view.workspace.project.base
    places = view.scene.geometry.nodes

    def edit(change):
        return lambda repeat: workspace.edit("Edit", change(workspace.project, repeat))

    def draw(project, repeat):
        stops = [drawing.Stop(places[repeat], node=base.nodes[repeat].id), drawing.Stop(places[repeat] + 99)]
        return drawing.draw_line(project, stops, "", two_way=True)[0]

    changes = {
        "mark a node": lambda project, n: marking.mark(project, {base.nodes[n].id}, supply=7),
        "move a node": lambda project, n: edits.move(project, np.array([20, 20]), {base.nodes[n].id}),
        "draw a link to a new node": draw,
        "delete a link": lambda project, n: edits.delete(project, links={base.links[n].id}),
    }
    for name, change in changes.items():
        report(name + suffix, 100, edit(change), 7)
        report("  its undo", 100, lambda repeat: workspace.undo(), 7)


def measure_bulk(view):
    workspace, base = view.workspace, view.workspace.project.base
    links = {link.id for link in base.links[:10_000]}
    nodes = {end for link in base.links[:10_000] for end in (link.tail, link.head)}
    for name, change in {
        "reverse 10,000 links": lambda project: edits.reverse(project, links),
        "move 10,000 links": lambda project: edits.move(project, np.array([20, 20]), nodes),
    }.items():
        report(name, 1000, lambda repeat, change=change: workspace.edit("Edit", change(workspace.project)), 3)


def measure_playback(view):
    problem, random = view.workspace.problem, np.random.default_rng(1)
    sources = view.scene.sources.nodes

    def frame(repeat):
        load = random.integers(6, size=len(problem.links))
        strokes = [Strokes(np.flatnonzero(load == n), f"#{40 * n:02x}6080", 2 + n / 2) for n in range(6)]
        marks = [Marks(sources, "#e69f00", size=4 + 8 * random.random(len(sources)))]
        view.set_overlay("benchmark", Overlay(problem, strokes, marks, replaces_marks=True))

    report("playback frame, every link loaded", 50, frame)


def with_areas(project):
    """A quarter of the city as a zone, and a flood over part of it."""
    zone = Zone("East", ((151.1, -34), (151.3, -34), (151.3, -33.8), (151.1, -33.8)), 500_000, 2.5)
    flood = Hazard("Flood", ((151.1, -33.95), (151.17, -33.95), (151.17, -33.9), (151.1, -33.9)), 30, 90)
    return replace(project, zones=(zone,), hazards=(flood,))


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    window = open_window(application)
    window.showNormal()
    window.resize(1920, 1080)
    view, load = window.host.map_view, window.workspace.load
    sydney = open_project(SHARED / "benchmarks" / "sydney.json")[0]
    print(f"{'milliseconds':<46}{'median':>8}{'worst':>8}{'target':>8}")
    load(sydney)
    for measure in (measure_looking, measure_editing, measure_bulk):
        measure(view)
    load(with_areas(sydney))
    measure_editing(view, ", with zone and hazard")
    load(open_project(SHARED / "benchmarks" / "gold-coast.json")[0])
    measure_playback(view)
    window.host.may_replace_project = lambda: True
    window.close()
    application.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CLEARWAY_HOME"] = home
        main()
