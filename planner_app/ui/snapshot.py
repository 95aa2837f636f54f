"""The earliest-arrival flow on the selected link at one time, without making the plan."""

from functools import partial

from planner_app.errors import InputError
from planner_app.project.fields.labels import TASK
from planner_app.ui import messages
from planner_app.ui.host import Host
from planner_app.ui.map.dialog import FormDialog
from solver import Link, Problem, snapshot
from solver.model import phrases

_TITLE = "Flow on one link at one time"
_TIME = TASK["horizon"]._replace(label="At", help="The time from the start.")


def install(host: Host) -> None:
    tip = "For the task of the most arrived at every moment: the selected link's flow, without solving"
    host.add_action("plan", "&Flow on one link at one time…", partial(_ask, host), tip=tip)


def _ask(host: Host) -> None:
    problem, selected = host.workspace.problem, host.workspace.selection.links
    if len(selected) != 1:
        advice = "Select one link first. On a two-way street, a second click takes one direction."
        messages.tell(host.window, _TITLE, advice)
        return
    link = problem.link(min(selected))
    introduction = f"How much enters {link.label} in the plan with the most arrived at every moment?"
    dialog = FormDialog(host.window, _TITLE, introduction, "Find the flow")
    read = dialog.add_field(_TIME, host.workspace.time, problem)

    def apply() -> None:
        if (time := read()) is None:
            raise InputError("Give the time from the start.")
        tell = partial(_tell, host, problem, link, time)
        host.jobs.run("Finding the flow", snapshot, problem, link.id, time, on_done=tell, needs_solver=True)

    dialog.apply = apply
    dialog.start_at(_TIME.name)
    dialog.open()


def _tell(host: Host, problem: Problem, link: Link, time: float, rate: float) -> None:
    flow = phrases.rate(problem, rate)
    messages.tell(host.window, _TITLE, f"{link.label}, {phrases.moment(problem, time)}: {flow}.")
