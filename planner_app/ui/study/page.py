"""What the pages of all studies do alike: run, show findings as they come, and export them."""

import time
from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from planner_app.formats.result_tables import write_study_table
from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.scenarios import BASE, title
from planner_app.results.palette import Palette
from planner_app.study.study import Found, Study, send_findings
from planner_app.study.tables import Table
from planner_app.ui.chart import ChartWidget, Drawing
from planner_app.ui.host import Host
from planner_app.ui.jobs import Job
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.settings import table_decimal_mark
from planner_app.ui.study.computers import chosen_computers
from planner_app.ui.study.table_view import StudyTable
from planner_app.ui.widgets import arrange, button, finish_typing, label, row_of, set_role

Question = TypeVar("Question", bound=Study[Any])

_LEAST_MS_BETWEEN_DRAWINGS = 250


class StudyPage(QWidget, Generic[Question]):
    heading: str
    introduction: str
    verb: str  # on the button that starts it
    starts_at_once = False  # when opened from the menu, since it needs no choices

    def __init__(self, host: Host) -> None:
        super().__init__()
        self.host, self.workspace = host, host.workspace
        self.study: Question | None = None
        self.findings: list[Any] = []
        self.studied, self.problem = BASE, self.workspace.problem
        self._job: Job | None = None
        self._is_whole = False
        self.row_links: list[tuple[str, ...]] = []  # of each row on screen, where rows are roads
        self.run_button = button(
            self.verb, lambda: self.cancel() if self._job else self.start(), role="primary"
        )
        self.export_button = button("Export…", self.export)
        self.headline, self.caveat = label(wrap=True), label(role="warning", wrap=True)
        self.table_view = StudyTable()
        self.body = arrange(QHBoxLayout(), (self.table_view, 1))
        self._redraw = QTimer(self, singleShot=True, interval=_LEAST_MS_BETWEEN_DRAWINGS)
        self._redraw.timeout.connect(self.refresh)
        self.workspace.project_changed.connect(self._follow_project)
        self.workspace.project_loaded.connect(self._forget)
        host.theme.changed.connect(self.refresh)

    def lay_out(self, inputs: list[QWidget | str], actions: list[QWidget]) -> None:
        said = arrange(QHBoxLayout(), (self.headline, 1))
        said.addWidget(self.export_button, alignment=Qt.AlignmentFlag.AlignTop)
        top = row_of(*inputs, self.run_button, None, *actions)
        arrange(QVBoxLayout(self), top, self.caveat, said, (self.body, 1), None, margins=(6, 6, 8, 6))

    def ask(self) -> Question:
        """The study that the inputs describe."""
        raise NotImplementedError

    def adapt_inputs(self) -> None:
        """Follow the project that is open."""

    def take(self, finding: Any) -> None:
        self.findings.append(finding)

    def table(self, study: Question) -> Table:
        return study.table(self.findings)

    def present(self, study: Question | None) -> None:
        """Show whatever the page has besides its table. None means that there are no findings."""

    def draw_on(self, chart: ChartWidget, study: Question | None) -> None:
        names = "".join(scenario_names(self.workspace.project))
        chart.setVisible(study is not None)
        chart.show_drawing(
            Drawing(_draw, (study, tuple(self.findings)), self.problem, names) if study else None
        )

    def overlay(self, study: Question) -> Overlay | None:
        return None

    def is_out_of_date(self) -> bool:
        project = self.workspace.project
        if self.studied == self.workspace.scenario:
            return self.workspace.problem != self.problem
        return self.studied not in scenario_names(project) or project.problem(self.studied) != self.problem

    def chosen_links(self) -> frozenset[str]:
        links = frozenset(link for row in self.table_view.chosen_rows() for link in self.row_links[row])
        return links.intersection(self.workspace.project.base.link_index)

    def subject(self) -> str:
        """Which scenario the findings are about, where that needs saying."""
        return "" if self.studied == self.workspace.scenario else f'For "{title(self.studied)}": '

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def start(self) -> None:
        finish_typing()
        if self._job:
            return
        self.study, self.findings, self._is_whole = self.ask(), [], False
        self.studied, self.problem = self.workspace.scenario, self.workspace.problem
        self._job = self.host.jobs.run(
            self.heading,
            send_findings,
            self.study,
            chosen_computers(),
            on_progress=self._receive,
            on_done=lambda _: self._end(is_whole=True),
            on_cancel=self._end,
            on_error=self._end,
            needs_solver=True,
        )
        self.refresh()

    def cancel(self) -> None:
        if self._job:
            self.host.jobs.cancel(self._job)

    def export(self) -> None:
        path = self.host.choose_save_file("Export table", "CSV files (*.csv)", f"{self.heading}.csv")
        if path and self.study:
            try:
                write_study_table(path, self.table(self.study), table_decimal_mark())
            except OSError as error:
                self.host.show_error("The table was not exported", error)
            else:
                self.host.show_message(f"Exported {path.name}.")

    def refresh(self) -> None:
        if not self.isVisible():
            return
        started = time.perf_counter()
        study = self.study if self.findings else None
        self.run_button.setText("Cancel" if self._job else self.verb)
        self.export_button.setEnabled(study is not None)
        self.table_view.setVisible(study is not None)
        set_role(self.headline, "" if study else "muted")
        if study:
            so_far = "So far: " if self._job else ""
            self.headline.setText(self.subject() + so_far + study.headline(self.findings))
            self.table_view.show_table(self.table(study))
        else:
            self.headline.setText("Working…" if self._job else self.introduction)
        self.caveat.setText(self._caveat() if study else "")
        self.caveat.setVisible(bool(self.caveat.text()))
        self.present(study)
        self.host.map_view.set_overlay(self._overlay_name, self.overlay(study) if study else None)
        # Drawing a large study again and again must leave the window time for the user.
        self._redraw.setInterval(
            max(_LEAST_MS_BETWEEN_DRAWINGS, round(5000 * (time.perf_counter() - started)))
        )

    def showEvent(self, event: QShowEvent) -> None:
        self.adapt_inputs()
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.host.map_view.set_overlay(self._overlay_name, None)

    @property
    def _overlay_name(self) -> str:
        return type(self).__name__

    def _caveat(self) -> str:
        if self.is_out_of_date():
            return "The input has changed since this study was run."
        return "" if self._is_whole or self._job else "Stopped early. These are the results that had come in."

    def _receive(self, report: object) -> None:
        if isinstance(report, Found):
            self.take(report.finding)
            if not self._redraw.isActive():
                self._redraw.start()

    def _end(self, error: Exception | None = None, *, is_whole: bool = False) -> None:
        self._job, self._is_whole = None, is_whole
        self.refresh()
        if error:
            self.host.show_error("The study stopped", error)

    def _follow_project(self) -> None:
        if self.isVisible():
            self.adapt_inputs()
            self._redraw.start()

    def _forget(self) -> None:
        job, self._job, self.study, self.findings = self._job, None, None, []
        self.host.jobs.abandon(job)
        self.refresh()


def _draw(figure: Any, palette: Palette, study: Any, findings: tuple[Any, ...]) -> None:
    from planner_app.charts.studies import draw_study

    draw_study(figure, study, findings, palette)
