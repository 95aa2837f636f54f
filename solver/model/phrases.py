"""Amounts and times in the user's units, worded alike in messages, charts and reports."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from solver.model.problem import SECONDS_PER_UNIT, Problem


def number(value: float) -> str:
    """1,200 or 12.5 or 0.0125: whole from a thousand up, four figures below."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def amount(problem: Problem, value: float) -> str:
    return f"{number(value)} {problem.amount_unit}".rstrip()


def money(problem: Problem, value: float) -> str:
    return f"{number(value)} {problem.currency}".rstrip()


def duration(problem: Problem, time: float) -> str:
    """2 h 13 min, 45 s or 8 steps."""
    if problem.time_unit == "step":
        return f"{number(time)} {'step' if time == 1 else 'steps'}"
    seconds = time * SECONDS_PER_UNIT[problem.time_unit]
    if seconds < 60:
        return f"{number(seconds)} {'s' if seconds else problem.time_unit}"
    left, parts = round(seconds), []
    for unit, size in reversed(SECONDS_PER_UNIT.items()):
        count, left = divmod(left, size)
        if count:
            parts.append(f"{count:,} {unit}")
    return " ".join(parts)


def rough_duration(problem: Problem, time: float, *, up: bool = False) -> str:
    """In no more than two units: 1 d 16 h, 1 h 37 min or 4 min 35 s. With `up`, never less than the time."""
    unit = SECONDS_PER_UNIT.get(problem.time_unit, 0)
    for least, grain in ((86400, 3600), (1200, 60), (10, 1)):
        if time * unit >= least:
            grains = round(time * unit / grain, 6)
            return duration(problem, (math.ceil(grains) if up else round(grains)) * grain / unit)
    return duration(problem, time)


def calendar_time(problem: Problem, time: float) -> datetime | None:
    """The date and time of a moment, if the problem says when it starts."""
    if problem.start is None or problem.time_unit == "step":
        return None
    try:
        elapsed = timedelta(seconds=round(time * SECONDS_PER_UNIT[problem.time_unit]))
        return datetime.fromisoformat(problem.start) + elapsed
    except OverflowError:
        return None


def moment(problem: Problem, time: float) -> str:
    """6 Mar 14:00 with a start date; without one, day 6, 14:00 or 1:05:30 or step 8."""
    if problem.time_unit == "step":
        return f"step {number(time)}"
    minutes, second = divmod(round(time * SECONDS_PER_UNIT[problem.time_unit]), 60)
    if when := calendar_time(problem, time):
        return f"{when.day} {when:%b %H:%M}" + (f":{when:%S}" if when.second else "")
    hours, minute = divmod(minutes, 60)
    if hours < 24 and problem.time_unit in ("s", "min"):
        return f"{hours}:{minute:02}:{second:02}"
    return f"day {hours // 24 + 1}, {hours % 24:02}:{minute:02}" + (f":{second:02}" if second else "")


def listing(names: Sequence[str], most: int = 5) -> str:
    """A, B and C; or A, B and 12 more."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
