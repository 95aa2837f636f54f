"""A link table's lengths, speeds, times, lanes and capacities, in our units and without placeholders."""

import math
import re
from typing import NamedTuple

import numpy as np

from planner_app.formats.networks.osm_tags import FASTEST, MOST_LANES
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import KM_PER_HOUR, METRES, MINUTES, PER_MINUTE, unit_in, words_of
from solver.model import Floats

_NO_DATA = (-99, -999, -9999, -99999)
_NINES = [10**digits - 1 for digits in range(3, 13)]
_NEGLIGIBLE = 1e-12
_ENOUGH_LINKS = 20  # to trust their coordinates over the file's word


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


class Drawn(NamedTuple):
    """Each row's length by its coordinates; NaN without them."""

    lengths: Floats
    is_in_metres: bool


class Measures(NamedTuple):
    """NaN where the table does not say."""

    length: Floats  # metres
    speed: Floats  # km/h
    transit: Floats  # minutes
    lanes: Floats
    capacity: Floats  # per minute


def read_measures(table: Table, said: Conventions, drawn: Drawn, skip: frozenset[str]) -> Measures:
    """`skip` names the columns that are read as OpenStreetMap tags instead."""
    is_driving = table.reading.travel == "driving"
    length_column = table.pick(columns.LENGTH)
    speed_column, time_column, capacity_column, lanes_column = (
        None if (column := table.pick(field, propose=is_driving)) in skip else column
        for field in (columns.SPEED, columns.TIME, columns.CAPACITY, columns.LANES)
    )
    if not is_driving and table.has(columns.CAPACITY) and not capacity_column:
        table.reading.assume(
            "capacity", "The file's speeds, times and capacities are for vehicles, not walkers."
        )
    speed_unit = unit_in(speed_column or "", KM_PER_HOUR) or said.speed_unit
    length, length_unit = _lengths(table, length_column, said.length_unit, speed_unit, drawn, not time_column)
    transit = _times(table, time_column, said.time_unit, length)
    speed = np.full(len(table), np.nan)
    if speed_column and np.isnan(transit).any():
        speed = np.where(np.isnan(transit), _speeds(table, speed_column, speed_unit, length_unit), np.nan)
    lanes = _values(table, lanes_column, (-1, 99, *_NINES))
    lanes = _without(table, lanes_column, lanes, lanes > MOST_LANES)
    is_abstract = np.isnan(length).all() and not lanes_column
    return Measures(
        length, speed, transit, lanes, _capacities(table, capacity_column, said, lanes, is_abstract)
    )


def chosen_unit(table: Table, key: str, stated: str, guess: str, units: dict[str, float]) -> str:
    what = key.removesuffix("-unit")
    unit = table.reading.choose(key, f"Unit of {what}", stated or guess, units)
    if not stated:
        table.reading.assume(key, f"The unit of {what} is not stated, and is taken to be “{unit}”.")
    return unit


def _values(table: Table, column: str | None, placeholders: tuple[int, ...], **options: bool) -> Floats:
    values = table.numbers(column, **options)
    return _checked(table, column, values, placeholders)


def _checked(table: Table, column: str | None, values: Floats, placeholders: tuple[int, ...]) -> Floats:
    values = _without(table, column, values, np.isin(values, (*_NO_DATA, *placeholders)))
    table.reject_where(values < 0, column, "must not be negative")
    return np.where(values < _NEGLIGIBLE, 0, values)


def _without(table: Table, column: str | None, values: Floats, is_placeholder: np.ndarray) -> Floats:
    for row in np.flatnonzero(is_placeholder).tolist():
        table.reading.tally(
            "Repaired", f'Placeholders in "{column}", taken as blank', table.texts(column)[row]
        )
    return np.where(is_placeholder, np.nan, values)


