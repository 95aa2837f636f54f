"""How the score moves with one input, and how far it spreads when several are uncertain."""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.project.scenarios import Scenario, apply_scenario
from planner_app.study import tables
from planner_app.study.reference import with_fixed_step
from planner_app.study.tables import Column, Table
from planner_app.study.workers import Failure, Workers
from solver import Problem
from solver.analysis.score import Score, measure
from solver.model import phrases

Parameter = Literal["population", "capacity", "speed", "delay"]

_FIELDS: dict[Parameter, str] = {
    "population": "population_factor",
    "capacity": "capacity_factor",
    "speed": "speed_factor",
    "delay": "departure_delay",
}


class Trial(NamedTuple):
    setting: float  # the parameter's value, or the number of a draw
    changes: Scenario
    score: Score | Failure


class Sensitivity(NamedTuple):
    problem: Problem
    parameter: Parameter
    values: Sequence[float]  # factors or, for the delay, times

    def run(self, workers: Workers) -> Iterator[Trial]:
        cases = [(value, replace(Scenario(""), **{_FIELDS[self.parameter]: value})) for value in self.values]
        return _run(f"Trying {len(cases):,} values", self.problem, cases, workers)

    def headline(self, trials: Sequence[Trial]) -> str:
        column = parameter_column(self.problem, self.parameter)
        solved = [
            f"{tables.score_phrase(self.problem, score)} at {column.wording(setting)}"
            for setting, _, score in _in_order(trials)
            if isinstance(score, Score)
        ]
        if not solved:
            return "No value could be solved."
        ends = ", and ".join(dict.fromkeys([solved[0], solved[-1]]))
        title = tables.value_column(self.problem).title
        return f"{title} against {column.title.lower()}: {ends}.{tables.order_caveat(self.problem)}"

    def table(self, trials: Sequence[Trial]) -> Table:
        columns = (parameter_column(self.problem, self.parameter), *tables.score_columns(self.problem))
        return Table(columns, [(t.setting, *tables.score_cells(t.score)) for t in _in_order(trials)])


class Spread(NamedTuple):
    """Each input is drawn evenly from its range, independently of the others; factors in whole percent.

    The same seed gives the same draws, and a longer run begins with those of a shorter one.
    """

    problem: Problem
    draws: int = 100
    seed: int = 1
    population: float = 0.2  # of each zone, by this share either way
    capacity: float = 0.1  # of all roads together, by this share either way
    delay: float = 0  # from none up to this time

    def run(self, workers: Workers) -> Iterator[Trial]:
        chance, zones = random.Random(self.seed), self._zones()

        def factor(share: float) -> float:
            return round(chance.uniform(1 - share, 1 + share), 2)

        def changes() -> Scenario:
            return Scenario(
                "",
                zone_factors={zone: factor(self.population) for zone in zones},
                capacity_factor=factor(self.capacity),
                departure_delay=round(round(chance.random(), 3) * self.delay, 9),
            )

        cases: list[tuple[float, Scenario]] = [(number, changes()) for number in range(1, self.draws + 1)]
        return _run(f"Solving {self.draws:,} draws", self.problem, cases, workers)

    def headline(self, trials: Sequence[Trial]) -> str:
        value, planned = tables.value_column(self.problem), with_plans(trials)
        sentences = []
        if planned:
            low, median, high = map(value.wording, percentiles([each for _, each, _ in planned]))
            sentences.append(
                f"Over {len(planned):,} draws the median {value.title.lower()} is {median}; "
                f"nine in ten lie between {low} and {high}."
            )
        if stranded := [amount for _, _, amount in planned if amount]:
            most = tables.stranded_text(self.problem, max(stranded))
            sentences.append(f"In {len(stranded):,} of them, up to {most} are stranded.")
        failed = sum(isinstance(trial.score, Failure) for trial in trials)
        if without_plan := len(trials) - len(planned) - failed:
            sentences.append(f"No plan exists in {without_plan:,} of the {len(trials):,} draws.")
        if failed:
            sentences.append(f"{failed:,} could not be solved.")
        return " ".join(sentences) + tables.order_caveat(self.problem)

    def table(self, trials: Sequence[Trial]) -> Table:
        zones = self._zones()
        columns = (
            Column("draw", "Draw"),
            *tables.score_columns(self.problem),
            parameter_column(self.problem, "capacity"),
            parameter_column(self.problem, "delay"),
            *(
                Column(f"population_factor {zone}".rstrip(), zone or "Population", percentage)
                for zone in zones
            ),
        )
        rows = [
            (
                number,
                *tables.score_cells(score),
                changes.capacity_factor,
                changes.departure_delay,
                *(changes.zone_factors[zone] for zone in zones),
            )
            for number, changes, score in _in_order(trials)
        ]
        return Table(columns, rows)

    def _zones(self) -> list[str]:
        """Those with a population. Nodes outside any zone count as one more."""
        is_fill = self.problem.task.goal == "fill"
        return sorted({n.zone for n in self.problem.nodes if n.inflow or (n.demand if is_fill else n.supply)})


def evenly(first: float, last: float, count: int) -> list[float]:
    return list(dict.fromkeys(np.linspace(first, last, count).round(6).tolist()))


def parameter_column(problem: Problem, parameter: Parameter) -> Column:
    if parameter == "delay":
        return Column(_FIELDS[parameter], "Departure delay", partial(phrases.duration, problem))
    title = "Demand" if parameter == "population" and problem.task.goal == "fill" else parameter.capitalize()
    return Column(_FIELDS[parameter], title, percentage)


def percentage(share: float) -> str:
    return f"{phrases.number(share * 100)} %"


def with_plans(trials: Sequence[Trial]) -> list[tuple[float, float, float]]:
    """The setting, the score's value and the amount stranded, for the trials that have a plan."""
    return [
        (setting, score.value, score.stranded)
        for setting, _, score in _in_order(trials)
        if isinstance(score, Score) and score.value is not None
    ]


def percentiles(values: Sequence[float]) -> list[float]:
    """The 5th, 50th and 95th, each a value that was drawn."""
    return np.percentile(values, [5, 50, 95], method="inverted_cdf").tolist()


def _in_order(trials: Sequence[Trial]) -> list[Trial]:
    return sorted(trials, key=lambda trial: trial.setting)


def _run(
    stage: str, problem: Problem, cases: list[tuple[float, Scenario]], workers: Workers
) -> Iterator[Trial]:
    for (setting, changes), score in workers.map(stage, _measure, with_fixed_step(problem, workers), cases):
        yield Trial(setting, changes, score)


def _measure(problem: Problem, case: tuple[float, Scenario]) -> Score:
    return measure(apply_scenario(problem, case[1]))
