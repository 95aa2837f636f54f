"""Side streets, grown as a town's are: each one cuts a block in two and meets its sides squarely."""

import random
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely import LineString, MultiPoint, Point, Polygon
from shapely.ops import polylabel, substring

Vector = NDArray[np.float64]

_LEAST_GAP = 62  # metres between junctions


class Opening(NamedTuple):
    """A place on a block's edge where a street could start."""

    along: float
    place: Vector
    inward: Vector
    is_junction: bool


class Streets:
    def __init__(self, junctions: list[Point], chance: random.Random) -> None:
        self.junctions = junctions
        self._chance = chance

    def divide(self, block: Polygon, area: float) -> tuple[list[LineString], list[Polygon]]:
        """The streets that cut a block down to about `area`, and the blocks that are left."""
        streets, blocks, waiting = [], [], [block]
        while waiting:
            block = waiting.pop(0)
            cut = self._best_cut(block) if block.area > area * self._chance.uniform(0.85, 1.25) else None
            if cut is None:
                blocks.append(block)
                continue
            street, halves = cut
            self.junctions += street.boundary.geoms
            streets.append(street)
            waiting += halves
        return streets, blocks

    def dead_end(self, block: Polygon) -> LineString:
        """A short street from the edge to the middle of a block."""
        end = np.array(polylabel(block, 5).coords[0])
        opening = max(
            self._openings(block),
            key=lambda each: _unit(end - each.place) @ each.inward + self._chance.uniform(0, 0.25),
        )
        street = _curve(opening.place, opening.inward, end, _unit(opening.place - end))
        self.junctions += street.boundary.geoms
        return street

    def attach(self, end: Point, roads: list[LineString]) -> Point:
        """The junction at which a street ends: on a road if there is one near, otherwise a dead end."""
        road = min(roads, key=end.distance)
        if road.distance(end) < _LEAST_GAP:
            end = road.interpolate(road.project(end))
            nearest = min(self.junctions, key=end.distance)
            if nearest.distance(end) < _LEAST_GAP and road.distance(nearest) < 0.01:
                return nearest
        self.junctions.append(end)
        return end

    def _best_cut(self, block: Polygon) -> tuple[LineString, list[Polygon]] | None:
        pairs = sorted(combinations(self._openings(block), 2), key=lambda pair: self._fault(block, *pair))
        for first, second in pairs[:60]:
            street = _curve(first.place, first.inward, second.place, second.inward)
            ring = LineString(block.exterior.coords)
            between = substring(ring, first.along, second.along).coords
            around = [
                *substring(ring, second.along, ring.length).coords,
                *substring(ring, 0, first.along).coords,
            ]
            halves = [Polygon([*between, *street.coords[-2:0:-1]]), Polygon([*around, *street.coords[1:-1]])]
            if all(half.is_valid and half.area > 0.27 * block.area for half in halves):
                return street, halves
        return None

    def _fault(self, block: Polygon, first: Opening, second: Opening) -> float:
        """Low for a short, square street that makes crossroads of existing junctions."""
        chord = second.place - first.place
        skew = 2 - _unit(chord) @ first.inward + _unit(chord) @ second.inward
        length = np.linalg.norm(chord) / block.area**0.5
        crossroads = first.is_junction + second.is_junction
        return float(length + 4 * skew - 0.2 * crossroads + self._chance.uniform(0, 0.22))

    def _openings(self, block: Polygon) -> Iterator[Opening]:
        ring, junctions = block.exterior, MultiPoint(self.junctions)
        taken = {ring.project(each) for each in self.junctions if ring.distance(each) < 0.01}
        spaced = np.arange(10, ring.length, max(22, ring.length / 70)).tolist()
        free = [along for along in spaced if junctions.distance(ring.interpolate(along)) > _LEAST_GAP]
        for along in sorted([*taken, *free]):
            before, place, after = (
                np.array(ring.interpolate((along + offset) % ring.length).coords[0])
                for offset in (-15, 0, 15)
            )
            if _unit(place - before) @ _unit(after - place) > 0.9:  # not a corner
                x, y = _unit(after - before) * (1 if ring.is_ccw else -1)
                yield Opening(along, place, np.array([-y, x]), along in taken)


def is_deep(block: Polygon) -> bool:
    """Whether there is room for houses on both sides of a dead end."""
    return not block.buffer(-70).is_empty


def _curve(start: Vector, leaving: Vector, end: Vector, arriving_from: Vector) -> LineString:
    """A cubic Bézier curve with the given directions at its ends."""
    reach = np.linalg.norm(end - start) / 3
    controls = np.array([start, start + leaving * reach, end + arriving_from * reach, end])
    t = np.linspace(0, 1, 17)[:, None]
    return LineString(np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3]) @ controls)


def _unit(vector: Vector) -> Vector:
    return vector / np.linalg.norm(vector)
