"""The state that all views share. Views change it through its methods and follow its signals."""

from collections.abc import Iterable, Iterator
from itertools import compress, count
from operator import is_not
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from planner_app.project.areas.area import Applied
from planner_app.project.project import Plans, Project, Solved
from planner_app.project.scenarios import BASE
from solver import Problem

_MOST_UNDO_STEPS = 1000
_MOST_UNDO_BYTES = 250_000_000


class Selection(NamedTuple):
    nodes: frozenset[str] = frozenset()
    links: frozenset[str] = frozenset()
    areas: frozenset[str] = frozenset()  # zones, hazards and safe areas, by name


class Workspace(QObject):
    project_changed = Signal()  # by an edit, an undo, a change of scenario or a load
    project_loaded = Signal()  # another project altogether; follows `project_changed`
    plan_changed = Signal()  # another plan, or the same one gone out of date or valid again
    selection_changed = Signal()
    time_changed = Signal()
    reveal_requested = Signal(Selection)  # bring these into view on the map
    hint_changed = Signal(str)  # for the status bar

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_MOST_UNDO_STEPS)
        self.project = Project()
        self.scenario = BASE
        self.plans: Plans = {}
        self.selection = Selection()
        self.time: float | None = None  # the time cursor; None shows the whole plan
        self._applied: Applied | None = None
        self._compared: tuple[Solved, Problem, bool] | None = None

    @property
    def problem(self) -> Problem:
        """The current scenario's problem, with zones and hazards applied."""
        return self.applied.problem

    @property
    def applied(self) -> Applied:
        if self._applied is None:
            self._applied = self.project.applied(self.scenario)
        return self._applied

    @property
    def seen(self) -> Project:
        """The project with only the areas of the current scenario: to be shown, never edited."""
        return self.project.seen_in(self.scenario)

    @property
    def solved(self) -> Solved | None:
        return self.plans.get(self.scenario)

    @property
    def plan_is_stale(self) -> bool:
        solved, known = self.solved, self._compared
        if solved is None:
            return False
        if not (known and known[0] is solved and known[1] is self.problem):
            known = self._compared = (solved, self.problem, solved.problem != self.problem)
        return known[2]

    def load(self, project: Project, plans: Plans | None = None) -> None:
        self.undo_stack.clear()
        self.plans, self.scenario, self.time = dict(plans or {}), BASE, None
        self.select(Selection())
        self._show(project)
        self.project_loaded.emit()
        self.plan_changed.emit()

    def edit(self, description: str, project: Project) -> None:
        """Make `project` the current one, as one undo step."""
        if project != self.project:
            self.undo_stack.push(_Edit(self, description, project))
            self._forget_old_edits()

    def set_plan(self, scenario: str, solved: Solved) -> None:
        self.plans = {**self.plans, scenario: solved}
        self.plan_changed.emit()

    def set_scenario(self, scenario: str) -> None:
        self.scenario = scenario
        self._show(self.project)
        self.plan_changed.emit()

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def reveal(self, selection: Selection) -> None:
        """Select these and bring them into view, changing to the scenario of an area that needs it."""
        for area in self.project.areas:
            if area.name in selection.areas and area.scenario not in (BASE, self.scenario):
                self.set_scenario(area.scenario)
        self.select(self._still_there(selection))
        self.reveal_requested.emit(self.selection)

    def set_time(self, time: float | None) -> None:
        if time != self.time:
            self.time = time
            self.time_changed.emit()

    def _forget_old_edits(self) -> None:
        """Let go of the oldest snapshots once the history holds too much memory."""
        stack, held = self.undo_stack, 0
        for position in reversed(range(stack.count() - 1)):
            command = stack.command(position)
            held += command.size if isinstance(command, _Edit) else 0
            if held > _MOST_UNDO_BYTES:
                command.setObsolete(True)  # The stack then drops it instead of undoing it.
                if isinstance(command, _Edit):
                    command.before = command.after = Project()
                if 0 <= stack.cleanIndex() <= position:
                    stack.resetClean()

    def undo(self) -> None:
        stack = self.undo_stack
        stack.undo()
        while stack.canUndo() and stack.command(stack.index() - 1).isObsolete():
            stack.undo()

    def _still_there(self, selection: Selection) -> Selection:
        project = self.project
        return Selection(
            frozenset(node for node in selection.nodes if node in project.base.node_index),
            frozenset(link for link in selection.links if link in project.base.link_index),
            selection.areas & {area.name for area in self.seen.areas},
        )

    def _show(self, project: Project) -> None:
        was_stale = self.plan_is_stale
        _pass_on_indexes(self.project.base, project.base)
        self.project, self._applied = project, None
        if all(scenario.name != self.scenario for scenario in project.scenarios):
            self.scenario = BASE
        before = self.selection
        self.selection = self._still_there(before)
        self.project_changed.emit()
        if self.selection != before:
            self.selection_changed.emit()
        if self.plan_is_stale != was_stale:
            self.plan_changed.emit()


class _Edit(QUndoCommand):
    def __init__(self, workspace: Workspace, description: str, after: Project) -> None:
        super().__init__(description.replace("&", "&&"))
        self._workspace = workspace
        self._first: Project | None = after
        self.before, self.after = _without_indexes(workspace.project), _without_indexes(after)
        old, new = workspace.project.base, after.base
        self.size = _unshared_bytes(old.nodes, new.nodes) + _unshared_bytes(old.links, new.links)

    def redo(self) -> None:
        self._workspace._show(self._first or _without_indexes(self.after))
        self._first = None

    def undo(self) -> None:
        self._workspace._show(_without_indexes(self.before))


def _without_indexes(project: Project) -> Project:
    """An equal project apart from the lookup tables that a problem builds, which outweigh most edits."""
    return replace(project, base=replace(project.base))


def _pass_on_indexes(old: Problem, new: Problem) -> None:
    """Most edits keep every id in its place, and checking that is much quicker than indexing a city again."""
    for name, before, after in (("node_index", old.nodes, new.nodes), ("link_index", old.links, new.links)):
        index = vars(old).get(name, ())
        if index and len(index) == len(before) == len(after):
            changed = () if before is after else _differences(before, after)
            if all(before[place].id == after[place].id for place in changed):
                vars(new)[name] = index


def _differences(old: Iterable[object], new: Iterable[object]) -> Iterator[int]:
    """The places at which they do not hold the very same thing."""
    return compress(count(), map(is_not, old, new))


def _unshared_bytes(old: tuple[object, ...], new: tuple[object, ...]) -> int:
    """Roughly the memory that keeping `old` costs beside `new`."""
    if old is new:
        return 0
    if len(old) == len(new):
        changed = sum(map(is_not, old, new))
    else:
        shortest = min(len(old), len(new))
        front = next(_differences(old, new), shortest)
        back = min(next(_differences(reversed(old), reversed(new)), shortest), shortest - front)
        before, after = (
            np.fromiter(map(id, parts[front : len(parts) - back]), np.int64) for parts in (old, new)
        )
        changed = np.isin(before, after, assume_unique=True, invert=True, kind="sort").sum()
    return 8 * len(old) + 250 * int(changed)
