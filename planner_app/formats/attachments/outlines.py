"""What layers of zones, hazards and safe areas share: polygons, free names and a scenario."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from msgspec.structs import replace

from planner_app.formats.attachments.siting import layer_for, located
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.table import Table
from planner_app.project.areas.area import Area
from planner_app.project.editing import scenario_edits
from planner_app.project.editing.edits import fresh_name, with_areas
from planner_app.project.geometry.regions import lines_of
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Scenario
from solver import Problem

EVERY_SCENARIO = "all"


class Outlines(NamedTuple):
    table: Table
    shapes: np.ndarray
    """For each row, its ground in the problem's coordinates; empty if it has none."""
    touches_road: np.ndarray

    def rows(self) -> list[int]:
        """Those that are sound and have some ground."""
        return [row for row in self.table.kept_rows() if not self.shapes[row].is_empty]


def read_outlines(reading: Reading, problem: Problem, words: re.Pattern[str], noun: str) -> Outlines:
    table = layer_for(reading, words, ("Polygon",))
    found = located(table, problem)
    shapes = np.array([_ground(shape) for shape in ([] if found is None else found)], dtype=object)
    if shapely.is_empty(shapes).all():
        raise table.fault(f"holds no polygons, so it cannot be {noun}")
    for row in table.kept_rows():
        if shapes[row].is_empty:
            reading.tally("Left out", "Features that are not polygons", table.place(row))
    geometry = geometry_of(problem)
    roads = shapely.STRtree(lines_of(geometry, np.arange(len(problem.links))))
    touching = roads.query(shapely.transform(shapes, geometry.projection.to_drawing), "intersects")[0]
    return Outlines(table, shapes, np.isin(np.arange(len(shapes)), touching))


def with_imported(reading: Reading, project: Project, areas: Iterable[Area]) -> Project:
    """The project with these areas, under free names and in the scenario that the user names, if any."""
    typed, scenario = reading.choose("scenario", "For the scenario", EVERY_SCENARIO), BASE
    if typed.casefold() != EVERY_SCENARIO:
        if scenario_edits.free_name(project, typed) == typed:
            project = scenario_edits.with_new_scenario(project, Scenario(typed))
        scenario = scenario_edits.find_scenario(project, typed)
    named = {area.name: area for area in project.areas}
    for area in areas:
        name = fresh_name(area.name, named)
        named[name] = replace(area, name=name, scenario=scenario)
    return with_areas(project, named.values())


def _ground(shape: shapely.Geometry | None) -> shapely.Geometry:
    """Its polygons. A closed line counts as one, since that is how some models write a fire's perimeter."""
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(shape)))
    is_loop = shapely.is_closed(parts) & (shapely.get_num_points(parts) > 3)
    loops = [shapely.Polygon(line.coords) for line in parts[is_loop]]
    polygons = [*parts[shapely.get_dimensions(parts) == 2], *loops]
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
