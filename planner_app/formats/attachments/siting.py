"""Putting a table's points and polygons on the map of a network."""

import re

import numpy as np
import shapely

from planner_app.formats.coordinates import chosen_crs, points_of, shapes_of, transformed
from planner_app.formats.sources import Reading
from planner_app.formats.table_files import chosen_table, read_table
from planner_app.formats.tabular.columns import is_known
from planner_app.formats.tabular.table import Table
from planner_app.project.geometry.projection import LON_LAT
from planner_app.project.geometry.shapes import geometry_of
from solver import Problem


def layer_for(reading: Reading, words: re.Pattern[str], kinds: tuple[str, ...]) -> Table:
    def merit(name: str, kind: str) -> float:
        """A sheet of notes has no known heading."""
        is_data = (
            any(each in kind for each in kinds)
            if kind
            else any(map(is_known, read_table(reading.path, reading, name).columns))
        )
        return 2 * bool(words.search(name)) + 1.5 * is_data

    table = chosen_table(reading, merit)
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
