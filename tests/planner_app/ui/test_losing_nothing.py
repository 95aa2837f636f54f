"""Ordinary steps that must never destroy work, taken in the real window."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from planner_app import atomic, files
from planner_app.cli.main import main
from planner_app.project.project import Project, Solved
from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.results.exports import Exports
from solver import solve
from tests.support import one_street

PATIENCE = 60_000
STREET = Project(base=one_street())


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "project" / "street.clearway"
    path.parent.mkdir()
    files.save_project(path, STREET, {"": Solved(STREET.base, solve(STREET.base))})
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_new_network_starts_an_untitled_project_by_every_way_in(window, saved, qtbot, monkeypatch, answers):
    links, before, host = saved.parent.parent / "links.csv", saved.read_bytes(), window.host
    links.write_text("from,to,length (m)\nx,y,1500\n")
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getOpenFileNames", lambda *_, **__: ([str(links)], ""))
    monkeypatch.setattr(host, "choose_file", lambda *_: links)
    monkeypatch.setattr(host, "choose_save_file", lambda *_: links.with_name("other.clearway"))
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(links))])
    drop = QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, Qt.MouseButton(0), Qt.KeyboardModifier(0))

    def ready():
        return [each for each in window.findChildren(ImportDialog) if each.isVisible() and each.imported]

    menu_entry = host.menu("import").actions()[0].trigger
    for way_in in (menu_entry, window.document.choose_and_open, lambda: window.dropEvent(drop)):
        window.document.open(saved)
        host.workspace.undo_stack.resetClean()
        way_in()
        qtbot.waitUntil(lambda: bool(ready()), timeout=PATIENCE)
        answers += ["Cancel", "Don’t save"]
        ready()[0].import_button.click()
        assert host.workspace.project == STREET
        ready()[0].import_button.click()
        assert (window.document.path, host.workspace.plans, window.isWindowModified()) == (None, {}, True)
        window.document.save()
        assert saved.read_bytes() == before
        assert "x" in files.open_project(window.document.path)[0].base.node_index


def test_an_export_asks_first_and_spares_the_users_own_files(window, saved, tmp_path, qtbot, answers):
    out, host, exports = tmp_path / "out", window.host, window.findChild(Exports)
    out.mkdir()
    for name in ("routes.csv", "jobs.csv", "notes.csv"):
        (out / name).write_text("mine")
    host.choose_folder = lambda _: out
    window.document.open(saved)
    qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
    for answer, still_mine in (("Cancel", {"routes", "jobs", "notes"}), ("Replace", {"jobs", "notes"})):
        answers.append(answer)
        exports.save("tables")
        qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
        assert {name[:-4] for name, data in contents(out).items() if data == b"mine"} == still_mine
        assert (out / "flows.csv").exists() == (answer == "Replace")
        assert not list(out.glob(".*"))


def test_an_export_removes_the_tables_of_an_earlier_plan_unless_they_were_edited(saved, tmp_path, capsys):
    out, jobs = tmp_path / "out", tmp_path / "jobs.json"
    jobs.write_text('{"nodes": [{"id": "a", "supply": 3}], "links": [], "task": {"kind": "schedule"}}')
    for is_edited in (False, True):
        main(["solve", str(jobs), "--out", str(out), "--tables"])
        (out / "jobs.csv").write_bytes((out / "jobs.csv").read_bytes() + b"my note" * is_edited)
        main(["solve", str(saved), "--out", str(out), "--tables"])
        assert (out / "jobs.csv").exists() == ("jobs.csv" in capsys.readouterr().err) == is_edited


def test_an_export_that_cannot_replace_one_file_changes_none(saved, tmp_path, monkeypatch, capsys):
    out, replace = tmp_path / "out", Path.replace
    out.mkdir()
    for name in ("flows.csv", "link_flows.csv"):
        (out / name).write_text("earlier")
    before = contents(out)

    def as_if_open_in_excel(draft, target):
        if target.name == "link_flows.csv":
            raise PermissionError(13, "Access is denied", str(draft))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_if_open_in_excel)
    assert main(["solve", str(saved), "--out", str(out), "--tables"]) == 2
    assert f"{out / 'link_flows.csv'}: Access is denied. If another program" in capsys.readouterr().err
    assert contents(out) == before


def test_what_another_tool_committed_to_its_log_is_read_and_never_ruins_a_save(host, saved, errors, answers):
    document = host.window.document
    with closing(sqlite3.connect(saved)) as tool:
        tool.executescript("PRAGMA journal_mode = WAL; UPDATE problems SET name = 'Theirs'")
        document.open(saved)
        assert host.workspace.project.base.name == "Theirs"
        assert not document.save()
        assert "Another program has it open" in errors.pop()
        tool.executescript("UPDATE problems SET name = 'Later'")
        answers.append("Cancel")  # to the question about a change by another program
        assert not document.save()
        after_a_crash = contents(saved.parent)
    for name, data in after_a_crash.items():
        saved.with_name(name).write_bytes(data)
    document.open(saved)
    assert contents(saved.parent) == after_a_crash
    assert document.save()
    assert list(contents(saved.parent)) == [saved.name]
    with closing(sqlite3.connect(saved)) as tool:
        assert tool.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert set(tool.execute("SELECT name FROM problems")) == {("Later",)}


def test_a_save_clears_the_drafts_of_killed_saves_and_no_others(host, saved):
    killed = (
        "import os, sys, pathlib, planner_app.atomic as atomic\n"
        "with atomic.replacing(pathlib.Path(sys.argv[1])) as draft: draft.touch(); os._exit(9)"
    )
    subprocess.run([sys.executable, "-c", killed, saved], check=False, cwd=Path(atomic.__file__).parents[1])
    old, recent, mine = (f".0a1b2c3d.{saved.name}", f".ffffffff.{saved.name}", ".0a1b2c3d.notes")
    for name in (old, recent, mine):
        saved.with_name(name).touch()
        os.utime(saved.with_name(name), None if name == recent else (0, 0))
    assert len(contents(saved.parent)) == 5
    with atomic.replacing(saved.with_name("under way")) as draft:
        draft.touch()
        host.window.document.open(saved)
        assert host.window.document.save()
        assert set(contents(saved.parent)) == {saved.name, recent, mine, draft.name}


def test_without_a_console_a_solve_works_and_an_error_is_kept(saved, tmp_path, monkeypatch, private_home):
    opened = []
    monkeypatch.setattr("planner_app.ui.app.run", lambda path: opened.append(path) or 0)
    for words, status in (
        (["solve", str(saved), "--out", str(tmp_path)], 0),
        (["gone.clearway"], 0),
        (["solve", "gone.json", "--out", str(tmp_path)], 2),
    ):
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        assert main(words) == status
        sys.stderr.close()
    assert opened == [Path("gone.clearway")]  # The window says that it is missing.
    assert "gone.json" in (private_home / "console.log").read_text()
