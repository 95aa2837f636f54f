"""Amounts and times in the user's units, worded alike in messages, charts and reports."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

from solver.model import conventions
from solver.model.problem import SECONDS_PER_UNIT, Problem

MILE, FOOT = 1609.344, 0.3048  # in metres


def number(value: float) -> str:
    """1,200 or 12.5 or 0.0125: whole from a thousand up, four figures below."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def amount(problem: Problem, value: float) -> str:
    return f"{number(value)} {problem.amount_unit}".rstrip()


def headcount(problem: Problem, value: float, persons_per_vehicle: float) -> str:
    """1,200 vehicles (about 3,000 people); just the amount where one stands for one."""
    people = round(value * persons_per_vehicle)
    if people == round(value):
        return amount(problem, value)
    return f"{amount(problem, value)} (about {people:,} {'person' if people == 1 else 'people'})"


def rate(problem: Problem, value: float) -> str:
    """1,800 vehicles/h. A problem in days or abstract steps keeps its own unit."""
    factor, unit = hourly(problem)
    return f"{amount(problem, value * factor)}/{unit}"


def hourly(problem: Problem) -> tuple[float, str]:
    """What to multiply a rate by to show it, and the unit of time that it is then per."""
    unit = problem.time_unit
    return (3600 / SECONDS_PER_UNIT[unit], "h") if unit in ("s", "min") else (1, unit)


def distance(metres: float, figures: int = 3) -> str:
    """850 m or 1.2 km; or 500 ft or 1.2 mi."""
    size, unit = distance_unit(metres)
    return f"{number(float(f'{metres / size:.{figures}g}'))} {unit}"


def distance_unit(metres: float) -> tuple[float, str]:
    """The size in metres, and the name, of the unit that suits a distance."""
    if conventions.current().distance == "mi":
        return (MILE, "mi") if metres >= MILE / 5 else (FOOT, "ft")
    return (1000, "km") if metres >= 1000 else (1, "m")


def speed(km_per_hour: float) -> str:
    size, unit = speed_unit()
    return f"{number(round(km_per_hour / size, 1))} {unit}"


def speed_unit() -> tuple[float, str]:
    """Its size in km/h, and its name."""
    return (MILE / 1000, "mph") if conventions.current().distance == "mi" else (1, "km/h")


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
    """In no more than two units: 1 d 16 h, 1 h 37 min or 1 min 35 s. With `up`, never less than the time."""
    unit = SECONDS_PER_UNIT.get(problem.time_unit, 0)
    for least, grain in ((86400, 3600), (1200 if unit < 60 else 120, 60), (10, 1)):
        if time * unit >= least:
            grains = round(time * unit / grain, 6)
            return duration(problem, (math.ceil(grains) if up else round(grains)) * grain / unit)
    return duration(problem, time)


def whole_minutes(problem: Problem, time: float, *, up: bool = True) -> float:
    """A time to the minute: up for when something is over, down for when it must begin."""
    minutes = SECONDS_PER_UNIT.get(problem.time_unit, 0) / 60  # in one unit
    if not minutes or not math.isfinite(time):
        return time
    return (math.ceil if up else math.floor)(round(time * minutes, 6)) / minutes


def minutes(problem: Problem, time: float, *, up: bool = True) -> str:
    """A duration to the minute: 1 h 38 min."""
    return duration(problem, whole_minutes(problem, time, up=up))


def when(problem: Problem, time: float, *, up: bool = True) -> str:
    """A moment to the minute, to follow a verb: at 14:35, on 7 Mar at 2:35 pm, or 35 min after the start."""
    time = whole_minutes(problem, time, up=up)
    start, then = calendar_time(problem, 0), calendar_time(problem, time)
    if start and then:
        return ("" if then.date() == start.date() else f"on {date(then)} ") + f"at {time_of_day(then)}"
    side = "after" if time > 0 else "before"
    return f"{duration(problem, abs(time))} {side} the start" if time else "at the start"


def date(day: datetime, *, year: bool = False) -> str:
    """6 Mar 2030, Mar 6, 2030 or 2030-03-06."""
    order = conventions.current().date
    if order == "ymd":
        return f"{day:%Y-%m-%d}" if year else f"{day:%m-%d}"
    if order == "mdy":
        return f"{day:%b} {day.day}" + f", {day.year}" * year
    return f"{day.day} {day:%b}" + f" {day.year}" * year


def time_of_day(then: datetime, *, seconds: bool = False) -> str:
    """14:35 or 2:35 pm."""
    rest = f"{then:%M:%S}" if seconds else f"{then:%M}"
    if conventions.current().clock == "12":
        return f"{(then.hour - 1) % 12 + 1}:{rest} {'am' if then.hour < 12 else 'pm'}"
    return f"{then:%H}:{rest}"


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
    if then := calendar_time(problem, time):
        return f"{date(then)} {time_of_day(then, seconds=bool(then.second))}"
    hours, minute = divmod(minutes, 60)
    if hours < 24 and problem.time_unit in ("s", "min"):
        return f"{hours}:{minute:02}:{second:02}"
    return f"day {hours // 24 + 1}, {hours % 24:02}:{minute:02}" + (f":{second:02}" if second else "")


def listing(names: Sequence[str], most: int = 5) -> str:
    """A, B and C; or A, B and 12 more."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
