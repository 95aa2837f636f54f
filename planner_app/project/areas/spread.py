"""When a hazard reaches a place, and what it covers at a time. Shapes are in drawing coordinates.

Each way of spreading answers the same three questions, in minutes after the hazard's start.
"""

import math
from collections.abc import Hashable
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
import shapely
from msgspec.structs import replace
from numpy.typing import ArrayLike

from planner_app.project.areas.area import ArrivalGrid, Drift, Front, Fronts, Hazard, Ring
from planner_app.project.areas.departures import minute
from planner_app.project.areas.rasters import RasterSpread
from planner_app.project.geometry.projection import Projection, as_points, stated_projection
from planner_app.project.geometry.regions import region_of, rings_of
from solver import Problem
from solver.model import Floats


class Spread(Hashable, Protocol):
    @property
    def times(self) -> Floats:
        """Its first arrival, its last and, if it grows in leaps, all between; in rising order."""

    def arrivals(self, starts: Floats, ends: Floats) -> Floats:
        """When it first touches each straight piece, which may be a point. Infinity is never."""

    def covered(self, minutes: float) -> shapely.Geometry: ...


def arrival_at(hazard: Hazard, problem: Problem, points: ArrayLike) -> Floats:
    """When it reaches each point, in the problem's time unit and with no margin. Infinity is never."""
    places = as_points(points)
    minutes = spread_of(hazard, stated_projection(problem)).arrivals(places, places)
    times = hazard.start + minutes * minute(problem.time_unit)
    return np.where(times < hazard.end, times, np.inf)


def span(hazard: Hazard, problem: Problem) -> tuple[float, float]:
    """When it first arrives anywhere, and when it stops growing."""
    minutes = spread_of(hazard, stated_projection(problem)).times[[0, -1]]
    first, last = np.minimum(hazard.start + minutes * minute(problem.time_unit), hazard.end).tolist()
    return first, last


def extent(hazard: Hazard, problem: Problem, time: float | None = None) -> shapely.Geometry:
    """What it covers at a time or, with none, all that it ever reaches."""
    if time is not None and not hazard.start <= time < hazard.end:
        return shapely.Polygon()
    spread = spread_of(hazard, stated_projection(problem))
    minutes = ((hazard.end if time is None else time) - hazard.start) / minute(problem.time_unit)
    if not isinstance(hazard.spread, Drift):
        passed = spread.times[spread.times < minutes if time is None else spread.times <= minutes + 1e-9]
        minutes = passed.max(initial=-math.inf)
    return _covered(spread, float(min(minutes, spread.times[-1])))


def outlined(hazard: Hazard, problem: Problem) -> Hazard:
    """A hazard with fronts or a grid, given a rough outline of all that it reaches."""
    hull = extent(replace(hazard, end=math.inf), problem).convex_hull
    rings = rings_of(hull.simplify(math.sqrt(hull.area) / 100))
    return replace(hazard, outline=stated_projection(problem).from_drawing(rings[0]), more_rings=())


def spread_of(hazard: Hazard, projection: Projection) -> Spread:
    """The same object while only the hazard's name, times and effect change."""
    has_own_shape = isinstance(hazard.spread, Fronts | ArrivalGrid)
    return _spread(hazard.spread, () if has_own_shape else hazard.rings, projection)


@lru_cache(maxsize=1024)
def _spread(
    spread: Drift | Fronts | ArrivalGrid | None, rings: tuple[Ring, ...], projection: Projection
) -> Spread:
    if isinstance(spread, ArrivalGrid):
        return RasterSpread(spread, projection)
    if isinstance(spread, Drift):
        region = region_of(*map(projection.to_drawing, rings))
        if spread.speed > 0 and not region.is_empty:
            return _Sweep(region, spread, projection.metres_per_unit(region.centroid.y) or 1)
    return _Leaps(spread.fronts if isinstance(spread, Fronts) else (Front(0, rings),), projection)


@lru_cache(maxsize=256)
def _covered(spread: Spread, minutes: float) -> shapely.Geometry:
    return spread.covered(minutes) if minutes > -math.inf else shapely.Polygon()


def _pieces(starts: Floats, ends: Floats) -> np.ndarray:
    """A line of no length is not valid, so that one is a point."""
    pieces = shapely.linestrings(np.stack([starts, ends], axis=1))
    is_point = (starts == ends).all(axis=1)
    pieces[is_point] = shapely.points(starts[is_point])
    return pieces


