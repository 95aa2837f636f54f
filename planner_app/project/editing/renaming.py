"""Keeping links, tasks and scenarios pointing at a node, link or zone whose id or name has changed."""

from collections import Counter
from collections.abc import Mapping

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing.edits import with_network, with_successors
from planner_app.project.fields.labels import Subject
from planner_app.project.project import Project
from solver import Task

Names = Mapping[str, str]


def with_renamed(project: Project, subject: Subject, new: Names) -> Project:
    """`project` already has the new names in the things themselves."""
    _check_unique(project, subject, new)
    if subject == "node":
        links = (
            replace(link, tail=new.get(link.tail, link.tail), head=new.get(link.head, link.head))
            if link.tail in new or link.head in new
            else link
            for link in project.base.links
        )
        return with_successors(with_network(project, links=links), new, {})
    if subject == "link":
        return with_successors(project, {}, {old: (link_id,) for old, link_id in new.items()})
    scenarios = (
        replace(
            each,
            zone_factors={new.get(zone, zone): factor for zone, factor in each.zone_factors.items()},
            task=each.task and _with_zones_renamed(each.task, new),
        )
        for each in project.scenarios
    )
    base = replace(project.base, task=_with_zones_renamed(project.base.task, new))
    return replace(project, base=base, scenarios=tuple(scenarios))


def _with_zones_renamed(task: Task, new: Names) -> Task:
    return replace(
        task, exits=task.exits and {new.get(zone, zone): sink for zone, sink in task.exits.items()}
    )


def _check_unique(project: Project, subject: Subject, new: Names) -> None:
    if subject in ("node", "link"):
        uses = Counter(part.id for part in getattr(project.base, f"{subject}s"))
    else:
        uses = Counter(area.name for area in project.areas)
    if taken := next((name for name in new.values() if uses[name] > 1), None):
        raise InputError(f"must be unique, but “{taken}” is taken")
