"""Where a line being drawn meets the network, so that what looks connected can be made so."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from planner_app.project.editing.drawing import Stop
from planner_app.project.geometry.shapes import feet_on, geometry_of
from solver import Problem
from solver.model import Floats


def with_junctions(problem: Problem, stops: Sequence[Stop], reach: float) -> list[Stop]:
    """The stops, and between them one at each node within `reach` of the line and each street it crosses."""
    joined = [stops[0]]
    for start, end in pairwise(stops):
        ends = [stop for stop in (start, end) if not stop.is_bend]
        met: list[Stop] = []
        for stop in _meetings(problem, start.at, end.at, reach):
            if all(np.hypot(*(stop.at - other.at)) > 1.5 * reach for other in (joined[-1], *ends, *met)):
                met.append(stop)
        joined += [*sorted(met, key=lambda stop: float(np.hypot(*(stop.at - start.at)))), end]
    return joined


def _meetings(problem: Problem, start: Floats, end: Floats, reach: float) -> list[Stop]:
    """Nodes first, since the streets at a node need no junction of their own."""
    geometry = geometry_of(problem)
    (left, bottom), (right, top) = np.minimum(start, end) - reach, np.maximum(start, end) + reach
    nodes = geometry.nodes_in((left, bottom, right, top))
    places = geometry.nodes[nodes]
    nodes = nodes[np.hypot(*(feet_on(start[None], end[None], places) - places).T) <= reach]

    segments = geometry.segments_in((left, bottom, right, top))
    x0, y0, x1, y1 = geometry.segments[:, segments] - np.tile(start, 2)[:, None]
    dx, dy = end - start
    turn = dx * (y1 - y0) - dy * (x1 - x0)
    # A street that runs along the line does not cross it.
    turn[np.abs(turn) <= 1e-6 * np.hypot(dx, dy) * geometry.segment_lengths[segments]] = np.nan
    along_line, along_street = (x0 * (y1 - y0) - y0 * (x1 - x0)) / turn, (x0 * dy - y0 * dx) / turn
    crosses = (along_line >= 0) & (along_line <= 1) & (along_street >= 0) & (along_street <= 1)
    crossings = zip(along_line[crosses], geometry.segment_link[segments[crosses]], strict=True)
    return [
        *(Stop(geometry.nodes[node], node=problem.nodes[node].id) for node in nodes),
        *(Stop(start + share * (end - start), link=problem.links[link].id) for share, link in crossings),
    ]
