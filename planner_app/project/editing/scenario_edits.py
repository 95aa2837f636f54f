"""Adding, finding, changing and removing a project's scenarios."""

from collections.abc import Iterable
from itertools import count

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing.edits import fresh_name, with_areas
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Closure, Scenario, title


def scenario_names(project: Project) -> list[str]:
    """The base first."""
    return [BASE, *(scenario.name for scenario in project.scenarios)]


def scenario_named(project: Project, name: str) -> Scenario:
    """The base is a scenario without changes."""
    return next(each for each in (*project.scenarios, Scenario(BASE)) if each.name == name)


def find_scenario(project: Project, typed: str) -> str:
    """The name of the scenario that a user means, whatever its letter case."""
    names = scenario_names(project)
    for name in names:
        if typed == name or _plain(typed) == _plain(title(name)):
            return name
    known = ", ".join(f'"{title(name)}"' for name in names)
    raise InputError(f'There is no scenario "{typed}". This project has {known}.')


def free_name(project: Project, wanted: str) -> str:
    candidates = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
    return next(name for name in candidates if not _is_taken(project, name))


def with_new_scenario(project: Project, scenario: Scenario, like: str = BASE) -> Project:
    """It gets copies of the areas that belong to the scenario `like`."""
    _check_name(project, scenario.name)
    areas, factors = {area.name: area for area in project.areas}, dict(scenario.zone_factors)
    for area in project.areas:
        if area.scenario == like != BASE:
            name = fresh_name(area.name, areas)
            areas[name] = replace(area, name=name, scenario=scenario.name)
            if area.name in factors:
                factors[name] = factors.pop(area.name)
    scenarios = (*project.scenarios, replace(scenario, zone_factors=factors))
    return with_areas(replace(project, scenarios=scenarios), areas.values())


def with_changed_scenario(project: Project, name: str, changed: Scenario) -> Project:
    """`changed` may have a new name."""
    if changed.name != name:
        _check_name(without_scenario(project, name), changed.name)
        areas = [replace(a, scenario=changed.name) if a.scenario == name else a for a in project.areas]
        project = with_areas(project, areas)
    return replace(project, scenarios=tuple(changed if s.name == name else s for s in project.scenarios))


def without_scenario(project: Project, name: str) -> Project:
    """Its own areas go with it."""
    project = with_areas(project, [area for area in project.areas if area.scenario != name])
    return replace(project, scenarios=tuple(each for each in project.scenarios if each.name != name))


def with_closed(scenario: Scenario, links: Iterable[str]) -> Scenario:
    """These links closed throughout, in place of any shorter closures."""
    closures = {link: Closure(link) for link in links}
    kept = (closure for closure in scenario.closures if closure.link not in closures)
    return replace(scenario, closures=(*kept, *closures.values()))


def with_reversed(scenario: Scenario, links: Iterable[str]) -> Scenario:
    """These links turned round from how they run in the scenario; a second turn undoes the first."""
    turned = dict.fromkeys(links)
    kept = (link for link in scenario.reversed_links if link not in turned)
    added = (link for link in turned if link not in scenario.reversed_links)
    return replace(scenario, reversed_links=(*kept, *added))


def _check_name(project: Project, name: str) -> None:
    if not name.strip():
        raise InputError("A scenario needs a name.")
    if _is_taken(project, name):
        raise InputError(f'The name "{name}" is taken.')


def _is_taken(project: Project, wanted: str) -> bool:
    return any(_plain(wanted) == _plain(title(name)) for name in scenario_names(project))


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())
