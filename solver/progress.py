"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

from solver.model import Plan


class Progress(NamedTuple):
    stage: str
    fraction: float | None = None  # of this stage; None where it cannot be known
    plan: Plan | None = None  # the best valid plan so far, from methods that improve one
    estimate: float | None = None  # the horizon on a coarser grid


class Cancelled(Exception):
    """Raise this from a progress callback to stop. A method that has a plan by then returns it."""


Report = Callable[[Progress], None]


overseer = ContextVar[Report | None]("overseer", default=None)
"""Hears what no caller watches, so that a runner of many solves can stop those that its tasks begin."""


def ignore(progress: Progress) -> None:
    """The callback of a caller that does not watch."""
    if oversee := overseer.get():
        oversee(progress)


def without_plans(report: Report) -> Report:
    """For a solve whose plans do not answer the task, and so must not be kept on Cancel."""
    return lambda progress: report(progress._replace(plan=None))
