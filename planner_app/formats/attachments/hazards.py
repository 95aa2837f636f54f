"""Hazards from polygons, with the times at which they start and end if the table has them."""

import math
import re
from itertools import count

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.siting import layer_for, located
from planner_app.formats.coordinates import POLYGON
from planner_app.formats.sources import Reading
from planner_app.formats.tabular import columns
from planner_app.formats.tabular.dates import read_times
from planner_app.project.areas.area import Hazard
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from solver.model.problem import Point

WORDS = re.compile(r"hazard|flood|inundation|fire|surge|danger|plume|landslide|lahar", re.IGNORECASE)


def attach(reading: Reading, project: Project) -> Project:
    problem = project.base
    table = layer_for(reading, WORDS, ("Polygon",))
    shapes = located(table, problem)
    if shapes is None or not (shapely.get_dimensions(shapes) == POLYGON).any():
        raise table.fault("holds no polygons, so it cannot be hazards")
    times = read_times(table, [table.pick(columns.START), table.pick(columns.END)], problem)
    starts, ends = times.columns
    table.reject_where(ends <= starts, table.pick(columns.END), "is not after the start")
    if np.isnan(starts).any():
        start = reading.choose_number("closes-at", f"Roads close after ({problem.time_unit})", 0)
        reading.assume(
            "closes-at", "A hazard with no start closes its roads at once, trapping whoever is inside."
        )
        starts = np.nan_to_num(starts, nan=start)
    factors = np.nan_to_num(table.numbers(factor_column := table.pick(columns.SPEED_FACTOR)))
    table.reject_where((factors < 0) | (factors > 1), factor_column, "must be from 0 to 1")
    names, taken = table.texts(table.pick(columns.NAME)), {area.name for area in project.areas}
    numbers: dict[str, count[int]] = {}
    hazards = []
    for row in table.kept_rows():
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes[row])))
        if not len(polygons := parts[shapely.area(parts) > 0]):
            reading.tally("Left out", "Features that are not polygons", table.place(row))
        for polygon in polygons:
            name = stem = names[row] or reading.path.stem
            while name in taken:
                name = f"{stem} {next(numbers.setdefault(stem, count(2)))}"
            taken.add(name)
            end = math.inf if math.isnan(ends[row]) else max(float(ends[row]), 0)
            hazards.append(
                Hazard(name, _outline(polygon), max(float(starts[row]), 0), end, float(factors[row]))
            )
    reading.note("Read", f"Hazards: {len(hazards):,}.")
    geometry = geometry_of(problem)
    drawn = shapely.transform(shapes, geometry.projection.to_drawing)
    if (
        geometry.bounds
        and not shapely.intersects(shapely.envelope(drawn), shapely.box(*geometry.bounds)).any()
    ):
        reading.note("Warning", "No hazard lies on the network. Check the file's coordinate system.")
    return replace(project, base=replace(problem, start=times.start), hazards=(*project.hazards, *hazards))


def _outline(polygon: shapely.Polygon) -> tuple[Point, ...]:
    """One ring. It reaches each hole, such as high ground in a flood, by a slit of no width."""
    polygon = shapely.orient_polygons(polygon)
    ring = list(polygon.exterior.coords[:-1])
    for hole in polygon.interiors:
        at = int(np.hypot(*(np.array(ring) - hole.coords[0]).T[:2]).argmin())
        ring[at:at] = [ring[at], *hole.coords]
    return tuple((point[0], point[1]) for point in ring)
