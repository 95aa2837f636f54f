"""The clearance table of official studies: zones by scenarios, with the 90 % and 100 % times."""

import math
from collections.abc import Sequence
from functools import partial

from msgspec.structs import replace

from planner_app.project.editing.scenario_edits import scenario_names
from planner_app.project.project import Plans, Project
from planner_app.study.comparison import Case, describe
from planner_app.study.tables import Cell, Column, Table
from planner_app.study.zone_times import ZoneTimes
from solver import Problem
from solver.model import phrases

NEVER = "never"
_SCENARIOS_ACROSS_A_PAGE = 3


def clearance_table(cases: Sequence[Case]) -> Table:
    columns = [Column("zone", "Zone")]
    for case in cases:
        duration = partial(phrases.rough_duration, case.solved.problem, up=True)
        columns += [
            Column(f"{case.title} {share} %", f"{case.title}\n{share} %", duration) for share in (90, 100)
        ]

    def row(name: str, times: list[ZoneTimes | None]) -> tuple[Cell, ...]:
        return name, *(cell for each in times for cell in _cells(each))

    zones = sorted(
        {zone for case in cases for zone in case.zones}, key=lambda zone: (not zone, zone.casefold())
    )
    rows = [row(zone or "Outside the zones", [case.zones.get(zone) for case in cases]) for zone in zones]
    return Table(tuple(columns), [row("Everyone", [case.overall for case in cases]), *rows])


def report_tables(project: Project, plans: Plans) -> list[tuple[str, list[str], list[list[str]]]]:
    """A title, a header and rows for each part of the table, from the up-to-date evacuation plans."""
    cases = [
        describe(name, plans[name])
        for name in scenario_names(project)
        if name in plans
        and _unordered(plans[name].problem) == _unordered(project.problem(name))
        and plans[name].problem.task.traits.objective == "time"
    ]
    size = _SCENARIOS_ACROSS_A_PAGE
    parts = [clearance_table(cases[first : first + size]) for first in range(0, len(cases), size)]
    return [("Clearance times", [column.title for column in part.columns], part.texts()) for part in parts]


def _unordered(problem: Problem) -> Problem:
    return replace(problem, task=problem.task.without_order())


def _cells(times: ZoneTimes | None) -> list[Cell]:
    if times is None:
        return [None, None]
    return [NEVER if time == math.inf else time for time in (times.most, times.everyone)]
