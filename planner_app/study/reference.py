"""The unchanged case, with which a study compares the others."""

from typing import NamedTuple

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.study.workers import Failure, Workers
from solver import Problem, solve
from solver.analysis.outcome import Outcome, as_measured, outcome_of


class Reference(NamedTuple):
    problem: Problem  # with its step fixed, so that every case is solved on the same grid
    outcome: Outcome
    carried: dict[str, float]  # by each link that its plan uses


def solve_reference(problem: Problem, workers: Workers) -> Reference:
    problem = as_measured(problem)
    ((_, result),) = workers.map("Solving the unchanged case", _solve, problem, [None])
    if isinstance(result, Failure):
        raise InputError(f"The unchanged case cannot be solved: {result.cause}")
    return result


def with_fixed_step(problem: Problem, workers: Workers) -> Problem:
    return problem if problem.step else solve_reference(problem, workers).problem


def _solve(problem: Problem, _: None) -> Reference:
    plan = solve(problem)
    totals = zip(plan.flows.link_ids, plan.flows.link_totals().tolist(), strict=True)
    carried = {link: amount for link, amount in totals if amount > 0}
    # A route says which links it takes in a field of its own.
    carried |= {leg.link: carried.get(leg.link, 1) for leg in plan.route}
    return Reference(replace(problem, step=plan.step or problem.step), outcome_of(problem, plan), carried)
