"""Times as whole numbers of ticks, so that sums of transit times meet exactly where they should."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model import Fault, Floats, Ints, Problem, ProblemError, Profile
from solver.model.profile import Quantity, listed_values

_LARGEST_DENOMINATOR = 100_000
_MOST_ERROR = 1e-4  # of a transit time


class Clock(NamedTuple):
    """Converts times in the problem's unit, up to its horizon, to ticks and back."""

    ticks_per_unit: float
    horizon: float

    @property
    def end(self) -> int:
        return round(self.horizon * self.ticks_per_unit)

    def ticks(self, times: ArrayLike) -> Ints:
        """All times beyond the horizon come to the tick after it."""
        exact = np.asarray(times, np.float64) * self.ticks_per_unit
        return np.rint(np.minimum(exact, self.end + 1)).astype(np.int64)

    def times(self, ticks: ArrayLike) -> Floats:
        return np.minimum(np.asarray(ticks) / self.ticks_per_unit, self.horizon)

    def changes(self, *quantities: Quantity) -> Ints:
        """The start, the end, and the ticks between them at which any of the quantities changes course."""
        ticks = self.ticks([time for quantity in quantities for time in _turning_points(quantity)])
        return np.union1d([0, self.end], ticks[ticks < self.end])


def clock_for(problem: Problem, most_ticks: float = 1e14) -> Clock:
    """A clock on which the problem's thirds, tenths and so on are whole; other times lose under a tick."""
    horizon = problem.task.horizon or 0
    most_per_unit, per_unit = most_ticks / (horizon or 1), 1
    for time in dict.fromkeys(chain.from_iterable(_times(problem))):
        if time <= horizon and time * per_unit % 1:
            fraction = Fraction(time).limit_denominator(_LARGEST_DENOMINATOR)
            finer = math.lcm(per_unit, fraction.denominator)
            if math.isclose(fraction, time, rel_tol=1e-14) and finer <= most_per_unit:
                per_unit = finer
    clock = Clock(per_unit * 10.0 ** math.floor(math.log10(most_per_unit / per_unit)), horizon)
    _require_fine_enough(clock, problem)
    return clock


def _require_fine_enough(clock: Clock, problem: Problem) -> None:
    transits = np.array([time for link in problem.links for time in listed_values(link.transit)], np.float64)
    transits = transits[transits <= clock.horizon]
    if np.any(np.abs(clock.times(clock.ticks(transits)) - transits) > _MOST_ERROR * np.maximum(transits, 1)):
        cause = f"{clock.horizon:g} is too long for the transit times to be counted beside it; shorten it"
        raise ProblemError(Fault("task", "", "horizon", cause))


def _times(problem: Problem) -> Iterator[Sequence[float]]:
    """Those whose rounding would do most harm come first."""
    yield (problem.task.horizon or 0,)
    yield from (listed_values(link.transit) for link in problem.links)
    for link in problem.links:
        yield from map(_turning_points, (link.capacity, link.min_flow, link.transit, link.cost, link.tariff))
    for node in problem.nodes:
        yield node.release, node.deadline_of()
        yield from map(_turning_points, (node.inflow, node.storage, node.storage_cost, node.min_stock))


def _turning_points(quantity: Quantity) -> list[float]:
    if not isinstance(quantity, Profile):
        return []
    if quantity.is_linear:
        return [time for time, _ in quantity.points]
    return [time for (_, before), (time, value) in pairwise(((0, 0), *quantity.points)) if value != before]
