"""The unchanged case, with which a study compares the others."""

from typing import NamedTuple

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.study.workers import Failure, Workers
from solver import Problem
from solver.analysis.score import Score, as_measured, examine


class Reference(NamedTuple):
    problem: Problem  # with its step fixed, so that every case is solved on the same grid
    score: Score
    carried: dict[str, float]  # by each link that its plan uses


def solve_reference(problem: Problem, workers: Workers) -> Reference:
    """Every core solves it: they would otherwise idle now, and then start cold."""
    solves = workers.map("Solving the unchanged case", _solve, as_measured(problem), range(workers.cores))
    result = dict(solves)[0]
    if isinstance(result, Failure):
        raise InputError(f"The unchanged case cannot be solved: {result.cause}")
    return result


def with_fixed_step(problem: Problem, workers: Workers) -> Problem:
    return problem if problem.step else solve_reference(problem, workers).problem


def _solve(problem: Problem, _: int) -> Reference:
    score, step, carried = examine(problem)
    return Reference(replace(problem, step=step or problem.step), score, carried)
