"""Dead ends so close to another road that they look joined to it."""

from collections.abc import Iterator

import numpy as np
import shapely

from planner_app.project.geometry.shapes import Geometry, geometry_of
from solver import Link, Node, Problem

_SHARE_OF_A_LINK = 0.05
_MOST_METRES = 5.0


def loose_ends(problem: Problem) -> Iterator[tuple[Node, Link]]:
    geometry = geometry_of(problem)
    if geometry.is_laid_out or not problem.links:
        return
    count = len(problem.nodes)
    pairs = np.unique(
        np.concatenate([geometry.tail * count + geometry.head, geometry.head * count + geometry.tail])
    )
    node, neighbour = np.divmod(pairs, count)
    only_neighbour = np.full(count, -1)
    only_neighbour[node] = neighbour
    ends = np.flatnonzero(np.bincount(node, minlength=count) <= 1)
    reach = _reach(geometry)
    x, y = geometry.nodes[ends].T
    left, right = np.sort(geometry.segments[::2], axis=0)
    bottom, top = np.sort(geometry.segments[1::2], axis=0)
    tree = shapely.STRtree(shapely.points(x, y))
    segment, end = tree.query(shapely.box(left - reach, bottom - reach, right + reach, top + reach))
    link, end = geometry.segment_link[segment], ends[end]
    own = np.stack([end, only_neighbour[end]])
    is_other = ~((own == geometry.tail[link]) | (own == geometry.head[link])).any(axis=0)
    lines = shapely.linestrings(geometry.segments[:, segment].T.reshape(-1, 2, 2))
    is_near = is_other & shapely.dwithin(lines, shapely.points(geometry.nodes[end]), reach)
    for near_end, near_link in sorted(
        dict(zip(end[is_near].tolist(), link[is_near].tolist(), strict=True)).items()
    ):
        yield problem.nodes[near_end], problem.links[near_link]


def _reach(geometry: Geometry) -> float:
    reach = _SHARE_OF_A_LINK * float(np.median(geometry.lengths))
    metres = geometry.projection.metres_per_unit(float(geometry.nodes[0, 1]))
    return min(reach, _MOST_METRES / metres) if metres else reach
