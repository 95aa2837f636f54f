"""Dates and times of day as a planner types them: 2:30 pm, 14:30, 3/6/2030 2 pm or 6 Mar 2030 14:00."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from planner_app.errors import InputError
from solver import Problem
from solver.model import conventions, phrases
from solver.model.problem import SECONDS_PER_UNIT

_CLOCK = re.compile(r"(?i)(?P<day>.*?)\b(?P<hour>\d{1,2})(?::(?P<minute>\d\d))?\s*(?:(?P<half>[ap])\.?m\.?)?")
_WITH_NAMES = ("%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%Y %m %d")
_WITH_NUMBERS = {"dmy": ("%d %m %Y", "%d %m %y"), "mdy": ("%m %d %Y", "%m %d %y"), "ymd": ()}


def is_clock_time(text: str) -> bool:
    found = _CLOCK.fullmatch(text)
    return bool(found and (found["minute"] or found["half"]))


def time_from_start(text: str, problem: Problem) -> float:
    """Of a clock time, in the problem's unit. Without a date it is the next time that the clock shows it."""
    if (start := phrases.calendar_time(problem, 0)) is None:
        raise InputError("cannot be a clock time until “Starts on” is set in the Task tab")
    start = start.replace(tzinfo=None)
    then = _read(text, start)
    if then < start and not _CLOCK.sub(r"\g<day>", text).strip():
        then += timedelta(days=1)
    if then < start:
        raise InputError("must not be before the plan starts")
    return (then - start).total_seconds() / SECONDS_PER_UNIT[problem.time_unit]


def read_start(text: str) -> str:
    """As ISO 8601, which may also be what is typed."""
    with suppress(ValueError):
        then = datetime.fromisoformat(text)
        return text if len(text) > len("2030-03-06 14:00") else then.isoformat(timespec="minutes")
    return _read(text if is_clock_time(text) else f"{text} 00:00", datetime.now()).isoformat(
        timespec="minutes"
    )


def start_text(start: str) -> str:
    with suppress(ValueError):
        if not ((then := datetime.fromisoformat(start)).tzinfo or then.second or then.microsecond):
            return f"{phrases.date(then, year=True)} {phrases.time_of_day(then)}"
    return start.replace("T", " ")


def _read(text: str, near: datetime) -> datetime:
    found = _CLOCK.fullmatch(text)
    assert found is not None
    hour, half = int(found["hour"]), (found["half"] or "").lower()
    if not half and conventions.current().clock == "12" and 1 <= hour <= 12 and found["hour"][0] != "0":
        raise InputError("needs am or pm")
    with suppress(ValueError):
        if not half or 1 <= hour <= 12:
            of_day = time(hour % 12 + 12 * (half == "p") if half else hour, int(found["minute"] or 0))
            return datetime.combine(_day(found["day"], near), of_day)
    raise InputError(f"must be a date and time like {start_text('2030-03-26T14:00')}")


def _day(text: str, near: datetime) -> date:
    if not (parts := [part for part in re.findall(r"\w+", text) if part.lower() not in ("on", "at")]):
        return near.date()
    order = conventions.current().date
    if len(parts) == 2:
        parts = (
            [str(near.year), *parts]
            if order == "ymd" and "".join(parts).isdigit()
            else [*parts, str(near.year)]
        )
    for form in (*_WITH_NAMES, *_WITH_NUMBERS[order]):
        with suppress(ValueError):
            return datetime.strptime(" ".join(parts), form).date()
    raise ValueError(text)
