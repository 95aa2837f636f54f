"""Quantities that change over time."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import overload

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Profile(msgspec.Struct, frozen=True):
    """Values at times in rising order: each held until the next, or joined by straight lines.

    The value is 0 before the first point, and the last value holds for ever.
    """

    points: tuple[tuple[float, float], ...]
    is_linear: bool = False

    def __post_init__(self) -> None:
        """Lists become tuples, since profiles are keys of caches. Validation names what is malformed."""
        try:
            hash(self.points)
        except TypeError:
            with suppress(TypeError):
                msgspec.structs.force_setattr(self, "points", tuple(map(tuple, self.points)))

    @classmethod
    def steps(cls, points: Iterable[tuple[float, float]]) -> "Profile":
        return cls(tuple((time, value) for time, value in points))

    @classmethod
    def linear(cls, points: Iterable[tuple[float, float]]) -> "Profile":
        return cls(tuple((time, value) for time, value in points), is_linear=True)


Varying = float | Profile


def change_times(quantity: Varying) -> tuple[float, ...]:
    return tuple(time for time, _ in quantity.points) if isinstance(quantity, Profile) else ()


def listed_values(quantity: Varying) -> tuple[float, ...]:
    """The values at the points, the last of which holds for ever."""
    return tuple(value for _, value in quantity.points) if isinstance(quantity, Profile) else (quantity,)


def lowest(quantity: Varying) -> float:
    return min(listed_values(quantity))


def highest(quantity: Varying) -> float:
    return max(listed_values(quantity))


def varies(*quantities: Varying) -> bool:
    """Whether any of them lists more than one value."""
    return any(isinstance(each, Profile) and lowest(each) < highest(each) for each in quantities)


def is_sloping(quantity: Varying) -> bool:
    """Whether it ever changes gradually. A linear profile that only jumps does not."""
    if not (isinstance(quantity, Profile) and quantity.is_linear):
        return False
    return any(start < end and first != last for (start, first), (end, last) in pairwise(quantity.points))


def value_at(quantity: Varying, times: ArrayLike, *, just_before: bool = False) -> Floats:
    """The value at each time or, with `just_before`, its limit from the left."""
    times = np.asarray(times, dtype=np.float64)
    if not isinstance(quantity, Profile):
        return np.full(times.shape, quantity, dtype=np.float64)
    knots, values = np.array(quantity.points, dtype=np.float64).T
    piece = np.searchsorted(knots, times, side="left" if just_before else "right") - 1
    result = values[piece]
    if quantity.is_linear:
        widths = np.diff(knots)
        slopes = np.divide(np.diff(values), widths, out=np.zeros_like(widths), where=widths > 0)
        result = result + np.append(slopes, 0.0)[piece] * (np.minimum(times, knots[-1]) - knots[piece])
    return np.where(piece >= 0, result, 0.0)


def integral(quantity: Varying, times: ArrayLike) -> Floats:
    """The area under a finite quantity from time 0 to each time."""
    times = np.asarray(times, dtype=np.float64)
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
def scaled(quantity: Varying, factor: float) -> Varying:
    """The product without rounding noise, so that 100 times 1.1 is whole. Nought times no limit is 0."""
    if isinstance(quantity, Profile):
        return replace(quantity, points=tuple((time, scaled(each, factor)) for time, each in quantity.points))
    if factor == 1:
        return quantity
    return float(f"{quantity * factor:.15g}") if factor else 0


def stretched(quantity: Varying, factor: float) -> Varying:
    """The same values, at times `factor` times as late."""
    if not isinstance(quantity, Profile):
        return quantity
    return replace(quantity, points=tuple((scaled(time, factor), value) for time, value in quantity.points))
