"""Deleting, reversing and moving, and what every edit of the network shares.

Each edit is a function from a project to the next. It keeps the task and the scenarios pointing at things
that exist.
"""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from itertools import count

import numpy as np
from msgspec.structs import replace

from planner_app.project.areas.area import Area, Hazard, SafeArea, Zone, reshaped
from planner_app.project.editing.measuring import remeasured
from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.scenarios import Scenario
from solver import Link, Node, Task
from solver.model import Floats
from solver.model.problem import Point
from solver.model.reshaping import reversed_link


def delete(
    project: Project, nodes: Collection[str] = (), links: Collection[str] = (), areas: Collection[str] = ()
) -> Project:
    """A node takes its links with it."""
    project = pinned(project) if nodes or links else project
    base, nodes, links = project.base, set(nodes), set(links)
    if nodes:
        links |= {link.id for link in base.links if link.tail in nodes or link.head in nodes}
    project = with_network(
        project,
        [node for node in base.nodes if node.id not in nodes] if nodes else base.nodes,
        [link for link in base.links if link.id not in links] if links else base.links,
    )
    project = with_areas(project, [area for area in project.areas if area.name not in areas])
    return with_successors(project, dict.fromkeys(nodes), dict.fromkeys(links, ()))


def reverse(project: Project, links: Collection[str]) -> Project:
    """A scenario that had turned one of them round no longer needs to."""
    turned = [reversed_link(link) if link.id in links else link for link in project.base.links]
    scenarios = tuple(
        replace(each, reversed_links=tuple(link for link in each.reversed_links if link not in links))
        for each in project.scenarios
    )
    return replace(with_network(project, links=turned), scenarios=scenarios)


def make_two_way(project: Project, links: Collection[str]) -> Project:
    base, geometry = project.base, geometry_of(project.base)
    ways = set(zip(geometry.street.tolist(), geometry.tail.tolist(), strict=True))
    ids = fresh_ids(base.link_index)
    added = [
        replace(reversed_link(base.links[place]), id=next(ids), min_flow=0)
        for place in sorted(base.link_index[link] for link in links)
        if (geometry.street[place], geometry.head[place]) not in ways
    ]
    return with_network(project, links=(*base.links, *added))


def move(project: Project, shift: Floats, nodes: Collection[str], areas: Collection[str] = ()) -> Project:
    """By `shift` in the drawing. A link between two of the nodes goes with them; any other stretches."""
    project = pinned(project) if nodes else project
    base, geometry = project.base, geometry_of(project.base)
    projection = geometry.projection

    def shifted(points: tuple[Point, ...]) -> tuple[Point, ...]:
        return projection.from_drawing(projection.to_drawing(points) + shift)

    places = [base.node_index[node] for node in nodes]
    new_nodes, new_links = list(base.nodes), list(base.links)
    for place, (x, y) in zip(places, projection.from_drawing(geometry.nodes[places] + shift), strict=True):
        new_nodes[place] = replace(new_nodes[place], x=x, y=y)
    is_moved = np.zeros(len(geometry.nodes), dtype=bool)
    is_moved[places] = True
    from_moved, to_moved = is_moved[geometry.tail], is_moved[geometry.head]
    carried = np.flatnonzero(from_moved & to_moved & (np.diff(geometry.first) > 2)).tolist()
    bends = iter(shifted(tuple(bend for place in carried for bend in new_links[place].bends)))
    for place in carried:
        new_links[place] = replace(new_links[place], bends=tuple(next(bends) for _ in new_links[place].bends))
    for place in np.flatnonzero(from_moved != to_moved).tolist():
        ends = new_nodes[geometry.tail[place]], new_nodes[geometry.head[place]]
        new_links[place] = remeasured(project, place, new_links[place], *ends)
    outlined = [reshaped(a, shifted) if a.name in areas else a for a in project.areas]
    return with_areas(with_network(project, new_nodes, new_links), outlined)


