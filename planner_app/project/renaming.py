"""Keeping links, tasks and scenarios pointing at a node, link or zone whose id or name has changed."""

from collections import Counter
from collections.abc import Mapping
from typing import TypeVar

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.fields import Subject
from planner_app.project.project import Project
from planner_app.project.scenarios import Scenario
from solver import Task

Value = TypeVar("Value")
Names = Mapping[str, str]


def with_renamed(project: Project, subject: Subject, new: Names) -> Project:
    """`project` already has the new names in the things themselves."""
    _check_unique(project, subject, new)
    base = project.base
    if subject == "node":
        links = tuple(
            replace(link, tail=new.get(link.tail, link.tail), head=new.get(link.head, link.head))
            if link.tail in new or link.head in new
            else link
            for link in base.links
        )
        base = replace(base, links=links, task=_in_task(base.task, new))
    return replace(
        project, base=base, scenarios=tuple(_in_scenario(s, subject, new) for s in project.scenarios)
    )


def _check_unique(project: Project, subject: Subject, new: Names) -> None:
    if subject in ("node", "link"):
        uses = Counter(part.id for part in getattr(project.base, f"{subject}s"))
    else:
        uses = Counter(area.name for area in project.areas)
    if taken := next((name for name in new.values() if uses[name] > 1), None):
        raise InputError(f"must be unique, but “{taken}” is taken")


def _in_task(task: Task, new: Names) -> Task:
    return replace(
        task,
        order=tuple(new.get(node, node) for node in task.order),
        origin=task.origin and new.get(task.origin, task.origin),
        destination=task.destination and new.get(task.destination, task.destination),
    )


def _in_scenario(scenario: Scenario, subject: Subject, new: Names) -> Scenario:
    if subject == "node":
        task = scenario.task and _in_task(scenario.task, new)
        return replace(scenario, task=task, shelter_room=_in_keys(scenario.shelter_room, new))
    if subject == "link":
        return replace(
            scenario,
            closures=tuple(replace(each, link=new.get(each.link, each.link)) for each in scenario.closures),
            reversed_links=tuple(new.get(link, link) for link in scenario.reversed_links),
        )
    return (
        replace(scenario, zone_factors=_in_keys(scenario.zone_factors, new))
        if subject == "zone"
        else scenario
    )


def _in_keys(values: Mapping[str, Value], new: Names) -> dict[str, Value]:
    return {new.get(name, name): value for name, value in values.items()}
