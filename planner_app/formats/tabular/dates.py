"""Dates, clock times and plain numbers in a table, as times counted from the problem's start."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import datetime, time, timedelta, tzinfo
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
    read_lone_date,
)
from planner_app.formats.tabular.table import Table
from planner_app.formats.tabular.time_ranges import with_ranges_split
from planner_app.formats.time_zones import without_zone, zone_named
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


def read_times(
    table: Table, columns: list[str | None], problem: Problem, *, is_on_clock: bool = False
) -> Times:
    """Clock times go on the dates of any column of dates. With no column of ends, starts may be ranges.

    A number is a time of day beside a date, or if it `is_on_clock`, and otherwise counts from the start.
    """
    date_columns = [_date_column(table, column, columns) for column in columns]
    if (
        len(columns) == 2
        and columns[0]
        and not columns[1]
        and (split := with_ranges_split(table, columns[0]))
    ):
        table, columns, date_columns = split, [columns[0], f"end of {columns[0]}"], date_columns[:1] * 2
    is_day_first = _is_day_first(table, [each for each in (*columns, *date_columns) if each])
    moments: list[list[Moment]] = []
    for column, date_column in zip(columns, date_columns, strict=True):
        dates = _moments(table, date_column, problem, is_day_first)
        own = _moments(
            table, column, problem, is_day_first, is_on_clock=is_on_clock or datetime in map(type, dates)
        )
        moments.append(_on_dates(own, dates, moments[0] if moments else None))
    kinds = {type(moment) for column in moments for moment in column} - {float}
    if not kinds:
        return Times([np.array(column) for column in moments], False, problem.start)
    if problem.time_unit == "step":
        raise table.fault("has dates or clock times, but the problem counts abstract steps")
    dated = [moment for column in moments for moment in column if isinstance(moment, datetime)]
    origin = _origin(table, problem, dated)

    def elapsed(moment: Moment) -> float:
        if isinstance(moment, float):
            return moment
        if isinstance(moment, timedelta):
            moment += datetime.combine(origin.date(), time())
        moment = moment.replace(tzinfo=moment.tzinfo or origin.tzinfo)
        # Within one zone Python subtracts the clocks' readings, which is wrong across a change of the clocks.
        span = moment.timestamp() - origin.timestamp() if origin.tzinfo else (moment - origin).total_seconds()
        return span / SECONDS_PER_UNIT[problem.time_unit]

    written = origin.isoformat(timespec="seconds" if origin.second else "minutes")
    start = problem.start or (written if dated else None)
    return Times([np.array([*map(elapsed, column)]) for column in moments], not dated, start)


def _date_column(table: Table, column: str | None, taken: list[str | None]) -> str | None:
    if column is None:
        return None
    own = " ".join([word for word in words_of(column) if word not in ("time", "hour")] + ["date"])
    dated = (each for each in table.columns if {"date", "dt", "datum"} & {*words_of(each)})
    found = table.find(own, "date", "day") or (only[0] if len(only := [*dated]) == 1 else None)
    # A column of days may name days of the week.
    return (
        found
        if found not in taken and re.search(r"\d", "".join(table.columns.get(found or "", "")))
        else None
    )


def _on_dates(own: list[Moment], dates: list[Moment], starts: list[Moment] | None) -> list[Moment]:
    """An end with only a clock time is the first such time after its start."""
    placed = []
    for row, (moment, date) in enumerate(zip(own, dates, strict=True)):
        start = starts[row] if starts else None
        day = date if isinstance(date, datetime) else start
        if isinstance(moment, timedelta) and isinstance(day, datetime):
            moment = datetime.combine(day.date(), time(), day.tzinfo) + moment
            if isinstance(start, datetime) and start.date() == day.date() and start.tzinfo == day.tzinfo:
                moment += timedelta(days=moment < start or moment == start == day.replace(hour=0, minute=0))
        placed.append(moment)
    return placed


def _moments(
    table: Table, column: str | None, problem: Problem, is_day_first: bool, *, is_on_clock: bool = False
) -> list[Moment]:
    if column is None:
        return [math.nan] * len(table)
    read_number, unit = table.number_reader(column), unit_in(column, MINUTES)
    scale = MINUTES[unit] / MINUTES[problem.time_unit] if unit and problem.time_unit in MINUTES else 1
    names_dates = not {"date", "datetime", "timestamp"}.isdisjoint(words_of(column))
    of_day = _time_of_day_reader(table, column, unit) if is_on_clock else None
    zones = _zones(table, column)

    def read(text: str) -> Moment:
        if text.casefold() in BLANKS:
            return math.nan
        if not is_number(text):
            text, zone = without_zone(text)
            if clock := CLOCK.fullmatch(text):
                if zone:
                    raise ValueError("has a time zone but no date; write it like 2030-03-06 14:30+02:00")
                return read_clock(clock)
            return read_date(text, is_day_first).replace(tzinfo=zones[zone])
        number = read_number(text)
        if date := date_as_number(number, names_dates or (not unit and problem.time_unit != "s")):
            return date.replace(tzinfo=date.tzinfo or zones[""])
        if of_day:
            return of_day(number)
        if not unit:
            table.reading.note(
                "Assumed", f'Numbers in "{column}" count from the start, in {problem.time_unit}.'
            )
        return number * scale

    return table.parsed(column, read, math.nan)


def _time_of_day_reader(table: Table, column: str, unit: str) -> Callable[[float], timedelta]:
    """Numbers beside a date are hours, clock times like 0730, or a spreadsheet's fractions of a day."""
    read = table.number_reader(column)
    numbers = [read(cell) for cell in set(table.texts(column)) if is_number(cell)]
    is_clock = unit in ("", "h") and max(numbers, default=0) >= 100
    is_fraction = not unit and all(0 <= each <= 1 for each in numbers) and not {*numbers} <= {0, 1}
    size = MINUTES["d" if is_fraction else unit or "h"]

    def of_day(number: float) -> timedelta:
        minutes = number // 100 * 60 + number % 100 if is_clock else number * size
        if not 0 <= minutes <= 25 * 60 or (is_clock and number % 100 >= 60):
            raise ValueError("is not a time of day; write it like 14:30")
        return timedelta(seconds=round(minutes * 60))

    return of_day


