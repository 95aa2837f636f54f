import multiprocessing

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar

from planner_app.project.editing.assign import assign
from planner_app.project.project import Project
from solver import check_plan
from solver.compiled import COMPILING
from tests.planner_app.ui import slow_work
from tests.support import one_street

PATIENCE = 300_000  # Kernels may have to be compiled.


@pytest.fixture
def solving(host):
    host.workspace.load(Project(base=one_street()))
    return host.window.solving


@pytest.fixture
def stuck(host, solving, qtbot, monkeypatch):
    """A solve that has reported a plan and an estimate, and will never listen again."""
    monkeypatch.setattr("solver.solve", slow_work.improve_for_ever)
    solving.solve()
    qtbot.waitUntil(lambda: "Refining" in host.window.status.activity.text(), timeout=PATIENCE)


def test_a_solve_that_waited_for_compiling_says_so(window, qtbot, monkeypatch):
    monkeypatch.setattr("planner_app.ui.jobs.warm_up", slow_work.compile_half)
    window.workspace.load(Project(one_street()))
    window.host.jobs.keep_warm()
    window.solving.solve()
    qtbot.waitUntil(lambda: COMPILING in window.status.activity.text(), timeout=60_000)
    assert window.status.findChild(QProgressBar).text() == "50%"
    qtbot.waitUntil(lambda: window.workspace.solved is not None, timeout=60_000)
    assert "preparing the solver" in window.statusBar().currentMessage()


def test_solving_then_editing_then_a_fault(host, solving, qtbot, errors):
    workspace = host.workspace
    host.jobs.keep_warm()
    qtbot.keyClick(host.window, Qt.Key.Key_F5)
    qtbot.waitUntil(lambda: not solving.is_running, timeout=PATIENCE)
    assert workspace.solved.plan.horizon == 8 and check_plan(workspace.problem, workspace.solved.plan) == []
    assert not solving.notice.isVisible()
    workspace.edit("Spoil", assign(workspace.project, "link", {"1": {"transit": -1}}))
    qtbot.waitUntil(solving.notice.isVisible)
    qtbot.mouseClick(solving.button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: bool(errors), timeout=PATIENCE)
    assert "Link 1, Travel time" in errors[0] and workspace.selection.links == {"1"}
    workspace.undo()
    qtbot.waitUntil(solving.notice.isHidden)


def test_cancel_keeps_the_best_plan_so_far(host, solving, stuck, qtbot):
    assert "estimate from a coarser grid: about 1 h 30 min" in host.window.status.activity.text()
    qtbot.mouseClick(host.window.status.cancel, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: not solving.is_running)
    assert host.workspace.solved.plan.lower_bound == 7


def test_another_project_does_not_inherit_the_plan(host, solving, stuck, qtbot):
    host.window.document.new()
    qtbot.waitUntil(lambda: not host.jobs.active)
    assert host.workspace.plans == {}


def test_closing_while_solving_ends_the_worker(host, stuck):
    assert host.window.close()
    assert multiprocessing.active_children() == []
