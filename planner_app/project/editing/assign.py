"""Setting fields of nodes, links, zones and hazards, with all that must follow."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, TypeVar

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing.edits import with_network
from planner_app.project.editing.measuring import remeasured
from planner_app.project.editing.renaming import with_renamed
from planner_app.project.fields.labels import LINK, Subject, names_in
from planner_app.project.project import Project
from planner_app.project.roads import with_changed_road
from solver import Link, Node, Task
from solver.model import Amount

Part = TypeVar("Part", Node, Link)
Changes = Mapping[str, Mapping[str, Any]]
"""New values by field, for each node or link by its id, or each zone or hazard by its name."""

_ROAD_FIELDS = frozenset(names_in(LINK, "Road"))


def assign(project: Project, subject: Subject, changes: Changes) -> Project:
    """Raises `InputError` if an id or a name would be used twice."""
    base, key = project.base, "id" if subject in ("node", "link") else "name"
    if subject == "node":
        nodes = _with(base.nodes, base.node_index, changes)
        changed = with_network(project, nodes, _links_after_moves(project, nodes, changes))
    elif subject == "link":
        changed = with_network(project, links=_changed_links(project, changes))
    else:
        changed = _changed_areas(project, changes)
    renamed = {old: values[key] for old, values in changes.items() if values.get(key, old) != old}
    return with_renamed(changed, subject, renamed) if renamed else changed


def with_task(project: Project, scenario: str, task: Task) -> Project:
    """Changes the scenario's own task if it has one, and otherwise the base's."""
    if any(each.name == scenario and each.task for each in project.scenarios):
        scenarios = (
            replace(each, task=task) if each.name == scenario else each for each in project.scenarios
        )
        return replace(project, scenarios=tuple(scenarios))
    return replace(project, base=replace(project.base, task=task))


def with_junctions(project: Project, wanted: bool) -> Project:
    """They stay off unless it is vehicles that move, in real time."""
    base = project.base
    are_apt = (
        base.amount_unit == "vehicles" and base.time_unit != "step" and base.task.traits.reads("junctions")
    )
    return replace(project, base=replace(base, task=replace(base.task, junctions=wanted and are_apt)))


def shared_out(whole: Amount, node_ids: Sequence[str]) -> dict[str, Amount]:
    """Equal shares that add up to `whole`, in whole numbers if it is one."""
    if not isinstance(whole, dict):
        return dict(zip(node_ids, _shares(whole, len(node_ids)), strict=True))
    shares = {name: _shares(part, len(node_ids)) for name, part in whole.items()}
    return {node: {name: shares[name][place] for name in whole} for place, node in enumerate(node_ids)}


def _shares(whole: float, count: int) -> list[float]:
    if whole == math.inf or whole != int(whole):
        return [whole / count] * count
    running = (part // count for part in accumulate([int(whole)] * count, initial=0))
    return [float(after - before) for before, after in pairwise(running)]


def _with(parts: tuple[Part, ...], index: Mapping[str, int], changes: Changes) -> tuple[Part, ...]:
    changed = list(parts)
    for part_id, values in changes.items():
        changed[index[part_id]] = replace(parts[index[part_id]], **values)
    return tuple(changed)


def _links_after_moves(project: Project, nodes: tuple[Node, ...], changes: Changes) -> tuple[Link, ...]:
    """Typing a coordinate stretches the node's links, as dragging it does."""
    base, index = project.base, project.base.node_index
    moved = {node_id for node_id, values in changes.items() if "x" in values or "y" in values}
    if not moved or any(None in (node.x, node.y) for node in (*base.nodes, *nodes)):
        return base.links
    return tuple(
        remeasured(project, place, link, nodes[index[link.tail]], nodes[index[link.head]])
        if (link.tail in moved or link.head in moved) and link.tail in index and link.head in index
        else link
        for place, link in enumerate(base.links)
    )


def _changed_links(project: Project, changes: Changes) -> tuple[Link, ...]:
    base = project.base
    links = list(_with(base.links, base.link_index, changes))
    for link_id, values in changes.items():
        if not _ROAD_FIELDS.isdisjoint(values):
            place = base.link_index[link_id]
            road = with_changed_road(base.links[place], links[place], project.road_classes, base.time_unit)
            links[place] = replace(road, **values)
    return tuple(links)


def _changed_areas(project: Project, changes: Changes) -> Project:
    zones = tuple(replace(zone, **changes.get(zone.name, {})) for zone in project.zones)
    hazards = tuple(replace(hazard, **changes.get(hazard.name, {})) for hazard in project.hazards)
    for before, hazard in zip(project.hazards, hazards, strict=True):
        if hazard != before and hazard.end <= hazard.start:
            raise InputError("would make the hazard end before it starts")
    safe_areas = tuple(replace(area, **changes.get(area.name, {})) for area in project.safe_areas)
    return replace(project, zones=zones, hazards=hazards, safe_areas=safe_areas)
