"""The rules that a field's value can be held to. Each says what is wrong with a value, if anything."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Any

from solver.model.profile import Profile

Rule = Callable[[Any], str | None]


def between(least: float = -math.inf, most: float = math.inf, *, unlimited: bool = False) -> Rule:
    def rule(value: Any) -> str | None:
        try:
            if least <= value <= most and abs(value) < math.inf:
                return None
        except TypeError:
            return f"must be a number, not {value!r}"
        if value > most:
            return f"must be at most {most:,}"
        if value == math.inf:
            return None if unlimited else "must be finite"
        if value < least:
            return f"must not be negative, but is {value:g}" if value < 0 else f"must be at least {least:g}"
        return f"must be a number, not {value}"

    return rule


finite = between()
size = between(0)
limit = between(0, unlimited=True)


def positive(value: Any) -> str | None:
    return "must be more than 0" if value == 0 else size(value)


def count(value: Any) -> str | None:
    return size(value) or (None if value == int(value) else f"must be a whole number, not {value:g}")


def switch(value: Any) -> str | None:
    return None if value in (0, 1) else f"must be 0 or 1, not {value!r}"


def identifier(value: Any) -> str | None:
    return None if isinstance(value, str) and value else f"must be text and not empty, but is {value!r}"


def date(value: Any) -> str | None:
    try:
        datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return f'must be a date and time like 2030-03-06T14:00, not "{value}"'
    return None


def points(pairs: Any) -> str | None:
    for x, y in pairs:
        if not math.isfinite(x + y):
            return f"must hold finite numbers, not [{x}, {y}]"
    return None


def curve(pairs: Any) -> str | None:
    if not pairs:
        return None
    amounts = [0, *(amount for amount, _ in pairs[tuple(pairs[0]) == (0, 0) :])]
    if len(amounts) == 1 or any(later <= earlier for earlier, later in pairwise(amounts)):
        return "the amounts must be more than 0 and rise"
    return points(pairs)


def convex_curve(pairs: Any) -> str | None:
    if cause := curve(pairs):
        return cause.replace("amounts", "rates")
    slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairwise([(0, 0), *pairs]) if x2 > x1]
    for (earlier, later), (rate, _) in zip(pairwise([0, *slopes]), pairs[-len(slopes) :], strict=True):
        if later < earlier * (1 - 1e-9):
            return (
                f"must rise ever more steeply, but it {'falls' if later < 0 else 'flattens'} before {rate:g}"
            )
    return None


def one_of(names: Sequence[str]) -> Rule:
    return lambda value: None if value in names else f'must be one of {", ".join(names)}; not "{value}"'


def optional(rule: Rule) -> Rule:
    return lambda value: None if value is None else rule(value)


def by_commodity(each: Rule) -> Rule:
    def rule(value: Any) -> str | None:
        if not isinstance(value, dict):
            return each(value)
        return next((f"{name} {cause}" for name, part in value.items() if (cause := each(part))), None)

    return rule


def over_time(each: Rule, *, may_start_late: bool) -> Rule:
    def rule(value: Any) -> str | None:
        if not isinstance(value, Profile):
            return each(value)
        if not value.points:
            return "the profile has no points"
        for time, level in value.points:
            if cause := size(time):
                return f"a time {cause}"
            if cause := each(level) or (finite(level) if value.is_linear else None):
                return f"the value at time {time:g} {cause}"
        for (earlier, _), (later, _) in pairwise(value.points):
            if later < earlier:
                return f"times must rise, but {later:g} follows {earlier:g}"
        if value.points[0][0] > 0 and not may_start_late:
            return f"the profile starts at time {value.points[0][0]:g}; give the value from time 0 too"
        return None if value.repeat is None else _repeat(value.repeat, value.repeat_from, value.points[-1][0])

    return rule


def _repeat(period: float, start: float, last: float) -> str | None:
    if cause := positive(period) or size(start):
        return f"the time after which it repeats {cause}"
    if last > (start + period) * (1 + 1e-12):
        return f"starts again at time {start + period:g}, so it cannot have a value at {last:g}"
    return None


def in_steps(rule: Rule) -> Rule:
    def only_steps(value: Any) -> str | None:
        return rule(value) if isinstance(value, Profile) and not value.is_linear else "must be given in steps"

    return only_steps
