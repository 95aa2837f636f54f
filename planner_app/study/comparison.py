"""Scenarios side by side: each is solved on the base's grid, unless it already has such a plan."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.project.fields.jobs import time_taken
from planner_app.project.project import Plans, Project, Solved
from planner_app.project.scenarios import BASE, title
from planner_app.study import tables
from planner_app.study.tables import Column, Table
from planner_app.study.workers import Failure, Workers
from planner_app.study.zone_times import ZoneTimes, zone_times
from solver import solve
from solver.analysis.curves import Curve
from solver.analysis.ledger import Ledger
from solver.analysis.score import Score, score_of
from solver.model import phrases


class Case(NamedTuple):
    name: str
    solved: Solved
    is_new: bool  # solved for this comparison
    arrivals: Curve
    overall: ZoneTimes
    zones: dict[str, ZoneTimes]
    carried: dict[str, float]  # by link, over the whole plan

    @property
    def title(self) -> str:
        return title(self.name)

    @property
    def score(self) -> Score:
        return score_of(self.solved.problem, self.solved.plan)


class Unsolved(NamedTuple):
    name: str
    failure: Failure


class Comparison(NamedTuple):
    project: Project
    names: Sequence[str]  # changes are measured from the first
    plans: Plans

    def run(self, workers: Workers) -> Iterator[Case | Unsolved]:
        """Where the project fixes no step, the base goes first to give one, and is among the findings."""
        step, names = self.project.base.step, list(self.names)
        if step is None:
            (base,) = self._cases("Solving the base", [BASE], None, workers)
            yield base
            step = base.solved.plan.step if isinstance(base, Case) else None
            names = [name for name in names if name != BASE]
        yield from self._cases("Solving scenarios", names, step, workers)

    def cases(self, findings: Sequence[Case | Unsolved]) -> list[Case]:
        """Those that were asked for and solved, in order."""
        found = {each.name: each for each in findings if isinstance(each, Case)}
        return [found[name] for name in self.names if name in found]

    def headline(self, findings: Sequence[Case | Unsolved]) -> str:
        cases = self.cases(findings)
        alike = [case for case in cases if case.score.metric == cases[0].score.metric]
        phrase = {
            case.name: f"{case.title}, {tables.score_phrase(case.solved.problem, case.score)}"
            for case in alike
        }
        ranked = sorted(alike, key=lambda case: case.score.loss)
        if len(ranked) < 2:
            return "".join(f"{each}." for each in phrase.values())
        if ranked[0].score.loss == ranked[-1].score.loss:
            return f"All come out alike: {tables.score_phrase(ranked[0].solved.problem, ranked[0].score)}."
        return f"Best: {phrase[ranked[0].name]}. Worst: {phrase[ranked[-1].name]}."

    def table(self, findings: Sequence[Case | Unsolved]) -> Table:
        problem = self.project.problem(self.names[0])
        duration = partial(time_taken, problem)
        columns = (
            Column("scenario", "Scenario"),
            Column(
                "horizon",
                "Clearance time" if problem.task.traits.objective == "time" else "Horizon",
                duration,
            ),
            Column("cost", "Cost", partial(phrases.money, problem)),
            Column("change", "Change", tables.signed(tables.change_wording(problem))),
            tables.stranded_column(problem),
            Column("time_90", "90 % by", partial(phrases.rough_duration, problem, up=True)),
            Column("mean_arrival", "Mean arrival", partial(phrases.rough_duration, problem, up=True)),
            Column("moved", "Moved", phrases.number),
            Column("status", ""),
            Column("note", "Note"),
        )
        cases = self.cases(findings)
        first = cases[0].score if cases and cases[0].name == self.names[0] else None
        has_costs = any(case.solved.plan.cost for case in cases)
        rows = {case.name: _figures(case, None if case is cases[0] else first, has_costs) for case in cases}
        for each in findings:
            if isinstance(each, Unsolved):
                rows[each.name] = (
                    title(each.name),
                    *[None] * (len(columns) - 2),
                    tables.remark(each.failure),
                )
        return Table(columns, [rows[name] for name in self.names if name in rows])

    def _cases(
        self, stage: str, names: list[str], step: float | None, workers: Workers
    ) -> Iterator[Case | Unsolved]:
        items = [(name, step, self.plans.get(name)) for name in names]
        for (name, _, _), result in workers.map(stage, _solve_case, self.project, items):
            yield Unsolved(name, result) if isinstance(result, Failure) else result


def describe(name: str, solved: Solved, *, is_new: bool = False) -> Case:
    plan = solved.plan
    carried = dict(zip(plan.flows.link_ids, plan.flows.link_totals().tolist(), strict=True))
    return Case(name, solved, is_new, Ledger(solved.problem, plan).delivered(), *zone_times(solved), carried)


def _solve_case(project: Project, item: tuple[str, float | None, Solved | None]) -> Case:
    name, step, known = item
    problem = project.problem(name)
    if known and known.problem == problem and (step is None or known.plan.step in (step, None)):
        return describe(name, known)
    return describe(name, Solved(problem, solve(replace(problem, step=step))), is_new=True)


def _figures(case: Case, first: Score | None, has_costs: bool) -> tuple[tables.Cell, ...]:
    plan, score, (times, arrived) = case.solved.plan, case.score, case.arrivals
    if plan.status == "infeasible":
        why = next(iter(plan.notes), "no plan exists")
        return case.title, None, None, None, score.stranded, None, None, None, plan.status, why
    # A plan that leaves more behind may well end sooner, which is no gain.
    is_like_first = first and first.metric == score.metric and first.stranded == score.stranded
    return (
        case.title,
        plan.horizon,
        plan.cost if has_costs else None,
        tables.difference(score.value, first.value) if first and is_like_first else None,
        score.stranded,
        case.overall.most if case.overall.most < math.inf else None,
        round(float(np.trapezoid(times, arrived) / arrived[-1]), 6) if arrived[-1] else None,
        plan.moved,
        plan.status,
        tables.remark(score),
    )
