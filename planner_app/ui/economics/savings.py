"""The check that no plan is cheaper and, where one is, the changes that lead to it."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from planner_app.project.project import Solved
from planner_app.ui.economics.subject import Errand, Subject
from planner_app.ui.economics.table import PlaceTable
from planner_app.ui.widgets import arrange, button, column, label, set_role
from planner_app.ui.workspace import Selection
from solver import Plan, Problem
from solver.continuous.optimality import cancel_cycle, check_optimality
from solver.continuous.verdict import Verdict
from solver.model import phrases
from solver.progress import Report

_INVITATION = "Check the plan against the reduced-cost conditions, which only a cheapest plan can meet."


class SavingsPage(QWidget):
    title = "Is it the cheapest?"

    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject, self._errand = subject, Errand(subject.host, self._refresh)
        self._verdict: Verdict | None = None
        self._cheaper: Plan | None = None
        self.words = label(wrap=True)
        self.check = button("Check the plan", self._check)
        self.accept = button("Make these changes", self._accept, role="primary")
        self.table = PlaceTable(subject.host.workspace, ("Link", "Change", "From", "Until"), 1)
        top = arrange(QHBoxLayout(), (self.words, 1), self.check, self.accept)
        column(self, top, (self.table, 100)).addStretch(1)
        subject.changed.connect(self._forget)

    @property
    def has_meaning(self) -> bool:
        return bool(self._subject.solved and self._subject.solved.problem.task.traits.is_continuous_flow)

    def _forget(self) -> None:
        self._errand.abandon()
        self._take((None, None))
        self._refresh()

    def _check(self) -> None:
        if solved := self._subject.solved:
            self._errand.run("Checking the plan", _examine, solved.problem, solved.plan, take=self._take)
            self._refresh()

    def _take(self, found: tuple[Verdict | None, Plan | None]) -> None:
        self._verdict, self._cheaper = found

    def _accept(self) -> None:
        host, solved, verdict = self._subject.host, self._subject.solved, self._verdict
        if solved and verdict and self._cheaper:
            host.workspace.set_plan(host.workspace.scenario, Solved(solved.problem, self._cheaper))
            host.show_message(f"The plan now costs {phrases.money(solved.problem, verdict.saving)} less.")

    def _refresh(self) -> None:
        if not (solved := self._subject.solved):
            return
        problem, verdict = solved.problem, self._verdict
        cycle = verdict.cycle if verdict else ()
        words, bound = verdict.describe(problem) if verdict else _INVITATION, solved.plan.lower_bound
        if verdict and not verdict.is_optimal and bound is not None:
            words = f"At most {phrases.money(problem, solved.plan.cost - bound)} can be saved in all. {words}"
        self.words.setText(words)
        set_role(self.words, "good" if verdict and verdict.is_optimal else "")
        self.check.setVisible(verdict is None)
        self.check.setEnabled(not self._errand.is_running)
        self.accept.setVisible(bool(cycle))
        self.table.setVisible(bool(cycle))
        self.table.set_rows(
            (
                Selection(links=frozenset([change.link])),
                (
                    problem.link(change.link).label,
                    change.describe_amount(problem),
                    phrases.moment(problem, change.start),
                    phrases.moment(problem, change.end),
                ),
            )
            for change in cycle
        )


def _examine(problem: Problem, plan: Plan, *, progress: Report) -> tuple[Verdict, Plan | None]:
    verdict = check_optimality(problem, plan, progress=progress)
    return verdict, cancel_cycle(problem, plan, verdict) if verdict.cycle else None