def _zones(table: Table, column: str) -> dict[str, tzinfo | None]:
    """For each zone that a cell names. The others are in that of the heading, as in "start (UTC)"."""
    in_heading = re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(\s*[-+]\s*[\d:]+)?", column)
    names = (zone_named(word) for word in re.findall(r"(?<![A-Z])[A-Z]{2,3}T(?![A-Z])", column))
    zones = {"": zone_named(in_heading[0]) if in_heading else next(filter(None, names), None)}
    for row, text in enumerate(table.texts(column)):
        if (name := without_zone(text)[1]) not in zones:
            doubt = f'{table.place(row)}: "{name}" is not the name of one time zone'
            zones[name] = zone_named(name) or _asked_zone(table, f"zone-{name.lower()}", f"{name} is", doubt)
    return zones


def _asked_zone(table: Table, key: str, label: str, doubt: str, proposed: str = "") -> tzinfo:
    answer = table.reading.choose(key, label, proposed)
    if not (zone := zone_named(answer)):
        raise table.fault(f"{doubt}; set {key} to one such as +02:00 or Europe/Berlin")
    return zone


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
    """The moment of time 0. It has a zone if any of the table's times has one."""
    zoned = min((moment for moment in dated if moment.tzinfo), default=None)
    origin = datetime.fromisoformat(problem.start) if problem.start else _chosen_start(table, dated, zoned)
    if origin.tzinfo or zoned is None:
        return origin
    # Times in UTC say nothing of the local zone, which an offset most likely is.
    proposed = f"UTC{zoned:%z}" if zoned.utcoffset() else ""
    doubt = f"its times have a time zone, but the plan's start, {origin:%Y-%m-%d %H:%M}, has none"
    zone = _asked_zone(table, "time-zone", "The plan's start is in", doubt, proposed)
    if not table.reading.is_answered("time-zone"):
        table.reading.note(
            "Warning", f"The plan's start has no time zone, and is taken to be in {proposed}. Set time-zone."
        )
    return origin.replace(tzinfo=zone)


def _chosen_start(table: Table, dated: list[datetime], zoned: datetime | None) -> datetime:
    zone = zoned.tzinfo if zoned else None
    days = ((moment.astimezone(zone) if moment.tzinfo else moment).date() for moment in dated)
    midnight = datetime.combine(min(days, default=UNIX_EPOCH), time(), zone)
    proposed = midnight.isoformat(" ", "minutes") if dated else "00:00"
    answer = table.reading.choose("time-zero", "The plan starts at", proposed)
    table.reading.assume(
        "time-zero", f"The problem has no start date, so it is taken to start at {proposed}."
    )
    try:
        if clock := CLOCK.fullmatch(answer):
            return midnight.replace(tzinfo=None) + read_clock(clock)
        return midnight if answer == proposed else read_lone_date(answer)
    except ValueError as error:
        raise table.fault(f'time-zero, "{answer}", {error}') from None