def with_areas(project: Project, areas: Collection[Area]) -> Project:
    def of(kind: type) -> tuple[Area, ...]:
        return tuple(area for area in areas if isinstance(area, kind))

    return replace(project, zones=of(Zone), hazards=of(Hazard), safe_areas=of(SafeArea))


def with_network(
    project: Project, nodes: Iterable[Node] | None = None, links: Iterable[Link] | None = None
) -> Project:
    base = project.base
    nodes, links = base.nodes if nodes is None else nodes, base.links if links is None else links
    return replace(project, base=replace(base, nodes=tuple(nodes), links=tuple(links)))


def pinned(project: Project) -> Project:
    """With coordinates for the nodes that were only laid out, so that an edit does not shuffle them."""
    geometry = geometry_of(project.base)
    if not geometry.is_laid_out:
        return project
    places = zip(project.base.nodes, geometry.projection.from_drawing(geometry.nodes), strict=True)
    return with_network(
        project, [replace(n, x=x, y=y) if n.x is None or n.y is None else n for n, (x, y) in places]
    )


def fresh_ids(taken: Collection[str]) -> Iterator[str]:
    return (name for name in map(str, count(len(taken) + 1)) if name not in taken)


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """Zone 1, or else Zone 2, and so on; Harbour, or else Harbour 2."""
    stem, _, number = wanted.rpartition(" ")
    stem = stem if number.isdecimal() and stem else wanted
    return wanted if wanted not in taken else next(n for i in count(2) if (n := f"{stem} {i}") not in taken)


def with_successors(
    project: Project, nodes: Mapping[str, str | None], links: Mapping[str, tuple[str, ...]]
) -> Project:
    """Whatever named these nodes and links now names what took their place, if anything did."""
    base = replace(project.base, task=_task_after(project.base.task, nodes, links))
    if links and any(link.no_turns for link in base.links):
        base = replace(base, links=tuple(_bans_after(link, links) for link in base.links))
    scenarios = tuple(_scenario_after(scenario, nodes, links) for scenario in project.scenarios)
    return replace(project, base=base, scenarios=scenarios)


def _bans_after(link: Link, links: Mapping[str, tuple[str, ...]]) -> Link:
    """A turn leads onto the first part of a link that has been split."""
    no_turns = tuple(new for old in link.no_turns for new in links.get(old, (old,))[:1])
    return link if no_turns == link.no_turns else replace(link, no_turns=no_turns)


def _task_after(task: Task, nodes: Mapping[str, str | None], links: Mapping[str, tuple[str, ...]]) -> Task:
    def after(node: str | None) -> str | None:
        return node and nodes.get(node, node)

    order = tuple(dict.fromkeys(filter(None, map(after, task.order))))
    arrows = {
        node: new
        for old, link in (task.arrows or {}).items()
        if (node := after(old))
        for new in links.get(link, (link,))[:1]
    }
    exits = {
        area: sink for old, to in (task.exits or {}).items() if (area := after(old)) and (sink := after(to))
    }
    task = replace(task, arrows=arrows or None, exits=exits or None)
    return replace(task, order=order, origin=after(task.origin), destination=after(task.destination))


def _scenario_after(
    scenario: Scenario, nodes: Mapping[str, str | None], links: Mapping[str, tuple[str, ...]]
) -> Scenario:
    rooms: dict[str, float] = {}
    for node, room in scenario.shelter_room.items():
        if successor := nodes.get(node, node):
            rooms[successor] = rooms.get(successor, 0) + room
    closures = (replace(c, link=link) for c in scenario.closures for link in links.get(c.link, (c.link,)))
    return replace(
        scenario,
        closures=tuple(closures),
        reversed_links=tuple(new for link in scenario.reversed_links for new in links.get(link, (link,))),
        shelter_room=rooms,
        task=scenario.task and _task_after(scenario.task, nodes, links),
    )
