"""Arithmetic on two quantities that may vary over time."""

import numpy as np

from solver import Profile
from solver.model import Varying
from solver.model.profile import change_times, value_at


def combined(first: Varying, second: Varying, operation: np.ufunc) -> Varying:
    """Exact for any sum, and for a product unless both are linear."""
    times = np.union1d([0.0], [*change_times(first), *change_times(second)])
    after = operation(value_at(first, times), value_at(second, times)).tolist()
    if len(times) == 1:
        return after[0]
    if not any(isinstance(each, Profile) and each.is_linear for each in (first, second)):
        return Profile.steps(zip(times.tolist(), after, strict=True))
    before = operation(*(value_at(each, times, just_before=True) for each in (first, second))).tolist()
    points = []
    for time, left, right in zip(times.tolist(), before, after, strict=True):
        points += [(time, left), (time, right)] if time and left != right else [(time, right)]
    return Profile.linear(points)
