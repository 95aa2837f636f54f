"""Delaying, interrupting and combining quantities that vary, and turning a link round."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise
from typing import overload

import numpy as np
from msgspec.structs import replace

from solver.model.problem import Link
from solver.model.profile import (
    Profile,
    Quantity,
    Varying,
    change_times,
    parts_of,
    points_between,
    repeats,
    unrolled,
    value_at,
)

Period = tuple[float, float]
"""From its start up to its end."""


def periods_of(switch: Profile | None) -> tuple[Period, ...]:
    """When a profile of steps is not 0. Of one that repeats, the first round."""
    if switch is None:
        return ()
    ends = [*(time for time, _ in switch.points[1:]), math.inf]
    return tuple(
        (start, end) for (start, value), end in zip(switch.points, ends, strict=True) if value and start < end
    )


def gaps_between(periods: Iterable[Period]) -> list[Period]:
    """All other time from 0 on. The periods may overlap, or be empty."""
    gaps, since = [], 0.0
    for start, end in sorted(period for period in periods if period[0] < period[1]):
        if start > since:
            gaps.append((since, start))
        since = max(since, end)
    return gaps if since == math.inf else [*gaps, (since, math.inf)]


def union_of(periods: Iterable[Period]) -> list[Period]:
    """The same time from 0 on, in order, with those that meet joined."""
    return gaps_between(gaps_between(periods))


@overload
def delayed(quantity: Varying, delay: float) -> Profile: ...
@overload
def delayed(quantity: Quantity, delay: float) -> Quantity: ...
def delayed(quantity: Quantity, delay: float) -> Quantity:
    """The same course, starting `delay` later, and 0 until then."""
    if isinstance(quantity, dict):
        return {name: delayed(part, delay) for name, part in quantity.items()}
    profile = _as_profile(quantity)
    points = tuple((time + delay, value) for time, value in profile.points)
    return replace(profile, points=points, repeat_from=profile.repeat_from + delay if profile.repeat else 0)


def closed_between(quantity: Varying, start: float, end: float) -> Varying:
    """The quantity, but 0 from `start` until `end`."""
    if not quantity or end <= start:
        return quantity
    if start <= 0 and end == math.inf:
        return 0
    if end == math.inf:
        quantity = unrolled(quantity, start)
    elif repeats(quantity):
        return keeping_repeats(lambda once: closed_between(once, start, end), [quantity], end)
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


@overload
def combined(first: Varying, second: Varying, operation: np.ufunc) -> Varying: ...
@overload
def combined(first: Quantity, second: Quantity, operation: np.ufunc) -> Quantity: ...
def combined(first: Quantity, second: Quantity, operation: np.ufunc) -> Quantity:
    """Exact for any sum, and for a product unless both are linear. Commodities are combined one by one."""
    if isinstance(first, dict) or isinstance(second, dict):
        names = {name: None for each in (first, second) if isinstance(each, dict) for name in each}
        return {name: combined(_part(first, name), _part(second, name), operation) for name in names}
    if repeats(first) or repeats(second):
        return keeping_repeats(lambda one, other: combined(one, other, operation), [first, second])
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


def net_inflow(inflow: Quantity) -> Varying:
    """Of all commodities together."""
    return (
        reduce(partial(combined, operation=np.add), parts_of(inflow)) if isinstance(inflow, dict) else inflow
    )


def capped(quantity: Varying, ceiling: float) -> Varying:
    """The lesser of the two at every moment. For a quantity that does not repeat."""
    if not isinstance(quantity, Profile):
        return min(quantity, ceiling)
    points = list(quantity.points[:1])
    for (start, first), (end, last) in pairwise(quantity.points):
        if quantity.is_linear and (first - ceiling) * (last - ceiling) < 0:
            points.append((start + (end - start) * (ceiling - first) / (last - first), ceiling))
        points.append((end, last))
    return replace(quantity, points=tuple((time, min(value, ceiling)) for time, value in points))


def keeping_repeats(
    reshape: Callable[..., Varying], quantities: list[Varying], settled: float = 0
) -> Varying:
    """A reshaping that knows nothing of `repeat`, and that treats all times from `settled` on alike."""
    profiles = [each for each in quantities if isinstance(each, Profile)]
    if not (periods := [Fraction(each.repeat).limit_denominator(10**6) for each in profiles if each.repeat]):
        return reshape(*quantities)
    period = math.lcm(*(each.numerator for each in periods)) / math.gcd(
        *(each.denominator for each in periods)
    )
    start = max(settled, *(each.repeat_from if each.repeat else each.points[-1][0] for each in profiles))
    once = _as_profile(reshape(*(unrolled(each, start + period) for each in quantities)))
    cycle, whole = points_between(once, start, start + period), tuple(points_between(once, 0, start + period))
    if len({value for _, value in cycle}) == 1:
        return Profile(whole, once.is_linear)
    return Profile(whole, once.is_linear, period, start)


def reversed_link(link: Link) -> Link:
    """The same lanes, with the same id, capacity and transit time, run the other way."""
    return replace(link, tail=link.head, head=link.tail, bends=link.bends[::-1])


def _part(quantity: Quantity, commodity: str) -> Varying:
    return quantity.get(commodity, 0) if isinstance(quantity, dict) else quantity


def _as_profile(quantity: Varying) -> Profile:
    return quantity if isinstance(quantity, Profile) else Profile.steps([(0, quantity)])
