"""Round numbers and times for an axis: by the clock and the calendar if the problem says when it starts."""

import math

from planner_app.project.fields.jobs import counts_minutes
from solver import Problem
from solver.model import phrases
from solver.model.problem import SECONDS_PER_UNIT

_DAY = SECONDS_PER_UNIT["d"]
_SPACINGS = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)),
    *(_DAY * days for days in (1, 2, 7, 14)),
)


def time_ticks(problem: Problem, first: float, last: float, most: int) -> list[tuple[float, str]]:
    """About `most` times or fewer, each with its label."""
    least = (last - first) / max(most, 2)
    unit = SECONDS_PER_UNIT.get(problem.time_unit)
    if unit is None or least * unit < 0.2:
        spacing = max(round_above(least), min(problem.step or 0, 1) if unit is None else 0)
        suffix = "" if unit is None else f" {problem.time_unit}"
        return [(time, f"{time:,.12g}{suffix}") for time in _multiples(spacing, first, last)]
    spacing = next(
        (each for each in _SPACINGS if each >= least * unit), _DAY * round_above(least * unit / _DAY)
    )
    start = phrases.calendar_time(problem, 0)
    since_midnight = start.hour * 3600 + start.minute * 60 + start.second if start else 0
    marks = _multiples(spacing, first * unit + since_midnight, last * unit + since_midnight)
    times = [(mark - since_midnight) / unit for mark in marks]
    return [
        (time, _label(problem, time, round(mark), spacing)) for time, mark in zip(times, marks, strict=True)
    ]


def round_below(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on that does not exceed the value."""
    return max(each for each in _round_numbers(value) if each <= value)


def round_distance(metres: float) -> float:
    """The longest distance within that many metres that is round in the user's units, for a scale bar."""
    size, _ = phrases.distance_unit(metres)
    return size * round_below(metres / size)


def round_above(value: float) -> float:
    """The smallest of them that reaches it."""
    return min(each for each in _round_numbers(value) if each >= value)


def _round_numbers(near: float) -> list[float]:
    return [digit * 10.0 ** math.floor(math.log10(near)) for digit in (0.5, 1, 2, 5, 10)]


def axis_title(problem: Problem) -> str:
    if problem.time_unit == "step":
        return "Step"
    start = phrases.calendar_time(problem, 0)
    return (
        f"Time, from {phrases.date(start, year=True)} {phrases.time_of_day(start)}"
        if start
        else "Time from the start"
    )


def clock(problem: Problem, time: float) -> str:
    """A moment, without the date if that is the day on which the plan starts."""
    start, when = (phrases.calendar_time(problem, each) for each in (0, time))
    if start and when and start.date() == when.date() and problem.time_unit in ("s", "min"):
        return phrases.time_of_day(when, seconds=bool(when.second))
    return phrases.moment(problem, time)


def clock_span(problem: Problem, start: float, end: float) -> str:
    if end == math.inf:
        return f"from {clock(problem, start)}"
    return f"{clock(problem, start)} to {clock(problem, end).removeprefix('step ')}"


def whole_minutes(problem: Problem, time: float, end: float) -> tuple[float, float]:
    """The whole minutes on either side of a time, if seconds mean nothing in a plan that ends at `end`."""
    if not counts_minutes(problem, end):
        return time, time
    return phrases.whole_minutes(problem, time, up=False), phrases.whole_minutes(problem, time)


def _label(problem: Problem, time: float, seconds: int, spacing: float) -> str:
    days, (minutes, second) = seconds // _DAY, divmod(seconds % _DAY, 60)
    when = phrases.calendar_time(problem, time)
    if seconds % _DAY == 0 and (when or days or spacing >= 6 * 3600):
        return phrases.date(when, year=spacing > 14 * _DAY) if when else f"day {days + 1:,}"
    if when:
        return phrases.time_of_day(when, seconds=spacing < 60)
    hours = f"{minutes // 60:02}" if days else str(minutes // 60)
    return f"{hours}:{minutes % 60:02}" + (f":{second:02}" if spacing < 300 else "")


def _multiples(spacing: float, first: float, last: float) -> list[float]:
    return [
        spacing * count
        for count in range(math.ceil(first / spacing - 1e-9), math.floor(last / spacing + 1e-9) + 1)
    ]
