"""Dates, clock times and plain numbers in a table, as times counted from the problem's start."""

import math
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from planner_app.formats.tabular.numerals import BLANKS, is_number
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, unit_in, words_of
from solver import Problem
from solver.model import Floats
from solver.model.problem import SECONDS_PER_UNIT

Moment = datetime | timedelta | float
"""A date and time; a time on the clock, from midnight; or the time since the start, NaN if blank."""

_CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:\.\d+)?))?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DAY_AND_MONTH = re.compile(r"(\d\d?)([/.-])\s?(\d\d?)\2\s?(\d{4}|\d\d)\b")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIX_EPOCH = datetime(1970, 1, 1)


class Times(NamedTuple):
    columns: list[Floats]  # in the problem's time unit; NaN where blank
    is_clock_only: bool
    start: str | None  # the problem's, or a new one if it had none and the table has dates


def read_times(table: Table, columns: list[str | None], problem: Problem) -> Times:
    """Where there is a column of dates apart, the clock times are on those dates."""
    date_columns = [_date_column(table, column, columns) for column in columns]
    is_day_first = _is_day_first(table, [each for each in (*columns, *date_columns) if each])
    moments = []
    for column, date_column in zip(columns, date_columns, strict=True):
        own, dates = (_moments(table, each, problem, is_day_first) for each in (column, date_column))
        moments.append([_on_date(moment, date) for moment, date in zip(own, dates, strict=True)])
    kinds = {type(moment) for column in moments for moment in column} - {float}
    if not kinds:
        return Times([np.array(column) for column in moments], False, problem.start)
    if problem.time_unit == "step":
        raise table.fault("has dates or clock times, but the problem counts abstract steps")
    dated = [moment for column in moments for moment in column if isinstance(moment, datetime)]
    origin = _origin(table, problem, dated)
    zone = origin.tzinfo or next((moment.tzinfo for moment in dated if moment.tzinfo), None)

    def elapsed(moment: Moment) -> float:
        if isinstance(moment, timedelta):
            moment += datetime.combine(origin.date(), time())
        if isinstance(moment, float):
            return moment
        seconds = (moment.replace(tzinfo=moment.tzinfo or zone) - origin.replace(tzinfo=zone)).total_seconds()
        return seconds / SECONDS_PER_UNIT[problem.time_unit]

    start = problem.start or (origin.isoformat(timespec="seconds").removesuffix(":00") if dated else None)
    return Times([np.array([*map(elapsed, column)]) for column in moments], not dated, start)


def _date_column(table: Table, column: str | None, taken: list[str | None]) -> str | None:
    if column is None:
        return None
    own = " ".join([word for word in words_of(column) if word != "time"] + ["date"])
    found = table.find(own, "date", "day")
    return None if found in taken else found


def _on_date(moment: Moment, date: Moment) -> Moment:
    return date + moment if isinstance(moment, timedelta) and isinstance(date, datetime) else moment


def _moments(table: Table, column: str | None, problem: Problem, is_day_first: bool) -> list[Moment]:
    if column is None:
        return [math.nan] * len(table)
    read_number, unit = table.number_reader(column), unit_in(column, MINUTES)
    scale = MINUTES[unit] / MINUTES[problem.time_unit] if unit and problem.time_unit in MINUTES else 1
    names_dates = not {"date", "datetime", "timestamp"}.isdisjoint(words_of(column))

    def read(text: str) -> Moment:
        if text.casefold() in BLANKS:
            return math.nan
        if not is_number(text):
            return _clock(clock) if (clock := _CLOCK.fullmatch(text)) else _date(text, is_day_first)
        number = read_number(text)
        if date := _date_as_number(number, names_dates or (not unit and problem.time_unit != "s")):
            return date
        if not unit:
            table.reading.note(
                "Assumed", f'Numbers in "{column}" count from the start, in {problem.time_unit}.'
            )
        return number * scale

    return table.parsed(column, read, math.nan)


def _clock(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds, half = clock.groups("")
    if int(minutes or 0) > 59 or float(seconds or 0) >= 60 or (half and int(hours) > 12):
        raise ValueError("is not a time of day")
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return timedelta(hours=hour, minutes=int(minutes or 0), seconds=float(seconds or 0))


def _date(text: str, is_day_first: bool) -> datetime:
    from dateutil import parser

    if re.search(r"[ T]24:00(:00)?$", text):
        return _date(text[: text.rindex("24:00") - 1], is_day_first) + timedelta(days=1)
    is_day_first &= not re.match(r"\d{4}", text)
    with suppress(ValueError, ArithmeticError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Whatever the text leaves out is taken from the default, so two defaults show a missing part.
        defaults = (datetime(2000, 1, 1), datetime(2004, 3, 3))
        one, other = (parser.parse(text[:80], default=each, dayfirst=is_day_first) for each in defaults)
        if one == other and 1900 < one.year < 9000:
            return one
    raise ValueError("is not a time; write it like 14:30 or 2030-03-06 14:30")


def _date_as_number(number: float, may_be_serial: bool) -> datetime | None:
    """20300306, a Unix time, or the count of days that a spreadsheet shows when a date loses its format."""
    if number.is_integer() and 19_700_101 <= number <= 21_001_231:
        with suppress(ValueError):
            return datetime.strptime(f"{number:.0f}", "%Y%m%d")
    for per_second in (1, 1000):
        if 9e8 < number / per_second < 5e9:
            return _UNIX_EPOCH + timedelta(seconds=number / per_second)
    if may_be_serial and 36_500 < number < 73_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86400))
    return None


def _is_day_first(table: Table, columns: Iterable[str]) -> bool:
    found = [
        (row, column, match)
        for column in columns
        for row, text in enumerate(table.texts(column))
        if (match := _DAY_AND_MONTH.match(text)) and int(match[1]) != int(match[3])
    ]
    if not found:
        return False
    shown = {"day-first" for *_, match in found if int(match[1]) > 12 or match[2] == "."}
    shown |= {"month-first" for *_, match in found if int(match[3]) > 12}
    proposed = shown.pop() if len(shown) == 1 else ""
    order = table.reading.choose("dates", "Dates are", proposed, ("day-first", "month-first"))
    if not order:
        row, column, match = found[0]
        cause = f'"{match[0]}" may start with the day or the month; set dates to day-first or month-first'
        raise table.error(row, column, cause)
    return order == "day-first"


def _origin(table: Table, problem: Problem, dated: list[datetime]) -> datetime:
    if problem.start:
        return datetime.fromisoformat(problem.start)
    midnight = datetime.combine(min(moment.date() for moment in dated) if dated else _UNIX_EPOCH, time())
    proposed = f"{midnight:%Y-%m-%d %H:%M}" if dated else "00:00"
    answer = table.reading.choose("time-zero", "The plan starts at", proposed)
    table.reading.assume(
        "time-zero", f"The problem has no start date, so it is taken to start at {proposed}."
    )
    try:
        return midnight + _clock(clock) if (clock := _CLOCK.fullmatch(answer)) else _date(answer, True)
    except ValueError as error:
        raise table.fault(f'time-zero, "{answer}", {error}') from None