def _lengths(
    table: Table, column: str | None, stated: str, speed_unit: str, drawn: Drawn, is_needed: bool
) -> tuple[Floats, str]:
    """In metres, with the unit that the file uses."""
    given = _values(table, column, tuple(_NINES[2:]))
    if np.isnan(given).all():
        if drawn.is_in_metres:
            return drawn.lengths, ""
        if not is_needed or np.isnan(drawn.lengths).all():
            return given, ""
        unit = chosen_unit(table, "coordinate-unit", "", "m", METRES)
        return drawn.lengths * METRES[unit], unit
    stated = unit_in(column or "", METRES) or stated or _unit_column(table)
    comparable = np.flatnonzero((given > 0) & (drawn.lengths > 0))
    # The longer half, because rounding spoils the short ones.
    comparable = comparable[np.argsort(drawn.lengths[comparable])][len(comparable) // 2 :]
    scale = float(np.median(drawn.lengths[comparable] / given[comparable])) if len(comparable) else math.nan
    if drawn.is_in_metres and len(comparable):
        unit = _unit_by_coordinates(table, stated, scale, 2 * len(comparable))
        if not unit:
            return drawn.lengths, ""
        return np.where(np.isnan(given), drawn.lengths, given * METRES[unit]), unit
    small, large = ("ft", "mi") if speed_unit in ("mph", "ft/min") or 4400 < scale < 5800 else ("m", "km")
    unit = chosen_unit(table, "length-unit", stated, large if np.nanmedian(given) < 20 else small, METRES)
    return np.where(np.isnan(given), drawn.lengths / scale, given) * METRES[unit], unit


def _unit_column(table: Table) -> str:
    cells = table.texts(table.find("length_uom", "length_unit"))
    return unit_in(cells[0], METRES) if len(set(cells)) == 1 else ""


def _unit_by_coordinates(table: Table, stated: str, metres_per_unit: float, links: int) -> str:
    """Empty if no unit fits. A road is somewhat longer than the line drawn for it, and never much shorter."""
    reading = table.reading
    excess = {unit: size / metres_per_unit for unit, size in METRES.items()}
    best = min(excess, key=lambda unit: abs(math.log(excess[unit] / 1.1)))
    fits = 0.7 < excess[best] < 2.2
    low, high = (0.7, 3.0) if links >= _ENOUGH_LINKS else (0.05, 20)
    is_refuted = bool(stated) and not low < excess[stated] < high and fits
    proposed = best if is_refuted or (fits and not stated) else stated or "measured"
    unit = reading.choose("length-unit", "Unit of length", proposed, [*METRES, "measured"])
    if unit == "measured":
        reading.assume(
            "length-unit", "The lengths fit the coordinates in no unit, so they were measured instead."
        )
        return ""
    if not 0.7 < excess[unit] < 1.55:
        comparison = f"In {unit}, lengths are {excess[unit]:.3g} times what the coordinates give"
        reading.note(
            "Warning",
            f"{comparison}. Check the unit of length" + (f": {best} fits better." if best != unit else "."),
        )
    elif stated and unit != stated and not reading.is_answered("length-unit"):
        reading.note(
            "Warning",
            f"The file says that lengths are in {_UNIT_NAMES[stated]}, which cannot be right: by the "
            f"coordinates they are in {_UNIT_NAMES[unit]}, and were read so.",
        )
    elif not stated:
        reading.assume("length-unit", f"Lengths are in {_UNIT_NAMES[unit]}, which fits the coordinates.")
    return unit


_UNIT_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}


def _speeds(table: Table, column: str, stated: str, length_unit: str) -> Floats:
    """A cell may carry its own unit."""
    read = table.number_reader(column, unlimited=True)

    def split(text: str) -> tuple[float, float]:
        number, words = re.fullmatch(r"(?s)(.*?)((?<=[\d\s])[a-zA-Z][a-zA-Z/ ]*)?", text[:60]).groups("")  # type: ignore[union-attr]
        unit = unit_in(words, KM_PER_HOUR)
        return (read(number.strip()), KM_PER_HOUR[unit]) if unit else (read(text), math.nan)

    given, factors = np.array(table.parsed(column, split, (math.nan, math.nan))).T
    given = _checked(table, column, given, (0, -1, *_NINES))
    if (np.isnan(factors) & ~np.isnan(given)).any():
        guess = "mph" if length_unit in ("ft", "mi") else "km/h"
        factors[np.isnan(factors)] = KM_PER_HOUR[chosen_unit(table, "speed-unit", stated, guess, KM_PER_HOUR)]
    speeds = given * factors
    return _without(table, column, speeds, (speeds > FASTEST) | (speeds < 0.01))


