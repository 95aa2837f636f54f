"""When each row of a table of values over time holds: on which days, from when and until when."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.formats.attachments.periods import Period, in_order
from planner_app.formats.date_text import DAYS, read_lone_date
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.columns import spellings
from planner_app.formats.tabular.dates import read_times
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import words_of
from solver import Problem
from solver.model import Floats
from solver.model.problem import SECONDS_PER_UNIT

_WEEKDAYS = columns.Field(
    "days", "Days of the week", ("days", "day", "weekday", "weekdays", "daytype", "dayofweek", "dow")
)
_ALL_DAYS = frozenset(range(7))
_DAY_GROUPS = {
    r"week ?days?|work(ing)? ?days?|business( days?)?": frozenset(range(5)),
    r"week ?ends?": frozenset((5, 6)),
    r"(all|every|any)( ?days?| week)?|daily": _ALL_DAYS,
    r"((public|bank) )?holidays?": frozenset[int](),
}


class Timetable(NamedTuple):
    """Times are in the problem's unit, from its start. A clock time is on the day of the start."""

    starts: Floats
    ends: Floats  # NaN where not given
    is_clock_only: bool
    weekdays: list[frozenset[int]] | None  # Monday is 0
    start: str | None  # the problem's, or the one that it gets
    day: float

    @property
    def has_ends(self) -> bool:
        return not np.isnan(self.ends).all()

    def periods(self, values: list[tuple[int, float]], days: int, *, may_overrun: bool) -> list[Period]:
        """Of these rows. Clock times repeat for `days` days, from the day before, or hold once if that is 0.

        A weekday's 22:00 to 07:00 runs into Saturday if it `may_overrun`, as road works do. A night rate
        does not: it is the first hours and the last of each weekday.
        """
        periods = [Period(self.starts[row], self.ends[row], value, row) for row, value in values]
        if not days:
            return in_order(periods, self.day, has_ends=self.has_ends) if self.is_clock_only else periods
        if self.weekdays is None or self.start is None:
            return [period.later(number * self.day) for number in range(-1, days + 1) for period in periods]
        start = datetime.fromisoformat(self.start)
        midnight = self.day * (1 - (start - start.replace(hour=0, minute=0, second=0)) / timedelta(days=1))
        if not may_overrun:
            mornings = [
                each._replace(start=midnight).later(-self.day)
                for each in periods
                if each.end > midnight + 1e-9
            ]
            periods = [each._replace(end=min(each.end, midnight)) for each in periods] + mornings
        return [
            period.later(number * self.day)
            for number in range(-7, days + 1)
            for period in periods
            if (start.weekday() + number) % 7 in self.weekdays[period.row]
        ]


def read_timetable(table: Table, problem: Problem) -> Timetable:
    _join_date_parts(table)
    start_column, end_column = table.require(columns.START), table.pick(columns.END)
    days_column = _days_column(table, start_column)
    if days_column and not problem.start:
        problem = replace(problem, start=_asked_start(table))
    times = read_times(
        table,
        [start_column, end_column],
        problem,
        is_on_clock=bool(days_column) or spellings(start_column)[0] in ("he", "hourending"),
    )
    (starts, ends), day = times.columns, 86400 / SECONDS_PER_UNIT.get(problem.time_unit, 1)
    table.reject_where(np.isnan(starts), start_column, "is not a time")
    if np.isnan(ends).all():
        starts = starts - _period_ended(table, start_column, starts, day)
    elif problem.time_unit in SECONDS_PER_UNIT:
        ends = _exclusive(starts, ends, day, times.start, is_clock_only=times.is_clock_only)
    if times.is_clock_only:
        ends = np.where(ends <= starts, ends + day, ends)
    table.reject_where(ends <= starts, end_column or start_column, "is not after the start")
    weekdays = _weekdays(table, days_column) if days_column and times.is_clock_only else None
    return Timetable(starts, ends, times.is_clock_only, weekdays, times.start, day)


def _join_date_parts(table: Table) -> None:
    parts = [table.find(each) for each in ("year", "month", "day")]
    if all(parts) and not table.find("date"):
        table.columns["date"] = list(map("-".join, zip(*map(table.texts, parts), strict=True)))


