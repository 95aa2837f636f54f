"""New nodes partway along long roads, so that a shelter is not moved to a distant junction."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import count, pairwise

import numpy as np
import shapely
from msgspec.structs import replace
from shapely.ops import substring

from planner_app.formats.attachments.nearest import Sites
from planner_app.project.geometry.shapes import Geometry, geometry_of
from solver import Link, Node, Problem
from solver.model.profile import scaled

_NEAR_ENOUGH = 100  # metres along the road


def with_nodes_at(problem: Problem, sites: Sites) -> tuple[Problem, list[int]]:
    """Both ways of a street are split together. Gives the position of each site's node, old or new."""
    geometry, nodes, positions = geometry_of(problem), list(problem.nodes), sites.node.tolist()
    node_ids = _unused("shelter", problem.node_index)
    cuts: dict[int, dict[float, int]] = defaultdict(dict)
    for site, (link, fraction) in enumerate(
        zip(sites.link.tolist(), sites.fraction.round(4).tolist(), strict=True)
    ):
        if min(fraction, 1 - fraction) * (problem.links[link].length or 0) <= _NEAR_ENOUGH:
            continue
        if fraction not in cuts[link]:
            point = shapely.LineString(geometry.shape(link)).interpolate(fraction, normalized=True)
            nodes.append(Node(next(node_ids), *geometry.projection.from_drawing(point.coords)[0]))
            for twin in np.flatnonzero(geometry.street == geometry.street[link]).tolist():
                is_opposite = geometry.tail[twin] != geometry.tail[link]
                cuts[twin][round(1 - fraction, 4) if is_opposite else fraction] = len(nodes) - 1
        positions[site] = cuts[link][fraction]
    links: list[Link] = []
    for at, whole in enumerate(problem.links):
        stops = {fraction: nodes[node].id for fraction, node in cuts.get(at, {}).items()}
        links += _parts(problem, geometry, at, stops) if stops else [whole]
    return replace(problem, nodes=tuple(nodes), links=tuple(links)), positions


def _parts(problem: Problem, geometry: Geometry, position: int, stops: dict[float, str]) -> Iterator[Link]:
    """The first part keeps the id, so scenarios that name the link still apply."""
    link, line = problem.links[position], shapely.LineString(geometry.shape(position))
    ids = _unused(link.id, problem.link_index)
    for (start, tail), (end, head) in pairwise([(0, link.tail), *sorted(stops.items()), (1, link.head)]):
        yield replace(
            link,
            id=next(ids) if start else link.id,
            tail=tail,
            head=head,
            bends=geometry.projection.from_drawing(substring(line, start, end, normalized=True).coords[1:-1]),
            length=link.length and link.length * (end - start),
            transit=scaled(link.transit, end - start),
            cost=scaled(link.cost, end - start),
            cost_curve=() if start else link.cost_curve,
        )


def _unused(stem: str, taken: Container[str]) -> Iterator[str]:
    return (
        name
        for number in count(1)
        if (name := f"{stem}{'_' if stem.isdigit() else '.'}{number}") not in taken
    )
