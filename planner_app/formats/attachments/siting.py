"""Putting a table's points and polygons on the map of a network, and on its nearest usable roads."""

import re
from typing import NamedTuple

import numpy as np
import shapely

from planner_app.formats.coordinates import chosen_crs, points_of, shapes_of, transformed
from planner_app.formats.networks.streets.connectivity import main_nodes
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import chosen_table
from planner_app.formats.tabular.table import Table
from planner_app.project.geometry.projection import LON_LAT
from planner_app.project.geometry.regions import lines_of
from planner_app.project.geometry.shapes import Geometry, geometry_of
from solver import Problem
from solver.model import Floats, Ints
from solver.reachability import Digraph, Mask

_FAR = 250  # metres
_ELSEWHERE = 50_000  # metres; nothing nearer than this means another place or the wrong coordinates
_NO_FRONTAGE = ("motorway", "ramp")


class Sites(NamedTuple):
    """For each point, where it meets the network."""

    node: Ints
    link: Ints
    fraction: Floats  # of the way along the link


def layer_for(reading: Reading, words: re.Pattern[str], kinds: tuple[str, ...]) -> Table:
    table = chosen_table(
        reading, lambda name, kind: 2 * bool(words.search(name)) + any(each in kind for each in kinds)
    )
    if not len(table):
        raise table.fault("has no rows")
    return table


def located(table: Table, problem: Problem) -> np.ndarray | None:
    """Each row's shape in the problem's coordinates; None if the table has no shapes or coordinates."""
    shapes = shapes_of(table)
    if shapes is None:
        if (points := points_of(table)) is None:
            return None
        shapes = shapely.points(np.nan_to_num(points))
        shapes[np.isnan(points[:, 0])] = None
    if all(node.x is None for node in problem.nodes):
        raise table.fault("gives places by their coordinates, but the network's nodes have none")
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        table.reject(row, None, "has no coordinates")
    own = geometry_of(problem).projection.crs
    if own is None:
        if table.crs:
            table.reading.note(
                "Warning", "The network has no coordinate system; this file's is taken to be it."
            )
        return shapes
    shapes = transformed(
        shapes, chosen_crs(table.reading, shapely.get_coordinates(shapes), table.crs, own) or own, own
    )
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise table.fault("lies outside the area of the network's coordinate system")
    if own == LON_LAT and max(node.x or 0 for node in problem.nodes) > 180:
        return shapely.transform(shapes, lambda points: points + np.outer(points[:, 0] < 0, (360, 0)))
    return shapes


def homes(problem: Problem) -> Mask:
    """Nodes from which people can get out: to a shelter or exit or, until there is one, to a main part."""
    graph = Digraph.ever_open(problem)
    is_sink = np.array([bool(node.demand) for node in problem.nodes])
    return graph.reaching(is_sink | main_nodes(graph, "strong")) & np.isin(
        np.arange(len(is_sink)), graph.tail
    )


def destinations(problem: Problem) -> Mask:
    """Nodes that can be reached from a main part of the network."""
    graph = Digraph.ever_open(problem)
    reached = graph.reversed().reaching(main_nodes(graph, "strong"))
    return reached & np.isin(np.arange(len(reached)), graph.head)


def nearest_sites(table: Table, rows: Ints, points: np.ndarray, problem: Problem, usable: Mask) -> Sites:
    """`points` are in drawing coordinates. Those far from a road, or nearer to an unusable one, are noted."""
    geometry = geometry_of(problem)
    is_open = usable[geometry.tail] | usable[geometry.head]
    is_street = is_open & np.array(
        [link.road_class not in _NO_FRONTAGE for link in problem.links], dtype=bool
    )
    candidates = np.flatnonzero(is_street if is_street.any() else is_open)
    if not len(candidates):
        raise table.fault("cannot be attached, because the network has no usable road")
    lines = lines_of(geometry, np.arange(len(problem.links)))
    found, distance = _nearest(lines[candidates], points)
    link = candidates[found]
    with np.errstate(all="ignore"):
        fraction = np.nan_to_num(shapely.line_locate_point(lines[link], points, normalized=True))
    tail, head = geometry.tail[link], geometry.head[link]
    at_head = usable[head] & ((fraction > 0.5) | ~usable[tail])
    if not is_open.all():
        for row in rows[_nearest(lines[~is_open], points)[1] < distance].tolist():
            what = "Places whose nearest road is cut off from the rest, put on the next nearest"
            table.reading.tally("Repaired", what, table.place(row))
    _flag_far(table, rows, distance, geometry)
    return Sites(np.where(at_head, head, tail), link, fraction)


def _nearest(lines: np.ndarray, points: np.ndarray) -> tuple[Ints, Floats]:
    (_, found), distance = shapely.STRtree(lines).query_nearest(
        points, return_distance=True, all_matches=False
    )
    return found, distance


def _flag_far(table: Table, rows: Ints, distance: Floats, geometry: Geometry) -> None:
    scale = geometry.projection.metres_per_unit(float(np.median(geometry.nodes[:, 1])))
    distance, unit = (distance * scale, "m") if scale else (distance, "units")
    proposed = _FAR if scale else float(f"{2 * np.median(geometry.lengths):.2g}")
    far = table.reading.choose_number("far", f"Far from a road ({unit})", proposed)
    if scale and distance.min() > max(_ELSEWHERE, far):
        away = f"{distance.min() / 1000:,.0f} km"
        raise table.fault(f"nothing in it is within {away} of a road. Check its crs, and its x and y")
    for at in np.argsort(-distance)[: (distance > far).sum()].tolist():
        example = f"{table.place(rows[at])} at {distance[at]:,.0f} {unit}"
        table.reading.tally(
            "Warning", f"Places more than {far:g} {unit} from a usable road, attached even so", example
        )
