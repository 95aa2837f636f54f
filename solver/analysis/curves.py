"""Piecewise-linear functions of time. A time that stands twice marks a jump."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.model import Floats


class Curve(NamedTuple):
    times: Floats
    values: Floats

    @property
    def final(self) -> float:
        return float(self.values[-1])

    def at(self, times: ArrayLike, *, just_before: bool = False) -> Floats:
        if just_before:
            return np.interp(np.negative(times), -self.times[::-1], self.values[::-1])
        return np.interp(np.asarray(times, np.float64), self.times, self.values)

    def negated(self) -> "Curve":
        return Curve(self.times, -self.values)

    def lowest_so_far(self) -> "Curve":
        lowest = np.minimum.accumulate(self.values)
        above, below = self.values[:-1] - lowest[:-1], lowest[:-1] - self.values[1:]
        crossing = np.flatnonzero((above > 0) & (below > 0))
        share = above[crossing] / (above[crossing] + below[crossing])
        when = self.times[crossing] + share * (self.times[crossing + 1] - self.times[crossing])
        return Curve(
            np.insert(self.times, crossing + 1, when), np.insert(lowest, crossing + 1, lowest[crossing])
        )

    def lowest_from_now(self) -> "Curve":
        times, values = Curve(-self.times[::-1], self.values[::-1]).lowest_so_far()
        return Curve(-times[::-1], values[::-1])

    def capped(self, ceiling: float) -> "Curve":
        """This rising curve, held at the ceiling once it gets there."""
        if self.final <= ceiling:
            return self
        times, values = Curve(
            np.append(self.times, self.times[-1]), np.append(self.values, ceiling)
        ).lowest_from_now()
        return Curve(times, values)


def add(curves: Sequence[Curve]) -> Curve:
    """The sum, in time that grows with the number of points and not with its square."""
    times = np.unique(np.concatenate([curve.times for curve in curves]))
    if len(curves) > 2:
        half = len(curves) // 2
        curves = [add(curves[:half]), add(curves[half:])]
    before = np.sum([curve.at(times, just_before=True) for curve in curves], axis=0)
    after = np.sum([curve.at(times) for curve in curves], axis=0)
    jumps = np.flatnonzero(before != after)
    return Curve(np.insert(times, jumps, times[jumps]), np.insert(after, jumps, before[jumps]))


def running_total(start: Floats, end: Floats, amount: Floats) -> Curve:
    """Each amount comes evenly over its interval, which must not be empty."""
    times, event = np.unique(np.concatenate([start, end, [0]]), return_inverse=True)
    rate = amount / (end - start)
    rates = np.cumsum(np.bincount(event, np.concatenate([rate, -rate, [0]])))
    return Curve(times, np.append(0, np.cumsum(np.maximum(rates[:-1], 0) * np.diff(times))))


def time_to_reach(curve: Curve, amount: float) -> float | None:
    """When a rising curve first has the amount; None if it never does."""
    reached = np.flatnonzero(curve.values >= amount * (1 - 1e-9))
    if not len(reached):
        return None
    both = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(amount, curve.values[both], curve.times[both]))
