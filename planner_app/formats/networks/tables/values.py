"""A link table's columns of numbers: their units, and the placeholders that stand where data is missing."""

import math
import re

import numpy as np

from planner_app.formats.tabular.table import Table
from planner_app.formats.units import unit_in
from solver.model import Floats

_NO_DATA = (-99, -999, -9999, -99999)
_NEGLIGIBLE = 1e-12
_WITH_UNIT = re.compile(r"([^a-zA-Z]{1,40}?)\s*([a-zA-Z][a-zA-Z/ ]{0,30})")


def nines(fewest: int) -> tuple[int, ...]:
    """999, 9999 and so on, from that many digits."""
    return tuple(10**digits - 1 for digits in range(fewest, 13))


def read_values(table: Table, column: str | None, placeholders: tuple[int, ...], **options: bool) -> Floats:
    """NaN for a blank or a placeholder."""
    return _checked(table, column, table.numbers(column, **options), placeholders)


def read_with_units(
    table: Table, column: str | None, placeholders: tuple[int, ...], units: dict[str, float], **options: bool
) -> tuple[Floats, Floats]:
    """The numbers, and the size of the unit that each cell carries, as in "30 mph"; NaN if it has none."""
    if column is None or not re.search(r"[\d ][a-df-zA-DF-Z]", "\n".join(table.texts(column))):
        return read_values(table, column, placeholders, **options), np.full(len(table), np.nan)
    read = table.number_reader(column, **options)

    def split(text: str) -> tuple[float, float]:
        if (parts := _WITH_UNIT.fullmatch(text)) and (unit := unit_in(parts[2], units)):
            return read(parts[1]), units[unit]
        return read(text), math.nan

    values, sizes = np.array(table.parsed(column, split, (math.nan, math.nan))).T
    return _checked(table, column, values, placeholders), sizes


def converted(
    table: Table, values: Floats, sizes: Floats, what: str, stated: str, guess: str, units: dict[str, float]
) -> Floats:
    """Each value in its own unit, or else in the column's."""
    if (np.isnan(sizes) & ~np.isnan(values)).any():
        sizes = np.nan_to_num(sizes, nan=units[chosen_unit(table, what, stated, guess, units)])
    return values * sizes


def chosen_unit(table: Table, what: str, stated: str, guess: str, units: dict[str, float]) -> str:
    unit = table.reading.choose(f"{what}-unit", f"Unit of {what}", stated or guess, units)
    if not stated:
        table.reading.assume(
            f"{what}-unit", f"The unit of {what} is not stated, and is taken to be “{unit}”."
        )
    return unit


def blanked(table: Table, column: str | None, values: Floats, is_placeholder: np.ndarray) -> Floats:
    what = f'Placeholders in "{column}", taken as blank'
    for row in np.flatnonzero(is_placeholder).tolist():
        table.reading.tally("Repaired", what, table.texts(column)[row])
    return np.where(is_placeholder, np.nan, values)


def _checked(table: Table, column: str | None, values: Floats, placeholders: tuple[int, ...]) -> Floats:
    values = blanked(table, column, values, np.isin(values, (*_NO_DATA, *placeholders)))
    table.reject_where(values < 0, column, "must not be negative")
    return np.where(values < _NEGLIGIBLE, 0, values)
