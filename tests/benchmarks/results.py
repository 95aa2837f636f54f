"""How quickly a city's plan is shown, and how few routes it needs.

    python -m tests.benchmarks.results [--cpu] [CITY ...]

The window is timed on gold-coast, at 1920 by 1080 and with each repaint. Routes are compared with a naive
decomposition of the same link flows: step by step, always by the first link that has flow left. The mean
drive depends on the link flows alone, so both have the same. `--cpu` counts processor time.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
from PySide6.QtWidgets import QApplication

import solver
from planner_app.files import open_project
from planner_app.formats.result_files import write_results
from planner_app.project.project import Solved
from planner_app.ui.features import install_features
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.timeline_tab import TimelineTab
from planner_app.ui.window import MainWindow
from solver.analysis.intervals import unbroken
from solver.analysis.ledger import Ledger
from solver.analysis.routes import find_routes, measure_drives
from tests.support import SHARED, one_street

clock = time.process_time if "--cpu" in sys.argv else time.perf_counter
CITIES = [name for name in sys.argv[1:] if name != "--cpu"] or [
    "chicago-sketch",
    "gold-coast",
    "chicago-regional",
]


def timed(action, *arguments):
    began = clock()
    return action(*arguments), clock() - began


@numba.njit
def walk_step_by_step(entering, net, first, out, head, transit):
    """For each vehicle, a hash of its path and the step in which it leaves. A wait starts another path."""
    found = []
    for step in range(net.shape[1]):
        for origin in range(len(net)):
            for _ in range(net[origin, step]):
                node, now, code = origin, step, origin
                while net[node, now] >= 0:
                    place = first[node]
                    while entering[out[place], now] == 0:
                        place += 1
                    link = out[place]
                    entering[link, now] -= 1
                    node, now, code = head[link], now + transit[link], code * 1_000_003 + link
                net[node, now] += 1
                found.append((code, step))
    return found


def naive_counts(problem, plan):
    """Routes and departure windows, for a city: whole amounts, steps of 1 and steady transit times."""
    flows, index, steps = plan.flows, problem.node_index, int(plan.horizon) + 1
    tail, head = (np.array([index[getattr(link, end)] for link in problem.links]) for end in ("tail", "head"))
    transit = np.array([link.transit for link in problem.links], np.int64)
    entering, net = np.zeros((len(tail), steps), np.int32), np.zeros((len(index), steps), np.int32)
    for times, rate in ((flows.start, flows.rate), (flows.end, -flows.rate)):
        times, rate = times.astype(np.int64), rate.astype(np.int32)
        np.add.at(entering, (flows.link, times), rate)
        np.add.at(net, (tail[flows.link], times), rate)
        np.add.at(net, (head[flows.link], times + transit[flows.link]), -rate)
    out = np.argsort(tail, kind="stable")
    first = np.searchsorted(tail[out], np.arange(len(index)))
    code, step = np.array(
        walk_step_by_step(entering.cumsum(axis=1), net.cumsum(axis=1), first, out, head, transit)
    ).T
    codes, route = np.unique(code, return_inverse=True)
    return len(codes), unbroken(route, step, step + 1).max() + 1


def compare_routes(name, problem, plan):
    def with_windows():
        routes = find_routes(problem, plan)
        return routes, len(routes.windows.route)

    (routes, windows), seconds = timed(with_windows)
    sources, drives = len(np.unique(routes.source)), measure_drives(Ledger(problem, plan), routes)
    naive_routes, naive_windows = naive_counts(problem, plan)
    counts = "".join(
        f"{count / sources:>9.1f}" for count in (naive_routes, len(routes), naive_windows, windows)
    )
    print(f"{name:<18}{drives.mean:>8.1f}{drives.mean_shortest:>10.1f}{counts}{seconds:>9.2f}", flush=True)
    return seconds


def report(name, milliseconds, target=None):
    verdict = "" if target is None else f"{target:>8}  {'met' if milliseconds < target else 'MISSED'}"
    print(f"{name:<52}{milliseconds:>8.1f}{verdict}")


def frames(action, repeats=1):
    """The median milliseconds of an action and its repaint. It is given the number of the repeat."""

    def frame(repeat):
        action(repeat)
        QApplication.processEvents()

    return 1000 * statistics.median(timed(frame, repeat)[1] for repeat in range(repeats))


def time_window(project, plan):
    window = MainWindow(install_features)
    window.resize(1920, 1080)
    window.show()
    host, workspace = window.host, window.workspace
    current, tab = window.findChild(CurrentReview), window.findChild(TimelineTab)
    workspace.load(project)
    workspace.set_plan(workspace.scenario, Solved(workspace.problem, plan))
    host.show_results()
    while host.jobs.active or tab.curve.raster is None:
        QApplication.processEvents()
        time.sleep(0.01)
    report("all views open, once the routes have come", frames(lambda _: current.changed.emit()), 1000)
    scroll = tab.view.verticalScrollBar()
    for name in ("route", "link"):
        opening = frames(lambda _, name=name: tab.grouping.setCurrentIndex(tab.grouping.findData(name)))
        report(f"timeline by {name} opens ({len(tab.timeline):,} rows)", opening, 1000)
        report("  scroll frame", frames(lambda repeat: scroll.setValue(3 * repeat + 1), 41), 50)
        report(
            "  zoom frame", frames(lambda repeat: tab.view.zoom(1.2 if repeat % 8 < 4 else 1 / 1.2), 40), 50
        )
        report(
            "  playback frame, with the map",
            frames(lambda repeat: workspace.set_time(plan.horizon * repeat / 41), 41),
            50,
        )
        workspace.set_time(None)
    host.may_replace_project = lambda: True
    window.close()


def main(folder):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    find_routes(one_street(), solver.solve(one_street()))
    print(f"{'':<18}{'drive, in steps':>18}{'routes a source':>18}{'windows a source':>18}")
    print(f"{'':<18}{'mean':>8}{'shortest':>10}" + f"{'naive':>9}{'ours':>9}" * 2 + f"{'seconds':>9}")
    solved = {}
    for name in CITIES:
        project = open_project(SHARED / "benchmarks" / f"{name}.json")[0]
        plan = solver.solve(project.base)
        solved[name] = project, plan, compare_routes(name, project.base, plan)
    if "gold-coast" in solved:
        project, plan, seconds = solved["gold-coast"]
        print(f"\n{'gold-coast, milliseconds':<52}{'':>8}{'target':>8}")
        report("routes", 1000 * seconds, 2000)
        report(
            f"flows.csv written ({len(plan.flows):,} rows)",
            1000 * timed(write_results, folder, project.base, plan)[1],
        )
        time_window(project, plan)
    application.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CLEARWAY_HOME"] = home
        main(Path(home))
