"""Rounding transit times that are too awkward to solve exactly. It is offered, and never done unasked.

Round a loop of pipes, a change at one time calls for others at every multiple of the common divisor
of the ways round. With transit times like 7.31 and 11.74 that is more times than can be handled.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from solver.continuous.clock import clock_for
from solver.model import Fault, Link, Problem, ProblemError, Profile, phrases
from solver.model.normal_form import normalised
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import listed_values
from solver.model.validation import validate

MOST_POINTS = 400_000
_COMFORTABLE_POINTS = 50_000
_ROUND_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


class Rounding(NamedTuple):
    """What rounding every transit time to a multiple of `unit` would do."""

    unit: float
    links: int  # how many change
    largest_change: float

    def describe(self, problem: Problem) -> str:
        unit, change = (phrases.duration(problem, time) for time in (self.unit, self.largest_change))
        links = f"{self.links:,} link{'s' * (self.links != 1)}"
        return f"Rounding transit times to multiples of {unit} changes {links} by at most {change}."


def round_transits(problem: Problem, unit: float) -> Problem:
    """The problem with each transit time moved to the nearest multiple of `unit`."""
    if not 0 < unit < math.inf:
        raise ProblemError(Fault("problem", "", "", f"cannot round transit times to multiples of {unit:g}"))
    return replace(problem, links=tuple(_rounded_link(link, unit) for link in problem.links))


def rounding_to(problem: Problem, unit: float) -> Rounding:
    changes = [
        max(
            abs(new - old)
            for old, new in zip(listed_values(link.transit), listed_values(rounded.transit), strict=True)
        )
        for link, rounded in zip(problem.links, round_transits(problem, unit).links, strict=True)
    ]
    return Rounding(unit, sum(change > 1e-9 * unit for change in changes), max(changes, default=0))


def has_fine_transits(problem: Problem) -> bool:
    """A quick sign that `suggest_rounding` is worth asking: the times' common divisor is very short."""
    times = {time for link in problem.links for time in listed_values(link.transit) if 0 < time < math.inf}
    denominator = math.lcm(*(Fraction(time).limit_denominator(10**6).denominator for time in times))
    divisor = Fraction(math.gcd(*(round(Fraction(time) * denominator) for time in times)), denominator)
    return 0 < divisor * MOST_POINTS < max(len(problem.nodes), 10) * (problem.task.horizon or 0)


def suggest_rounding(problem: Problem) -> Rounding | None:
    """The finest round unit that makes the problem quick to solve; None if it needs none, or none helps."""
    validate(problem)
    problem = normalised(problem)
    if _fits(problem, MOST_POINTS):
        return None
    units = _round_units(problem)
    for most in (_COMFORTABLE_POINTS, MOST_POINTS):
        for unit in units:
            if _fits(round_transits(problem, unit), most):
                return rounding_to(problem, unit)
    return None


def refusal(problem: Problem) -> ProblemError:
    size = "an exact schedule would have to track too many moments"
    if offer := suggest_rounding(problem):
        cause = (
            f"the transit times have no useful common divisor, so {size}. {offer.describe(problem)} "
            "To accept, use Plan > Round transit times in the window, or the command `clearway round`."
        )
        return ProblemError(Fault("problem", "", "transit", cause))
    cause = f"{size}; shorten the horizon, let the data change less often, or use min-cost on a grid"
    return ProblemError(Fault("task", "", "horizon", cause))


def _fits(problem: Problem, most: int) -> bool:
    from solver.continuous.closure import valid_ticks

    return valid_ticks(problem, clock_for(problem), most) is not None


def _round_units(problem: Problem) -> list[float]:
    """In rising order, up to the longest transit time."""
    horizon, seconds = problem.task.horizon or 0, SECONDS_PER_UNIT.get(problem.time_unit)
    longest = max((max(listed_values(link.transit)) for link in problem.links), default=0)
    decimal = [digit * 10.0**power for power in range(-9, 10) for digit in (1, 2, 5)]
    units = decimal
    if seconds:
        in_seconds = [*(unit for unit in decimal if unit < 1), *_ROUND_SECONDS]
        units = [unit / seconds for unit in (*in_seconds, *(86400 * days for days in decimal if days > 1))]
    return [unit for unit in units if horizon / MOST_POINTS <= unit <= longest]


def _rounded_link(link: Link, unit: float) -> Link:
    exact_unit = Fraction(unit).limit_denominator(10**12)

    def rounded(time: float) -> float:
        return float(math.floor(time / unit + 0.5) * exact_unit)

    if not isinstance(link.transit, Profile):
        return replace(link, transit=rounded(link.transit))
    points = tuple((time, rounded(transit)) for time, transit in link.transit.points)
    return replace(link, transit=replace(link.transit, points=points))
