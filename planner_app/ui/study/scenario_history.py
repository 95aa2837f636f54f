"""Undoable changes to the list of scenarios, in which a plan stays with its scenario."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtGui import QUndoCommand

from planner_app.project.editing import scenario_edits as edits
from planner_app.project.project import Project, Solved
from planner_app.project.scenarios import BASE, Scenario
from planner_app.ui.workspace import Workspace


def add_scenario(
    workspace: Workspace, scenario: Scenario, description: str, solved: Solved | None = None, like: str = BASE
) -> None:
    """Add it, with the areas of `like`, and switch to it. `solved` is a plan that already answers it."""
    project = edits.with_new_scenario(workspace.project, scenario, like)
    _push(workspace, description, project, None, scenario.name, solved)


def rename_scenario(workspace: Workspace, name: str, new_name: str) -> None:
    if new_name != name:
        renamed = replace(edits.scenario_named(workspace.project, name), name=new_name)
        project = edits.with_changed_scenario(workspace.project, name, renamed)
        _push(workspace, "Rename scenario", project, name, new_name)


def delete_scenario(workspace: Workspace, name: str) -> None:
    _push(workspace, "Delete scenario", edits.without_scenario(workspace.project, name), name, None)


def change_scenario(workspace: Workspace, description: str, changed: Scenario) -> None:
    workspace.edit(description, edits.with_changed_scenario(workspace.project, changed.name, changed))


def _push(
    workspace: Workspace,
    description: str,
    project: Project,
    before: str | None,
    after: str | None,
    held: Solved | None = None,
) -> None:
    """One undo step in which the scenario `before` becomes `after`; None is no scenario."""
    shown = workspace.scenario

    def move_plan(source: str | None, target: str | None, otherwise: str) -> None:
        nonlocal held
        plans = dict(workspace.plans)
        if source is not None:
            held = plans.pop(source, None)
        if target is not None:
            plans.pop(target, None)
            plans |= {target: held} if held else {}
        workspace.plans = plans
        workspace.set_scenario(otherwise if target is None else target)

    # In both directions the plan must move after the project has changed.
    stack = workspace.undo_stack
    stack.beginMacro(description)
    stack.push(_Call(on_undo=lambda: move_plan(after, before, shown)))
    workspace.edit(description, project)
    stack.push(_Call(on_redo=lambda: move_plan(before, after, BASE)))
    stack.endMacro()


class _Call(QUndoCommand):
    def __init__(
        self, on_redo: Callable[[], None] = lambda: None, on_undo: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__()
        self._on_redo, self._on_undo = on_redo, on_undo

    def redo(self) -> None:
        self._on_redo()

    def undo(self) -> None:
        self._on_undo()
