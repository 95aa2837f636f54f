"""The one interface behind which every algorithm stands."""

from collections.abc import Callable
from typing import NamedTuple

from solver.model import Plan, Problem
from solver.progress import Report

Solve = Callable[[Problem, Report], Plan]
"""What a layer is given, to solve the plainer problem that it makes."""


class Method(NamedTuple):
    """One way to solve. All three functions are given a valid problem.

    `obstacle` and `effort` run for every candidate, so they are quick and import nothing heavy.
    """

    name: str
    tasks: tuple[str, ...]  # the kinds that it serves
    obstacle: Callable[[Problem], str | None]  # what it cannot handle here, as a phrase: "storage limits"
    effort: Callable[[Problem], float]  # a rough count of seconds; infinite to run only when asked for
    run: Callable[[Problem, Report], Plan]
    heeds: tuple[str, ...] = ()  # of `pipeline.BINDING`; a problem that uses another is refused
