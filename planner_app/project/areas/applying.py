"""All of a project's areas, applied to its network in turn: hazards, safe areas, exits and people."""

import math
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from planner_app.project.areas.area import Applied, Ring
from planner_app.project.areas.boundaries import lay_out_zones
from planner_app.project.areas.exits import find_exits
from planner_app.project.areas.hazards import apply_hazards
from planner_app.project.areas.zoning import apply_curve, apply_zones
from planner_app.project.geometry.regions import nodes_inside, region_of
from planner_app.project.geometry.shapes import Geometry, geometry_of
from planner_app.project.memo import remembered
from solver import ANY, Problem
from solver.model import Ints

if TYPE_CHECKING:
    from planner_app.project.project import Project


def apply_areas(problem: Problem, project: "Project") -> Applied:
    """`problem` is the project's base with a scenario's roads. Nodes and links keep their order."""
    applied = _with_areas(problem, geometry_of(project.base), project)
    if not project.curve:
        return applied
    return applied._replace(
        problem=apply_curve(applied.problem, project.zones, project.curve, project.departure_curves)
    )


def _with_areas(problem: Problem, geometry: Geometry, project: "Project") -> Applied:
    zones, hazards, safe_areas = project.zones, project.hazards, project.safe_areas
    if hazards:
        problem = apply_hazards(problem, geometry, hazards)
    nodes, area_of = list(problem.nodes), safe_area_of(geometry, [area.rings for area in safe_areas])
    is_safe = area_of >= 0
    for place in np.flatnonzero(is_safe).tolist():
        is_safe[place] = not nodes[place].danger and nodes[place].demand in (0, ANY)
    is_entered = (
        np.isin(np.arange(len(nodes)), geometry.head[~is_safe[geometry.tail]]) if safe_areas else is_safe
    )
    for place in np.flatnonzero(is_safe).tolist():
        if is_entered[place] or nodes[place].supply or nodes[place].inflow:
            nodes[place] = replace(
                nodes[place], demand=ANY, name=nodes[place].name or safe_areas[area_of[place]].name
            )
    if not zones:
        return Applied(replace(problem, nodes=tuple(nodes)) if safe_areas else problem)

    layout = lay_out_zones(geometry, [zone.rings for zone in zones])
    exits = find_exits(project.base, problem, layout, [zone.makes_exits for zone in zones], is_safe)
    made = [place for place in exits.ways if not is_safe[place]]
    for place in made:
        name = nodes[place].name or problem.links[exits.ways[place]].name
        nodes[place] = replace(
            nodes[place], demand=ANY, name=name, deadline=exits.closes.get(place, math.inf)
        )
    layout = layout._replace(zone_of=np.where(is_safe, -1, layout.zone_of))
    problem = apply_zones(problem, nodes, geometry, layout, exits.usual, zones, project.departure_curves)
    return Applied(problem, tuple(nodes[place].id for place in made), tuple(exits.rejected))


@remembered
def safe_area_of(geometry: Geometry, outlines: list[tuple[Ring, ...]]) -> Ints:
    """For each node, the number of a safe area that holds it, or -1."""
    area_of = np.full(len(geometry.nodes), -1)
    for number, rings in enumerate(outlines):
        area_of[nodes_inside(geometry, region_of(*map(geometry.projection.to_drawing, rings)))] = number
    return area_of
