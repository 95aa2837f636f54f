"""A link table's lengths in metres, held against its coordinates to find or check their unit."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from planner_app.formats.networks.tables.values import chosen_unit, converted, nines, read_with_units
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.table import Table
from planner_app.formats.units import unit_in
from planner_app.project.geometry.projection import LON_LAT, METRES, Projection
from solver.model import Floats

ENOUGH_LINKS = 20
"""To trust a pattern in them over the file's own word."""

_MEASURED = "measured"
_NAMES = {"m": "metres", "km": "kilometres", "ft": "feet", "mi": "miles"}
# A road's length over that of the line drawn for it: somewhat more than 1, and never much less.
_LEAST_EXCESS, _USUAL_EXCESS, _SUSPECT_EXCESS, _MOST_EXCESS = 0.7, 1.1, 1.55, 3.0
# Roughly: the contiguous United States, Alaska, Hawaii, Great Britain and Northern Ireland.
_MPH_COUNTRIES = shapely.from_wkt(
    "MULTIPOLYGON (((-126 48.3, -123.1 48.3, -123.1 49, -95 49, -84.5 46.6, -82.4 45, -82.4 43, -83.1 42.3, "
    "-83.1 41.8, -79 42.8, -79.1 43.5, -76.5 43.8, -74.7 45, -71.5 45, -69.2 47.4, -67.8 47.1, -66.5 44, "
    "-79.8 24.3, -97.2 25.9, -99.1 26.4, -101.4 29.8, -103.2 29, -106.5 31.76, -111 31.33, -114.8 32.5, "
    "-114.7 32.72, -121 32.2, -126 48.3)), ((-170 52, -141 58, -141 72, -170 72, -170 52)), "
    "((-161 18, -154 18, -154 23, -161 23, -161 18)), "
    "((-7 49.8, -1 50.2, 1.5 51, 2.2 53, 0 61, -8 59, -7.2 55, -7.9 54.4, -5.4 54, -7 49.8)))"
)


class Drawn(NamedTuple):
    """Each row's length by its coordinates; NaN without them."""

    lengths: Floats
    is_in_metres: bool
    is_in_mph_country: bool

    @classmethod
    def of(cls, lengths: Floats, points: Floats, crs: str | None) -> "Drawn":
        if crs is None:
            return cls(lengths, False, False)
        from pyproj import CRS

        middle = Projection(crs).to_lon_lat(np.nanmedian(points, axis=0))[0]
        is_in_feet = crs != LON_LAT and any("foot" in axis.unit_name for axis in CRS(crs).axis_info)
        return cls(lengths, True, is_in_feet or bool(shapely.contains_xy(_MPH_COUNTRIES, *middle)))


def read_lengths(
    table: Table, drawn: Drawn, stated: str, *, is_imperial: bool, is_needed: bool
) -> tuple[Floats, str]:
    """The lengths, with NaN where they cannot be known, and the unit that the file uses, if any."""
    column = table.pick(columns.LENGTH)
    given, sizes = read_with_units(table, column, nines(5), METRES)
    if np.isnan(given).all():
        if drawn.is_in_metres:
            return drawn.lengths, ""
        if not is_needed or np.isnan(drawn.lengths).all():
            return given, ""
        unit = chosen_unit(table, "coordinates", "", "m", METRES)
        return drawn.lengths * METRES[unit], unit
    for row in np.flatnonzero(np.isnan(given) & (drawn.lengths > 0)).tolist():
        table.reading.tally("Repaired", "Missing lengths, measured from the coordinates", table.place(row))
    stated = unit_in(column or "", METRES) or stated or _unit_column(table)
    if not np.isnan(sizes).all():
        given, stated = converted(table, given, sizes, "length", stated, "m", METRES), "m"
    comparable = np.flatnonzero((given > 0) & (drawn.lengths > 0))
    # The longer half, because rounding spoils the short ones.
    longer = comparable[np.argsort(drawn.lengths[comparable])][len(comparable) // 2 :]
    scale = float(np.median(drawn.lengths[longer] / given[longer])) if len(longer) else math.nan
    if drawn.is_in_metres and len(comparable):
        unit = _unit_by_coordinates(table, stated, scale, len(comparable))
        if unit == _MEASURED:
            return drawn.lengths, ""
        return np.where(np.isnan(given), drawn.lengths, given * METRES[unit]), unit
    is_feet_to_miles = 0.8 < scale * METRES["ft"] / METRES["mi"] < 1.1
    small, large = ("ft", "mi") if is_imperial or is_feet_to_miles else ("m", "km")
    unit = chosen_unit(table, "length", stated, large if np.nanmedian(given) < 20 else small, METRES)
    return np.where(np.isnan(given), drawn.lengths / scale, given) * METRES[unit], unit


def _unit_column(table: Table) -> str:
    cells = table.texts(table.find("length_uom", "length_unit"))
    return unit_in(cells[0], METRES) if len(set(cells)) == 1 else ""


def _unit_by_coordinates(table: Table, stated: str, metres_per_unit: float, links: int) -> str:
    """A stated unit is overruled only where it cannot be right and another fits."""
    reading = table.reading
    excess = {unit: size / metres_per_unit for unit, size in METRES.items()}
    best = min(excess, key=lambda unit: abs(math.log(excess[unit] / _USUAL_EXCESS)))
    fits = _LEAST_EXCESS < excess[best] < _MOST_EXCESS
    least, most = (_LEAST_EXCESS, _MOST_EXCESS) if links >= ENOUGH_LINKS else (0.05, 20)
    is_trusted = bool(stated) and least < excess[stated] < most
    proposed = best if fits and not is_trusted else stated or _MEASURED
    unit = reading.choose("length-unit", "Unit of length", proposed, [*METRES, _MEASURED])
    if unit == _MEASURED:
        reading.assume("length-unit", "The lengths fit the coordinates in no unit, so they were measured.")
        return unit
    if stated and unit != stated and not reading.is_answered("length-unit"):
        reading.note(
            "Warning",
            f"The file says that lengths are in {_NAMES[stated]}, which cannot be right: by the "
            f"coordinates they are in {_NAMES[unit]}, and were read so.",
        )
    elif not _LEAST_EXCESS < excess[unit] < _SUSPECT_EXCESS:
        advice = "Check their unit" if best == unit else f"{_NAMES[best].capitalize()} would fit better"
        found = f"In {_NAMES[unit]}, the lengths are {excess[unit]:.4g} times what the coordinates give"
        reading.note("Warning", f"{found}. {advice}.")
    elif not stated:
        reading.assume("length-unit", f"Lengths are in {_NAMES[unit]}, which fits the coordinates.")
    return unit
