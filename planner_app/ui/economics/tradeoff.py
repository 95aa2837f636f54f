"""What finishing sooner costs, and what more time saves."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHBoxLayout, QWidget

from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.ui.economics.subject import Errand, Subject
from planner_app.ui.results.chart_view import ChartView
from planner_app.ui.widgets import arrange, button, column, label
from solver import Problem, ProblemError, Tradeoff, tradeoff
from solver.model import phrases
from solver.model.pipeline import tradeoff_obstacle

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_INVITATION = "Solve for many horizons, to see what finishing sooner costs and what more time saves."


class TradeoffPage(QWidget):
    title = "Cost against time"

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject, self._errand = subject, Errand(subject.host, self._refresh)
        self.curve: Tradeoff | None = None
        self.words, self.start = label(wrap=True), button("Find the curve", self._find)
        self.view = ChartView(subject.host, subject)
        top = arrange(QHBoxLayout(), (self.words, 1), self.start)
        column(self, top, (self.view, 100)).addStretch(1)
        subject.changed.connect(self._forget)

    @property
    def has_meaning(self) -> bool:
        solved = self._subject.solved
        return solved is not None and tradeoff_obstacle(solved.problem) is None

    def _forget(self) -> None:
        self._errand.abandon()
        self.curve = None
        self.words.setText(_INVITATION)
        self.view.show_chart("")
        self._refresh()

    def _find(self) -> None:
        if solved := self._subject.solved:
            take = partial(self._take, solved.problem)
            self._errand.run("Finding the curve", tradeoff, solved.problem, take=take, fail=self._fail)
            self._refresh()

    def _take(self, problem: Problem, curve: Tradeoff) -> None:
        self.curve = curve
        self.words.setText(_in_words(problem, curve))
        if len(curve.points) > 1:
            self.view.show_chart(partial(_draw, curve))

    def _fail(self, error: Exception) -> None:
        if isinstance(error, ProblemError):
            self.words.setText(f"{error.fault.cause[:1].upper()}{error.fault.cause[1:]}.")
        else:
            self._subject.host.show_error("Finding the curve failed", error)

    def _refresh(self) -> None:
        self.start.setEnabled(not self._errand.is_running)
        self.start.setVisible(self.curve is None)
        self.view.setVisible(bool(self.curve and len(self.curve.points) > 1))


def _in_words(problem: Problem, curve: Tradeoff) -> str:
    if not curve.points:
        return " ".join(curve.notes)
    quickest, cheapest = (
        f"{phrases.money(problem, point.cost)} in {phrases.duration(problem, point.horizon)}"
        for point in (curve.points[0], curve.points[-1])
    )
    ends = f"Quickest: {quickest}. Cheapest: {cheapest}."
    if len(curve.points) == 1:
        ends = f"There is nothing to trade: the quickest plan is also the cheapest, at {quickest}."
    on_grid = f"On a grid of {phrases.duration(problem, curve.step)}."
    return " ".join([ends, *[on_grid] * (problem.task.traits.is_continuous_flow), *curve.notes])


def _draw(curve: Tradeoff, figure: "FigureBase", review: Review, palette: Palette, _: Focus) -> None:
    from planner_app.charts.economics import draw_tradeoff

    draw_tradeoff(figure, review, palette, curve)
