"""What-if studies, each of many solves.

They run in this process unless `cores` is more than 1, or None for all: a script that asks for that must
keep its work under `if __name__ == "__main__":`. `scheduler` is the address of a Dask cluster.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from planner_app.api import PathLike
from planner_app.api.results import Subject, posed, project_of
from planner_app.errors import InputError
from planner_app.project.editing.scenario_edits import find_scenario, scenario_names
from planner_app.project.scenarios import BASE
from solver.progress import Report, ignore

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from planner_app.study.study import Study
    from planner_app.study.tables import Cell, Table

_MOST_ROWS_PRINTED = 15


class Running(TypedDict, total=False):
    cores: int | None
    scheduler: str
    progress: Report


@dataclass(frozen=True, repr=False)
class Findings:
    """What a study found. Printed, it gives the headline and the first rows."""

    name: str
    study: Study[Any]
    found: Sequence[Any]

    def __repr__(self) -> str:
        parts = [self.headline]
        for table in self._tables().values() if self.name != "spread" else ():
            if shown := table._replace(rows=table.rows[:_MOST_ROWS_PRINTED]).for_people().aligned():
                left = len(table.rows) - _MOST_ROWS_PRINTED
                parts.append("\n".join([*shown, *[f"... and {left:,} more rows"] * (left > 0)]))
        return "\n\n".join(parts)

    @property
    def headline(self) -> str:
        return self.study.headline(self.found)

    def table(self, name: str = "") -> list[dict[str, Cell]]:
        """The rows of its CSV file, as dictionaries. A comparison also has the table "clearance"."""
        tables = self._tables()
        if (name or self.name) not in tables:
            raise InputError(f'There is no table "{name}" here. There are {", ".join(tables)}.')
        columns, rows = tables[name or self.name].for_csv()
        return [{column.key: cell for column, cell in zip(columns, row, strict=True)} for row in rows]

    def plot(self) -> Figure:
        """Its chart or map."""
        from planner_app.charts.studies import study_figures

        return study_figures(self.study, self.found)[0][1]

    def save_tables(self, folder: PathLike, *, decimal_mark: Literal["", ".", ","] = "") -> None:
        """For scripts or, given a decimal mark, for spreadsheets."""
        from planner_app.formats.result_tables import write_study_table

        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self._tables().items():
            write_study_table(Path(folder) / f"{name}.csv", table, decimal_mark)

    def save_pictures(self, folder: PathLike) -> None:
        from planner_app.charts.studies import study_figures
        from planner_app.charts.style import save_figure

        Path(folder).mkdir(parents=True, exist_ok=True)
        for ending, figure in study_figures(self.study, self.found):
            save_figure(Path(folder) / f"{self.name}{ending}.png", figure)

    def _tables(self) -> dict[str, Table]:
        from planner_app.study.clearance_table import clearance_table
        from planner_app.study.comparison import Comparison

        tables = {self.name: self.study.table(self.found)}
        if isinstance(self.study, Comparison):
            tables["clearance"] = clearance_table(self.study.cases(self.found))
        return tables


def compare(project: Subject, scenarios: Iterable[str] = (), **running: Unpack[Running]) -> Findings:
    """The scenarios side by side, by default all with the base. Changes are measured from the first."""
    from planner_app.study.comparison import Comparison

    project = project_of(project)
    typed = [scenarios] if isinstance(scenarios, str) else scenarios
    names = list(dict.fromkeys(find_scenario(project, each) for each in typed))
    return _run("compare", Comparison(project, names or scenario_names(project), {}), **running)


def contraflow(
    project: Subject,
    scenario: str = BASE,
    *,
    most: int | None = None,
    protect: Iterable[str] = (),
    **running: Unpack[Running],
) -> Findings:
    """Which roads to reverse: at most `most`, and none that `protect` names by id, name or road class."""
    from planner_app.study.reversals import Contraflow
    from planner_app.study.road_labels import links_named

    problem, roads = posed(project, scenario)[2], [protect] if isinstance(protect, str) else protect
    protected = {link for road in roads for link in links_named(problem, road)}
    return _run("contraflow", Contraflow(problem, most, protected), **running)


def weakest_links(
    project: Subject,
    scenario: str = BASE,
    *,
    by: Literal["change", "stranded"] = "change",
    **running: Unpack[Running],
) -> Findings:
    """The roads ranked by the time or cost that their loss would add, or by the amount stranded."""
    from planner_app.study.weakest import WeakestLinks

    return _run("weakest", WeakestLinks(posed(project, scenario)[2], by), **running)


def sensitivity(
    project: Subject,
    vary: Literal["population", "capacity", "speed", "delay"],
    values: Iterable[float],
    scenario: str = BASE,
    **running: Unpack[Running],
) -> Findings:
    """The result at each value of one input: factors such as 0.8, or delays in the problem's time unit."""
    from planner_app.study.sensitivity import Sensitivity

    if vary not in ("population", "capacity", "speed", "delay"):
        raise InputError(f'vary must be "population", "capacity", "speed" or "delay"; not "{vary}".')
    values = [float(value) for value in values]
    if not values or not all(value > 0 if vary == "speed" else value >= 0 for value in values):
        raise InputError(f"The values must be numbers, {'more than 0' if vary == 'speed' else '0 or more'}.")
    return _run("sensitivity", Sensitivity(posed(project, scenario)[2], vary, values), **running)


def spread(
    project: Subject,
    scenario: str = BASE,
    *,
    draws: int = 100,
    seed: int = 1,
    population: float = 0.2,
    capacity: float = 0.1,
    delay: float = 0,
    **running: Unpack[Running],
) -> Findings:
    """Random draws: population and capacity by up to these shares either way, and departure up to `delay`."""
    from planner_app.study.sensitivity import Spread

    shares = float(population), float(capacity), float(delay)
    return _run("spread", Spread(posed(project, scenario)[2], int(draws), int(seed), *shares), **running)


def _run(
    name: str, study: Study[Any], cores: int | None = 1, scheduler: str = "", progress: Report = ignore
) -> Findings:
    from planner_app.study.study import run_study

    return Findings(name, study, list(run_study(study, cores=cores, scheduler=scheduler, progress=progress)))
