"""The review of the plan on show, which a worker process prepares."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Signal

from planner_app.project.project import Solved
from planner_app.results.focus import Focus
from planner_app.results.review import Review, prepared_review, send_solved_parts, widen_top_bottlenecks
from planner_app.results.traffic import Moment, Playback
from planner_app.ui.host import Host
from planner_app.ui.jobs import Job
from solver import Progress
from solver.analysis.bottlenecks import Widening
from solver.model import conventions


class CurrentReview(QObject):
    changed = Signal()  # another plan, or its review has come
    widening_changed = Signal()  # further solves, to explain or to try wider links, have begun or ended

    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host, self._workspace = host, host.workspace
        self.solved: Solved | None = None
        self.review: Review | None = None  # None until it is ready
        self.job: Job | None = None
        self._reviews: dict[str, tuple[Solved, Review]] = {}  # by scenario
        self._playback: Playback | None = None
        self._moment: tuple[float, Moment] | None = None
        self._conventions = conventions.current()
        self._workspace.plan_changed.connect(self._follow)
        host.theme.changed.connect(self._reword)

    @property
    def moment(self) -> Moment | None:
        """The state of things at the time cursor, if there is one."""
        time = self._workspace.time
        if time is None or self.review is None:
            return None
        if self._moment is None or self._moment[0] != time:
            self._moment = time, self.playback.at(time)
        return self._moment[1]

    @property
    def playback(self) -> Playback:
        assert self.review is not None
        self._playback = self._playback or Playback(self.review)
        return self._playback

    @property
    def focus(self) -> Focus:
        assert self.solved is not None
        return Focus.of(self.solved.problem, self._workspace.selection.nodes, self._workspace.selection.links)

    def prepare(self) -> None:
        if (solved := self.solved) and not self.job:
            self._run(
                "Finding routes",
                prepared_review,
                solved.problem,
                solved.plan,
                take=self._take_review,
                tell=self.changed.emit,
            )

    def explain(self) -> None:
        """The answer is on show by now. What takes further solves joins it part by part."""
        if (review := self.review) and review.pending and not self.job:

            def take(report: Any) -> None:
                if not isinstance(report, Progress):
                    review.take_part(*report)
                    self.changed.emit()

            self._run(
                "Explaining", send_solved_parts, review, tell=self.widening_changed.emit, on_progress=take
            )

    def try_widening(self) -> None:
        if self.review and not self.job:
            self._run(
                "Trying wider links",
                widen_top_bottlenecks,
                self.review,
                take=self._take_widenings,
                tell=self.widening_changed.emit,
            )

    def _follow(self) -> None:
        workspace = self._workspace
        if workspace.solved is self.solved:
            return
        self.solved, abandoned, self.job = workspace.solved, self.job, None
        self._host.jobs.abandon(abandoned)
        self._reviews = {
            name: kept for name, kept in self._reviews.items() if workspace.plans.get(name) is kept[0]
        }
        self.review = self._reviews[workspace.scenario][1] if workspace.scenario in self._reviews else None
        self._playback = self._moment = None
        if self.solved and not self.review:
            self.prepare()
        else:
            self.explain()
            self.changed.emit()
        workspace.set_time(None)

    def _reword(self) -> None:
        if self._conventions != conventions.current():
            self._conventions = conventions.current()
            self.changed.emit()

    def _run(
        self,
        title: str,
        function: Callable[..., Any],
        *arguments: Any,
        take: Callable[[Any], None] | None = None,
        tell: Callable[[], object],
        on_progress: Callable[[Any], None] | None = None,
    ) -> None:
        """`take` gets the result, unless the plan has gone by then. `tell` marks the start and the end."""

        def end(result: Any = None) -> None:
            self.job = None
            if isinstance(result, Exception):
                self._host.show_error(f"{title} failed", result)
            elif take and result is not None:
                take(result)
            tell()

        self.job = self._host.jobs.run(
            title,
            function,
            *arguments,
            on_done=end,
            on_progress=on_progress,
            on_error=end,
            on_cancel=end,
            needs_solver=True,
        )
        tell()

    def _take_review(self, review: Review) -> None:
        assert self.solved is not None
        # The worker's copies are let go, and the map knows the workspace's problem already.
        review.problem, review.plan = self.solved.problem, self.solved.plan
        review.belong_to(self._workspace.project, self._workspace.scenario)
        self.review, self._reviews[self._workspace.scenario] = review, (self.solved, review)
        review.put_off_solving()
        self.explain()

    def _take_widenings(self, widenings: list[Widening]) -> None:
        assert self.review is not None
        self.review.widenings = widenings
