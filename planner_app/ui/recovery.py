"""Autosave, and offering what it kept after a crash.

Each window has a folder for its unsaved work and holds a lock beside it. A folder whose lock is free
was left by a window that never closed.
"""

import json
import secrets
import shutil
from collections.abc import Mapping
from concurrent.futures import Future, wait
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from planner_app import files
from planner_app.atomic import replacing
from planner_app.preferences import data_folder
from planner_app.project.project import Plans, Project
from planner_app.ui.document import Document
from planner_app.ui.host import Host
from planner_app.ui.threads import in_thread, when_done
from solver.model import phrases

_AUTOSAVE_MS = 20_000
_WORK, _ORIGIN = f"work{files.PROJECT_SUFFIX}", "origin.json"


class Recovery(QObject):
    def __init__(self, host: Host, document: Document) -> None:
        super().__init__(host.window)
        self._host, self._document = host, document
        self._folder = data_folder("recovery") / secrets.token_hex(8)
        self._lock = _lock_of(self._folder)
        self._writing: Future[None] | None = None
        self._timer = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self._timer.timeout.connect(self.autosave)
        document.changed.connect(self._follow_document)

    def autosave(self) -> None:
        if self._writing and not self._writing.done():
            self._timer.start()
            return
        document, workspace = self._document, self._host.workspace
        origin = {
            "name": document.name,
            "path": document.path and str(document.path),
            "stamp": document.stamp,
        }
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            self._complain(error)
            return
        self._lock.tryLock(0)
        project, plans = workspace.project, workspace.plans
        writing = self._writing = in_thread(lambda: _write(self._folder, origin, project, plans))
        when_done(writing, self, lambda: self._complain(writing.exception()))

    def discard(self) -> None:
        """Remove this window's copy: the work has been saved, or given up."""
        self._timer.stop()
        if self._writing:
            wait([self._writing])
            self._writing = None
            shutil.rmtree(self._folder, ignore_errors=True)
            self._lock.unlock()

    def offer(self) -> bool:
        """Ask about the work that crashes have left, newest first, until some is recovered."""
        for work in sorted(data_folder("recovery").glob(f"*/{_WORK}"), key=_saved_at, reverse=True):
            lock = _lock_of(work.parent)
            if lock.tryLock(0):
                is_recovered = self._offer(work)
                lock.unlock()
                if is_recovered:
                    return True
        return False

    def _offer(self, work: Path) -> bool:
        try:
            origin = json.loads(work.with_name(_ORIGIN).read_bytes())
        except (OSError, ValueError):
            origin = {"name": "Untitled", "path": None, "stamp": None}
        when = f"{phrases.time_of_day(_saved_at(work))} on {phrases.date(_saved_at(work), year=True)}"
        choice = self._host.ask(
            f"Recover the unsaved work on “{origin['name']}”?",
            f"Clearway did not close properly. It kept a copy at {when}.",
            ("Recover", "Discard", "Decide later"),
        )
        if choice == "Discard":
            shutil.rmtree(work.parent, ignore_errors=True)
        if choice != "Recover" or not self._document.load(work):
            return False
        self._document.attach(
            origin["path"] and Path(origin["path"]), origin["stamp"] and tuple(origin["stamp"])
        )
        self._host.workspace.undo_stack.resetClean()
        self.autosave()
        if self._writing and not self._writing.exception():
            shutil.rmtree(work.parent, ignore_errors=True)
        return True

    def _follow_document(self) -> None:
        if not self._document.is_modified:
            self.discard()
        elif not self._timer.isActive():
            self._timer.start()

    def _complain(self, error: BaseException | None) -> None:
        if error:
            self._host.show_message(f"Autosave failed, so save your work soon: {error}")


def _write(folder: Path, origin: Mapping[str, object], project: Project, plans: Plans) -> None:
    with replacing(folder / _ORIGIN) as draft:
        draft.write_text(json.dumps(origin), encoding="ascii")
    files.save_project(folder / _WORK, project, plans)


def _lock_of(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # Stale when its process is gone, never merely by age.
    return lock


def _saved_at(work: Path) -> datetime:
    try:
        return datetime.fromtimestamp(work.stat().st_mtime)
    except OSError:
        return datetime.min  # Its window has just saved or closed.
