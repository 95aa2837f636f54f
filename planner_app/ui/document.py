"""The open project's file: opening, saving, and never losing work on the way."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from planner_app import examples, files
from planner_app.errors import InputError
from planner_app.formats.problem_file import is_problem_file
from planner_app.project.editing.assign import with_junctions
from planner_app.project.project import Plans, Project
from planner_app.store import other_tools
from planner_app.ui.host import Host
from planner_app.ui.settings import settings
from planner_app.ui.threads import wait_for
from planner_app.ui.widgets import finish_typing
from solver import Cancelled, ProblemError

_MOST_RECENT = 10
_PROJECTS = f"Clearway projects (*{files.PROJECT_SUFFIX})"

Stamp = tuple[int, int]
"""A file's size and time of change, by which a write by someone else is noticed."""


class Document(QObject):
    changed = Signal()  # its name, or whether it has unsaved work

    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host, self._workspace = host, host.workspace
        self.path: Path | None = None
        self.stamp: Stamp | None = None
        self._saved_plans = self._workspace.plans
        host.may_replace_project = self.may_close
        self._workspace.project_loaded.connect(self._become_untitled)
        self._workspace.undo_stack.cleanChanged.connect(self._announce)
        self._workspace.plan_changed.connect(self._announce)
        self._workspace.project_changed.connect(self._announce)

    @property
    def name(self) -> str:
        return self.path.stem if self.path else self._workspace.project.base.name or "Untitled"

    @property
    def is_modified(self) -> bool:
        return not self._workspace.undo_stack.isClean() or self._workspace.plans is not self._saved_plans

    def may_close(self) -> bool:
        """Whether the project may go, after offering to save it."""
        finish_typing()
        if not self.is_modified:
            return True
        choice = self._host.ask(
            f"Save the changes to “{self.name}”?",
            "If you do not, they will be lost.",
            ("Save", "Don’t save", "Cancel"),
        )
        return self.save() if choice == "Save" else choice != "Cancel"

    def new(self) -> None:
        if self._host.may_replace_project():
            self._workspace.load(with_junctions(Project(), True))

    def choose_and_open(self) -> None:
        filters = f"All files (*);;{_PROJECTS};;Problem files (*{files.PROBLEM_SUFFIX})"
        if path := self._host.choose_file("Open a project or a map file", filters):
            self.open(path)

    def open(self, path: Path) -> None:
        """A project is opened, a problem file or an example becomes untitled work, and a map is imported."""
        path = path.absolute()
        if not _is_ours(path):
            self._host.import_file(path)
            return
        if not self._host.may_replace_project():
            return
        stamp = _stamp(path)
        if self.load(path) and path.resolve().parent != examples.EXAMPLES.resolve():
            _remember(path)
            if path.suffix.lower() == files.PROJECT_SUFFIX:
                self.attach(path, stamp)

    def open_dropped(self, paths: list[Path]) -> None:
        """The first project among them or, with none, all of them in one import."""
        for path in [each for each in paths if _is_ours(each)][:1] or paths:
            self.open(path)

    def load(self, path: Path) -> bool:
        """Show what is in a file as untitled work."""
        try:
            project, plans = wait_for(
                self._host.window,
                f"Opening {path.name}…",
                lambda: files.open_project(path, validated=False),
                may_cancel=True,
            )
        except Cancelled:
            return False
        except (InputError, ProblemError, OSError) as error:
            self._host.show_error("The file could not be opened", error)
            return False
        self._workspace.load(project, plans)
        if self._workspace.solved:
            self._host.show_results()
        return True

    def attach(self, path: Path | None, stamp: Stamp | None) -> None:
        """Make `path`, as it was at `stamp`, the file that Save writes."""
        self.path, self.stamp = path, stamp
        self.changed.emit()

    def save(self) -> bool:
        finish_typing()
        if self.path is None:
            return self.save_as()
        if _stamp(self.path) not in (self.stamp, None):
            choice = self._host.ask(
                f"“{self.path.name}” has been changed by another window or program",
                "Overwriting it would lose those changes.",
                ("Save as another file…", "Overwrite", "Cancel"),
            )
            if choice != "Overwrite":
                return choice != "Cancel" and self.save_as()
        return self._write(self.path)

    def save_as(self) -> bool:
        finish_typing()
        path = self._host.choose_save_file("Save the project", _PROJECTS, self.name + files.PROJECT_SUFFIX)
        if path and path.suffix.lower() != files.PROJECT_SUFFIX:
            # The dialog takes "plan v1.2" as having an ending, and so has not asked about this name.
            path = path.with_name(path.name + files.PROJECT_SUFFIX)
            question = (f"“{path.name}” already exists", "Do you want to replace it?", ("Replace", "Cancel"))
            if path.exists() and self._host.ask(*question) == "Cancel":
                return False
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        project, plans = self._workspace.project, self._workspace.plans
        try:
            wait_for(
                self._host.window,
                f"Saving {path.name}…",
                lambda: files.save_project(path, project, plans),
                may_cancel=False,
            )
        except Exception as error:
            self._host.show_error(
                "The project was not saved. Try Save As, with another folder or disk.", error
            )
            return False
        self._mark_saved(project, plans)
        self.attach(path, _stamp(path))
        _remember(path)
        self._host.show_message(f"Saved {path}")
        return True

    def _mark_saved(self, project: Project, plans: Plans) -> None:
        # A job may have delivered something newer while the file was being written.
        self._saved_plans = plans
        if self._workspace.project is project:
            self._workspace.undo_stack.setClean()

    def _become_untitled(self) -> None:
        self._saved_plans = self._workspace.plans
        self.attach(None, None)

    def _announce(self) -> None:
        self.changed.emit()


def recent_files() -> list[Path]:
    names = settings().value("recent") or []
    return [Path(name) for name in ([names] if isinstance(names, str) else names)]


def _remember(path: Path) -> None:
    paths = [path, *(each for each in recent_files() if each != path)]
    settings().setValue("recent", [str(each) for each in paths[:_MOST_RECENT]])


def _is_ours(path: Path) -> bool:
    """Whether it is a project or a problem file. GeoJSON may also end in .json."""
    if path.suffix.lower() != files.PROBLEM_SUFFIX:
        return path.suffix.lower() == files.PROJECT_SUFFIX
    with suppress(InputError, OSError):
        return is_problem_file(path)
    return True  # Opening it will say what is wrong.


def _stamp(path: Path) -> Stamp | None:
    with suppress(OSError):
        return other_tools.stamp(path)
    return None