def _near(region: shapely.Geometry, starts: Floats, ends: Floats) -> np.ndarray:
    """The places of the pieces whose bounds meet the region's."""
    low, high = np.reshape(region.bounds, (2, 2))
    return np.flatnonzero(
        ((np.maximum(starts, ends) >= low) & (np.minimum(starts, ends) <= high)).all(axis=1)
    )


class _Leaps:
    """Regions that are each covered at a time of their own."""

    def __init__(self, fronts: tuple[Front, ...], projection: Projection) -> None:
        fronts = tuple(sorted(fronts, key=lambda front: front.minutes)) or (Front(0, ()),)
        self.times = np.array([front.minutes for front in fronts], np.float64)
        self.regions = np.array([region_of(*map(projection.to_drawing, each.rings)) for each in fronts])

    def arrivals(self, starts: Floats, ends: Floats) -> Floats:
        minutes = np.full(len(starts), np.inf)
        near = _near(shapely.geometrycollections(self.regions), starts, ends)
        tree = shapely.STRtree(_pieces(starts[near], ends[near]))
        front, piece = tree.query(self.regions, predicate="intersects")
        np.minimum.at(minutes, near[piece], self.times[front])
        return minutes

    def covered(self, minutes: float) -> shapely.Geometry:
        return shapely.union_all(self.regions[self.times <= minutes])


class _Sweep:
    """A region that moves one way, or grows all round, at a steady speed."""

    def __init__(self, region: shapely.Geometry, drift: Drift, metres_per_unit: float) -> None:
        self.region, self.times = region, np.array([0.0, min(drift.duration, 1e6)])
        self.pace = drift.speed * 1000 / 60 / metres_per_unit  # drawing units in a minute
        angle = None if drift.direction is None else math.radians(drift.direction)
        self.heading = None if angle is None else np.array([math.sin(angle), math.cos(angle)])

    @cached_property
    def edges(self) -> tuple[Floats, Floats]:
        rings = [np.array(ring) for ring in rings_of(self.region)]
        return np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])

    def arrivals(self, starts: Floats, ends: Floats) -> Floats:
        minutes, near = np.full(len(starts), np.inf), _near(self.covered(self.times[-1]), starts, ends)
        pieces = _pieces(starts[near], ends[near])
        if self.heading is None:
            gaps = shapely.distance(self.region, pieces)
        else:
            gaps = np.where(shapely.intersects(self.region, pieces), 0, self._gaps(starts[near], ends[near]))
        minutes[near] = gaps / self.pace
        return np.where(minutes <= self.times[-1], minutes, np.inf)

    def covered(self, minutes: float) -> shapely.Geometry:
        reach = minutes * self.pace
        if self.heading is None or not reach:
            return self.region.buffer(reach, quad_segs=16)
        (first, last), shift = self.edges, self.heading * reach
        strips = shapely.convex_hull(
            shapely.multipoints(np.stack([first, last, last + shift, first + shift], 1))
        )
        swept = shapely.union_all([self.region, *strips[shapely.area(strips) > 1e-9 * self.region.area]])
        return swept.buffer(1e-6 * math.sqrt(swept.area), join_style="mitre")  # closes cracks between strips

    def _gaps(self, starts: Floats, ends: Floats) -> Floats:
        """How far it moves to touch each piece: at an end of the piece, or with a corner of its own."""
        assert self.heading is not None
        east, north = self.heading
        turn = np.array([[east, -north], [north, east]])  # so that it moves along x
        first, last, starts, ends = (points @ turn for points in (*self.edges, starts, ends))
        gaps = np.full(len(starts), np.inf)
        for points in (starts, ends):
            piece, _, ahead = _crossings(points, first, last)
            np.minimum.at(gaps, piece[ahead <= 0], -ahead[ahead <= 0])
        _, piece, ahead = _crossings(first, starts, ends)
        np.minimum.at(gaps, piece[ahead >= 0], ahead[ahead >= 0])
        return gaps


def _crossings(points: Floats, starts: Floats, ends: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Each point and piece that are level, and how far along x the piece is from the point."""
    order = np.argsort(points[:, 1])
    low, high = np.sort([starts[:, 1], ends[:, 1]], axis=0)
    first = np.searchsorted(points[order, 1], low)
    counts = (np.searchsorted(points[order, 1], high, side="right") - first) * (low < high)
    piece = np.repeat(np.arange(len(starts)), counts)
    point = order[np.arange(len(piece)) + (first - np.cumsum(counts) + counts)[piece]]
    (x0, y0), (x1, y1), (x, y) = starts[piece].T, ends[piece].T, points[point].T
    return point, piece, x0 + (x1 - x0) * (y - y0) / (y1 - y0) - x
