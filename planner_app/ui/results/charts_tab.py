"""The charts that have a meaning for the plan, one at a time."""

from PySide6.QtWidgets import QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from planner_app.charts.catalogue import CHARTS, charts_for
from planner_app.ui.host import Host
from planner_app.ui.results.chart_view import ChartView
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.exports import Exports
from planner_app.ui.widgets import arrange, button, scrolling


class ChartsTab(QWidget):
    def __init__(self, host: Host, current: CurrentReview, exports: Exports) -> None:
        super().__init__()
        self._host, self._current = host, current
        self._names: list[str] = []
        self.choices, self.view = QListWidget(), ChartView(host, current, may_grow=True)
        self.choices.setFixedWidth(170)
        self.choices.currentRowChanged.connect(
            lambda row: self.view.show_chart(self._names[row] if row >= 0 else "")
        )
        save = button("Save picture…", lambda: exports.save_chart(self._names[self.choices.currentRow()]))
        side = arrange(QVBoxLayout(), self.choices, save)
        arrange(QHBoxLayout(self), side, (scrolling(self.view), 1), margins=6)
        host.add_result_tab("Charts", self)
        current.changed.connect(self._refresh)

    def _refresh(self) -> None:
        review = self._current.review
        self.setEnabled(review is not None)
        if review is None and self._current.job and self._names:
            return  # The tab stays, with its choice, while the next plan's review is on its way.
        chosen = self._names[self.choices.currentRow()] if self._names else ""
        charts = {
            name: title
            for name, title in (charts_for(review) if review else {}).items()
            if CHARTS[name].in_charts_tab
        }
        self.choices.setCurrentRow(-1)
        self.choices.clear()
        self._names = list(charts)
        self.choices.addItems(list(charts.values()))
        self.choices.setCurrentRow(self._names.index(chosen) if chosen in charts else 0)
        self._host.set_tab_visible(self, bool(charts))
