"""The value of one unit at each place and time."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from planner_app.ui.economics.subject import Subject
from planner_app.ui.results.chart_view import ChartView
from planner_app.ui.widgets import arrange, label

_HINT = "What needing one more unit there and then would add to the cost. Select places to compare them."


class PricesPage(QWidget):
    title = "Value by place and time"

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject = subject
        self.view = ChartView(subject.host, subject, "prices")
        arrange(QVBoxLayout(self), (self.view, 1), label(_HINT, "muted", wrap=True), margins=0, spacing=0)

    @property
    def has_meaning(self) -> bool:
        return bool(self._subject.solved and self._subject.solved.plan.prices)