def _times(table: Table, column: str | None, stated: str, length: Floats) -> Floats:
    if column is None:
        return table.numbers(None)
    if any(":" in cell for cell in table.texts(column)):
        return np.array(table.parsed(column, _minutes_on_clock, math.nan))
    given = _values(table, column, tuple(_NINES[1:]))
    moving = (given > 0) & (length > 0)
    if moving.sum() >= _ENOUGH_LINKS and not table.reading.is_answered("time"):
        short, long = np.quantile(length[moving], (0.1, 0.9))
        if np.ptp(given[moving]) == 0 and long > 5 * short:
            same = f"Every travel time is {given[moving][0]:g}, whatever the length"
            table.reading.note(
                "Repaired", f"{same}. That is a placeholder, so times come from speeds instead."
            )
            return table.numbers(None)
    speed_in_minutes = np.median(length[moving] / given[moving]) * 0.06 if moving.any() else 50
    guess = "s" if speed_in_minutes < 2.5 else "h" if speed_in_minutes > 600 else "min"
    return (
        given * MINUTES[chosen_unit(table, "time-unit", unit_in(column, MINUTES) or stated, guess, MINUTES)]
    )


def _minutes_on_clock(text: str) -> float:
    if parts := re.fullmatch(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        return int(parts[1]) * 60 + int(parts[2]) + float(parts[3]) / 60
    if text:
        raise ValueError("is not a time like 0:02:30, with hours, minutes and seconds")
    return math.nan


def _capacities(
    table: Table, column: str | None, said: Conventions, lanes: Floats, is_abstract: bool
) -> Floats:
    given = _values(table, column, (0,) if said.zero_capacity_is_blank else (), unlimited=True)
    if column is None or np.isnan(given).all():
        return given
    reading, is_unlimited = table.reading, np.isin(given, _NINES[1:])
    for row in np.flatnonzero(is_unlimited).tolist():
        reading.tally("Repaired", f'Placeholders in "{column}", taken as no limit', table.texts(column)[row])
    for row in np.flatnonzero(given == 0).tolist():
        reading.tally("Warning", "Links that are closed, with a capacity of 0", table.place(row))
    given = np.where(is_unlimited, math.inf, given * said.capacity_factor)
    real = given[np.isfinite(given)]
    typical = float(np.median(real)) if len(real) else 0
    stated = unit_in(column, PER_MINUTE) or said.capacity_unit
    guess = "per min" if is_abstract and typical < 100 else "per h"
    unit = chosen_unit(table, "capacity-unit", stated, guess, PER_MINUTE)
    if (
        unit == "per h"
        and typical > 4500
        and np.isnan(lanes).all()
        and not (stated or reading.is_answered("capacity-unit"))
    ):
        reading.note(
            "Warning", f"A typical capacity is {typical:,.0f}, which is high for an hour. Is it per day?"
        )
    if np.isnan(lanes).all():
        return given * PER_MINUTE[unit]
    is_per_lane = said.is_per_lane or not {"lane", "vphpl", "pcphpl"}.isdisjoint(words_of(column))
    basis = reading.choose(
        "capacity-of", "Capacity is of", "lane" if is_per_lane else "link", ("link", "lane")
    )
    if basis == "lane" and (uncounted := (np.isnan(lanes) & np.isfinite(given)).sum()):
        reading.note(
            "Assumed", f"Links with a capacity but no number of lanes, given one lane: {uncounted:,}."
        )
    return given * PER_MINUTE[unit] * (np.where(lanes > 0, lanes, 1) if basis == "lane" else 1)
