"""The same project with its times and rates in another unit."""

from msgspec.structs import replace

from planner_app.project.project import Project
from solver.model.fields import retimed
from solver.model.problem import SECONDS_PER_UNIT, TimeUnit


def in_time_unit(project: Project, unit: TimeUnit) -> Project:
    """Neither unit may be the abstract step."""
    changed = retimed(project, SECONDS_PER_UNIT[project.base.time_unit] / SECONDS_PER_UNIT[unit])
    tasks = (project.base.task, *(scenario.task for scenario in project.scenarios))
    nodes = changed.base.nodes
    if not any(task and task.traits.has_machines for task in tasks):
        # With no machines, the default speed is no rate that anyone gave.
        pairs = zip(project.base.nodes, nodes, strict=True)
        nodes = tuple(replace(node, speed=1) if before.speed == 1 else node for before, node in pairs)
    return replace(changed, base=replace(changed.base, time_unit=unit, nodes=nodes))
