"""The Task tab: the question to be answered, in plain words, and the project's units."""

from functools import partial
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from planner_app.project.editing.assign import with_junctions, with_task
from planner_app.project.fields import labels as fields
from planner_app.project.fields.jobs import job_of
from planner_app.project.fields.labels import Field
from planner_app.project.fields.priority import is_sink, is_source, ranking_of
from planner_app.project.fields.time_units import in_time_unit
from planner_app.results.terms import is_evacuation
from planner_app.ui.host import Host
from planner_app.ui.icons import icon
from planner_app.ui.panels.form import ChoiceBox, Form, Row
from planner_app.ui.panels.junctions import edit_junction_defaults
from planner_app.ui.panels.page import Page
from planner_app.ui.panels.presets import curve_choices, edit_departure_curves, edit_road_classes
from planner_app.ui.panels.priority import PriorityLists
from planner_app.ui.widgets import arrange, button, column, label, tool_button
from solver import ANY, Problem, Task
from solver.dispatch import methods_for
from solver.model import phrases
from solver.model.problem import TimeUnit, totals
from solver.model.tasks import TASKS

_TITLES = {kind: traits.title for kind, traits in TASKS.items()}

_METHODS = {
    "engine": "engine: for large networks",
    "chains": "chains: for very many steps",
    "least-cost": "least-cost: takes any limits",
    "tree": "tree: for bulk discounts",
    "condensed": "condensed: coarser, quicker",
    "adaptive": "adaptive: refines where it helps",
    "uniform": "uniform: refines everywhere",
}


