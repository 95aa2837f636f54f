"""`clearway study scenario`: listing and editing a project's scenarios."""

import argparse
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.files import PROJECT_SUFFIX, open_project, save_project
from planner_app.project.editing import scenario_edits as edits
from planner_app.project.places import places_of
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Closure, Scenario
from planner_app.study.road_labels import links_named
from planner_app.study.sensitivity import percentage
from solver import Problem, Task
from solver.model import phrases
from solver.model.document import read_record
from solver.model.validation import task_faults


def edit_scenarios(arguments: argparse.Namespace) -> int:
    project, plans = open_project(arguments.file, validated=False)
    if arguments.name is None:
        for scenario in project.scenarios:
            print(summary(project, scenario))
        if not project.scenarios:
            print("There are no scenarios yet.")
        return 0
    require_project(arguments.file)
    if arguments.delete:
        name = _existing(project, arguments.name)
        save_project(arguments.file, edits.without_scenario(project, name), plans)
        print(f'Deleted "{name}".')
        return 0
    wanted = arguments.name.strip()
    if not arguments.rename and (arguments.copy_of is not None or edits.free_name(project, wanted) == wanted):
        original = edits.scenario_named(project, edits.find_scenario(project, arguments.copy_of or BASE))
        project = edits.with_new_scenario(project, replace(original, name=wanted), original.name)
    name = _existing(project, wanted)
    scenario = _changed(project.problem(), edits.scenario_named(project, name), arguments)
    plans = {scenario.name if key == name else key: solved for key, solved in plans.items()}
    save_project(arguments.file, edits.with_changed_scenario(project, name, scenario), plans)
    print(summary(project, scenario))
    return 0


def require_project(path: Path) -> None:
    if path.suffix.lower() != PROJECT_SUFFIX:
        project = path.with_suffix(PROJECT_SUFFIX).name
        raise InputError(
            f"{path}: only a project holds scenarios and plans. Run: clearway convert {path} {project}"
        )


def summary(project: Project, scenario: Scenario) -> str:
    areas = [f"with {area.name}" for area in project.areas if area.scenario == scenario.name]
    return f"{scenario.name}: {'; '.join([*_changes(project.base, scenario), *areas]) or 'no changes'}"


def _changes(base: Problem, scenario: Scenario) -> Iterator[str]:
    closed = [closure.link for closure in scenario.closures]
    for links, state in ((closed, "closed"), (scenario.reversed_links, "reversed")):
        if present := tuple(link for link in links if link in base.link_index):
            yield f"{places_of(base).road(present)} {state}"
    factors = [
        ("population", scenario.population_factor),
        *scenario.zone_factors.items(),
        ("speed", scenario.speed_factor),
        ("capacity", scenario.capacity_factor),
    ]
    yield from (f"{name} {percentage(factor)}" for name, factor in factors if factor != 1)
    if scenario.departure_delay:
        yield f"leaving {phrases.duration(base, scenario.departure_delay)} later"
    for node, room in scenario.shelter_room.items():
        if node in base.node_index:
            state = (
                "shut" if not room else "open to all" if room == math.inf else f"takes {phrases.number(room)}"
            )
            yield f"{places_of(base).node(node)} {state}"
    if scenario.task:
        yield f"task {scenario.task.kind}"


def _existing(project: Project, typed: str) -> str:
    if (name := edits.find_scenario(project, typed)) == BASE:
        raise InputError("The base is not a scenario; give another name.")
    return name


def _changed(problem: Problem, scenario: Scenario, arguments: argparse.Namespace) -> Scenario:
    reopened = {link for road in arguments.reopen for link in links_named(problem, road)}
    closures = [closure for closure in scenario.closures if closure.link not in reopened]
    closures += [closure for words in arguments.close for closure in _closures(problem, words)]
    if unknown := [link for link in arguments.reverse if link not in problem.link_index]:
        raise InputError(f'--reverse: no link has the id "{unknown[0]}".')
    zones = {_zone(problem, zone): _size("--zone", share) / 100 for zone, share in arguments.zone}
    rooms = {_node(problem, node): _size("--shelter", room, "any") for node, room in arguments.shelter}
    fields: dict[str, Any] = {
        f"{name}_factor": percent / 100
        for name in ("population", "speed", "capacity")
        if (percent := getattr(arguments, name)) is not None
    }
    if arguments.delay is not None:
        fields["departure_delay"] = arguments.delay
    if arguments.task:
        fields["task"] = _task(problem, arguments.task)
    return replace(
        scenario,
        name=(arguments.rename or scenario.name).strip(),
        closures=tuple(dict.fromkeys(closures)),
        reversed_links=tuple(dict.fromkeys([*scenario.reversed_links, *arguments.reverse])),
        zone_factors=scenario.zone_factors | zones,
        shelter_room=scenario.shelter_room | rooms,
        **fields,
    )


def _closures(problem: Problem, words: list[str]) -> list[Closure]:
    road, *times = words
    span = [_size("--close", time) for time in times]
    if len(span) > 2 or (len(span) == 2 and span[1] <= span[0]):
        raise InputError(f"--close {road}: give at most a start and a later end; not {' '.join(times)}.")
    return [Closure(link, *span) for link in links_named(problem, road)]


def _size(option: str, text: str, unlimited: str | None = None) -> float:
    if text.lower() == unlimited:
        return math.inf
    try:
        if 0 <= (value := float(text.removesuffix("%"))) < math.inf:
            return value
    except ValueError:
        pass
    raise InputError(f'{option}: "{text}" is not a number of 0 or more.')


def _zone(problem: Problem, typed: str) -> str:
    zones = sorted({node.zone for node in problem.nodes} - {""})
    for zone in zones:
        if zone.casefold() == typed.casefold():
            return zone
    raise InputError(f'--zone: there is no zone "{typed}". There are {phrases.listing(zones, 12) or "none"}.')


def _node(problem: Problem, typed: str) -> str:
    named = [node.id for node in problem.nodes if node.name.casefold() == typed.casefold()]
    if typed not in problem.node_index and len(named) != 1:
        raise InputError(
            f'--shelter: {"several nodes have" if named else "no node has"} "{typed}" as id or name.'
        )
    return typed if typed in problem.node_index else named[0]


def _task(problem: Problem, text: str) -> Task | None:
    if text.lower() == "base":
        return None
    try:
        task = read_record(json.loads(text), Task, "task")
    except json.JSONDecodeError as error:
        raise InputError(f'--task: must be "base" or JSON such as {{"kind": "quickest"}}: {error}') from None
    for fault in task_faults(replace(problem, task=task)):
        raise InputError(f"--{fault}")
    return task
