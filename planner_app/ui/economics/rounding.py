"""The offer to round transit times that are too awkward for continuous time. Accepting is an edit."""

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from planner_app.ui.economics.subject import Errand
from planner_app.ui.host import Host
from planner_app.ui.widgets import button, column, label
from solver import Problem
from solver.continuous.rounding import Rounding, has_fine_transits, round_transits, suggest_rounding
from solver.progress import Report

_PAUSE_MS = 600


class RoundingOffer(QWidget):
    title = "Round transit times"
    changed = Signal()
    offered = Signal()  # the user should see it now

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host, self._workspace = host, host.workspace
        self._errand = Errand(host, self.changed.emit)
        self.offer: Rounding | None = None
        self.words, self.accept = label(wrap=True), button("Round them", self._accept, role="primary")
        heading = label("These transit times are too awkward to solve exactly", "heading")
        layout = column(self, heading, self.words, margin=8)
        layout.addWidget(self.accept, alignment=Qt.AlignmentFlag.AlignLeft)
        layout.addStretch(1)
        self.action = host.add_action(
            "plan",
            "&Round transit times…",
            self._ask,
            tip="For a task in continuous time that is too large to solve",
        )
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._look_unasked)
        self._workspace.project_changed.connect(self._withdraw)
        self._withdraw()

    @property
    def has_meaning(self) -> bool:
        return self.offer is not None

    def _withdraw(self) -> None:
        self._errand.abandon()
        tasks = (
            self._workspace.project.base.task,
            *(each.task for each in self._workspace.project.scenarios),
        )
        self.action.setVisible(any(task and task.traits.is_continuous_flow for task in tasks))
        if self.action.isVisible():
            self._pause.start()
        if self.offer:
            self.offer = None
            self.changed.emit()

    def _look_unasked(self) -> None:
        problem = self._workspace.problem
        if (
            problem.task.traits.is_continuous_flow
            and has_fine_transits(problem)
            and not self._errand.is_running
        ):
            # A problem in the middle of being drawn may be malformed; Solve is the place to say so.
            self._errand.run("", _suggest, problem, take=self._take, fail=lambda _: None)

    def _ask(self) -> None:
        def answer(offer: Rounding | None) -> None:
            self._take(offer)
            if offer:
                self.offered.emit()
            else:
                self._host.show_message("Rounding the transit times would not help.")

        self._errand.run("Looking for a rounding", _suggest, self._workspace.problem, take=answer)

    def _take(self, offer: Rounding | None) -> None:
        self.offer = offer
        if offer:
            self.words.setText(f"{offer.describe(self._workspace.problem)} Undo brings the old times back.")

    def _accept(self) -> None:
        if offer := self.offer:
            project, done = self._workspace.project, offer.describe(self._workspace.problem)
            self._workspace.edit(
                "Round transit times", replace(project, base=round_transits(project.base, offer.unit))
            )
            self._host.show_message(done)


def _suggest(problem: Problem, *, progress: Report) -> Rounding | None:
    return suggest_rounding(problem)
