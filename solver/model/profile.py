"""Quantities that change over time."""

import math
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar, overload

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

from solver.model.faults import Fault, ProblemError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_MOST_POINTS = 1_000_000


class Profile(msgspec.Struct, frozen=True):
    """Values at times in rising order: each held until the next, or joined by straight lines.

    The value is 0 before the first point, and the last value holds for ever, or until it repeats.
    """

    points: tuple[tuple[float, float], ...]
    """(time, value)."""
    is_linear: bool = False
    repeat: float | None = None
    """The time after which it starts again."""
    repeat_from: float = 0
    """What comes before this time happens only once."""

    def __post_init__(self) -> None:
        """Lists become tuples, since profiles are keys of caches. Validation names what is malformed."""
        try:
            hash(self.points)
        except TypeError:
            with suppress(TypeError):
                msgspec.structs.force_setattr(self, "points", tuple(map(tuple, self.points)))

    @classmethod
    def steps(cls, points: Iterable[tuple[float, float]], repeat: float | None = None) -> "Profile":
        return cls(tuple((time, value) for time, value in points), False, repeat)

    @classmethod
    def linear(cls, points: Iterable[tuple[float, float]], repeat: float | None = None) -> "Profile":
        return cls(tuple((time, value) for time, value in points), True, repeat)


Varying = float | Profile

Quantity = Varying | dict[str, Varying]
"""One for all commodities, or one for each. Its value is then the sum of theirs."""

Same = TypeVar("Same", Profile, Varying, Quantity)


def parts_of(quantity: Quantity) -> list[Varying]:
    return [*quantity.values()] or [0] if isinstance(quantity, dict) else [quantity]


def repeats(quantity: Quantity | None) -> bool:
    if isinstance(quantity, dict):
        return any(map(repeats, quantity.values()))
    return isinstance(quantity, Profile) and quantity.repeat is not None


def unrolled(quantity: Same, until: float) -> Same:
    """The same values up to a time, written out with no `repeat`."""
    if isinstance(quantity, dict):
        parts: Any = {name: unrolled(part, until) for name, part in quantity.items()}
        return parts
    return _unrolled(quantity, until) if repeats(quantity) else quantity


@lru_cache(maxsize=64)
def _unrolled(profile: Any, until: float) -> Any:
    start, period, once = profile.repeat_from, profile.repeat, Profile(profile.points, profile.is_linear)
    cycle = points_between(once, start, start + period)
    if not (until - start) / period * len(cycle) < _MOST_POINTS:
        cause = "cannot be followed for ever here; write it out" if until == math.inf else "repeats too often"
        raise ProblemError(Fault("problem", "", "repeat", f"a profile {cause}"))
    points = points_between(once, 0, start) if start else []
    for turn in range(int(max(until - start, 0) / period) + 2):
        points += [(float(f"{time + turn * period:.15g}"), value) for time, value in cycle]
    last = (until, float(value_at(whole := Profile(tuple(points), profile.is_linear), until)))
    return replace(whole, points=(*points_between(whole, 0, until), last))


def points_between(profile: Profile, start: float, end: float) -> list[tuple[float, float]]:
    """Those that give a profile with no `repeat` its values from `start` until just before `end`."""
    first, last = (
        (start, float(value_at(profile, start))),
        (end, float(value_at(profile, end, just_before=True))),
    )
    return [
        first,
        *(point for point in profile.points if start < point[0] < end),
        *[last] * profile.is_linear,
    ]


def change_times(quantity: Quantity, until: float = math.inf) -> tuple[float, ...]:
    """In rising order. One that repeats is followed up to `until`, and raises `ProblemError` without it."""
    if isinstance(quantity, dict):
        return tuple(sorted(time for part in quantity.values() for time in change_times(part, until)))
    return (
        tuple(time for time, _ in unrolled(quantity, until).points) if isinstance(quantity, Profile) else ()
    )


def end_of(quantity: Quantity) -> float:
    """The time from which it is 0 for ever; infinite if there is none."""
    if isinstance(quantity, dict):
        return max(map(end_of, parts_of(quantity)))
    values = listed_values(quantity)
    if values[-1] or (repeats(quantity) and any(values)):
        return math.inf
    points = quantity.points if isinstance(quantity, Profile) else ()
    return max((time for (_, value), (time, _) in pairwise(points) if value), default=0)


