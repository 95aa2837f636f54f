"""Named sets of changes to the base problem.

A scenario holds only its differences, so an edit of the base reaches them all. A change that names a
link, node or zone which is no longer there does nothing, and counts again if that comes back by undo.
"""

import math
from typing import Annotated

import msgspec
from msgspec.structs import replace

from planner_app.project.memo import Same, remembered
from solver import Link, Node, Problem, Task
from solver.model import Amount, rules
from solver.model.fields import TIME, Held
from solver.model.profile import listed_values, scaled
from solver.model.reshaping import closed_between, delayed, reversed_link

BASE = ""
"""The name under which the unchanged problem and its plan are kept."""

BASE_TITLE = "Base"
"""What people call it. No scenario may take this name."""


class Closure(msgspec.Struct, frozen=True):
    """Nothing enters the link from `start` until `end`."""

    link: str
    start: Annotated[float, Held(rules.size, TIME)] = 0
    end: Annotated[float, Held(rules.limit, TIME)] = math.inf


class Scenario(msgspec.Struct, frozen=True):
    """A named set of changes. Its times are in the project's time unit."""

    name: str
    closures: tuple[Closure, ...] = ()
    reversed_links: tuple[str, ...] = ()  # contraflow: their lanes run the other way
    population_factor: Annotated[float, Held(rules.size)] = 1
    zone_factors: dict[str, float] = {}  # by `Node.zone`, on top of `population_factor`
    departure_delay: Annotated[float, Held(rules.size, TIME)] = 0
    speed_factor: Annotated[float, Held(rules.positive)] = 1
    capacity_factor: Annotated[float, Held(rules.size)] = 1
    shelter_room: dict[str, float] = {}  # in place of a node's demand: 0 shuts it, infinity is an open exit
    task: Task | None = None  # in place of the base's


def title(scenario: str) -> str:
    return scenario or BASE_TITLE


def apply_scenario(problem: Problem, scenario: Scenario) -> Problem:
    """Nodes and links keep their ids and their order."""
    return with_people(with_roads(problem, scenario), scenario)


def with_roads(problem: Problem, scenario: Scenario) -> Problem:
    """The half of a scenario that comes before the areas, since exits depend on it."""
    roads = Scenario("", scenario.closures, scenario.reversed_links)
    roads = replace(roads, speed_factor=scenario.speed_factor, capacity_factor=scenario.capacity_factor)
    return problem if roads == Scenario("") else replace(problem, links=_changed_links(Same(problem), roads))


def with_people(problem: Problem, scenario: Scenario) -> Problem:
    """The half that comes after the areas: people, shelters and the task."""
    task = scenario.task or problem.task
    return replace(
        problem, nodes=tuple(_changed_node(node, scenario, task) for node in problem.nodes), task=task
    )


@remembered
def _changed_links(given: Same[Problem], scenario: Scenario) -> tuple[Link, ...]:
    links, index = list(given.value.links), given.value.link_index
    if scenario.speed_factor != 1 or scenario.capacity_factor != 1:
        links = [
            replace(
                link,
                capacity=scaled(link.capacity, scenario.capacity_factor),
                transit=scaled(link.transit, 1 / scenario.speed_factor),
            )
            for link in links
        ]
    for link_id in index.keys() & scenario.reversed_links:
        links[index[link_id]] = reversed_link(links[index[link_id]])
    for closure in scenario.closures:
        if closure.link in index:
            link = links[index[closure.link]]
            links[index[closure.link]] = replace(
                link,
                capacity=closed_between(link.capacity, closure.start, closure.end),
                min_flow=closed_between(link.min_flow, closure.start, closure.end),
            )
    return tuple(links)


def _changed_node(node: Node, scenario: Scenario, task: Task) -> Node:
    if node.id in scenario.shelter_room:
        node = replace(node, demand=_with_room(node.demand, scenario.shelter_room[node.id]))
    factor = scenario.population_factor * scenario.zone_factors.get(node.zone, 1)
    if factor != 1:
        node = _with_population(node, factor, task)
    if scenario.departure_delay:
        if node.supply:
            node = replace(node, release=node.release + scenario.departure_delay)
        if node.inflow and not _consumes(node):
            node = replace(node, inflow=delayed(node.inflow, scenario.departure_delay))
    return node


def _with_population(node: Node, factor: float, task: Task) -> Node:
    """More people are more to move out or, where demands must be filled, more to provide for."""
    if task.goal == "clear":
        return replace(node, supply=_times(node.supply, factor), inflow=scaled(node.inflow, factor))
    inflow = scaled(node.inflow, factor) if _consumes(node) else node.inflow
    return replace(node, demand=_times(node.demand, factor), inflow=inflow)


def _consumes(node: Node) -> bool:
    return min(listed_values(node.inflow), default=0) < 0


def _times(amount: Amount, factor: float) -> Amount:
    if isinstance(amount, dict):
        return {name: scaled(part, factor) for name, part in amount.items()}
    return scaled(amount, factor)


def _with_room(demand: Amount, room: float) -> Amount:
    """Room for several commodities is shared out as before."""
    if not isinstance(demand, dict) or room in (0, math.inf):
        return room
    whole = sum(demand.values())
    return _times(demand, room / whole) if 0 < whole < math.inf else dict.fromkeys(demand, room / len(demand))
