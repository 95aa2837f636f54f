"""The page that ranks roads by what their loss would cost."""

from PySide6.QtWidgets import QComboBox

from planner_app.study.highlights import loss_highlights
from planner_app.study.weakest import WeakestLinks, change_title
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Overlay
from planner_app.ui.study.controls import choice_box
from planner_app.ui.study.overlays import overlay_of
from planner_app.ui.study.page import StudyPage
from planner_app.ui.study.switcher import Switcher
from planner_app.ui.widgets import button
from planner_app.ui.workspace import Selection


class WeakestPage(StudyPage[WeakestLinks]):
    heading = "Weakest links"
    introduction = "Close each road in turn, and see which ones the plan can least do without."
    verb = "Rank roads"

    def __init__(self, host: Host, switcher: Switcher) -> None:
        super().__init__(host)
        self._switcher = switcher
        self.order = choice_box("Rank by")
        self.order.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.order.addItem("Time added", "change")
        self.order.addItem("Stranded", "stranded")
        self.order.currentIndexChanged.connect(self._reorder)
        self.scenario_button = button("Close in a new scenario", self._make_scenario)
        self.table_view.selectionModel().selectionChanged.connect(self._follow_rows)
        self.lay_out(["Rank by", self.order], [self.scenario_button])

    def ask(self) -> WeakestLinks:
        return WeakestLinks(self.workspace.problem, self.order.currentData())

    def adapt_inputs(self) -> None:
        self.order.setItemText(0, change_title(self.workspace.problem))

    def present(self, study: WeakestLinks | None) -> None:
        self.row_links = [loss.road.links for loss in study.ranked(self.findings)] if study else []
        self.scenario_button.setEnabled(False)

    def overlay(self, study: WeakestLinks) -> Overlay:
        return overlay_of(loss_highlights(study.problem, self.findings))

    def _reorder(self) -> None:
        if self.study:
            self.study = self.study._replace(by=self.order.currentData())
            self.refresh()

    def _follow_rows(self) -> None:
        links = self.chosen_links()
        self.scenario_button.setEnabled(bool(links))
        if links:
            self.workspace.reveal(Selection(links=links))

    def _make_scenario(self) -> None:
        links = self.chosen_links()
        self.workspace.set_scenario(self.studied)
        self._switcher.close_roads(links, in_new_scenario=True)