class TaskPanel(Page):
    def __init__(self, host: Host) -> None:
        self._host, self._workspace = host, host.workspace
        super().__init__(host.workspace.project_changed, host.workspace.plan_changed)
        self.kind = ChoiceBox(self._set_kind)
        self.kind.setAccessibleName("Task")
        self.kind.show_value("quickest", _TITLES)
        for number, traits in enumerate(TASKS.values()):
            self.kind.setItemData(number, traits.description, Qt.ItemDataRole.ToolTipRole)
        self._about, self._counts = label(role="muted", wrap=True), label(role="muted", wrap=True)
        self.question = self._form(fields.TASK, "")
        for name in ("origin", "destination"):
            self.question.rows[name].add_button(
                "pin", "Use the selected node", partial(self._use_selected, name)
            )
        self.priorities = PriorityLists(self._workspace)
        curve = fields.ZONE["curve"]._replace(help="How the people who are in no drawn zone set off.")
        self.curve = Row(self._workspace, curve, self._set_curve)
        self.curve.add_button("draw", "Edit the departure curves", lambda: edit_departure_curves(host))
        self.units = self._form(fields.PROBLEM, "Project", heading="Project")
        self.more = tool_button("More settings", self._toggle_more)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._more, self._wants_more = QWidget(), False
        self.grid = self._form(fields.PROBLEM, "Grid")
        self.solver = self._form(fields.TASK, "More settings")
        self.origins = self._form(fields.PROBLEM, "Data")
        classes = button("Road classes…", lambda: edit_road_classes(host))
        junctions = button("Junction defaults…", lambda: edit_junction_defaults(host))
        column(self._more, self.grid, self.solver, self.origins, classes, junctions)
        layout = column(
            self, label("What do you want to plan?", "subject"), self.kind, self._about, margin=12
        )
        arrange(layout, self.question, self.curve, self.priorities, self.units, self._counts)
        layout.addWidget(self.more, alignment=Qt.AlignmentFlag.AlignLeft)
        arrange(layout, self._more, None)

    def refresh(self) -> None:
        problem = self._workspace.problem
        task = problem.task
        self.kind.show_value(task.kind, _TITLES)
        self._about.setText(task.traits.description)
        self.question.show_values(
            [task], {"junctions": fields.JUNCTIONS, "goal": fields.GOALS, "fair": fields.FAIR}
        )
        project = self._workspace.project
        is_marked = is_evacuation(problem) and any(node.supply for node in project.base.nodes)
        self.curve.setVisible(is_marked or bool(project.curve))
        self.curve.show_value(project.curve, curve_choices(project))
        self.priorities.setVisible(task.traits.ranks_terminals)
        if task.traits.ranks_terminals:
            self.priorities.refresh()
        self.units.show_values([problem], {"time_unit": fields.TIME_UNITS})
        self._counts.setText(_counts(problem))
        is_open = self._wants_more or task.budget is not None
        self._more.setVisible(is_open)
        self.more.setIcon(icon("down" if is_open else "right"))
        if is_open:
            methods = {None: "automatic"} | {
                method.name: _METHODS.get(method.name, method.name) for method in methods_for(task.kind)
            }
            self.solver.show_values([task], {"method": methods})
            self.grid.show_values([problem])
            self.origins.show_values([problem], {"driving_side": {"right": "right", "left": "left"}})

    def _form(self, known: dict[str, Field], group: str, heading: str = "") -> Form:
        members = (field for field in known.values() if field.group == group)
        return Form(self._workspace, members, self._set_field, heading)

    def _toggle_more(self) -> None:
        self._wants_more = not self._wants_more
        self.refresh()

    def _set_kind(self, kind: str) -> None:
        problem = self._workspace.problem
        if kind == problem.task.kind:
            return
        task = replace(problem.task, kind=kind, method=None)
        # What would still count while out of sight goes. The horizon, the ends and the order can wait.
        unused = (
            name
            for name in ("goal", "budget", "epsilon", "gap", "junctions")
            if not fields.TASK[name].is_used(task)
        )
        task = replace(task, **{name: getattr(Task(), name) for name in unused})
        if not fields.TASK["splits"].is_used(task):
            task = task.without_order()
        if task.traits.ranks_terminals:
            task = replace(task, order=ranking_of(problem).order)
        self._set_task("Change the task", task)

    def _set_curve(self, _: Field, curve: str) -> None:
        self._workspace.edit("Set how people set off", replace(self._workspace.project, curve=curve))

    def _set_task(self, description: str, task: Task) -> None:
        workspace = self._workspace
        workspace.edit(description, with_task(workspace.project, workspace.scenario, task))

    def _set_field(self, field: Field, value: Any) -> None:
        project, description = self._workspace.project, f"Set “{field.label}”"
        if field.subject == "task":
            self._set_task(description, replace(self._workspace.problem.task, **{field.name: value}))
        elif field.name == "time_unit":
            self._set_time_unit(value)
        else:
            project = replace(project, base=replace(project.base, **{field.name: value}))
            if field.name == "amount_unit":
                project = with_junctions(project, project.base.task.junctions)
            self._workspace.edit(description, project)

    def _set_time_unit(self, unit: TimeUnit) -> None:
        base = self._workspace.project.base
        choice = "Keep the numbers"
        if base.nodes and unit != base.time_unit and "step" not in (unit, base.time_unit):
            choice = self._host.ask(
                f"Convert the times and rates to {fields.TIME_UNITS[unit]}?",
                f"Keep the numbers only if they were meant as {fields.TIME_UNITS[unit]} all along.",
                ("Convert", choice, "Cancel"),
            )
        project = self._workspace.project
        if choice == "Convert":
            project = in_time_unit(project, unit)
        elif choice != "Cancel":
            project = replace(project, base=replace(project.base, time_unit=unit))
        if project.base.time_unit == "step":
            project = with_junctions(project, False)
        self._workspace.edit("Change the time unit", project)
        self.refresh()

    def _use_selected(self, name: str) -> None:
        if len(nodes := self._workspace.selection.nodes) == 1:
            self._set_field(fields.TASK[name], min(nodes))
        else:
            self._host.show_message("First select one node on the map.")


def _counts(problem: Problem) -> str:
    if not problem.nodes:
        return "The network is empty. Draw one with the tools on the left, or use File, Import."
    # By column, since this follows every edit of a city.
    supplies = totals([node.supply for node in problem.nodes if node.supply and not node.inflow])
    demands = totals([node.demand for node in problem.nodes if node.demand and not node.inflow])
    flowing = [node for node in problem.nodes if node.inflow]
    sources = int((supplies > 0).sum()) + sum(map(is_source, flowing))
    sinks = int((demands > 0).sum()) + sum(map(is_sink, flowing))
    job, counts = job_of(problem), {"starting point": sources, "destination": sinks}
    counts = {job.node: len(problem.nodes), job.link: len(problem.links), **counts}
    text = ", ".join(f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items())
    supply = float(supplies.sum())
    is_known = 0 < supply < ANY and not flowing
    return f"{text}; {phrases.amount(problem, supply)} to move." if is_known else f"{text}."
