"""A hazard that spreads as a raster of arrival times says."""

from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import shapely

from planner_app.project.areas.area import ArrivalGrid
from planner_app.project.geometry.projection import Projection
from solver.model import Floats

if TYPE_CHECKING:
    from pyproj import Transformer

_MOST_DRAWN_CELLS = 600  # along a side
_NUDGE = 1e-6  # of a cell


class RasterSpread:
    def __init__(self, grid: ArrivalGrid, projection: Projection) -> None:
        self.grid, self.projection, self.minutes = grid, projection, np.maximum(grid.minutes, 0)
        a, b, c, d, e, f = grid.transform
        self.matrix, self.origin = np.array([[a, d], [b, e]]), np.array([c, f])

    @cached_property
    def times(self) -> Floats:
        reached = np.unique(self.minutes[np.isfinite(self.minutes)]).astype(np.float64)
        return reached if len(reached) else np.zeros(1)

    def arrivals(self, starts: Floats, ends: Floats) -> Floats:
        """The earliest among all the cells that each piece passes through."""
        size = np.array(self.minutes.shape[::-1])
        left_bottom, right_top = self._bounds
        is_near = ((np.maximum(starts, ends) >= left_bottom) & (np.minimum(starts, ends) <= right_top)).all(
            axis=1
        )
        first, last = np.full((2, len(starts), 2), np.nan)
        first[is_near], last[is_near] = self._to_cells(starts[is_near]), self._to_cells(ends[is_near])
        low, high = np.minimum(first, last), np.maximum(first, last)
        minutes, near = np.full(len(starts), np.inf), np.flatnonzero(((high >= 0) & (low < size)).all(axis=1))
        pieces, places = [near], [first[near]]
        for axis in (0, 1):
            # Just past each grid line that a piece crosses lies a cell that it enters.
            lines = np.ceil(low[near, axis].clip(0))
            counts = (np.floor(high[near, axis].clip(0, size[axis])) + 1 - lines).astype(np.int64)
            counts *= low[near, axis] < high[near, axis]
            piece = np.repeat(near, counts)
            line = np.arange(len(piece)) + np.repeat(lines - np.cumsum(counts) + counts, counts)
            run = last[piece] - first[piece]
            share = (line + _NUDGE * np.sign(run[:, axis]) - first[piece, axis]) / run[:, axis]
            pieces.append(piece)
            places.append(first[piece] + run * share.clip(0, 1)[:, None])
        piece, cell = np.concatenate(pieces), np.floor(np.concatenate(places)).astype(np.int64)
        is_inside = ((cell >= 0) & (cell < size)).all(axis=1)
        np.minimum.at(minutes, piece[is_inside], self.minutes[cell[is_inside, 1], cell[is_inside, 0]])
        return minutes

    def covered(self, minutes: float) -> shapely.Geometry:
        from rasterio.features import shapes

        coarse, factor = self._coarse
        is_reached = coarse <= minutes
        parts = [shapely.geometry.shape(part) for part, _ in shapes(is_reached.view(np.uint8), is_reached)]
        return shapely.transform(shapely.MultiPolygon(parts), lambda cells: self._to_drawing(cells * factor))

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        """Of the cells that are reached, in the drawing, with some to spare since their sides bend."""
        is_reached = np.isfinite(self.minutes)
        columns, rows = (np.flatnonzero(is_reached.any(axis=axis)) for axis in (0, 1))
        along = (
            np.linspace(each.min(initial=each.max(initial=0)) - 2, each.max(initial=0) + 3, 9)
            for each in (columns, rows)
        )
        points = self._to_drawing(np.reshape(np.meshgrid(*along), (2, -1)).T)
        return points.min(axis=0), points.max(axis=0)

    @cached_property
    def _coarse(self) -> tuple[np.ndarray, int]:
        """For drawing: squares of so many cells, each with the earliest of its times."""
        rows, columns = self.minutes.shape
        factor = -(-max(rows, columns) // _MOST_DRAWN_CELLS)
        by_row = np.minimum.reduceat(self.minutes, np.arange(0, rows, factor), axis=0)
        return np.minimum.reduceat(by_row, np.arange(0, columns, factor), axis=1), factor

    @cached_property
    def _transformer(self) -> "Transformer | None":
        """From the drawing to the raster's coordinates, on the Earth."""
        if not self.projection.is_geographic:
            return None
        from pyproj import Transformer

        return Transformer.from_crs("EPSG:3857", self.grid.crs or self.projection.crs, always_xy=True)

    def _converted(self, points: Floats, direction: Literal["FORWARD", "INVERSE"]) -> Floats:
        if self._transformer is None:
            return points
        return np.column_stack(self._transformer.transform(points[:, 0], points[:, 1], direction=direction))

    def _to_cells(self, points: Floats) -> Floats:
        own = self._converted(points, "FORWARD")
        return (np.where(np.isfinite(own), own, np.nan) - self.origin) @ np.linalg.inv(self.matrix)

    def _to_drawing(self, cells: Floats) -> Floats:
        return self._converted(cells @ self.matrix + self.origin, "INVERSE")
