"""The value of one unit at each place and time."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.ui.economics.subject import Subject
from planner_app.ui.results.chart_view import ChartView
from planner_app.ui.widgets import column, label

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_HINT = "What needing one more unit there and then would add to the cost. Select places to compare them."


class PricesPage(QWidget):
    title = "Value by place and time"

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject = subject
        self.view = ChartView(subject.host, subject, _draw)
        layout = column(self)
        layout.setSpacing(0)
        layout.addWidget(self.view, 1)
        layout.addWidget(label(_HINT, "muted", wrap=True))

    @property
    def has_meaning(self) -> bool:
        return bool(self._subject.solved and self._subject.solved.plan.prices)


def _draw(figure: "FigureBase", review: Review, palette: Palette, focus: Focus) -> None:
    from planner_app.charts.economics import draw_prices

    draw_prices(figure, review, palette, focus)
