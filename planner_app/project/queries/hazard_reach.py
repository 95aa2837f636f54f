"""Hazards that the plan would pass over in silence: off the roads, or over homes that nobody has entered."""

import math
from collections.abc import Iterator

from planner_app.project.areas.area import Hazard
from planner_app.project.project import Project
from planner_app.project.queries.findings import Finding
from solver import Problem
from solver.danger.caught import onset
from solver.model import phrases

_LEAST_JUNCTIONS = 10  # on residential streets; fewer are a farm or the fringe of a zone


def hazard_warnings(project: Project, problem: Problem) -> Iterator[Finding]:
    """`problem` is the project's, with its areas applied."""
    if not (project.hazards and problem.links):
        return
    from planner_app.project.areas.spread import extent  # shapely is slow to load
    from planner_app.project.geometry.regions import links_touching
    from planner_app.project.geometry.shapes import geometry_of

    def touches_road(hazard: Hazard) -> bool:
        ground = extent(hazard, problem)
        return not ground.is_empty and len(links_touching(geometry_of(problem), ground)) > 0

    # Of a layer of many polygons, it is usual for some to touch no road.
    by_source: dict[str, list[Hazard]] = {}
    for hazard in project.hazards:
        by_source.setdefault(hazard.source or hazard.name, []).append(hazard)
    missing = [
        each.name for alike in by_source.values() if not any(map(touches_road, alike)) for each in alike
    ]
    if missing:
        text = f"No road is touched by {phrases.listing(missing)}, so nothing changes for it. Check the map."
        yield Finding("warning", text, areas=tuple(missing))
    if any(zone.population for zone in project.zones):
        yield from _unzoned_homes(problem)


def _unzoned_homes(problem: Problem) -> Iterator[Finding]:
    streets = {
        link.tail: link.name for link in problem.links if link.danger and link.road_class == "residential"
    }
    nodes = [node for node in map(problem.node, streets) if onset(node) < math.inf]
    unzoned = [node.id for node in nodes if not (node.zone or node.supply or node.inflow)]
    if len(unzoned) >= _LEAST_JUNCTIONS:
        names = phrases.listing([*dict.fromkeys(filter(None, map(streets.get, unzoned)))], 4)
        where = f"residential streets outside every zone{f' ({names})' * bool(names)}"
        yield Finding(
            "warning", f"A hazard reaches {where}. Whoever lives there is not in the plan.", tuple(unzoned)
        )