def listed_values(quantity: Quantity) -> tuple[float, ...]:
    """The values at the points, commodity by commodity."""
    if isinstance(quantity, dict):
        return tuple(value for part in parts_of(quantity) for value in listed_values(part))
    return tuple(value for _, value in quantity.points) if isinstance(quantity, Profile) else (quantity,)


def lowest(quantity: Quantity) -> float:
    return min(listed_values(quantity)) if isinstance(quantity, (Profile, dict)) else quantity


def highest(quantity: Quantity) -> float:
    return max(listed_values(quantity)) if isinstance(quantity, (Profile, dict)) else quantity


def varies(*quantities: Varying) -> bool:
    """Whether any of them lists more than one value."""
    if Profile not in map(type, quantities):  # as for most links
        return False
    return any(isinstance(each, Profile) and lowest(each) < highest(each) for each in quantities)


def is_sloping(quantity: Quantity) -> bool:
    """Whether it ever changes gradually. A linear profile that only jumps does not."""
    if isinstance(quantity, dict):
        return any(map(is_sloping, quantity.values()))
    if not (isinstance(quantity, Profile) and quantity.is_linear):
        return False
    return any(start < end and first != last for (start, first), (end, last) in pairwise(quantity.points))


def value_at(quantity: Quantity, times: ArrayLike, *, just_before: bool = False) -> Floats:
    """The value at each time or, with `just_before`, its limit from the left."""
    times = np.asarray(times, dtype=np.float64)
    if isinstance(quantity, dict):
        return np.sum([value_at(part, times, just_before=just_before) for part in parts_of(quantity)], axis=0)
    if not isinstance(quantity, Profile):
        return np.full(times.shape, quantity, dtype=np.float64)
    if quantity.repeat is not None:
        quantity = unrolled(quantity, float(times.max(initial=0)))
    knots, values = np.array(quantity.points, dtype=np.float64).T
    piece = np.searchsorted(knots, times, side="left" if just_before else "right") - 1
    result = values[piece]
    if quantity.is_linear:
        widths = np.diff(knots)
        slopes = np.divide(np.diff(values), widths, out=np.zeros_like(widths), where=widths > 0)
        result = result + np.append(slopes, 0.0)[piece] * (np.minimum(times, knots[-1]) - knots[piece])
    return np.where(piece >= 0, result, 0.0)


def integral(quantity: Quantity, times: ArrayLike) -> Floats:
    """The area under a finite quantity from time 0 to each time."""
    times = np.asarray(times, dtype=np.float64)
    quantity = unrolled(quantity, float(times.max(initial=0)))
    knots = np.union1d([0.0], change_times(quantity))

    def area(starts: Floats, ends: Floats) -> Floats:
        return value_at(quantity, (starts + ends) / 2) * (ends - starts)

    up_to_knot = np.concatenate([[0.0], np.cumsum(area(knots[:-1], knots[1:]))])
    piece = np.searchsorted(knots, times, side="right") - 1
    return up_to_knot[piece] + area(knots[piece], times)


@overload
def scaled(quantity: float, factor: float) -> float: ...
@overload
def scaled(quantity: Varying, factor: float) -> Varying: ...
@overload
def scaled(quantity: Quantity, factor: float) -> Quantity: ...
def scaled(quantity: Quantity, factor: float) -> Quantity:
    """The product without rounding noise, so that 100 times 1.1 is whole. Nought times no limit is 0."""
    if isinstance(quantity, dict):
        return {name: scaled(part, factor) for name, part in quantity.items()}
    if isinstance(quantity, Profile):
        return replace(quantity, points=tuple((time, scaled(each, factor)) for time, each in quantity.points))
    if factor == 1:
        return quantity
    return float(f"{quantity * factor:.15g}") if factor else 0


def stretched(quantity: Varying, factor: float) -> Varying:
    """The same values, at times `factor` times as late."""
    if not isinstance(quantity, Profile):
        return quantity
    points = tuple((scaled(time, factor), value) for time, value in quantity.points)
    repeat = quantity.repeat and scaled(quantity.repeat, factor)
    return Profile(points, quantity.is_linear, repeat, scaled(quantity.repeat_from, factor))
