"""Periods with a value, and the profile that they make of a quantity."""

import math
from typing import NamedTuple

import numpy as np

from solver import Profile
from solver.model import Varying
from solver.model.profile import change_times, value_at
from solver.model.reshaping import combined


class Period(NamedTuple):
    start: float
    end: float  # NaN if not given
    value: float

    def later(self, delay: float) -> "Period":
        return Period(self.start + delay, self.end + delay, self.value)


def daily(periods: list[Period], day: float, days: int) -> list[Period]:
    """From the day before, whose last value is still in force at the start."""
    return [period.later(number * day) for number in range(-1, days + 1) for period in periods]


def in_order(periods: list[Period], day: float, *, has_ends: bool) -> list[Period]:
    """Clock times as they come round: a period that is over, or a time before the last, is the next day's."""
    if has_ends:
        return [period.later(day) if period.end <= 0 else period for period in periods]
    days = np.cumsum(np.diff([period.start for period in periods], prepend=-math.inf) < 0)
    return [period.later(number * day) for period, number in zip(periods, days.tolist(), strict=True)]


def overlaid(quantity: Varying, periods: list[Period], has_ends: bool) -> Varying:
    """The quantity as it was outside the periods. Where they overlap, the one that starts later counts."""
    starts, ends, values = np.array(sorted(periods, key=lambda period: period.start)).T
    ends = np.where(np.isnan(ends), math.inf, ends) if has_ends else np.append(starts[1:], math.inf)
    times = np.unique(np.concatenate([[0], change_times(quantity), starts, ends]).clip(0))
    times = times[np.isfinite(times)]
    new = np.full(len(times), np.nan)
    for first, last, value in zip(*np.searchsorted(times, [starts, ends]), values, strict=True):
        new[first:last] = value
    if isinstance(quantity, Profile) and quantity.is_linear:
        outside = combined(quantity, _steps(times, np.isnan(new) * 1.0), np.multiply)
        return combined(outside, _steps(times, np.nan_to_num(new)), np.add)
    return _steps(times, np.where(np.isnan(new), value_at(quantity, times), new))


def _steps(times: np.ndarray, values: np.ndarray) -> Varying:
    changes = np.append(True, values[1:] != values[:-1])
    points = list(zip(times[changes].tolist(), values[changes].tolist(), strict=True))
    return Profile.steps(points) if len(points) > 1 else points[0][1]
