"""The unchanged case, with which a study compares the others."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.study.workers import Failure, Result, Workers
from solver import Problem
from solver.analysis.score import Examination, as_measured, step_of
from solver.analysis.variants import Variants


class Reference(NamedTuple):
    variants: Variants  # with the step fixed, so that every case is solved on the same grid
    unchanged: Examination


def solve_reference(problem: Problem, workers: Workers) -> Reference:
    return _on_every_core(_reference, problem, workers)


def with_fixed_step(problem: Problem, workers: Workers) -> Problem:
    return problem if problem.step else _on_every_core(_with_step, problem, workers)


def _on_every_core(function: Callable[[Problem, int], Result], problem: Problem, workers: Workers) -> Result:
    """The others would idle now, and then start cold."""
    solves = workers.map("Solving the unchanged case", function, as_measured(problem), range(workers.cores))
    result = dict(solves)[0]
    if isinstance(result, Failure):
        raise InputError(f"The unchanged case cannot be solved: {result.cause}")
    return result


def _with_step(problem: Problem, _: int) -> Problem:
    return problem if problem.step else replace(problem, step=step_of(problem))


def _reference(problem: Problem, core: int) -> Reference:
    variants = Variants(_with_step(problem, core))
    return Reference(variants, variants.examine())
