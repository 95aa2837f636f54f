"""The steps of planning an evacuation, one row each. Features add their actions, and report what they did."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from planner_app.project.fields.jobs import time_taken
from planner_app.project.fields.priority import is_source
from planner_app.project.queries.checks import whole_supply
from planner_app.ui.workspace import Workspace
from solver import ANY
from solver.model import phrases
from solver.model.phrases import counted

Status = Literal["to do", "optional", "done", "warning"]


class State(NamedTuple):
    status: Status
    text: str  # two or three words


class Step(NamedTuple):
    title: str
    question: str
    state: Callable[[Workspace], State]


def _area(workspace: Workspace) -> State:
    problem, zones = workspace.problem, workspace.seen.zones
    if not problem.links:
        return State("to do", "No roads yet")
    if zones:
        return State("done", counted(len(zones), "zone"))
    return State("done", "Whole map") if any(map(is_source, problem.nodes)) else State("to do", "No zone yet")


def _people(workspace: Workspace) -> State:
    amount = whole_supply(workspace.problem)
    if not amount:
        return State("to do", "Nobody yet")
    if amount == math.inf:
        return State("done", "No limit")
    if (each := workspace.seen.persons_each()) == 1:
        return State("done", phrases.amount(workspace.problem, round(amount)))
    rounding = sum(
        zone.vehicles - zone.population / zone.persons_per_vehicle for zone in workspace.seen.zones
    )
    return State("done", f"{(amount - rounding) * each:,.0f} people")


def _danger(workspace: Workspace) -> State:
    if hazards := workspace.seen.hazards:
        return State("done", counted(len(hazards), "hazard"))
    is_marked = any(node.danger for node in workspace.problem.nodes)
    return State("done", "In the file") if is_marked else State("optional", "None given")


def _safety(workspace: Workspace) -> State:
    rooms = [node.demand for node in workspace.problem.nodes if node.demand]
    exits = rooms.count(ANY)
    counts = [
        counted(count, noun) for noun, count in (("exit", exits), ("shelter", len(rooms) - exits)) if count
    ]
    return State("done", ", ".join(counts)) if rooms else State("to do", "Nowhere yet")


def _solve(workspace: Workspace) -> State:
    if (solved := workspace.solved) is None:
        return State("to do", "No plan yet")
    if workspace.plan_is_stale:
        return State("warning", "Out of date")
    if not solved.plan.is_complete or solved.plan.stranded:
        return State("warning", "Not all are safe")
    return State("done", time_taken(solved.problem, solved.plan.horizon or 0))


def _order(workspace: Workspace) -> State:
    if (solved := workspace.solved) is None or not solved.plan.order:
        return State("to do", "None yet")
    planned = _solve(workspace)
    return planned if planned.status == "warning" else State("done", "Ready")


STEPS = {
    "area": Step("Area", "Which roads, and which zones are to be evacuated?", _area),
    "people": Step("People", "Who must leave, and when are they ready?", _people),
    "danger": Step("Danger", "Where is the fire or flood, and when does it arrive?", _danger),
    "safety": Step(
        "Safety", "Where is it safe? Roads that lead away from a zone are exits already.", _safety
    ),
    "solve": Step("Solve", "Find the quickest way to get everyone out.", _solve),
    "order": Step("Order", "Turn the plan into directions that people can follow.", _order),
    "traffic": Step(
        "Check in traffic",
        "See whether the plan holds in a traffic simulation.",
        lambda _: State("optional", "Not checked"),
    ),
    "report": Step("Report", "Write the report and the notices.", lambda _: State("to do", "Not written")),
}


class Steps(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.actions = defaultdict[str, list[QAction]](list)
        self._reported: dict[str, State] = {}
        workspace.plan_changed.connect(self._reported.clear)
        for signal in (workspace.plan_changed, workspace.project_changed):
            signal.connect(self.changed)

    def add(self, step: str, *actions: QAction) -> None:
        """Offer these when the step is clicked."""
        self.actions[step] += actions

    def report(self, step: str, status: Status, text: str) -> None:
        """Say what has come of a step, for as long as the plan on show stays as it is."""
        self._reported[step] = State(status, text)
        self.changed.emit()

    def state(self, step: str) -> State:
        return self._reported.get(step) or STEPS[step].state(self._workspace)
