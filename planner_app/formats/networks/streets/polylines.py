"""Many lines in two arrays: measuring them, and cutting them where they share a vertex."""

from typing import NamedTuple

import numpy as np

from planner_app.project.geometry.projection import Projection
from solver.model import Floats, Ints
from solver.model.problem import Point


class Polylines(NamedTuple):
    points: Floats  # a row of x and y for each vertex, one line after another
    first: Ints  # line i has the vertices from first[i] up to first[i + 1], at least two

    @classmethod
    def of(cls, points: Floats, line: Ints, count: int) -> "Polylines":
        """From each vertex's line number, in rising order."""
        return cls(points, np.searchsorted(line, np.arange(count + 1)))

    @property
    def last(self) -> Ints:
        return self.first[1:] - 1

    @property
    def line(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def lengths(self, crs: str | None) -> Floats:
        """Metres on the Earth or, with no coordinate system, units of the drawing. NaN where unplaced."""
        if crs:
            from pyproj import Geod

            x, y = Projection(crs).to_lon_lat(self.points).T
            steps = np.asarray(Geod(ellps="WGS84").inv(x[:-1], y[:-1], x[1:], y[1:])[2])
        else:
            steps = np.hypot(*np.diff(self.points, axis=0).T)
        steps = np.append(steps, 0)
        steps[self.last] = 0
        return np.add.reduceat(steps, self.first[:-1])

    def bends(self) -> list[tuple[Point, ...]]:
        points = list(zip(*self.points.T.tolist(), strict=True))
        ends = zip(self.first[:-1].tolist(), self.last.tolist(), strict=True)
        return [tuple(points[start + 1 : end]) for start, end in ends]


class Pieces(NamedTuple):
    shapes: Polylines
    line: Ints  # from which each was cut
    tail: Ints  # vertex keys
    head: Ints

    def places(self) -> dict[int, list[float]]:
        """The x and y of each end, by key."""
        ends = np.column_stack([self.shapes.first[:-1], self.shapes.last]).ravel()
        keys = np.column_stack([self.tail, self.head]).ravel()
        return dict(zip(keys.tolist(), self.shapes.points[ends].tolist(), strict=True))


def cut_at_junctions(lines: Polylines, keys: Ints) -> Pieces:
    """Cut wherever a vertex's key occurs more than once."""
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    is_cut = counts[group] > 1
    is_cut[lines.first[:-1]] = is_cut[lines.last] = True
    cuts, line = np.flatnonzero(is_cut), lines.line
    within_line = line[cuts[:-1]] == line[cuts[1:]]
    starts, ends = cuts[:-1][within_line], cuts[1:][within_line]
    sizes = ends - starts + 1
    first = np.concatenate([[0], np.cumsum(sizes)])
    vertices = np.arange(first[-1]) + np.repeat(starts - first[:-1], sizes)
    return Pieces(Polylines(lines.points[vertices], first), line[starts], keys[starts], keys[ends])
