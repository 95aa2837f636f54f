"""Where the lines of a GIS layer meet, which such a layer does not say.

Lines meet where they share a vertex, where their ends nearly touch, and where a loose end nearly touches
another line. Lines that cross without a vertex do not meet unless asked to, and nor do two lines that each
run through a point on different levels. All lengths here are in metres.
"""

from typing import NamedTuple

import numpy as np
import shapely

from planner_app.formats.networks.streets.polylines import Polylines
from solver.model import Floats, Ints
from solver.reachability import Digraph

_SAME_POINT = 0.005
_HEADROOM = 3.0


class Vertices(NamedTuple):
    """Of all lines, one line after another."""

    points: Floats  # as in the file
    flat: Floats  # in metres, on a plane
    height: Floats  # NaN if not known
    line: Ints
    key: Ints  # the same for vertices that are one point

    @property
    def is_end(self) -> np.ndarray:
        return (np.diff(self.line, prepend=-1) != 0) | (np.diff(self.line, append=-1) != 0)

    def polylines(self) -> Polylines:
        return Polylines.of(self.points, self.line, self.line[-1] + 1)


class Joined(NamedTuple):
    vertices: Vertices
    gaps_closed: int
    crossings: int  # without a vertex, on one level
    bridges: int  # points at which levels were kept apart


class _Touches(NamedTuple):
    """New vertices: each a `fraction` of the way from vertex `after` to the next."""

    after: Ints
    fraction: Floats
    key: Ints


