"""A problem's nodes and link shapes as arrays in drawing coordinates, in the problem's own order."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from planner_app.project.background import Box
from planner_app.project.geometry.lookup import NodeLookup
from planner_app.project.geometry.projection import Projection, as_points, stated_projection
from planner_app.project.memo import Same, remembered
from solver import Link, Node, Problem
from solver.model import Floats, Ints
from solver.model.problem import Point
from solver.reachability import Digraph

_Fields = TypeVar("_Fields")
_TAILS, _HEADS = NodeLookup(), NodeLookup()


@dataclass(frozen=True, eq=False)
class Geometry:
    """The arrays are shared between callers, who must not change them."""

    projection: Projection
    nodes: Floats  # a row of x and y for each node
    tail: Ints
    head: Ints
    points: Floats  # every link's tail, bends and head, one link after another
    first: Ints  # link i has the points from first[i] up to first[i + 1]
    is_laid_out: bool  # some nodes have no coordinates of their own

    @property
    def graph(self) -> Digraph:
        return Digraph(self.tail, self.head, len(self.nodes))

    def shape(self, link: int) -> Floats:
        return self.points[self.first[link] : self.first[link + 1]]

    def middle_of(self, link: int) -> Floats:
        shape = self.shape(link)
        along = np.append(0, np.cumsum(np.hypot(*np.diff(shape, axis=0).T)))
        return np.array([np.interp(along[-1] / 2, along, coordinate) for coordinate in shape.T])

    def midways(self, links: Ints) -> tuple[Floats, Floats]:
        """The middle of each link, and the way that it runs there as a vector of length 1."""
        along = np.append(0, np.cumsum(self.segment_lengths))
        first, last = self.first[links] - links, self.first[links + 1] - links - 1
        half = (along[first] + along[last]) / 2
        piece = np.clip(np.searchsorted(along, half) - 1, first, last - 1)
        starts, ends = self.segments[:2, piece].T, self.segments[2:, piece].T
        ways = (ends - starts) / np.maximum(self.segment_lengths[piece, None], 1e-300)
        return starts + ways * (half - along[piece])[:, None], ways

    def shapes(self) -> list[Floats]:
        return np.split(self.points, self.first[1:-1]) if len(self.tail) else []

    @cached_property
    def bounds(self) -> Box | None:
        return bounds_of(np.concatenate([self.nodes, self.points]))

    @cached_property
    def segment_link(self) -> Ints:
        return np.repeat(np.arange(len(self.tail)), np.diff(self.first) - 1)

    @cached_property
    def segments(self) -> Floats:
        """The straight pieces of all links, as four rows: x and y of the starts, x and y of the ends."""
        starts = np.arange(len(self.segment_link)) + self.segment_link
        x, y = self.points.T
        return np.array([x[starts], y[starts], x[starts + 1], y[starts + 1]])

    @cached_property
    def segment_lengths(self) -> Floats:
        x0, y0, x1, y1 = self.segments
        return np.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)

    @cached_property
    def lengths(self) -> Floats:
        """Of each link, in drawing units. `Projection.length` gives true ones."""
        return np.bincount(self.segment_link, self.segment_lengths, len(self.tail)).astype(np.float64)

    @cached_property
    def street(self) -> Ints:
        """A number shared by links that lie on one line, such as the two ways of a street."""
        low, high = np.minimum(self.tail, self.head), np.maximum(self.tail, self.head)
        key = low * len(self.nodes) + high
        if len(self.points) > 2 * len(self.tail):
            # The sum of the points tells two shapes apart, whichever way each is run through.
            along = self.points @ (1.0, 0.618)
            grain = np.ptp(along) * 1e-9 or 1.0
            marks = np.add.reduceat(np.round((along - along.min()) / grain).astype(np.int64), self.first[:-1])
            key = key * 1_000_003 + marks * 2_654_435_761
        return np.unique(key, return_inverse=True)[1]

    def alongside(self, link: int) -> list[int]:
        """The links of its street, itself among them."""
        same_ends = (self.tail + self.head == self.tail[link] + self.head[link]) & (
            (self.tail == self.tail[link]) | (self.head == self.tail[link])
        )
        shape = self.shape(link)
        return [
            other
            for other in np.flatnonzero(same_ends).tolist()
            if np.array_equal(self.shape(other)[:: 1 if self.tail[other] == self.tail[link] else -1], shape)
        ]

    def segments_in(self, box: Box) -> Ints:
        """Those whose own bounds meet the box."""
        left, bottom, right, top = self._segment_bounds
        return np.flatnonzero((right >= box[0]) & (top >= box[1]) & (left <= box[2]) & (bottom <= box[3]))

    def nodes_in(self, box: Box) -> Ints:
        x, y = self.nodes.T
        return np.flatnonzero((x >= box[0]) & (y >= box[1]) & (x <= box[2]) & (y <= box[3]))

    @cached_property
    def _segment_bounds(self) -> tuple[Floats, Floats, Floats, Floats]:
        x0, y0, x1, y1 = self.segments
        return np.minimum(x0, x1), np.minimum(y0, y1), np.maximum(x0, x1), np.maximum(y0, y1)


def geometry_of(problem: Problem) -> Geometry:
    """Cheap to ask again. Problems that differ only in other fields get the very same object."""
    nodes, links = _node_fields(Same(problem.nodes)), _link_fields(Same(problem.links))
    return _geometry(stated_projection(problem), nodes, links)


def arrowheads(middles: Floats, ways: Floats, size: float) -> Floats:
    """The three corners of each."""
    across = ways[:, ::-1] * (-0.42, 0.42)
    return middles[:, None] + size * np.stack(
        [0.55 * ways, across - 0.45 * ways, -across - 0.45 * ways], axis=1
    )


def bounds_of(points: Floats) -> Box | None:
    if not len(points):
        return None
    x, y = points.T
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def feet_on(starts: Floats, ends: Floats, point: Floats) -> Floats:
    """The closest place to the point on each straight piece."""
    runs = ends - starts
    shares = ((point - starts) * runs).sum(axis=1) / np.maximum((runs * runs).sum(axis=1), 1e-300)
    return starts + runs * np.clip(shares, 0, 1)[:, None]


def nearest_on(line: Floats, point: Floats) -> tuple[int, Floats]:
    """The piece of a line that is nearest to a point, and the closest place on it."""
    feet = feet_on(line[:-1], line[1:], point)
    piece = int(np.hypot(*(feet - point).T).argmin())
    return piece, feet[piece]


class _NodeFields(NamedTuple):
    x: list[float | None]
    y: list[float | None]
    ids: list[str]


class _LinkFields(NamedTuple):
    tails: list[str]
    heads: list[str]
    bends: list[tuple[Point, ...]]


@remembered
def _node_fields(same: Same[tuple[Node, ...]]) -> _NodeFields:
    nodes = same.value
    return _shared(_NodeFields([n.x for n in nodes], [n.y for n in nodes], [n.id for n in nodes]))


@remembered
def _link_fields(same: Same[tuple[Link, ...]]) -> _LinkFields:
    links = same.value
    return _shared(_LinkFields([k.tail for k in links], [k.head for k in links], [k.bends for k in links]))


@remembered
def _shared(fields: _Fields) -> _Fields:
    """An equal value seen lately, if there is one, since identical lists compare in no time."""
    return fields


@remembered
def _geometry(projection: Projection, node_fields: _NodeFields, link_fields: _LinkFields) -> Geometry:
    (x, y, node_ids), (tails, heads, bends) = node_fields, link_fields
    if tails and not node_ids:
        x, y, node_ids = [0], [0], [""]  # somewhere to put the links of an unfinished file
    tail, head = _ends(node_ids, tails, heads)
    given = np.array([x, y], dtype=np.float64).T
    placed = np.isfinite(given[:, 0] + given[:, 1])
    if projection.is_geographic and not (np.abs(projection.to_lon_lat(given[placed])) <= (360, 90)).all():
        projection = Projection()  # the coordinates cannot be in the system that is named
    nodes = projection.to_drawing(np.nan_to_num(given))
    if not placed.all():
        from planner_app.project.geometry.layout import lay_out  # SciPy's graphs are slow to load

        nodes = lay_out(nodes, placed, tail, head)
    counts, inner = _bend_points(projection, bends)
    first = np.concatenate([[0], np.cumsum(counts + 2)])
    points = np.empty((first[-1], 2))
    points[first[:-1]], points[first[1:] - 1] = nodes.take(tail, axis=0), nodes.take(head, axis=0)
    points[np.arange(len(inner)) + 2 * np.repeat(np.arange(len(counts)), counts) + 1] = inner
    return Geometry(projection, nodes, tail, head, points, first, not placed.all())


@remembered
def _ends(node_ids: list[str], tails: list[str], heads: list[str]) -> tuple[Ints, Ints]:
    """An end that names no node, as in an unfinished file, is put at the link's other end."""
    tail, head = _TAILS.places(node_ids, tails), _HEADS.places(node_ids, heads)
    known = np.maximum(np.maximum(tail, head), 0)
    return np.where(tail < 0, known, tail), np.where(head < 0, known, head)


@remembered
def _bend_points(projection: Projection, bends: list[tuple[Point, ...]]) -> tuple[Ints, Floats]:
    if not any(bends):
        return np.zeros(len(bends), np.int64), as_points(())
    counts = np.fromiter(map(len, bends), np.int64, len(bends))
    numbers = np.fromiter(chain.from_iterable(chain.from_iterable(filter(None, bends))), np.float64)
    return counts, np.nan_to_num(projection.to_drawing(as_points(numbers)), posinf=0, neginf=0)