def _period_ended(table: Table, column: str, times: Floats, day: float) -> float:
    """How long before its time a row starts: markets stamp each price with the hour that it ends."""
    heading, cells = spellings(column)[0], set(table.texts(column))
    is_named = heading == "he" or "ending" in heading
    if not (is_named or (heading == "hour" and {"1", "24"} <= cells and "0" not in cells)):
        return 0
    if table.reading.choose("times-are", "A row's time is its", "end", ("start", "end")) == "start":
        return 0
    if not is_named:
        table.reading.assume(
            "times-are", "The hours run from 1 to 24, so hour 1 is the one that ends at 01:00."
        )
    steps = np.diff(np.unique(times[~np.isnan(times)]))
    return day / 24 if heading == "he" or "hour" in heading or not len(steps) else float(steps.min())


def _exclusive(starts: Floats, ends: Floats, day: float, start: str | None, *, is_clock_only: bool) -> Floats:
    """An end of 06:59 before a start of 07:00 means 07:00, and 23:59 means midnight."""
    origin = datetime.fromisoformat(start) if start else datetime.min
    first, last = (
        np.round(each / day * 86400) + 3600 * origin.hour + 60 * origin.minute for each in (starts, ends)
    )
    if is_clock_only:
        first, last = first % 86400, last % 86400
    for gap, usual in ((1, 60), (60, 300)):
        is_short = ((last + gap) % usual == 0) & ~np.isin(last, first)
        if (is_short & (np.isin(last + gap, first) | ((last + gap) % 86400 == 0))).any():
            return np.where(is_short, (np.round(ends / day * 86400) + gap) * day / 86400, ends)
    return ends


def _days_column(table: Table, start_column: str) -> str | None:
    """A column of days that stands in place of dates, and not beside them."""
    found = table.find(*_WEEKDAYS.headings)
    is_dated = table.find("date") or re.search(
        r"\d{4}|\d[/.]\d+[/.]\d", "".join(table.columns[start_column][:1])
    )
    is_named = found and found != start_column and re.search(r"(?m)^\D+$", "\n".join(table.columns[found]))
    if table.reading.is_answered(_WEEKDAYS.key) or (is_named and not is_dated):
        return table.pick(_WEEKDAYS)
    return None


def _asked_start(table: Table) -> str:
    answer = table.reading.choose("time-zero", "The plan starts at", "")
    try:
        return read_lone_date(answer).isoformat(timespec="minutes")
    except ValueError:
        cause = "names days of the week, but the problem has no start date"
        raise table.fault(f"{cause}; set time-zero to one like 2030-03-06 00:00") from None


def _weekdays(table: Table, column: str) -> list[frozenset[int]]:
    for row, text in enumerate(table.texts(column)):
        if "holiday" in text.casefold():
            table.reading.tally(
                "Warning", "No day is taken to be a holiday. Rows for holidays", table.place(row)
            )
    return table.parsed(column, _days_named, frozenset[int]())


def _days_named(text: str) -> frozenset[int]:
    """From "Weekend", "Mon-Fri" or "Sat, Sun". A blank is every day."""
    days = set() if text else set(_ALL_DAYS)
    for part in filter(str.strip, re.split(r"[,;/&+]|\band\b", text.casefold())):
        words = [word for word in words_of(part) if word not in ("to", "through", "thru")]
        groups = [own for pattern, own in _DAY_GROUPS.items() if re.fullmatch(pattern, " ".join(words))]
        named = [
            next((at for at, day in enumerate(DAYS) if len(word) > 1 and f"{day}s".startswith(word)), -1)
            for word in words
        ]
        if not groups and (-1 in named or not named):
            raise ValueError("does not name days of the week; write them like Mon-Fri or Weekend")
        if len(named) == 2 and re.search(r"[-–]|\b(to|through|thru)\b", part):
            named = [(named[0] + step) % 7 for step in range((named[1] - named[0]) % 7 + 1)]
        days.update(groups[0] if groups else named)
    return frozenset(days)
