"""From a problem's coordinates to those in which it is drawn, and true lengths.

Anything on the Earth is drawn in Web Mercator metres, which keeps angles and matches map tiles. Anything
else is drawn as it stands. In both, x runs right and y up.
"""

import math
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver import Problem
from solver.model import Floats
from solver.model.problem import Point

if TYPE_CHECKING:
    from pyproj import Transformer

LON_LAT = "EPSG:4326"
UNIT_FIELD = "coordinate_unit"
"""How a problem without a `crs` says that it is drawn to scale: "m", or its unit in metres."""

EARTH_RADIUS = 6_378_137.0
WORLD = 2 * math.pi * EARTH_RADIUS
"""The width and the height of the Web Mercator square."""

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
"""In each unit of length."""

_FURTHEST_LATITUDE = 89.5


class Projection(NamedTuple):
    crs: str | None = None  # of a place on the Earth
    unit: float | None = None  # metres in one unit of a drawing to scale

    @property
    def is_geographic(self) -> bool:
        return self.crs is not None

    @property
    def is_to_scale(self) -> bool:
        return self.is_geographic or self.unit is not None

    def to_drawing(self, points: ArrayLike) -> Floats:
        if not self.is_geographic:
            return as_points(points)
        longitude, latitude = self.to_lon_lat(points).T
        latitude = np.radians(np.clip(latitude, -_FURTHEST_LATITUDE, _FURTHEST_LATITUDE))
        return EARTH_RADIUS * np.column_stack([np.radians(longitude), np.arcsinh(np.tan(latitude))])

    def from_drawing(self, points: ArrayLike) -> tuple[Point, ...]:
        """Coordinates to store in a problem, without digits that no hand could have meant."""
        found = as_points(points)
        if self.crs is not None:
            x, y = found.T / EARTH_RADIUS
            found = np.degrees(np.column_stack([np.clip(x, -math.pi, math.tau), np.arctan(np.sinh(y))]))
            if transformer := _to_lon_lat(self.crs):
                found = np.column_stack(transformer.transform(found[:, 0], found[:, 1], direction="INVERSE"))
        return tuple((float(f"{x:.11g}"), float(f"{y:.11g}")) for x, y in found.tolist())

    def to_lon_lat(self, points: ArrayLike) -> Floats:
        transformer = _to_lon_lat(self.crs or LON_LAT)
        points = as_points(points)
        return np.column_stack(transformer.transform(*points.T)) if transformer else points

    def metres_per_unit(self, y: float) -> float | None:
        """The true size of one drawing unit at that height of the drawing."""
        return 1 / math.cosh(min(abs(y / EARTH_RADIUS), 6)) if self.is_geographic else self.unit

    def length(self, points: ArrayLike) -> float | None:
        """Metres along a line in the problem's coordinates; None if it is not to scale."""
        if self.is_geographic:
            from pyproj import Geod

            return float(Geod(ellps="WGS84").line_length(*self.to_lon_lat(points).T))
        return None if self.unit is None else self.unit * line_length(as_points(points))


def stated_projection(problem: Problem) -> Projection:
    """What the problem says of itself. An unknown `crs` gives a plain drawing."""
    if problem.crs and _is_on_earth(problem.crs):
        return Projection(crs=problem.crs)
    unit = (problem.extra or {}).get(UNIT_FIELD)
    is_length = isinstance(unit, int | float) and 0 < unit < math.inf
    return Projection(unit=unit if is_length else METRES.get(str(unit)))


def as_points(points: ArrayLike) -> Floats:
    return np.asarray(points, dtype=np.float64).reshape(-1, 2)


def line_length(points: Floats) -> float:
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


@cache
def _is_on_earth(crs: str) -> bool:
    try:
        _to_lon_lat(crs)
    except RuntimeError:  # the base of pyproj's errors, which is not loaded for longitude and latitude
        return False
    return True


@cache
def _to_lon_lat(crs: str) -> "Transformer | None":
    if crs.strip().upper() == LON_LAT:
        return None
    from pyproj import Transformer

    return Transformer.from_crs(crs, LON_LAT, always_xy=True)
