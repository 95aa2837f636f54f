"""A link table's lengths, speeds, times, lanes and capacities, in our units and without placeholders."""

import math
import re
from typing import NamedTuple

import numpy as np

from planner_app.formats.networks.streets.osm_lanes import MOST_LANES
from planner_app.formats.networks.streets.osm_speeds import FASTEST
from planner_app.formats.networks.tables.lengths import ENOUGH_LINKS, Drawn, read_lengths
from planner_app.formats.networks.tables.sides import MEASURED, columns_of, is_shut_by
from planner_app.formats.networks.tables.values import (
    blanked,
    chosen_unit,
    converted,
    nines,
    read_values,
    read_with_units,
)
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KM_PER_HOUR, MINUTES, PER_MINUTE, unit_in, words_of
from planner_app.project.cautions import Gravity
from solver.model import Floats
from solver.reachability import Mask

_FASTEST_MPH = 85


class Conventions(NamedTuple):
    """What a format, or the file itself, says about its link table. Empty where it says nothing."""

    length_unit: str = ""
    speed_unit: str = ""
    time_unit: str = ""
    capacity_unit: str = ""
    capacity_factor: float = 1
    is_per_lane: bool = False
    zero_capacity_is_blank: bool = False
    is_directed: bool = True  # where a row does not say
    is_direction_guessed: bool = False
    are_rows_directions: bool = False  # even of a two-way street, whose way back is then a row or is missing
    are_lanes_each_way: bool = False  # and 0 lanes, with no capacity, means that it is not for cars
    are_speeds_exact: bool = False  # however high; none is a placeholder


class Measures(NamedTuple):
    """NaN where the table does not say."""

    length: Floats  # metres
    speed: Floats  # km/h
    transit: Floats  # minutes
    lanes: Floats
    capacity: Floats  # per minute
    is_shut: Mask  # to cars, in this direction


def read_measures(
    table: Table, said: Conventions, drawn: Drawn, skip: frozenset[str], is_two_way: Mask
) -> tuple[Measures, Measures]:
    """Along each row and against it: one object twice, unless there are columns for each direction.

    `skip` names the columns that are read as OpenStreetMap tags instead.
    """
    is_driving = table.reading.travel == "driving"
    along, against = zip(*(columns_of(table, field, skip) for field in MEASURED), strict=True)
    if not is_driving and (table.has(columns.CAPACITY) or table.has(columns.TIME)):
        table.reading.assume("capacity", "The file's speeds, times and capacities are not for walkers.")
    speed_unit = unit_in(along[0] or "", KM_PER_HOUR) or said.speed_unit
    length, length_unit = read_lengths(
        table, drawn, said.length_unit, is_imperial=speed_unit in ("mph", "ft/min"), is_needed=not along[1]
    )
    # Extracts of OpenStreetMap have their "maxspeed" in km/h in every country.
    is_from_osm = along[0] == "maxspeed" and table.find("fclass", "osm_id", "osmid")
    is_imperial = length_unit in ("ft", "mi") or (drawn.is_in_mph_country and not is_from_osm)

    def measures(own: tuple[str | None, ...], is_shut: Mask) -> Measures:
        speed_column, time_column, capacity_column, lanes_column = own
        transit = _times(table, time_column, said.time_unit, length)
        is_untimed = np.isnan(transit)
        speed = _speeds(
            table, speed_column if is_untimed.any() else None, speed_unit, said, is_imperial=is_imperial
        )
        if (is_fast := is_untimed & (speed > FASTEST)).any():
            transit, is_untimed = np.where(is_fast, length / speed * 0.06, transit), is_untimed & ~is_fast
            table.reading.note(
                "Read", f"Links faster than any road, which take little or no time: {is_fast.sum():,}."
            )
        lanes = _lanes(
            table, lanes_column, is_two_way, is_each_way=said.are_lanes_each_way or along[3] != against[3]
        )
        is_road = bool(lanes_column) or not np.isnan(length).all()
        capacity = _capacities(table, capacity_column, said, lanes, is_road, is_shut)
        is_shut = is_shut | ((lanes == 0) & ~(capacity > 0))
        return Measures(length, np.where(is_untimed, speed, np.nan), transit, lanes, capacity, is_shut)

    if along == against:
        return (both := measures(along, np.zeros(len(table), dtype=bool))), both
    shut_along, shut_against = is_shut_by(table, along, against), is_shut_by(table, against, along)
    return measures(along, shut_along), measures(against, shut_against)


