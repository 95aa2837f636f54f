import errno
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QPushButton

from planner_app import examples, files
from planner_app.project.editing.assign import assign
from planner_app.project.project import Project, Solved
from planner_app.project.scenarios import BASE
from planner_app.ui import workspace as workspace_module
from planner_app.ui.document import recent_files
from planner_app.ui.threads import wait_for
from planner_app.ui.window import MainWindow
from solver import Cancelled, Plan
from tests.support import one_street

STREET = Project(base=one_street())


@pytest.fixture
def path(tmp_path):
    files.save_project(tmp_path / "street.clearway", STREET)
    return tmp_path / "street.clearway"


@pytest.fixture
def document(host, path, qtbot):
    host.window.document.open(path)
    host.window.activateWindow()  # A slow open shows a dialog, and no window manager gives the focus back.
    qtbot.waitUntil(host.window.isActiveWindow)
    return host.window.document


def edit(host, supply=20):
    host.workspace.edit("Set supply", assign(host.workspace.project, "node", {"a": {"supply": supply}}))


def saved_supply(path):
    return files.open_project(path)[0].base.node("a").supply


def test_edits_and_new_plans_are_unsaved_work(host, document, path, qtbot):
    assert (host.window.windowTitle(), host.window.isWindowModified()) == ("street[*] – Clearway", False)
    edit(host)
    assert host.window.isWindowModified()
    host.workspace.undo()
    assert not host.window.isWindowModified()
    host.workspace.set_plan(BASE, Solved(STREET.base, Plan("optimal")))
    assert host.window.isWindowModified()
    qtbot.keyClick(host.window, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert not host.window.isWindowModified()
    assert files.open_project(path) == (STREET, host.workspace.plans)
    assert recent_files() == [path]


@pytest.mark.parametrize(
    ("answer", "closes", "supply"), [("Cancel", False, 10), ("Don’t save", True, 10), ("Save", True, 20)]
)
def test_closing_asks_about_unsaved_work(host, document, path, answers, answer, closes, supply):
    edit(host)
    answers.append(answer)
    assert host.window.close() == closes
    assert saved_supply(path) == supply


def test_a_failed_save_says_so_and_keeps_the_window_open(host, document, answers, errors, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    edit(host)
    answers.append("Save")
    assert not host.window.close()
    assert document.is_modified and "not saved" in errors[0] and "No space left" in errors[0]


def test_another_windows_save_is_not_silently_overwritten(host, document, path, answers):
    files.save_project(path, assign(STREET, "node", {"a": {"supply": 99, "name": "long " * 999}}))
    edit(host)
    answers.append("Cancel")
    assert not document.save() and saved_supply(path) == 99
    answers.append("Overwrite")
    assert document.save() and saved_supply(path) == 20
    assert document.save()


def _dialog_buttons():
    dialog = QApplication.activeModalWidget()
    return dialog.findChildren(QPushButton) if dialog else []


def test_slow_work_shows_a_dialog_that_can_cancel_it(host, qtbot):
    release = threading.Event()
    clicker = QTimer(host.window, interval=10)
    clicker.timeout.connect(lambda: [each.click() for each in _dialog_buttons()])
    clicker.start()
    with pytest.raises(Cancelled):
        wait_for(host.window, "Opening…", release.wait, may_cancel=True)
    release.set()
    assert wait_for(host.window, "Saving…", lambda: time.sleep(0.35) or 7, may_cancel=False) == 7


def test_save_as_adds_the_ending(host, document, tmp_path, monkeypatch):
    monkeypatch.setattr(host, "choose_save_file", lambda *_: tmp_path / "plan v1.2")
    assert document.save_as()
    assert document.path == tmp_path / "plan v1.2.clearway" and saved_supply(document.path) == 10


def test_a_bad_file_leaves_the_open_project_alone(host, document, path, tmp_path, errors):
    (tmp_path / "bad.clearway").write_text("hello")
    document.open(tmp_path / "bad.clearway")
    document.open(tmp_path / "gone.json")
    assert len(errors) == 2 and "not a Clearway project" in errors[0]
    assert (document.path, host.workspace.project) == (path, STREET)


def test_the_start_page_opens_the_town_as_an_untitled_copy(host, qtbot):
    host.window.show_start_page()
    assert not host.side.isVisible()
    qtbot.mouseClick(host.pages.currentWidget().findChild(QPushButton), Qt.MouseButton.LeftButton)
    assert host.workspace.project == files.open_project(examples.TOWN_PROJECT)[0]
    assert (host.window.document.path, recent_files()) == (None, [])
    assert host.side.isVisible() and host.editor.isVisible()


def test_a_dropped_project_opens_and_a_dropped_map_is_imported(host, path, tmp_path, qtbot):
    imported = []
    host.import_file = imported.append
    (tmp_path / "roads.json").write_text('{"type": "FeatureCollection", "features": []}')
    for dropped in ([tmp_path / "notes.txt", path], [tmp_path / "valley.osm.pbf", tmp_path / "roads.json"]):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(each) for each in dropped])
        buttons, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        host.window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, buttons, keys))
    qtbot.waitUntil(lambda: len(imported) == 2)
    assert host.workspace.project == STREET
    assert [each.name for each in imported] == ["valley.osm.pbf", "roads.json"]


def test_the_layout_and_theme_are_remembered(host):
    host.lower.hide()
    host.theme.set_mode("dark")
    host.window.close()
    again = MainWindow(lambda host: None)
    assert again.host.lower.isHidden() and again.host.theme.mode == "dark"
    again.host.theme.set_mode("system")
    again.close()
    again.deleteLater()


def test_a_crash_ends_the_worker_and_its_work_is_offered_back(host, path, answers, private_home, qtbot):
    command = [sys.executable, "-m", "tests.planner_app.ui.doomed_window", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]) as doomed:
        try:
            worker = psutil.Process(int(doomed.stdout.readline()))
            qtbot.waitUntil(lambda: any(private_home.glob("recovery/*/work.clearway")), timeout=60_000)
            assert not host.window.recovery.offer(), "a living window's work is its own"
        finally:
            doomed.kill()
    qtbot.waitUntil(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    answers += ["Decide later", "Recover"]
    assert not host.window.recovery.offer()
    assert host.window.recovery.offer()
    assert host.window.document.is_modified and saved_supply(path) == 10
    assert host.window.document.save() and saved_supply(path) == 77
    assert list((private_home / "recovery").iterdir()) == []


def test_undo_forgets_the_oldest_steps_rather_than_outgrow_memory(host, document, monkeypatch):
    monkeypatch.setattr(workspace_module, "_MOST_UNDO_BYTES", 1000)
    for supply in range(11, 31):
        edit(host, supply)
    seen = []
    while host.workspace.undo_stack.canUndo():
        host.workspace.undo()
        seen.append(host.workspace.project.base.node("a").supply)
    assert seen == [29, 28, 27, 26]
    assert document.is_modified
    while host.workspace.undo_stack.canRedo():
        host.workspace.undo_stack.redo()
    assert host.workspace.project.base.node("a") == replace(STREET.base.node("a"), supply=30)
