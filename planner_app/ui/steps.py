"""The steps of planning an evacuation, one row each. Features add their actions, and report what they did."""

from collections import defaultdict
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from planner_app.ui.workspace import Workspace

Status = Literal["to do", "optional", "done", "warning"]


class State(NamedTuple):
    status: Status
    text: str  # two or three words


class Steps(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.actions = defaultdict[str, list[QAction]](list)
        self.reported: dict[str, State] = {}
        workspace.plan_changed.connect(self.reported.clear)

    def add(self, step: str, *actions: QAction) -> None:
        """Offer these when the step is clicked."""
        self.actions[step] += actions

    def report(self, step: str, status: Status, text: str) -> None:
        """Say what has come of a step, for as long as the plan on show stays as it is."""
        self.reported[step] = State(status, text)
        self.changed.emit()
