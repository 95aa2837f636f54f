"""Periods with a value, and the profile that they make of a quantity."""

import math
from typing import NamedTuple

import numpy as np

from solver import Profile
from solver.model import Varying
from solver.model.profile import change_times, value_at
from solver.model.reshaping import combined


class Spell(NamedTuple):
    start: float
    end: float  # NaN if not given
    value: float

    def later(self, delay: float) -> "Spell":
        return Spell(self.start + delay, self.end + delay, self.value)


def daily(spells: list[Spell], day: float, days: int) -> list[Spell]:
    """From the day before, whose last value is still in force at the start."""
    return [spell.later(number * day) for number in range(-1, days + 1) for spell in spells]


def in_order(spells: list[Spell], day: float, *, has_ends: bool) -> list[Spell]:
    """Clock times as they come round: a period that is over, or a time before the last, is the next day's."""
    if has_ends:
        return [spell.later(day) if spell.end <= 0 else spell for spell in spells]
    days = np.cumsum(np.diff([spell.start for spell in spells], prepend=-math.inf) < 0)
    return [spell.later(number * day) for spell, number in zip(spells, days.tolist(), strict=True)]


def painted(quantity: Varying, spells: list[Spell], has_ends: bool) -> Varying:
    """The quantity as it was outside the spells. Where they overlap, the one that starts later counts."""
    starts, ends, values = np.array(sorted(spells, key=lambda spell: spell.start)).T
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
