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
    row: int  # of the table

    def later(self, delay: float) -> "Period":
        return self._replace(start=round(self.start + delay, 9), end=round(self.end + delay, 9))


def in_order(periods: list[Period], day: float, *, has_ends: bool) -> list[Period]:
    """Clock times as they come round: a period that is over, or a time before the last, is the next day's."""
    if has_ends:
        return [period.later(day) if period.end <= 0 else period for period in periods]
    days = np.cumsum(np.diff([period.start for period in periods], prepend=-math.inf) < 0)
    return [period.later(number * day) for period, number in zip(periods, days.tolist(), strict=True)]


def first_clash(periods: list[Period]) -> tuple[Period, Period] | None:
    """Two that give different values at one time. One with no end gives way to the next."""
    running: list[Period] = []
    for period in sorted(periods, key=lambda each: each.start):
        running = [each for each in running if each.start == period.start or each.end > period.start + 1e-8]
        if other := next((each for each in running if each.value != period.value), None):
            return other, period
        running.append(period)
    return None


def first_gap(periods: list[Period], horizon: float) -> tuple[float, float] | None:
    """The first stretch of time before the horizon that none of them covers."""
    covered = 0.0
    for period in sorted(periods, key=lambda each: each.start):
        if period.start > covered + 1e-8:
            return (covered, min(period.start, horizon)) if covered < horizon else None
        covered = max(covered, math.inf if math.isnan(period.end) else period.end)
    return (covered, horizon) if covered < horizon - 1e-8 else None


def overlaid(quantity: Varying, periods: list[Period], has_ends: bool) -> Varying:
    """The quantity as it was outside the periods. Where they overlap, the shorter counts."""
    starts, ends, values, _ = np.array(sorted(periods, key=lambda period: period.start)).T
    ends = np.where(np.isnan(ends), math.inf, ends) if has_ends else np.append(starts[1:], math.inf)
    times = np.unique(np.concatenate([[0], change_times(quantity), starts, ends]).clip(0))
    times = times[np.isfinite(times)]
    new = np.full(len(times), np.nan)
    first, last = np.searchsorted(times, [starts, ends])
    for at in np.argsort(starts - ends, kind="stable").tolist():
        new[first[at] : last[at]] = values[at]
    if isinstance(quantity, Profile) and quantity.is_linear:
        outside = combined(quantity, _steps(times, np.isnan(new) * 1.0), np.multiply)
        return combined(outside, _steps(times, np.nan_to_num(new)), np.add)
    return _steps(times, np.where(np.isnan(new), value_at(quantity, times), new))


def _steps(times: np.ndarray, values: np.ndarray) -> Varying:
    changes = np.append(True, values[1:] != values[:-1])
    points = list(zip(times[changes].tolist(), values[changes].tolist(), strict=True))
    return Profile.steps(points) if len(points) > 1 else points[0][1]
