"""Departure curves: how a zone's people set off over time once they are told to leave."""

from itertools import pairwise

import msgspec

from solver import Profile
from solver.model.problem import SECONDS_PER_UNIT, TimeUnit


class DepartureCurve(msgspec.Struct, frozen=True):
    """Straight lines from (0, 0) through the points, with both numbers rising and the last at 100."""

    name: str
    points: tuple[tuple[float, float], ...]  # (minutes after the zone's start, per cent that have set off)


CURVES = (
    DepartureCurve("Within 15 minutes", ((5, 20), (10, 80), (15, 100))),
    DepartureCurve("Within an hour", ((15, 10), (30, 50), (45, 90), (60, 100))),
    DepartureCurve("Within three hours", ((30, 5), (60, 25), (90, 60), (120, 85), (180, 100))),
    DepartureCurve("Evenly over an hour", ((60, 100),)),
)
"""Starting points for a planner to edit, not survey results."""


def minute(time_unit: TimeUnit) -> float:
    """A minute in the given unit. An abstract step counts as one."""
    return 60 / SECONDS_PER_UNIT.get(time_unit, 60)


def departure_rates(curve: DepartureCurve, start: float, time_unit: TimeUnit) -> Profile | None:
    """The inflow of one person, whose area is 1 whatever the points; None if nobody ever sets off."""
    times, shares = [0.0], [0.0]
    for minutes, share in sorted(curve.points):
        if minutes > times[-1]:
            times.append(minutes)
            shares.append(max(share, shares[-1]))
    if not shares[-1]:
        return None
    unit = minute(time_unit)
    rates = [
        (start + begin * unit, (after - before) / shares[-1] / ((end - begin) * unit))
        for (begin, before), (end, after) in pairwise(zip(times, shares, strict=True))
    ]
    return Profile.steps([*rates, (start + times[-1] * unit, 0)])
