"""The words that suit each kind of problem."""

from typing import NamedTuple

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


def is_evacuation(problem: Problem) -> bool:
    task = problem.task
    is_timed = task.kind in ("quickest", "earliest-arrival", "deadline", "max-flow", "priority")
    return is_timed and task.goal == "clear" and not problem.commodities


def terms_of(problem: Problem) -> Terms:
    if is_evacuation(problem):
        return _BY_ROAD if problem.amount_unit.lower() in ("vehicles", "cars") else _EVACUATION
    return {"schedule": _SCHEDULE, "continuous-min-cost": _PIPELINES}.get(problem.task.kind, Terms())
