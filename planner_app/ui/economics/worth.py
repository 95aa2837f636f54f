"""Where more pipe or tank would save the most."""

from planner_app.results.worth import worths
from planner_app.ui.economics.subject import Subject
from planner_app.ui.economics.table import PlaceTable
from planner_app.ui.panels.page import Page
from planner_app.ui.widgets import column, label
from planner_app.ui.workspace import Selection
from solver.model import phrases


class WorthPage(Page):
    title = "Worth of more room"

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject.changed)
        self._subject = subject
        self.table = PlaceTable(subject.host.workspace, ("Link or tank", "Given", "Saves up to"), 2)
        self._hint = label(role="muted", wrap=True)
        column(self, (self.table, 1), self._hint)

    @property
    def has_meaning(self) -> bool:
        return bool(self._subject.solved and self._subject.solved.plan.prices)

    def refresh(self) -> None:
        if not (solved := self._subject.solved):
            return
        listed = worths(solved.problem, solved.plan)
        self.table.set_rows(
            (
                Selection(links=frozenset([worth.id])) if worth.is_link else Selection(frozenset([worth.id])),
                (worth.name, worth.extra, phrases.money(solved.problem, worth.saving)),
            )
            for worth in listed
        )
        self._hint.setText(
            "Savings are over the whole plan, for a small change. Try a large one as a scenario."
            if listed
            else "No limit on a link or a tank adds to the cost."
        )
