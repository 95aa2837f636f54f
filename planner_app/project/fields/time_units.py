"""The same project with its times and rates in another unit."""

from msgspec.structs import replace

from planner_app.project.project import Project
from planner_app.project.scenarios import Scenario
from solver import Link, Node, Profile, Task
from solver.model import Varying
from solver.model.problem import SECONDS_PER_UNIT, TimeUnit
from solver.model.reshaping import scaled


def in_time_unit(project: Project, unit: TimeUnit) -> Project:
    """Neither unit may be the abstract step."""
    base = project.base
    factor = SECONDS_PER_UNIT[base.time_unit] / SECONDS_PER_UNIT[unit]
    has_jobs = any(
        task and task.traits.has_machines for task in (base.task, *(s.task for s in project.scenarios))
    )
    base = replace(
        base,
        time_unit=unit,
        step=base.step and scaled(base.step, factor),
        task=_task(base.task, factor),
        nodes=tuple(_node(node, factor, has_jobs) for node in base.nodes),
        links=tuple(_link(link, factor) for link in base.links),
    )
    return replace(
        project,
        base=base,
        zones=tuple(replace(zone, start=scaled(zone.start, factor)) for zone in project.zones),
        hazards=tuple(
            replace(hazard, start=scaled(hazard.start, factor), end=scaled(hazard.end, factor))
            for hazard in project.hazards
        ),
        scenarios=tuple(_scenario(scenario, factor) for scenario in project.scenarios),
    )


def _node(node: Node, factor: float, has_jobs: bool) -> Node:
    return replace(
        node,
        release=scaled(node.release, factor),
        deadline=scaled(node.deadline, factor),
        inflow=_varying(node.inflow, factor, 1 / factor),
        storage=_varying(node.storage, factor),
        storage_cost=_varying(node.storage_cost, factor, 1 / factor),
        speed=scaled(node.speed, 1 / factor) if has_jobs or node.speed != 1 else 1,
    )


def _link(link: Link, factor: float) -> Link:
    return replace(
        link,
        capacity=_varying(link.capacity, factor, 1 / factor),
        min_flow=_varying(link.min_flow, factor, 1 / factor),
        transit=_varying(link.transit, factor, factor),
        cost=_varying(link.cost, factor),
    )


def _task(task: Task, factor: float) -> Task:
    return replace(task, horizon=task.horizon and scaled(task.horizon, factor))


def _scenario(scenario: Scenario, factor: float) -> Scenario:
    return replace(
        scenario,
        closures=tuple(
            replace(each, start=scaled(each.start, factor), end=scaled(each.end, factor))
            for each in scenario.closures
        ),
        departure_delay=scaled(scenario.departure_delay, factor),
        task=scenario.task and _task(scenario.task, factor),
    )


def _varying(quantity: Varying, time_factor: float, value_factor: float = 1) -> Varying:
    if isinstance(quantity, Profile):
        points = tuple((scaled(time, time_factor), value) for time, value in quantity.points)
        quantity = replace(quantity, points=points)
    return scaled(quantity, value_factor)
