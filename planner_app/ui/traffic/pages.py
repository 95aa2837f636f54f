"""The pages that ask about the plan on show: its control posts, and how it fares in SUMO."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox

from planner_app.project.project import Solved
from planner_app.results.palette import Palette
from planner_app.traffic import findings
from planner_app.traffic.outcome import Run
from planner_app.traffic.posts import ControlPosts, duties, label
from planner_app.traffic.study import Simulated, Simulation
from planner_app.ui import messages
from planner_app.ui.chart import ChartWidget, Drawing
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import LegendEntry, Marks, Overlay
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.study.controls import NumberBox, choice_box
from planner_app.ui.study.overlays import overlay_of
from planner_app.ui.study.page import Question, StudyPage
from planner_app.ui.theme import screen_palette
from planner_app.ui.widgets import button
from planner_app.ui.workspace import Selection
from solver import Problem
from solver.junctions.posts import Post
from solver.model import phrases


class _PlanPage(StudyPage[Question]):
    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__(host)
        self.current = current
        self.solved: Solved | None = None  # what was studied

    def obstacle(self) -> str:
        is_fresh = self.workspace.solved and not self.workspace.plan_is_stale
        return (
            "" if is_fresh else "Solve first: this is about the plan, and there is none that is up to date."
        )

    def start(self) -> None:
        if obstacle := self.obstacle():
            self.headline.setText(obstacle)
        elif not self.is_running:
            self.solved = self.workspace.solved
            super().start()

    def with_posts(self, overlay: Overlay, posts: Sequence[Post]) -> Overlay:
        if not posts:
            return overlay
        problem, colour = overlay.problem, screen_palette().text
        nodes = np.array([problem.node_index[post.node] for post in posts])
        marks = Marks(nodes, colour, "square", labels=[label(rank + 1) for rank in range(len(posts))])
        cards = {post.node: "\n".join(duties(problem, post)) for post in posts}
        legend = [*overlay.legend, LegendEntry("Control post", colour, "square")]
        return overlay._replace(marks=[marks], legend=legend, node_note=lambda node: cards.get(node, ""))


class PostsPage(_PlanPage[ControlPosts]):
    heading = "Control posts"
    introduction = "Find the junctions at which the plan needs an officer, and what is lost without each."
    verb = "Find posts"
    starts_at_once = True

    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__(host, current)
        self.table_view.selectionModel().selectionChanged.connect(self._follow_rows)
        self.lay_out([], [])

    def obstacle(self) -> str:
        if not self.workspace.problem.task.junctions:
            return "Junctions pass any amount here. In the Task tab, have them limit traffic, and solve."
        return super().obstacle()

    def ask(self) -> ControlPosts:
        assert self.solved
        return ControlPosts(self.solved.problem, self.solved.plan)

    def overlay(self, study: ControlPosts) -> Overlay:
        return self.with_posts(Overlay(study.problem, fades_network=False, order=1), self.findings[-1])

    def _follow_rows(self) -> None:
        nodes = {self.findings[-1][row].node for row in self.table_view.chosen_rows()}
        if nodes := nodes & self.workspace.project.base.node_index.keys():
            self.workspace.reveal(Selection(nodes=frozenset(nodes)))


class SimulationPage(_PlanPage[Simulation]):
    heading = "Traffic simulation"
    introduction = "Drive the plan car by car in SUMO. See whether it holds, and what it gains over no plan."
    verb = "Simulate"

    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__(host, current)
        self.model = choice_box("Model")
        self.model.addItems(["Car by car", "Mesoscopic"])
        self.model.setToolTip("The mesoscopic model is many times quicker, and rough where roads jam.")
        self.seeds = NumberBox("Seeds", 1, 1, 100, decimals=0)
        self.seeds.setFixedWidth(self.fontMetrics().horizontalAdvance("000") + 36)
        self.rival = QCheckBox("No plan too")
        self.rival.setChecked(True)
        self.chart = ChartWidget(host.theme)
        self.body.addWidget(self.chart, stretch=1)
        self._about = button("About…", self._tell_assumptions)
        self.lay_out([self.model, "Seeds", self.seeds, self.rival], [self._about])

    def ask(self) -> Simulation:
        assert self.solved
        asked = Simulation(self.solved.problem, self.solved.plan, seeds=round(self.seeds.value()))
        kinds = asked.kinds[: 1 + self.rival.isChecked()]
        return asked._replace(kinds=kinds, is_mesoscopic=self.model.currentIndex() == 1)

    def take(self, run: Run) -> None:
        super().take(run)
        shown = findings.typical(self.findings).get("simulated")
        if self.study and shown and self.solved is self.workspace.solved:
            if self.current.review:
                self.current.review.simulated = Simulated(self.study, tuple(self.findings))
                self.current.changed.emit()
            time = phrases.minutes(self.problem, shown.last)
            text = f"{shown.unfinished:,} never arrive" if shown.unfinished else f"{time} in traffic"
            self.host.steps.report("traffic", "done" if findings.is_sound(self.findings) else "warning", text)

    def present(self, study: Simulation | None) -> None:
        self.chart.setVisible(study is not None)
        self._about.setEnabled(study is not None)
        self.chart.show_drawing(
            study and Drawing(_draw, (study.problem, tuple(self.findings)), study.problem)
        )

    def overlay(self, study: Simulation) -> Overlay:
        queues = overlay_of(findings.queue_highlights(study.problem, self.findings))
        return self.with_posts(queues, self.findings[0].posts)

    def _tell_assumptions(self) -> None:
        assert self.study
        said = findings.assumptions(self.findings, is_mesoscopic=self.study.is_mesoscopic)
        messages.tell(self.host.window, "What the simulation assumes", "\n\n".join(said))


def _draw(figure: Any, palette: Palette, problem: Problem, runs: Sequence[Run]) -> None:
    from planner_app.charts.simulation import draw_runs

    draw_runs(figure, palette, problem, runs)
