"""The import dialog. Every change reads the files again in a worker, so the preview is the result."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from planner_app.errors import InputError
from planner_app.formats.importing import Imported, ImportFailed, Request, run_import, summary
from planner_app.formats.sources import Account, Role, Source
from planner_app.project.editing.assign import with_junctions
from planner_app.project.places import places_of
from planner_app.project.project import Project
from planner_app.ui.host import Host
from planner_app.ui.importing.activity import Activity
from planner_app.ui.importing.forms import ChoiceForm, FileList, ReportView, ask_for_files, with_labels
from planner_app.ui.map.view import MapView
from planner_app.ui.widgets import arrange, button, fit_to_screen, label, row_of, scrolling, set_role
from planner_app.ui.workspace import Workspace


class ImportDialog(QDialog):
    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host = host
        self.sources: list[Source] = []
        self.accounts: Sequence[Account] = ()
        self.imported: Imported | None = None
        self.activity = Activity(host.jobs)
        self.files, self.choices, self.report = FileList(), ChoiceForm(), ReportView()
        self.driving, self.walking = QRadioButton("&Driving"), QRadioButton("&Walking")
        self.per_vehicle = QDoubleSpinBox(minimum=0.1, maximum=1000, decimals=1, value=1, singleStep=0.5)
        self.preview = MapView(Workspace(self))
        self.outcome = label(role="heading", wrap=True)
        self.import_button = button("Import", self.accept, role="primary")
        self._choices_title, self._consequence = label(role="heading"), label(role="muted")
        self._travel_row = row_of(label("Travel"), None, self.driving, self.walking)
        self._vehicle_row = row_of(label("Persons per vehicle"), None, self.per_vehicle)
        # Several changes at once, such as files dropped together, are read once.
        self._due = QTimer(self, singleShot=True, interval=0)
        self._lay_out()
        self._due.timeout.connect(self._read)
        self.files.currentItemChanged.connect(self._show_choices)
        self.files.role_chosen.connect(self._set_role)
        self.files.removed.connect(self._remove)
        self.choices.answered.connect(self._answer)
        self.walking.toggled.connect(self._read_soon)
        self.per_vehicle.valueChanged.connect(self._read_soon)

    @property
    def is_reading(self) -> bool:
        return self._due.isActive() or self.activity.is_busy

    def add(self, sources: Sequence[Source]) -> None:
        self.sources += sources
        self._show_sources(len(self.sources) - len(sources))
        self._read_soon()

    def accept(self) -> None:
        self.import_button.setFocus()  # takes in an answer that is still being typed
        if self.imported is None:
            return
        host, workspace = self._host, self._host.workspace
        more = f" and {len(self.sources) - 1} more" if len(self.sources) > 1 else ""
        if not self.imported.has_network:
            workspace.edit(f"Import {self.sources[0].path.name}{more}", self.imported.project)
            if hasattr(host, "map_view"):
                host.map_view.frame_work()
        elif not host.start_project(_as_new_work(self.imported)):
            return
        elif places_of(workspace.project.base).has_streets:
            host.lower.hide()  # Until there is a plan, the map needs the room.
        host.show_message(f"Imported. There are now {summary(workspace.project)}.")
        super().accept()

    def done(self, result: int) -> None:
        self._due.stop()
        self.activity.stop()
        super().done(result)

    def _read_soon(self) -> None:
        self.imported = None
        self.import_button.setEnabled(False)
        self._due.start()

    def _read(self) -> None:
        workspace, is_new = self._host.workspace, self._has("network")
        request = Request(
            tuple(self.sources),
            "walking" if self.walking.isChecked() else "driving",
            self.per_vehicle.value(),
            None if is_new else workspace.project,
            {"scenario": workspace.scenario} if workspace.scenario and not is_new else {},
        )
        if self.sources:
            self.activity.start(run_import, request, on_done=self._show_result, on_error=self._show_failure)
        else:
            self.activity.stop()
            self._show_failure(InputError("Add a file to import."))

    def _show_result(self, imported: Imported) -> None:
        self.imported = imported
        self.preview.workspace.load(imported.project)
        for area in imported.project.areas:
            if area.scenario and area not in self._host.workspace.project.areas:
                self.preview.workspace.set_scenario(area.scenario)
        warnings = sum(note.kind == "Warning" for account in imported.accounts for note in account.notes)
        caution = f" – {warnings} {'warning' if warnings == 1 else 'warnings'} below" if warnings else ""
        self._show_outcome(summary(imported.project) + caution, "heading", imported.accounts)
        self.import_button.setEnabled(True)
        self.import_button.setDefault(True)

    def _show_failure(self, error: Exception) -> None:
        self.preview.workspace.load(Project())
        text = str(error)
        for source in self.sources:
            text = text.replace(str(source.path), source.path.name)
        self._show_outcome(text, "error", error.accounts if isinstance(error, ImportFailed) else ())
        if not isinstance(error, InputError):
            self._host.show_error("The files could not be read", error)

    def _show_outcome(self, text: str, role: str, accounts: Sequence[Account]) -> None:
        self.outcome.setText(with_labels(text, accounts))
        set_role(self.outcome, role)
        self.accounts = accounts
        self.report.show_accounts(accounts)
        self.sources = [account.source for account in accounts] or self.sources
        # After a failure, the file that was being read is the one to look at.
        failed = [at for at, each in enumerate(self.sources) if role == "error" and each.path.name in text]
        self._show_sources(failed[0] if failed else self.files.position)

    def _show_sources(self, current: int) -> None:
        with QSignalBlocker(self.files):
            self.files.show_sources(self.sources, current)
        self._show_choices()
        base = self._host.workspace.project.base
        is_driving = self.driving.isChecked() if self._has("network") else base.amount_unit != "people"
        self._travel_row.setVisible(self._has("network"))
        self._vehicle_row.setVisible(
            is_driving and (self._has("people") or self._has("zones") or self._has("shelters"))
        )
        replaces = self._has("network") and bool(base.nodes)
        self._consequence.setText("This starts a new project." if replaces else "")

    def _show_choices(self) -> None:
        source = self.sources[self.files.position] if self.sources else None
        account = next((each for each in self.accounts if source and each.source[:2] == source[:2]), None)
        self.choices.show_choices(account.choices if account else ())
        self._choices_title.setVisible(bool(account and account.choices))
        self._choices_title.setText(
            f"How to read it ({account.format})" if account and account.format else "How to read it"
        )

    def _has(self, role: Role) -> bool:
        return any(source.role == role for source in self.sources)

    def _answer(self, key: str, answer: str) -> None:
        source = self.sources[self.files.position]
        # Another layer has other columns.
        answers = {} if key == "layer" else source.answers
        self.sources[self.files.position] = source._replace(answers={**answers, key: answer})
        self._read_soon()

    def _set_role(self, position: int, role: Role) -> None:
        self.sources[position] = Source(self.sources[position].path, role)
        self._read_soon()

    def _remove(self, position: int) -> None:
        del self.sources[position]
        self._show_sources(position)
        self._read_soon()

    def _add_files(self) -> None:
        if paths := ask_for_files(self):
            self.add([Source(path) for path in paths])

    def _lay_out(self) -> None:
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        fit_to_screen(self, 1120, 680)
        self.outcome.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.driving.setChecked(True)
        self.per_vehicle.setKeyboardTracking(False)
        self.per_vehicle.setAccessibleName("Persons per vehicle")
        left = QWidget()
        left.setFixedWidth(380)
        add = button("Add files…", self._add_files, icon_name="plus")
        add.setToolTip("People, zones, hazards, shelters or profiles to put on the network")
        files = row_of(label("Files", "heading"), None, add), self.files, self._travel_row, self._vehicle_row
        choices = self._choices_title, (scrolling(self.choices), 1)
        arrange(QVBoxLayout(left), *files, *choices, margins=(0, 0, 8, 0), spacing=8)
        right = arrange(QVBoxLayout(), (self.preview, 5), self.outcome, (self.report, 3))
        middle = arrange(QHBoxLayout(), left, (right, 1))
        buttons = QDialogButtonBox()
        buttons.addButton(self.import_button, QDialogButtonBox.ButtonRole.YesRole)
        buttons.addButton(button("Cancel", self.reject), QDialogButtonBox.ButtonRole.NoRole)
        foot = row_of(self.activity, None, self._consequence, buttons)
        arrange(QVBoxLayout(self), (middle, 1), foot, margins=16)


def _as_new_work(imported: Imported) -> Project:
    """A road network gets junctions, unless it is our own export, which keeps its task."""
    is_ours = any(account.format == "Clearway export" for account in imported.accounts)
    return imported.project if is_ours else with_junctions(imported.project, True)
