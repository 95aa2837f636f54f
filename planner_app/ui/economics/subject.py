"""The plan that the Economics tab is about, and the work that its pages do on it."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from planner_app.project.project import Solved
from planner_app.results.focus import Focus
from planner_app.results.review import Review
from planner_app.ui.host import Host
from planner_app.ui.jobs import Job


class Subject(QObject):
    changed = Signal()

    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self.host = host
        self.solved: Solved | None = None  # None unless it is a full plan for a task about cost
        self.review: Review | None = None
        host.workspace.plan_changed.connect(self._follow)

    @property
    def focus(self) -> Focus:
        assert self.solved is not None
        selection = self.host.workspace.selection
        return Focus.of(self.solved.problem, selection.nodes, selection.links)

    def _follow(self) -> None:
        solved = self.host.workspace.solved
        if not (solved and solved.problem.task.heeds_cost and solved.plan.is_complete):
            solved = None
        if solved is not self.solved:
            self.solved, self.review = solved, Review(solved.problem, solved.plan) if solved else None
            self.changed.emit()


class Errand:
    """One job at a time, whose result is dropped if it has been abandoned meanwhile."""

    def __init__(self, host: Host, ended: Callable[[], object]) -> None:
        self._host, self._ended = host, ended
        self._job: Job | None = None

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def run(
        self,
        title: str,
        function: Callable[..., Any],
        *arguments: Any,
        take: Callable[[Any], object],
        fail: Callable[[Exception], object] | None = None,
    ) -> None:
        def end(use: Callable[[Any], object] | None, outcome: Any = None) -> None:
            self._job = None
            if use:
                use(outcome)
            self._ended()

        self.abandon()
        self._job = self._host.jobs.run(
            title,
            function,
            *arguments,
            on_done=lambda result: end(take, result),
            on_error=lambda error: end(
                fail or (lambda error: self._host.show_error(f"{title} failed", error)), error
            ),
            on_cancel=lambda: end(None),
            needs_solver=True,
        )

    def abandon(self) -> None:
        job, self._job = self._job, None
        self._host.jobs.abandon(job)
