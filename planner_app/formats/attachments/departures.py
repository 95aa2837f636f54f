"""A departure curve from a table of times and of how many have set off, in all or in each interval."""

import re

import numpy as np
from msgspec.structs import replace

from planner_app.formats.attachments.siting import layer_for
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.columns import Field
from planner_app.formats.tabular.dates import read_times
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import MINUTES, unit_in
from planner_app.project.areas.departures import DepartureCurve
from planner_app.project.editing.edits import fresh_name
from planner_app.project.project import Project
from solver import Problem
from solver.model import Floats, phrases

WORDS = re.compile(r"departure|response|mobili[sz]ation|trip[\W_]?generation", re.IGNORECASE)

_TIME = Field("time", "Time since the order", ("time", "elapsed", "minutes", "min", "seconds", "hours", "t"))
_SHARE = Field("share", "Share that has set off", ())
_SHARE_WORDS = re.compile(r"cum|probab|share|percent|pct|fraction|proportion|departed|%", re.IGNORECASE)
_IN_MINUTES = Problem(time_unit="min")
_LONGEST_IN_MINUTES = 1500  # a curve that runs to more than this is taken to count seconds
_SHORTEST_IN_MINUTES = 24  # and one that ends by this may count hours


def recognises(table: Table) -> bool:
    """Two columns: a time and a share."""
    return len(table.columns) == 2 and table.has(_TIME) and any(map(_SHARE_WORDS.search, table.columns))


def attach(reading: Reading, project: Project) -> Project:
    table = layer_for(reading, WORDS, ())
    if len(table.columns) < 2:
        raise table.fault("needs two columns: a time since the order, and the share that has set off by then")
    time_column = table.pick(_TIME, proposed=table.find(*_TIME.headings) or next(iter(table.columns)))
    others = [column for column in table.columns if column != time_column]
    share_column = table.pick(_SHARE, proposed=next(filter(_SHARE_WORDS.search, others), others[0]))
    if not (time_column and share_column):
        raise table.fault("needs a column for the time and one for the share")
    minutes, shares = _minutes(table, time_column), _shares(table, share_column)
    for column, values in ((time_column, minutes), (share_column, shares)):
        table.reject_where(~(values >= 0), column, "must be a number, 0 or more")
    rows = sorted(table.kept_rows(), key=minutes.__getitem__)
    if not shares[rows].any():
        raise table.fault(f'nobody sets off in "{share_column}"')
    name = fresh_name(reading.path.stem, {curve.name for curve in project.departure_curves})
    curve = DepartureCurve(name, _points(table, share_column, minutes[rows], shares[rows]))
    times, percentages = np.array([(0, 0), *curve.points]).T
    half, whole = (
        phrases.rough_duration(_IN_MINUTES, np.interp(part, percentages, times)) for part in (50, 100)
    )
    reading.note("Read", f"Half have set off after {half}, and all after {whole}.")
    if kept := [zone.name for zone in project.zones if zone.curve not in ("", project.curve)]:
        reading.note("Assumed", f"These zones keep their own curves: {phrases.listing(kept)}.")
    zones = tuple(zone if zone.name in kept else replace(zone, curve=name) for zone in project.zones)
    return replace(project, departure_curves=(*project.departure_curves, curve), zones=zones, curve=name)


def _minutes(table: Table, column: str) -> Floats:
    reading = table.reading
    if any(":" in cell for cell in table.texts(column)):
        minutes = read_times(table, [column], _IN_MINUTES).columns[0]
        if (first := np.nanmin(minutes)) > np.nanmax(minutes) - first:
            reading.note("Assumed", "The order is given at the first of its times.")
            return minutes - first
        return minutes
    times = table.numbers(column)
    last = np.nanmax(times, initial=0)
    guess = "s" if last > _LONGEST_IN_MINUTES else "min" if last > _SHORTEST_IN_MINUTES else ""
    stated = unit_in(column, MINUTES)
    if not (unit := reading.choose("curve-unit", "Times are in", stated or guess, MINUTES)):
        raise table.fault(f'"{column}" does not say whether it counts minutes or hours')
    if not stated:
        words = "seconds" if unit == "s" else "minutes"
        reading.assume(
            "curve-unit", f'"{column}" names no unit. It runs to {last:,g}, so it is taken to be {words}.'
        )
    return times * MINUTES[unit]


def _shares(table: Table, column: str) -> Floats:
    read = table.number_reader(column)
    return np.array(table.parsed(column, lambda text: read(text.removesuffix("%").strip()), np.nan))


def _points(table: Table, column: str, minutes: Floats, shares: Floats) -> tuple[tuple[float, float], ...]:
    """Rising times, each with the percentage that has set off by then."""
    reading, kinds = table.reading, ("cumulative", "each-interval")
    is_rising = bool((np.diff(shares) >= 0).all())
    adds_up = min(abs(shares.sum() - 1), abs(shares.sum() / 100 - 1)) < 0.011 and shares[-1] not in (1, 100)
    is_cumulative = "cum" in column.casefold() or (is_rising and not adds_up)
    if reading.choose("shares", "Shares are", kinds[not is_cumulative], kinds) == kinds[1]:
        reading.assume("shares", f'"{column}" gives those who set off in each interval.')
        if minutes[0] == 0 < shares[0] and len(minutes) > 1:  # The times are those at which intervals begin.
            minutes = np.append(minutes[1:], 2 * minutes[-1] - minutes[-2])
        shares = np.cumsum(shares)
    elif not is_rising:
        raise table.fault(f'"{column}" falls, which a cumulative share cannot')
    percent = shares[-1] * (100 if shares[-1] <= 1.011 else 1)
    if percent < 98.9:
        reading.note(
            "Warning", f"It ends at {percent:.3g} %. It is stretched to 100 %, so that all are planned for."
        )
    # Those who are ready at once get a first minute, since a curve starts from nobody.
    minutes = np.where(
        (minutes == 0) & (shares > 0), min(1, minutes[minutes > 0].min(initial=2) / 2), minutes
    )
    points = dict(zip(minutes.round(6).tolist(), (100 * shares / shares[-1]).round(6).tolist(), strict=True))
    last = min(time for time, share in points.items() if share == 100)
    return tuple((time, share) for time, share in points.items() if 0 < time <= last)
