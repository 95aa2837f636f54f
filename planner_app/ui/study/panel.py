"""The Studies tab: a list of the studies, beside the page of the one chosen."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget, QWidget

from planner_app.ui.host import Host
from planner_app.ui.study.compare_page import ComparePage
from planner_app.ui.study.contraflow_page import ContraflowPage
from planner_app.ui.study.page import StudyPage
from planner_app.ui.study.sensitivity_pages import SensitivityPage, SpreadPage
from planner_app.ui.study.switcher import Switcher
from planner_app.ui.study.weakest_page import WeakestPage
from planner_app.ui.widgets import arrange, size_by_current_page

_CLEARANCE_TABLE = "Clearance table"


class StudyPanel(QWidget):
    def __init__(self, host: Host, switcher: Switcher) -> None:
        super().__init__()
        self._host = host
        self.compare, self.contraflow = ComparePage(host), ContraflowPage(host)
        self.weakest = WeakestPage(host, switcher)
        self.sensitivity, self.spread = SensitivityPage(host), SpreadPage(host)
        others: list[StudyPage[Any]] = [self.contraflow, self.weakest, self.sensitivity, self.spread]
        self._pages: dict[str, StudyPage[Any]] = {
            self.compare.heading: self.compare,
            _CLEARANCE_TABLE: self.compare,
            **{page.heading: page for page in others},
        }
        self._list, self._stack = QListWidget(), QStackedWidget()
        self._list.setAccessibleName("Studies")
        self._list.addItems(list(self._pages))
        self._list.setSpacing(2)
        self._list.setFrameShape(QListWidget.Shape.NoFrame)
        self._list.setFixedWidth(self._list.sizeHintForColumn(0) + 20)
        self._list.currentTextChanged.connect(self._turn_to)
        for page in (self.compare, *others):
            self._stack.addWidget(page)
        self._list.setCurrentRow(0)
        arrange(QHBoxLayout(self), self._list, (self._stack, 1), margins=0, spacing=0)
        host.add_result_tab("Studies", self)
        host.set_tab_visible(self, False)
        host.workspace.project_loaded.connect(
            lambda: host.set_tab_visible(self, bool(host.workspace.project.scenarios))
        )
        host.workspace.project_changed.connect(self._offer_comparison)
        for heading, page in self._pages.items():
            host.add_action(
                "study", heading, partial(self.open, heading), tip=page.introduction.split(". ")[0]
            )

    def add(self, page: StudyPage[Any]) -> None:
        self._pages[page.heading] = page
        self._stack.addWidget(page)
        self._list.addItem(page.heading)
        size_by_current_page(self._stack)

    def open(self, heading: str) -> None:
        self._list.setCurrentRow(list(self._pages).index(heading))
        self._host.show_tab(self)
        if self._pages[heading].starts_at_once and self._host.workspace.project.base.nodes:
            self._pages[heading].start()

    def _offer_comparison(self) -> None:
        if self._host.workspace.project.scenarios:
            self._host.set_tab_visible(self, True)

    def _turn_to(self, heading: str) -> None:
        self._stack.setCurrentWidget(self._pages[heading])
        size_by_current_page(self._stack)
        self.compare.show_zones(heading == _CLEARANCE_TABLE)
