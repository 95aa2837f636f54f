"""Contraflow advice as a study: run on the workers, worded, and made into a scenario."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing.scenario_edits import free_name, scenario_named, with_reversed
from planner_app.project.places import places_of
from planner_app.project.project import Project
from planner_app.project.scenarios import Scenario
from planner_app.study import tables
from planner_app.study.reference import with_fixed_step
from planner_app.study.tables import Column, Table, difference
from planner_app.study.workers import Failure, Workers
from solver import Problem
from solver.analysis.contraflow import Advice, improving_advice


class Contraflow(NamedTuple):
    """Its findings are ever better advice: the last one counts."""

    problem: Problem
    most: int | None = None  # roads reversed
    protected: Collection[str] = ()  # ids of links whose roads stay as they are

    def run(self, workers: Workers) -> Iterator[Advice]:
        def solve_all(
            stage: str, function: Callable[..., Any], shared: Any, items: Sequence[Any]
        ) -> list[Any]:
            results = dict(workers.map(stage, function, shared, items))
            if failure := next((each for each in results.values() if isinstance(each, Failure)), None):
                raise InputError(f"The search for reversals had to stop: {failure.cause}")
            return [results[item] for item in items]

        return improving_advice(with_fixed_step(self.problem, workers), self.most, self.protected, solve_all)

    def headline(self, findings: Sequence[Advice]) -> str:
        advice, value = findings[-1], tables.value_column(self.problem)
        before, after, bound = (
            tables.score_phrase(self.problem, each) for each in (advice.before, advice.after, advice.bound)
        )
        figure = value.title.lower()
        if count := len(advice.reversals):
            result = f"Reversing {count} road{'s' * (count > 1)} takes the {figure} from {before} to {after}"
            gain = difference(advice.before.value, advice.after.value)
            if gain and advice.after.metric == "time" and advice.after.stranded == advice.before.stranded:
                result += f", which saves {tables.change_wording(self.problem)(gain)}"
        else:
            result = f"No helpful reversal was found: the {figure} stays at {before}"
        caveat = tables.order_caveat(self.problem)
        if advice.after.loss == advice.bound.loss and advice.bound.is_proved:
            return f"{result}. No choice does better.{caveat}"
        proof = "No choice within your limits does better" if advice.is_best else "A better choice may exist"
        return f"{result}. {proof}; however many were reversed, it could not beat {bound}.{caveat}"

    def table(self, findings: Sequence[Advice]) -> Table:
        advice, labels = findings[-1], places_of(self.problem)
        columns = (
            Column("road", "Road"),
            Column("from", "All lanes run from"),
            Column("to", "To"),
            Column("change_without", "If left out", tables.signed(tables.change_wording(self.problem))),
            tables.stranded_column(self.problem, "stranded_without", "Stranded if left out"),
            Column("links", ""),
        )
        rows: list[tuple[tables.Cell, ...]] = []
        for links, without in advice.reversals:
            name, start, end = labels.stretch(links)
            change = difference(without.value, advice.after.value)
            stranded = difference(without.stranded, advice.after.stranded)
            rows.append((name, end, start, change, stranded, " ".join(links)))
        return Table(columns, rows)


def advice_scenario(project: Project, studied: str, advice: Advice) -> Scenario:
    """The scenario that was studied, with the advised reversals and a name of its own."""
    name = free_name(project, f"{studied} with contraflow" if studied else "Contraflow")
    return with_reversed(replace(scenario_named(project, studied), name=name), advice.links)
