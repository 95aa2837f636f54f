"""The Solve button, and the notice beside it when the plan is out of date."""

import time

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

import solver
from planner_app.project.project import Solved
from planner_app.project.queries.checks import as_finding
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.jobs import Job
from planner_app.ui.panels.problems import show_place
from planner_app.ui.widgets import button, finish_typing, label
from solver import Plan, Problem, ProblemError, Progress
from solver.model import phrases
from solver.model.validation import task_faults


class Solving(QObject):
    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._host, self._workspace = host, host.workspace
        self._run: _Run | None = None
        host.solve = self._solve_afresh
        self.solve_action = host.add_action(
            "plan",
            "&Solve",
            self.solve,
            shortcut="F5",
            icon_name="solve",
            tip="Find the best plan",
            step="solve",
        )
        self.cancel_action = host.add_action(
            "plan", "&Cancel solving", self.cancel, shortcut="Shift+F5", icon_name="stop"
        )
        self.button = button("Solve", lambda: self.cancel() if self._run else self.solve(), role="primary")
        self.button.setMinimumWidth(100)
        self.notice = label("Plan out of date", "banner")
        self.notice.setToolTip("The input has changed since this plan was made. Solve again, or undo.")
        self._notice_action = host.toolbar.addWidget(self.notice)
        self._workspace.plan_changed.connect(self._refresh)
        self._workspace.project_loaded.connect(self._abandon)

    def add_to_toolbar(self) -> None:
        """Called last, so that the button ends the toolbar."""
        self._host.toolbar.addWidget(self.button)
        self._refresh()

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def solve(self) -> None:
        finish_typing()
        if self._run:
            return
        run = self._run = _Run(self._workspace.scenario, self._workspace.problem)
        # Said at once, even while the solver is still being prepared.
        if fault := next(task_faults(run.problem), None):
            self._fail(run, ProblemError(fault))
            return
        run.job = self._host.jobs.run(
            "Solving",
            solver.solve,
            run.problem,
            on_done=lambda plan: self._end(run, plan),
            on_progress=run.note,
            on_error=lambda error: self._fail(run, error),
            on_cancel=lambda: self._end(run, run.best),
            needs_solver=True,
        )
        self._refresh()

    def _solve_afresh(self, tab: QWidget) -> None:
        self._abandon()
        self.solve()
        if self._run:
            self._run.tab = tab

    def cancel(self) -> None:
        if self._run:
            self._host.jobs.cancel(self._run.job)

    def _abandon(self) -> None:
        if run := self._run:
            self._run = None
            self._host.jobs.abandon(run.job)
            self._refresh()

    def _end(self, run: "_Run", plan: Plan | None) -> None:
        self._run = None
        self._refresh()
        if plan is None:
            self._host.show_message("Cancelled.")
            return
        self._workspace.set_plan(run.scenario, Solved(run.problem, plan))
        self._host.show_results()
        if run.tab:
            self._host.show_tab(run.tab)
        if run.job.is_cancelled and plan.status == "approximate":
            self._host.show_message("Stopped early. This is the best plan found so far.")
        else:
            self._host.show_message(run.timing())

    def _fail(self, run: "_Run", error: Exception) -> None:
        self._run = None
        self._refresh()
        if isinstance(error, ProblemError):
            finding = as_finding(run.problem, error.fault)
            show_place(self._host, finding)
            self._host.show_error("This cannot be solved as it stands", finding.text)
        else:
            self._host.show_error("Solving failed", error)

    def _refresh(self) -> None:
        self.solve_action.setEnabled(not self._run)
        self.cancel_action.setEnabled(bool(self._run))
        self.button.setText("Cancel" if self._run else "Solve")
        self.button.setIcon(icon("stop" if self._run else "solve", "on_accent"))
        self.button.setToolTip((self.cancel_action if self._run else self.solve_action).toolTip())
        self._notice_action.setVisible(self._workspace.plan_is_stale)


class _Run:
    """One solve. The user may go on editing, so it keeps what it was asked."""

    job: Job

    def __init__(self, scenario: str, problem: Problem) -> None:
        self.scenario, self.problem = scenario, problem
        self.best: Plan | None = None
        self.tab: QWidget | None = None  # to be shown with the plan
        self._asked_at = time.monotonic()

    def timing(self) -> str:
        """All that the user has waited, which on a first run is mostly for compiling."""
        seconds = f"{phrases.number(float(f'{time.monotonic() - self._asked_at:.2g}'))} s"
        once = " Much of that was preparing the solver, which is done only once." * self.job.met_compiling
        return f"Solved in {seconds}.{once}"

    def note(self, progress: Progress) -> None:
        self.best = progress.plan or self.best
        if progress.estimate is not None:
            about = phrases.duration(self.problem, progress.estimate)
            self.job.title = f"Solving (estimate from a coarser grid: about {about})"
