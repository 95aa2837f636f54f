"""How a profile is read on a grid: at the start of each step, at its extreme, or as its mean."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.grid.series import NEVER
from solver.model import Fault, Floats, Ints, ProblemError, Profile, Varying
from solver.model.profile import change_times, integral, value_at

_MOST_RAMP_STEPS = 2_000_000

Reading = Callable[[Profile, Floats], Floats]
"""The value of a profile, whose times are in steps, in each of the given steps."""


class Pieces(NamedTuple):
    """Real-valued step functions, before rounding; in order of row and start."""

    rows: int
    owners: Ints
    starts: Ints
    values: Floats

    def times(self, factor: float) -> "Pieces":
        return self._replace(values=self.values * factor)


def snapped(values: ArrayLike) -> Floats:
    """The values, with those that miss a whole number only by floating-point error made whole."""
    values = np.asarray(values, dtype=np.float64)
    nearest = np.round(values)
    return np.where(np.isclose(values, nearest, rtol=1e-13, atol=1e-9), nearest, values)


def are_whole(values: ArrayLike) -> bool:
    values = snapped(values)
    return bool(np.all(values == np.round(values)))


def whole_steps(times: ArrayLike, step: float, rounding: np.ufunc) -> Ints:
    return np.minimum(rounding(snapped(np.divide(times, step))), NEVER).astype(np.int64)


def sample(quantities: Sequence[Varying], step: float, reading: Reading) -> Pieces:
    if Profile not in set(map(type, quantities)):
        rows = np.arange(len(quantities))
        return Pieces(len(rows), rows, 0 * rows, np.array(quantities, np.float64))
    # The nodes of a zone, or the links under a hazard, share a few profiles.
    sampled = cache(lambda profile: _sample_profile(profile, step, reading))
    varying = {row: sampled(each) for row, each in enumerate(quantities) if isinstance(each, Profile)}
    counts = np.ones(len(quantities), np.int64)
    counts[list(varying)] = [len(starts) for starts, _ in varying.values()]
    owners = np.repeat(np.arange(len(quantities)), counts)
    values = np.array([0 if isinstance(each, Profile) else each for each in quantities], np.float64)[owners]
    starts = np.zeros(len(owners), np.int64)
    ends = np.cumsum(counts)
    for row, pieces in varying.items():
        place = slice(ends[row] - counts[row], ends[row])
        starts[place], values[place] = pieces
    return Pieces(len(quantities), owners, starts, values)


def in_steps(profile: Profile, step: float) -> Profile:
    times, levels = np.array(profile.points, dtype=np.float64).T
    knots = np.minimum(snapped(times / step), 2.0**52)
    return Profile(tuple(zip(knots.tolist(), levels.tolist(), strict=True)), profile.is_linear)


def at_start(profile: Profile, steps: Floats) -> Floats:
    return value_at(profile, steps)


def least(profile: Profile, steps: Floats) -> Floats:
    """For capacities: a step in which a road is closed at all is closed throughout."""
    return _extreme(profile, steps, np.minimum)


def most(profile: Profile, steps: Floats) -> Floats:
    return _extreme(profile, steps, np.maximum)


def mean(profile: Profile, steps: Floats) -> Floats:
    """For inflows and prices, whose totals must be kept."""
    values = value_at(profile, steps + 0.5)
    knots = np.array(change_times(profile))
    broken = np.searchsorted(steps, np.floor(knots[knots % 1 > 0]))
    if len(broken):
        before, after = integral(profile, [steps[broken], steps[broken] + 1])
        values[broken] = after - before
    return values


def _extreme(profile: Profile, steps: Floats, pick: np.ufunc) -> Floats:
    values = pick(value_at(profile, steps), value_at(profile, steps + 1, just_before=True))
    knots = np.array(change_times(profile))
    inner = knots[knots % 1 > 0]
    for just_before in (False, True) if len(inner) else ():
        pick.at(
            values, np.searchsorted(steps, np.floor(inner)), value_at(profile, inner, just_before=just_before)
        )
    return values


def _sample_profile(profile: Profile, step: float, reading: Reading) -> tuple[Ints, Floats]:
    profile = in_steps(profile, step)
    knots, levels = np.array(profile.points, dtype=np.float64).T
    starts = [np.zeros(1), np.floor(knots), np.ceil(knots)]
    if profile.is_linear:
        ramps = np.flatnonzero(np.diff(levels))
        if np.diff(knots)[ramps].sum() > _MOST_RAMP_STEPS:
            cause = f"{step:g} cuts a linear profile into over {_MOST_RAMP_STEPS:,} pieces; use a longer step"
            raise ProblemError(Fault("problem", "", "step", cause))
        starts += [np.arange(np.ceil(knots[ramp]), knots[ramp + 1]) for ramp in ramps]
    steps = np.unique(np.concatenate(starts))
    return steps.astype(np.int64), reading(profile, steps)
