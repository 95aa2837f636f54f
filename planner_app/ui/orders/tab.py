"""The Order tab: how simple the order must be, what that costs, and the planner's own say in it."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QMenu, QPushButton, QSpinBox, QWidget

from planner_app.project.editing.assign import with_task
from planner_app.results.orders.summary import order_summary
from planner_app.results.summary import remarks
from planner_app.ui.chart import ChartWidget, Drawing
from planner_app.ui.economics.subject import Errand
from planner_app.ui.host import Host
from planner_app.ui.orders.overruling import fill_menu, in_words
from planner_app.ui.theme import Theme
from planner_app.ui.widgets import arrange, button, column, label, row_of, scrolling
from solver import Problem
from solver.model.order import Point
from solver.orders.scope import obstacle
from solver.progress import Report

_INVITATION = (
    "An order gives each zone a time and each junction an arrow, so that it can be handed out. "
    "Each junction that divides traffic needs an officer."
)
_LONGER = 4  # times the search so far


class FrontierChart(ChartWidget):
    clicked = Signal(float)  # how far across the plot, from 0 to 1

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.setAccessibleName("Clearance time against the junctions that divide traffic")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click a point to take it")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for axes in self.raster.time_axes if self.raster else ():
            if 0 <= (across := (event.position().x() / self.width() - axes.left) / axes.width) < 1:
                self.clicked.emit(across)


class OrderTab(QWidget):
    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host, self._workspace, self._errand = host, host.workspace, Errand(host, self._refresh)
        self.points: tuple[Point, ...] = ()
        self._charted: Problem | None = None  # with no limit
        self.limit = QSpinBox(maximum=9999)
        self.limit.setAccessibleName("Most junctions that divide traffic")
        self.staged = QCheckBox("Hold zones back to shorten queues")
        self.staged.clicked.connect(lambda checked: self._solve("Change the stages", staged=checked))
        self.make = button("Make the order", self._make, role="primary")
        self.longer = button("Search longer", self._search_longer)
        self.overrule, menu = QPushButton("Overrule"), QMenu(self)
        self.overrule.setMenu(menu)
        menu.aboutToShow.connect(lambda: fill_menu(menu, self._workspace, self._solve))
        self.words, self.chart = label(wrap=True), FrontierChart(host.theme)
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.chart.clicked.connect(lambda across: self.take(self.points[int(across * len(self.points))]))
        self.compare = button("Chart time against splits", self._compare)
        left = QWidget()
        limit = row_of("Divide traffic at no more than", self.limit, "junctions", self.make, None)
        column(left, limit, row_of(self.staged, self.overrule, self.longer, None), (scrolling(self.words), 1))
        layout = arrange(QHBoxLayout(self), (left, 1), (self.chart, 1), margins=(10, 6, 6, 6))
        layout.addWidget(self.compare, 1, Qt.AlignmentFlag.AlignCenter)
        host.add_result_tab("Order", self)
        self._actions = [
            host.add_action("plan", text, action, tip=tip, step="order")
            for text, action, tip in (
                (
                    "Make an &order",
                    self._suggest,
                    "A plan that can be handed out: a time for each zone, and arrows",
                ),
                (
                    "Chart time against s&plits",
                    self._compare,
                    "See what a simpler order costs, and choose one",
                ),
            )
        ]
        self._workspace.plan_changed.connect(self._refresh)
        self._workspace.project_changed.connect(self._follow_task)
        self._follow_task()

    def take(self, point: Point) -> None:
        self._solve(
            "Choose the order" if point.limit is not None else "Drop the limit on splits", splits=point.limit
        )

    def _suggest(self) -> None:
        """With no limit yet, the plainest order that is nearly as good as the best; and then the chart."""
        if (problem := self._workspace.problem).task.splits is not None:
            self._make()
            return

        def take(limit: int) -> None:
            if self._workspace.problem == problem:
                self._solve("Make an order", splits=limit)
                self._compare()

        self._errand.run("Choosing the order", _plain_limit, problem, take=take)
        self._refresh()

    def _make(self) -> None:
        self._solve("Make an order", splits=self.limit.value())

    def _search_longer(self) -> None:
        self._solve("Search longer", search=min(_LONGER * self._workspace.problem.task.search, 1000))

    def _solve(self, description: str, **changes: Any) -> None:
        workspace = self._workspace
        task = replace(workspace.problem.task, **{"search": 1, **changes})
        if "splits" not in changes and task.splits is None:
            task = replace(task, splits=self.limit.value())
        workspace.edit(description, with_task(workspace.project, workspace.scenario, task))
        self._host.solve(self)

    def _compare(self) -> None:
        problem = _unlimited(self._workspace.problem)

        def take(points: list[Point]) -> None:
            self.points, self._charted = tuple(points), problem

        self._errand.run("Comparing orders", _frontier, problem, take=take)
        self._refresh()
        self._host.show_tab(self)

    def _follow_task(self) -> None:
        task = self._workspace.problem.task
        self.staged.setChecked(task.staged)
        if task.splits is not None:
            self.limit.setValue(task.splits)
        self._refresh()

    def _refresh(self) -> None:
        problem, solved = self._workspace.problem, self._workspace.solved
        is_apt = problem.task.traits.objective == "time" and not problem.task.traits.has_machines
        for action in self._actions:
            action.setEnabled(is_apt and bool(problem.links))
        is_wanted = (
            bool(solved and not obstacle(solved.problem)) or self._errand.is_running or bool(self.points)
        )
        self._host.set_tab_visible(self, is_apt and is_wanted)
        has_order = bool(solved and solved.plan.order)
        self.longer.setEnabled(has_order)
        self.compare.setEnabled(not self._errand.is_running)
        said = [in_words(problem)]
        if solved and solved.plan.order:
            said += [order_summary(solved.problem, solved.plan), *remarks(solved.problem, solved.plan)]
        self.words.setText(" ".join(filter(None, [*said, _INVITATION * (not has_order)])))
        is_charted = self._charted is not None and self._charted == _unlimited(problem)
        self.chart.setVisible(is_charted)
        self.compare.setVisible(not is_charted)
        # A higher limit may give the same order as a point's.
        horizon = solved.plan.horizon if solved and not self._workspace.plan_is_stale else None
        shown = [(point.limit is not None, point.horizon) for point in self.points]
        chosen = shown.index((has_order, horizon)) if horizon and (has_order, horizon) in shown else -1
        self.chart.show_drawing(
            Drawing(_draw, (problem, self.points, chosen), problem) if is_charted else None
        )


def _unlimited(problem: Problem) -> Problem:
    return replace(problem, task=replace(problem.task, splits=None, search=1))


def _frontier(problem: Problem, *, progress: Report) -> list[Point]:
    from solver.orders.frontier import frontier

    return frontier(problem, progress=progress)


def _plain_limit(problem: Problem, *, progress: Report) -> int:
    from solver.orders.frontier import plain_order

    return plain_order(problem, progress=progress)[0]


def _draw(*arguments: Any) -> None:
    from planner_app.charts.frontier import draw_frontier

    draw_frontier(*arguments)