def joined(vertices: Vertices, levels: Floats, gap: float, *, at_crossings: bool) -> Joined:
    """`levels` has one number for each line. The keys given are ignored."""
    cells = np.round(vertices.flat / _SAME_POINT) @ (1, 1j)
    vertices = _without_repeats(vertices._replace(key=np.unique(cells, return_inverse=True)[1]))
    gap = max(gap, 2 * _SAME_POINT)
    vertices, ends_joined = _with_near_ends_joined(vertices, gap)
    vertices, touches = _with_loose_ends_joined(vertices, levels, gap)
    crossings = _crossings(vertices, levels)
    if at_crossings:
        vertices = _inserted(vertices, crossings)
    vertices, bridges = _with_levels_apart(_without_repeats(vertices), levels)
    return Joined(vertices, ends_joined + touches, len(crossings.key) // 2, bridges)


def _without_repeats(vertices: Vertices) -> Vertices:
    """A line keeps both its ends, even if they are one point."""
    is_repeat = (np.diff(vertices.key, prepend=-1) == 0) & (np.diff(vertices.line, prepend=-1) == 0)
    is_last = np.diff(vertices.line, append=-1) != 0
    is_point = np.bincount(vertices.line, ~is_repeat)[vertices.line] == 1
    return Vertices(*(values[~is_repeat | (is_last & is_point)] for values in vertices))


def _with_near_ends_joined(vertices: Vertices, gap: float) -> tuple[Vertices, int]:
    from scipy.spatial import KDTree  # slow to load, and only layers of lines need it

    key, count = vertices.key, vertices.key.max() + 1
    ends = np.flatnonzero(vertices.is_end)
    keys, chosen = np.unique(key[ends], return_index=True)
    places = vertices.flat[ends[chosen]]
    # A few neighbours are enough to chain a cluster together, and keep a huge gap from taking for ever.
    near = KDTree(places).query(places, k=range(1, 7), distance_upper_bound=gap)[1]
    own, rank = np.nonzero(near < len(keys))
    first, second = keys[own], keys[near[own, rank]]
    # The two ends of a short line are already joined, by that line.
    tails, heads = key[ends].reshape(-1, 2).T
    is_open = ~np.isin(first * count + second, [tails * count + heads, heads * count + tails])
    group = Digraph(first[is_open], second[is_open], count).components()
    return vertices._replace(key=group[key]), int(count - len(np.unique(group)))


def _with_loose_ends_joined(vertices: Vertices, levels: Floats, gap: float) -> tuple[Vertices, int]:
    key, line = vertices.key, vertices.line
    loose = np.flatnonzero(vertices.is_end & (np.bincount(key)[key] == 1))
    starts, segments = _segments(vertices)
    end_points = shapely.points(vertices.flat[loose])
    which, segment = shapely.STRtree(segments).query(end_points, "dwithin", gap)
    end, after = loose[which], starts[segment]
    fraction = np.nan_to_num(shapely.line_locate_point(segments[segment], end_points[which], normalized=True))
    distance = shapely.distance(segments[segment], end_points[which])
    height = _between(vertices.height, after, fraction)
    # A bridge lands on the ground, but a road that ends under a bridge does not climb it.
    is_level = (levels[line[end]] == levels[line[after]]) | (levels[line[after]] == 0)
    is_fit = (line[end] != line[after]) & is_level & ~(np.abs(height - vertices.height[end]) > _HEADROOM)
    # Nor does a short stub join the line that it starts from a second time.
    other_end = _other_ends(line, end)
    is_fit &= ~np.isin(key[other_end] * len(levels) + line[after], key * len(levels) + line)
    fit = np.flatnonzero(is_fit)[np.argsort(distance[is_fit], kind="stable")]
    best = fit[np.unique(end[fit], return_index=True)[1]]
    end, after, fraction = end[best], after[best], fraction[best]
    nearest = after + (fraction > 0.5)
    at_vertex = np.hypot(*(vertices.flat[nearest] - vertices.flat[end]).T) <= gap
    key = key.copy()
    key[end[at_vertex]] = key[nearest[at_vertex]]
    touches = _Touches(after[~at_vertex], fraction[~at_vertex], key[end[~at_vertex]])
    return _inserted(vertices._replace(key=key), touches), int((distance[best] > 2 * _SAME_POINT).sum())


def _other_ends(line: Ints, ends: Ints) -> Ints:
    first, last = np.searchsorted(line, line[ends]), np.searchsorted(line, line[ends], side="right") - 1
    return first + last - ends


def _crossings(vertices: Vertices, levels: Floats) -> _Touches:
    """Two touches with one new key for each."""
    starts, segments = _segments(vertices)
    one, other = starts[shapely.STRtree(segments).query(segments)]
    key, flat = vertices.key, vertices.flat
    is_apart = (one < other) & (levels[vertices.line[one]] == levels[vertices.line[other]])
    for own, theirs in ((0, 0), (0, 1), (1, 0), (1, 1)):
        is_apart &= key[one + own] != key[other + theirs]
    one, other = one[is_apart], other[is_apart]
    along, across, offset = flat[one + 1] - flat[one], flat[other + 1] - flat[other], flat[other] - flat[one]
    with np.errstate(all="ignore"):
        fractions = np.array([_cross(offset, across), _cross(offset, along)]) / _cross(along, across)
        rise = _between(vertices.height, one, fractions[0]) - _between(vertices.height, other, fractions[1])
    meets = ((fractions >= 0) & (fractions < 1)).all(axis=0) & ~(np.abs(rise) > _HEADROOM)
    new_keys = key.max() + 1 + np.arange(meets.sum())
    return _Touches(np.append(one[meets], other[meets]), fractions[:, meets].ravel(), np.tile(new_keys, 2))


def _with_levels_apart(vertices: Vertices, levels: Floats) -> tuple[Vertices, int]:
    """A level gets its own key where two or more arms meet on it, and on another level too."""
    level, height = levels[vertices.line], vertices.height
    order = np.lexsort((height, level, vertices.key))
    key = vertices.key[order]
    is_new = (np.diff(key, prepend=-1) != 0) | (np.diff(level[order], prepend=0) != 0)
    storey = np.cumsum(is_new | (np.diff(height[order], prepend=0) > _HEADROOM)) - 1
    is_through = np.bincount(storey, np.where(vertices.is_end[order], 1, 2)) > 1
    key_of_storey = key[np.unique(storey, return_index=True)[1]]
    through = np.flatnonzero(is_through)
    upper = through[1:][np.diff(key_of_storey[through]) == 0]
    key_of_storey[upper] = key.max() + 1 + np.arange(len(upper))
    keys = np.empty_like(key)
    keys[order] = key_of_storey[storey]
    return vertices._replace(key=keys), len(upper)


def _segments(vertices: Vertices) -> tuple[Ints, np.ndarray]:
    starts = np.flatnonzero(np.diff(vertices.line) == 0)
    return starts, shapely.linestrings(np.stack([vertices.flat[starts], vertices.flat[starts + 1]], axis=1))


def _inserted(vertices: Vertices, touches: _Touches) -> Vertices:
    order = np.lexsort((touches.fraction, touches.after))
    after, fraction = touches.after[order], touches.fraction[order]
    return Vertices(
        np.insert(vertices.points, after + 1, _between(vertices.points, after, fraction), axis=0),
        np.insert(vertices.flat, after + 1, _between(vertices.flat, after, fraction), axis=0),
        np.insert(vertices.height, after + 1, _between(vertices.height, after, fraction)),
        np.insert(vertices.line, after + 1, vertices.line[after]),
        np.insert(vertices.key, after + 1, touches.key[order]),
    )


def _between(values: Floats, after: Ints, fraction: Floats) -> Floats:
    return values[after] + ((values[after + 1] - values[after]).T * fraction).T


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
