"""Shelters, exits and safe areas that will not serve as the planner may think."""

import math
from collections.abc import Collection, Iterator

from planner_app.project.places import places_of
from planner_app.project.project import Project
from planner_app.project.queries.findings import Finding
from solver import ANY, Plan, Problem
from solver.danger.caught import onset
from solver.model import phrases, total


def shelter_warnings(project: Project, problem: Problem) -> Iterator[Finding]:
    """`problem` is the project's, with its areas applied."""
    places, zones = places_of(problem), {zone.name for zone in project.zones}
    for node in (node for node in problem.nodes if total(node.demand)):
        name = f"The {'exit' if node.demand == ANY else 'shelter'} at {places.node(node.id)}"
        if onset(node) < math.inf:
            text = f"{name} is not used: a hazard reaches it {phrases.when(problem, onset(node), up=False)}."
            yield Finding("warning", text, (node.id,))
        elif node.zone in zones and not problem.task.fills:
            yield Finding("warning", f"{name} is inside {node.zone}, which is being evacuated.", (node.id,))
    if project.safe_areas:
        yield from _safe_area_warnings(project, problem)


def idle_shelters(problem: Problem, plan: Plan, exits: Collection[str]) -> Iterator[Finding]:
    """Those that get nobody, where the automatic `exits` take people instead."""
    if not any(plan.terminals.get(name) for name in exits):
        return
    shelters = (node for node in problem.nodes if 0 < total(node.demand) < ANY and onset(node) == math.inf)
    if idle := tuple(node.id for node in shelters if not plan.terminals.get(node.id)):
        names = phrases.listing([places_of(problem).node(name) for name in idle])
        advice = "To fill shelters, turn off the zones' automatic exits."
        yield Finding(
            "warning", f"Nobody goes to {names}, since the exits from the zones come first. {advice}", idle
        )


def _safe_area_warnings(project: Project, problem: Problem) -> Iterator[Finding]:
    from planner_app.project.geometry.regions import drawn_region, nodes_inside  # shapely is slow to load
    from planner_app.project.geometry.shapes import geometry_of

    geometry = geometry_of(problem)
    for area in project.safe_areas:
        inside = [
            problem.nodes[place] for place in nodes_inside(geometry, drawn_region(area, geometry.projection))
        ]
        if not inside:
            text = f"The safe area {area.name} holds no junction, so nobody can go there. Draw it round one."
            yield Finding("warning", text, areas=(area.name,))
        elif reached := tuple(node.id for node in inside if onset(node) < math.inf):
            part = "it" if len(reached) == len(inside) else "that part"
            text = f"A hazard reaches the safe area {area.name}, so nobody is sent to {part}."
            yield Finding("warning", text, reached, areas=(area.name,))
