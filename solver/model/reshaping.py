"""Delaying, interrupting and combining quantities that vary, and turning a link round."""

import math

import numpy as np
from msgspec.structs import replace

from solver.model.problem import Link
from solver.model.profile import Profile, Varying, change_times, value_at


def delayed(quantity: Varying, delay: float) -> Profile:
    """The same course, starting `delay` later, and 0 until then."""
    profile = _as_profile(quantity)
    return replace(profile, points=tuple((time + delay, value) for time, value in profile.points))


def closed_between(quantity: Varying, start: float, end: float) -> Varying:
    """The quantity, but 0 from `start` until `end`."""
    if not quantity or end <= start:
        return quantity
    if start <= 0 and end == math.inf:
        return 0
    profile = _as_profile(quantity)
    # A linear profile jumps by having two points at one time.
    points = [point for point in profile.points if point[0] < start]
    if points and profile.is_linear:
        points.append((start, float(value_at(profile, start, just_before=True))))
    points.append((max(start, 0), 0))
    if end < math.inf:
        if profile.is_linear:
            points.append((end, 0))
        points.append((end, float(value_at(profile, end))))
        points += [point for point in profile.points if point[0] > end]
    return replace(profile, points=tuple(points))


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


def reversed_link(link: Link) -> Link:
    """The same lanes, with the same id, capacity and transit time, run the other way."""
    return replace(link, tail=link.head, head=link.tail, bends=link.bends[::-1])


def _as_profile(quantity: Varying) -> Profile:
    return quantity if isinstance(quantity, Profile) else Profile.steps([(0, quantity)])
