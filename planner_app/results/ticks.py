"""Round times for an axis: by the clock and the calendar if the problem says when it starts."""

import math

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
        spacing = max(_round_up(least), min(problem.step or 0, 1) if unit is None else 0)
        suffix = "" if unit is None else f" {problem.time_unit}"
        return [(time, f"{time:,.12g}{suffix}") for time in _multiples(spacing, first, last)]
    spacing = next(
        (each for each in _SPACINGS if each >= least * unit), _DAY * _round_up(least * unit / _DAY)
    )
    start = phrases.calendar_time(problem, 0)
    since_midnight = start.hour * 3600 + start.minute * 60 + start.second if start else 0
    marks = _multiples(spacing, first * unit + since_midnight, last * unit + since_midnight)
    times = [(mark - since_midnight) / unit for mark in marks]
    return [
        (time, _label(problem, time, round(mark), spacing)) for time, mark in zip(times, marks, strict=True)
    ]


def axis_title(problem: Problem) -> str:
    if problem.time_unit == "step":
        return "Step"
    start = phrases.calendar_time(problem, 0)
    return f"Time, from {start.day} {start:%b %Y %H:%M}" if start else "Time from the start"


def clock(problem: Problem, time: float) -> str:
    """A moment, without the date if that is the day on which the plan starts."""
    start, when = (phrases.calendar_time(problem, each) for each in (0, time))
    if start and when and start.date() == when.date() and problem.time_unit in ("s", "min"):
        return f"{when:%H:%M:%S}" if when.second else f"{when:%H:%M}"
    return phrases.moment(problem, time)


def clock_span(problem: Problem, start: float, end: float) -> str:
    if end == math.inf:
        return f"from {clock(problem, start)}"
    return f"{clock(problem, start)} to {clock(problem, end).removeprefix('step ')}"


def rough_duration(problem: Problem, time: float) -> str:
    """In no more than two units: 1 d 16 h, 1 h 37 min or 4 min 35 s."""
    unit = SECONDS_PER_UNIT.get(problem.time_unit, 0)
    grain = next((grain for least, grain in ((_DAY, 3600), (3600, 60), (10, 1)) if time * unit >= least), 0)
    return phrases.duration(problem, round(time * unit / grain) * grain / unit if grain else time)


def whole_minutes(problem: Problem, time: float, end: float) -> tuple[float, float]:
    """The whole minutes on either side of a time, if its plan ends so late that seconds mean nothing."""
    minutes = SECONDS_PER_UNIT.get(problem.time_unit, 0) / 60  # in one unit
    if end * minutes < 30:
        return time, time
    return math.floor(time * minutes + 1e-6) / minutes, min(math.ceil(time * minutes - 1e-6) / minutes, end)


def _label(problem: Problem, time: float, seconds: int, spacing: float) -> str:
    days, (minutes, second) = seconds // _DAY, divmod(seconds % _DAY, 60)
    when = phrases.calendar_time(problem, time)
    if seconds % _DAY == 0 and (when or days or spacing >= 6 * 3600):
        return (
            f"{when.day} {when:%b}" + (f" {when.year}" if spacing > 14 * _DAY else "")
            if when
            else f"day {days + 1:,}"
        )
    hours = f"{minutes // 60:02}" if when or days else str(minutes // 60)
    return f"{hours}:{minutes % 60:02}" + (f":{second:02}" if spacing < (60 if when else 300) else "")


def _round_up(least: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _multiples(spacing: float, first: float, last: float) -> list[float]:
    return [
        spacing * count
        for count in range(math.ceil(first / spacing - 1e-9), math.floor(last / spacing + 1e-9) + 1)
    ]
