"""Dates, clock times and plain numbers in a table, as times counted from the problem's start."""

import math
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from planner_app.formats.date_text import (
    CLOCK,
    DAY_AND_MONTH,
    UNIX_EPOCH,
    date_as_number,
    orders_shown,
    read_clock,
    read_date,
)
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, unit_in, words_of
from planner_app.numerals import BLANKS, is_number
from solver import Problem
from solver.model import Floats
from solver.model.problem import SECONDS_PER_UNIT

Moment = datetime | timedelta | float
"""A date and time; a time on the clock, from midnight; or the time since the start, NaN if blank."""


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
            return read_clock(clock) if (clock := CLOCK.fullmatch(text)) else read_date(text, is_day_first)
        number = read_number(text)
        if date := date_as_number(number, names_dates or (not unit and problem.time_unit != "s")):
            return date
        if not unit:
            table.reading.note(
                "Assumed", f'Numbers in "{column}" count from the start, in {problem.time_unit}.'
            )
        return number * scale

    return table.parsed(column, read, math.nan)


def _is_day_first(table: Table, columns: Iterable[str]) -> bool:
    found = [
        (row, column, match)
        for column in columns
        for row, text in enumerate(table.texts(column))
        if (match := DAY_AND_MONTH.match(text)) and int(match[1]) != int(match[3])
    ]
    if not found:
        return False
    shown = {order for *_, match in found for order in orders_shown(match)}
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
    midnight = datetime.combine(min(moment.date() for moment in dated) if dated else UNIX_EPOCH, time())
    proposed = f"{midnight:%Y-%m-%d %H:%M}" if dated else "00:00"
    answer = table.reading.choose("time-zero", "The plan starts at", proposed)
    table.reading.assume(
        "time-zero", f"The problem has no start date, so it is taken to start at {proposed}."
    )
    try:
        return midnight + read_clock(clock) if (clock := CLOCK.fullmatch(answer)) else read_date(answer, True)
    except ValueError as error:
        raise table.fault(f'time-zero, "{answer}", {error}') from None
