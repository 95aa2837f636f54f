"""Networks that lie across 180 degrees of longitude, whose longitudes go on past 180 to keep them whole."""

import numpy as np
from msgspec.structs import replace

from planner_app.formats.sources import Reading
from planner_app.project.geometry.projection import LON_LAT
from solver import Problem
from solver.model import Floats


def unwrapped(reading: Reading, points: Floats, crs: str | None) -> Floats:
    """The same array, unless it has longitudes on both sides of 180 degrees and none near Greenwich."""
    x = points[:, 0]
    if crs != LON_LAT or not ((x > 170).any() and (x < -170).any()) or (np.abs(x) < 90).any():
        return points
    reading.note("Repaired", "The roads cross 180 degrees of longitude. To join them, -179 became 181.")
    return np.column_stack([np.where(x < 0, x + 360, x).round(9), points[:, 1]])


def joined_across(reading: Reading, problem: Problem) -> Problem:
    """Unwrapped, and with one node where a road was cut in two at 180 degrees."""
    places = np.array([(node.x, node.y) for node in problem.nodes], dtype=np.float64).reshape(-1, 2)
    if (moved := unwrapped(reading, places, problem.crs)) is places:
        return problem
    nodes, kept, on_the_line = [], {}, dict[float, str]()
    for node, (x, y) in zip(problem.nodes, moved.tolist(), strict=True):
        is_cut = abs(x - 180) < 1e-6 and not (node.supply or node.demand)
        kept[node.id] = on_the_line.setdefault(round(y, 5), node.id) if is_cut else node.id
        if kept[node.id] == node.id:
            nodes.append(node if node.x is None else replace(node, x=x))
    links = (
        replace(
            link, tail=kept[link.tail], head=kept[link.head], bends=tuple((x % 360, y) for x, y in link.bends)
        )
        for link in problem.links
    )
    return replace(problem, nodes=tuple(nodes), links=tuple(links))
