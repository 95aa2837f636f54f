"""The words that suit each kind of problem."""

from typing import NamedTuple

from planner_app.project.fields.jobs import is_by_road, is_pumped
from planner_app.project.fields.jobs import is_evacuation as is_evacuation
from solver import Problem


class Terms(NamedTuple):
    time: str = "Delivery time"
    link: str = "Link"
    departed: str = "Sent"
    arrived: str = "Delivered"
    remaining: str = "still to send"
    trip: str = "trip"
    shelter: str = "Destination"
    tank: str = "Store"


_EVACUATION = Terms("Clearance time", "Link", "Departed", "Arrived", "still to leave", shelter="Shelter")
_BY_ROAD = _EVACUATION._replace(link="Road", trip="drive")
_SCHEDULE = Terms("Finishing time", departed="Sent to another machine", arrived="Finished")
_PIPELINES = Terms(link="Pipeline", tank="Tank")


def terms_of(problem: Problem) -> Terms:
    if is_evacuation(problem):
        return _BY_ROAD if is_by_road(problem) else _EVACUATION
    traits = problem.task.traits
    return _SCHEDULE if traits.has_machines else _PIPELINES if is_pumped(problem) else Terms()


def zone_title(problem: Problem, zone: str) -> str:
    """The zone's name, or what to call the people who are in none."""
    return zone or ("Outside the zones" if any(node.zone for node in problem.nodes) else "Everyone")