def _speeds(table: Table, column: str | None, stated: str, said: Conventions, *, is_imperial: bool) -> Floats:
    placeholders = (0, -1) if said.are_speeds_exact else (0, -1, *nines(3))
    given, sizes = read_with_units(table, column, placeholders, KM_PER_HOUR, unlimited=True)
    is_mph = is_imperial and not (given > _FASTEST_MPH).sum() > np.isfinite(given).sum() / 10
    speeds = converted(table, given, sizes, "speed", stated, "mph" if is_mph else "km/h", KM_PER_HOUR)
    return blanked(
        table, column, speeds, (speeds < 0.01) | ((speeds > FASTEST) & (not said.are_speeds_exact))
    )


def _lanes(table: Table, column: str | None, is_two_way: Mask, *, is_each_way: bool) -> Floats:
    """In one direction. Most street layers count those of the whole street, and put 0 where nobody has."""
    lanes = read_values(table, column, (-1,) if is_each_way else (-1, 0))
    lanes = blanked(table, column, lanes, lanes > MOST_LANES)
    if is_each_way or not (is_two_way & (lanes > 1)).any():
        return lanes
    proposed = "direction" if re.search(r"(?i)dir|each way", column or "") else "street"
    if table.reading.choose("lanes-of", "Lanes are of one", proposed, ("street", "direction")) == "direction":
        return lanes
    guess = "The lanes of a two-way street count both directions, so each has half"
    table.reading.assume("lanes-of", f"{guess}. If they count one, set lanes-of to direction.")
    return np.where(is_two_way, np.maximum(lanes // 2, 1), lanes)


def _times(table: Table, column: str | None, stated: str, length: Floats) -> Floats:
    if any(":" in cell for cell in table.texts(column)):
        return np.array(table.parsed(column, _minutes_on_clock, math.nan))
    given, sizes = read_with_units(table, column, nines(4), MINUTES)
    moving = (given > 0) & (length > 0)
    if moving.sum() >= ENOUGH_LINKS and not table.reading.is_answered("time"):
        short, long = np.quantile(length[moving], (0.1, 0.9))
        if np.ptp(given[moving]) == 0 and long > 5 * short:
            same = f"Every travel time is {given[moving][0]:g}, whatever the length"
            table.reading.note("Repaired", f"{same}. That is a placeholder, so times come from speeds.")
            return np.full(len(table), np.nan)
    # In km/h, if the times are minutes.
    speed = np.median(length[moving] / given[moving]) * 0.06 if moving.any() else 50
    guess = "s" if speed < 2.5 else "h" if speed > 600 else "min"
    return converted(table, given, sizes, "time", unit_in(column or "", MINUTES) or stated, guess, MINUTES)


def _minutes_on_clock(text: str) -> float:
    if parts := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        return int(parts[1]) * 60 + int(parts[2]) + float(parts[3]) / 60
    if text:
        raise ValueError("is not a time like 0:02:30, with hours, minutes and seconds")
    return math.nan


def _capacities(
    table: Table, column: str | None, said: Conventions, lanes: Floats, is_road: bool, is_shut: Mask
) -> Floats:
    given = read_values(table, column, (0,) if said.zero_capacity_is_blank else (), unlimited=True)
    if column is None or np.isnan(given).all():
        return given
    reading, is_unlimited = table.reading, np.isin(given, nines(4))
    for row in np.flatnonzero(is_unlimited).tolist():
        reading.tally("Repaired", f'Placeholders in "{column}", taken as no limit', table.texts(column)[row])
    for row in np.flatnonzero((given == 0) & ~is_shut).tolist():
        reading.tally(
            "Warning", "Links that are closed, with a capacity of 0", table.place(row), Gravity.ROADS
        )
    given = np.where(is_unlimited, math.inf, given * said.capacity_factor)
    real = given[np.isfinite(given)]
    typical = float(np.median(real)) if len(real) else 0
    stated = unit_in(column, PER_MINUTE) or said.capacity_unit
    guess = "per h" if is_road or typical >= 100 else "per min"
    rates = given * PER_MINUTE[chosen_unit(table, "capacity", stated, guess, PER_MINUTE)]
    if not np.isnan(lanes).all():
        is_per_lane = said.is_per_lane or not {"lane", "vphpl", "pcphpl"}.isdisjoint(words_of(column))
        return _for_all_lanes(table, rates, lanes, is_per_lane)
    return rates


def _for_all_lanes(table: Table, rates: Floats, lanes: Floats, is_per_lane: bool) -> Floats:
    proposed = "lane" if is_per_lane else "link"
    if table.reading.choose("capacity-of", "Capacity is of one", proposed, ("link", "lane")) == "link":
        return rates
    if uncounted := (np.isnan(lanes) & np.isfinite(rates)).sum():
        table.reading.note("Assumed", f"Links that do not give their lanes have one: {uncounted:,}.")
    return rates * np.where(lanes > 0, lanes, 1)
