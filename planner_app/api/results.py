"""Solving a project, and all that can be read, drawn or written from the result."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from msgspec.structs import replace

import solver
from planner_app import files
from planner_app.api import PathLike, log
from planner_app.errors import InputError
from planner_app.formats.result_exports import EXPORTS, Options, export_chart
from planner_app.formats.result_files import write_results
from planner_app.project.editing.scenario_edits import find_scenario
from planner_app.project.plain import plain
from planner_app.project.project import Project, Solved
from planner_app.project.scenarios import BASE
from planner_app.results.summary import headline, remarks, where_left
from solver import Plan, Problem
from solver.progress import Report, ignore

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from planner_app.results.records import Record
    from planner_app.results.review import Review

Subject = Project | Problem | PathLike
"""What is to be solved or studied: a project, a bare problem, or the file of either."""


@dataclass(frozen=True, repr=False)
class Result:
    """A plan with what it answers. Printed, it gives the headline."""

    project: Project
    scenario: str
    """Its name; "" for the base."""
    problem: Problem
    """What was solved: the project with its zones, hazards and that scenario applied."""
    plan: Plan

    def __repr__(self) -> str:
        head = headline(self.problem, self.plan, self.project.seen_in(self.scenario).persons_each())
        lines = [*(line.text for line in head.lines()), where_left(self.problem, self.plan)]
        lines += [*remarks(self.problem, self.plan), head.method]
        return "\n".join(filter(None, lines))

    @cached_property
    def review(self) -> Review:
        """The analysis behind the charts and tables. Its own members may change between releases."""
        from planner_app.results.review import Review

        return Review(self.problem, self.plan, self.project, self.scenario)

    @property
    def key_figures(self) -> dict[str, float]:
        """By label, in the problem's own units."""
        from planner_app.results.key_figures import key_figures

        return {each.label: float(each.value) for each in key_figures(self.review)}

    @property
    def charts(self) -> list[str]:
        """The names that `plot` takes for this plan."""
        from planner_app.charts.catalogue import charts_for

        return list(charts_for(self.review))

    def plot(self, name: str = "overview") -> Figure:
        """A matplotlib figure of its own, which pyplot does not hold."""
        from planner_app.charts.pictures import chart_figure

        return chart_figure(self.review, _one_of(self.charts, name, "chart"))

    def table(self, name: str) -> list[Record]:
        """The rows of one of the CSV tables, each as a dictionary by heading."""
        from planner_app.results.records import Tables

        tables = Tables(self.review).by_name()
        return list(tables[_one_of(list(tables), name, "table")]())

    def save_chart(self, path: PathLike, name: str = "overview") -> None:
        """As PNG, SVG or PDF, by the ending."""
        _tell(export_chart(Path(path), self.review, _one_of(self.charts, name, "chart")))

    def save_report(self, path: PathLike, *, progress: Report = ignore) -> None:
        """The PDF report. It solves again, to try one more lane on the bottlenecks."""
        _tell(self.export("report", path, progress=progress))

    def save_tables(self, folder: PathLike, *, decimal_mark: Literal[".", ","] = ".") -> None:
        """The CSV tables for people, with the files of `save_plan`."""
        _tell(self.export("tables", folder, decimal_mark=decimal_mark))

    def save_plan(self, folder: PathLike) -> None:
        """summary.json and flows.csv, which `clearway check` reads."""
        write_results(Path(folder), self.problem, self.plan)

    def export(self, name: str, path: PathLike, *, decimal_mark: str = ".", progress: Report = ignore) -> str:
        """Write what `clearway solve --NAME` writes, to its file or folder. Gives a warning, or nothing."""
        options = Options({self.scenario: Solved(self.problem, self.plan)}, decimal_mark)
        export = EXPORTS[_one_of(list(EXPORTS), name, "export")]
        return export.write(Path(path), self.review, options, progress=progress) or ""


def solve(
    project: Subject,
    scenario: str = BASE,
    *,
    step: float | None = None,
    method: str | None = None,
    progress: Report = ignore,
    **task: Any,
) -> Result:
    """The best plan for a project or one of its scenarios.

    `step` sets the time grid, and further keywords set fields of the task, as in kind="deadline", horizon=90.
    `progress` is called as the work goes on and may raise `Cancelled`. A malformed problem raises
    `ProblemError`; one with no solution gives a result that says so.
    """
    project, scenario, problem = posed(project, scenario, step, **task)
    return Result(project, scenario, problem, solver.solve(problem, method=method, progress=progress))


def posed(
    subject: Subject, scenario: str = BASE, step: float | None = None, **task: Any
) -> tuple[Project, str, Problem]:
    """The project, the scenario's name as the project spells it, and the problem to be solved."""
    project = project_of(subject)
    scenario = find_scenario(project, scenario)
    problem = project.problem(scenario)
    if step is not None:
        problem = replace(problem, step=float(step))
    if task:
        for field in task:
            _one_of(list(problem.task.__struct_fields__), field, "task field")
        problem = replace(problem, task=plain(replace(problem.task, **task)))
    return project, scenario, problem


def project_of(subject: Subject) -> Project:
    if isinstance(subject, Project | Problem):
        return plain(subject if isinstance(subject, Project) else Project(subject), only_for_numpy=True)
    return files.open_project(Path(subject))[0]


def _one_of(names: list[str], name: str, noun: str) -> str:
    if name not in names:
        raise InputError(f'There is no {noun} "{name}" here. There are {", ".join(names)}.')
    return name


def _tell(warning: str) -> None:
    if warning:
        log.warning("%s", warning)
