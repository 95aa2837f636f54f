"""The page that sets scenarios side by side, as key figures and curves or as the clearance table."""

from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton

from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.scenarios import title
from planner_app.study.clearance_table import clearance_table
from planner_app.study.comparison import Case, Comparison, Unsolved
from planner_app.study.highlights import difference_highlights
from planner_app.study.tables import Table
from planner_app.ui.chart import ChartWidget
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.study.controls import choice_box, list_scenarios
from planner_app.ui.study.overlays import overlay_of
from planner_app.ui.study.page import StudyPage
from planner_app.ui.widgets import row_of


class ComparePage(StudyPage[Comparison]):
    heading = "Compare"
    introduction = (
        "Solve the scenarios and see them side by side, with the 90 % and 100 % times of every zone. "
        "Make scenarios with Study > New scenario."
    )
    starts_at_once = True
    verb = "Compare"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.left_out: set[str] = set()
        self._by_zone = False
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.choice = QPushButton()
        self.choice.setMenu(self._menu)
        self.mapped, self.against = (
            choice_box("On the map"),
            choice_box("Against"),
        )
        for box in (self.mapped, self.against):
            box.setFixedWidth(140)
            box.activated.connect(self.refresh)
        self._map_choice = row_of("Map", self.mapped, "against", self.against)
        self.chart = ChartWidget(host.theme)
        self.body.addWidget(self.chart, stretch=1)
        self.body.setStretch(0, 2)
        self.workspace.project_loaded.connect(self.left_out.clear)
        self.lay_out([self.choice], [self._map_choice])

    def show_zones(self, by_zone: bool) -> None:
        self._by_zone = by_zone
        self.heading = "Clearance table" if by_zone else ComparePage.heading
        self.refresh()

    def ask(self) -> Comparison:
        return Comparison(self.workspace.project, self._names(), self.workspace.plans)

    def adapt_inputs(self) -> None:
        chosen, known = len(self._names()), len(self.workspace.project.scenarios) + 1
        self.choice.setText(f"Scenarios: {'all' if chosen == known else f'{chosen} of {known}'} ")

    def take(self, finding: Case | Unsolved) -> None:
        super().take(finding)
        if (
            isinstance(finding, Case)
            and finding.is_new
            and finding.name in scenario_names(self.workspace.project)
        ):
            self.workspace.set_plan(finding.name, finding.solved)

    def table(self, study: Comparison) -> Table:
        return clearance_table(study.cases(self.findings)) if self._by_zone else study.table(self.findings)

    def present(self, study: Comparison | None) -> None:
        names = [case.name for case in study.cases(self.findings)] if study else []
        if list_scenarios(self.mapped, names) | list_scenarios(self.against, names):
            shown = self.workspace.scenario
            self.mapped.setCurrentIndex(names.index(shown) if shown in names[1:] else 1)
        self._map_choice.setVisible(len(names) > 1)
        self.draw_on(self.chart, None if self._by_zone else study)

    def overlay(self, study: Comparison) -> Overlay | None:
        cases = study.cases(self.findings)
        if len(cases) < 2:
            return None
        return overlay_of(
            difference_highlights(cases[self.mapped.currentIndex()], cases[self.against.currentIndex()])
        )

    def is_out_of_date(self) -> bool:
        project = self.workspace.project
        if self.study is None or self.study.project == project:
            return False
        return any(
            case.name not in scenario_names(project) or project.problem(case.name) != case.solved.problem
            for case in self.study.cases(self.findings)
        )

    def subject(self) -> str:
        return ""

    def _names(self) -> list[str]:
        names = scenario_names(self.workspace.project)
        return [name for name in names if name not in self.left_out] or names

    def _fill_menu(self) -> None:
        self._menu.clear()
        chosen = self._names()
        for name in scenario_names(self.workspace.project):
            action = self._menu.addAction(title(name).replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in chosen)
            action.setEnabled(chosen != [name])
            action.triggered.connect(partial(self._toggle, name))

    def _toggle(self, name: str) -> None:
        self.left_out.symmetric_difference_update([name])
        self.adapt_inputs()
