"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable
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


def ignore(progress: Progress) -> None:
    """The callback of a caller that does not watch."""
