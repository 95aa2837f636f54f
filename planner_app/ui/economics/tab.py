"""The Economics tab: a list of the pages that have something to say, and the one chosen."""

from PySide6.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget, QWidget

from planner_app.ui.economics.prices import PricesPage
from planner_app.ui.economics.rounding import RoundingOffer
from planner_app.ui.economics.savings import SavingsPage
from planner_app.ui.economics.subject import Subject
from planner_app.ui.economics.tradeoff import TradeoffPage
from planner_app.ui.economics.worth import WorthPage
from planner_app.ui.host import Host
from planner_app.ui.widgets import arrange


class EconomicsTab(QWidget):
    def __init__(self, host: Host, rounding: RoundingOffer) -> None:
        super().__init__()
        self._host, subject = host, Subject(host)
        self._pages: tuple[RoundingOffer | PricesPage | WorthPage | SavingsPage | TradeoffPage, ...] = (
            rounding,
            PricesPage(subject),
            WorthPage(subject),
            SavingsPage(subject),
            TradeoffPage(subject),
        )
        self.choices, self._stack = QListWidget(), QStackedWidget()
        self.choices.setFixedWidth(170)
        self.choices.setAccessibleName("Economics pages")
        for page in self._pages:
            self.choices.addItem(page.title)
            self._stack.addWidget(page)
        self.choices.currentRowChanged.connect(self._stack.setCurrentIndex)
        arrange(QHBoxLayout(self), self.choices, (self._stack, 1), margins=6)
        host.add_result_tab("Economics", self)
        subject.changed.connect(self._refresh)
        rounding.changed.connect(self._refresh)
        rounding.offered.connect(self._show_offer)
        self._refresh()

    def _refresh(self) -> None:
        shown = [row for row, page in enumerate(self._pages) if page.has_meaning]
        for row in range(len(self._pages)):
            self.choices.setRowHidden(row, row not in shown)
        if shown and self.choices.currentRow() not in shown:
            self.choices.setCurrentRow(shown[0])
        self._host.set_tab_visible(self, bool(shown))

    def _show_offer(self) -> None:
        self.choices.setCurrentRow(0)
        self._host.show_tab(self)
