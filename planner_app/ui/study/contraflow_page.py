"""The page that advises which roads to reverse."""

from PySide6.QtWidgets import QMenu, QPushButton

from planner_app.study.highlights import advice_highlights
from planner_app.study.reversals import Contraflow, advice_scenario
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.study.controls import NumberBox
from planner_app.ui.study.overlays import overlay_of
from planner_app.ui.study.page import StudyPage
from planner_app.ui.study.road_changes import roads_among
from planner_app.ui.study.scenario_history import add_scenario
from planner_app.ui.widgets import button
from planner_app.ui.workspace import Selection
from solver.analysis.contraflow import Advice


class ContraflowPage(StudyPage[Contraflow]):
    heading = "Contraflow"
    introduction = (
        "Find the roads on which running every lane outwards saves the most time. To keep a road two-way for "
        "emergency vehicles, select it on the map and protect it."
    )
    verb = "Find reversals"

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.protected: frozenset[str] = frozenset()
        self.most = NumberBox("Most roads to reverse", 5, 0, 999, decimals=0)
        self.most.setSpecialValueText("any")
        self.most.setToolTip("A road is a stretch between two junctions. Go down to 0 for no limit.")
        menu = QMenu(self)
        self.protect_action = menu.addAction("Protect the selected roads", self._protect)
        menu.addAction(
            "Show them on the map", lambda: self.workspace.reveal(Selection(links=self._protected_links()))
        )
        menu.addAction("Protect none", self._unprotect)
        menu.aboutToShow.connect(lambda: self.protect_action.setEnabled(bool(self.workspace.selection.links)))
        self.protection = QPushButton()
        self.protection.setMenu(menu)
        self.scenario_button = button("Make it a scenario", self._make_scenario)
        self.table_view.selectionModel().selectionChanged.connect(self._follow_rows)
        self.workspace.project_loaded.connect(self._unprotect)
        self.lay_out(["Most roads", self.most, self.protection], [self.scenario_button])

    def ask(self) -> Contraflow:
        return Contraflow(self.workspace.problem, round(self.most.value()) or None, self._protected_links())

    def adapt_inputs(self) -> None:
        count = len(roads_among(self.workspace.project.base, self.protected))
        self.protection.setText(f"Protected roads: {count or 'none'} ")

    def present(self, study: Contraflow | None) -> None:
        self.row_links = [reversal.links for reversal in self._advice.reversals] if study else []
        self.scenario_button.setEnabled(bool(self.row_links) and not self.is_out_of_date())

    def overlay(self, study: Contraflow) -> Overlay:
        return overlay_of(advice_highlights(study.problem, self._advice, study.protected))

    @property
    def _advice(self) -> Advice:
        return self.findings[-1]

    def _protected_links(self) -> frozenset[str]:
        return self.protected.intersection(self.workspace.project.base.link_index)

    def _protect(self) -> None:
        self.protected |= self.workspace.selection.links
        self.adapt_inputs()

    def _unprotect(self) -> None:
        self.protected = frozenset()
        self.adapt_inputs()

    def _follow_rows(self) -> None:
        if links := self.chosen_links():
            self.workspace.reveal(Selection(links=links))

    def _make_scenario(self) -> None:
        if not self.is_out_of_date():
            scenario = advice_scenario(self.workspace.project, self.studied, self._advice)
            add_scenario(self.workspace, scenario, "Add contraflow scenario", like=self.studied)
            self.host.show_message(f'Added the scenario "{scenario.name}". Solve it to see its plan.')
