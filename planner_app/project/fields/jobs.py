"""Fields, times and amounts in the words of the job in hand, and in the units that the planner works in."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from planner_app.project.fields.labels import Field
from solver import Problem
from solver.model import conventions, phrases
from solver.model.fields import RATE
from solver.model.pipeline import has_pumps
from solver.model.problem import SECONDS_PER_UNIT


class Job(NamedTuple):
    node: str
    link: str
    advice: str  # where nothing is selected
    fields: Mapping[str, tuple[str, str]] = MappingProxyType(
        {}
    )  # the label and help of those of a node that it words its own way


_GENERAL = Job(
    "node", "link", "Give a supply to the nodes where things start, and a demand to those where they end."
)
_ON_FOOT = Job(
    "node",
    "link",
    "Say how many must leave from each place, and tick Exit where they are safe.",
    {
        "supply": ("Must leave", "How many start here."),
        "release": ("Ready at", "They cannot set off before this."),
        "demand": ("Shelter room", "How many can shelter here in all. An exit has no limit."),
        "deadline": ("Closes at", "Nobody is let in from this time on."),
        "inflow": ("Leaving rate", "For those who get ready to leave from here bit by bit."),
        "storage": ("Room to wait", "The most that can be here at once, with those who start here."),
        "zone": ("Zone", "Results group the places of a zone together."),
    },
)
_BY_ROAD = _ON_FOOT._replace(node="junction", link="road")
_PIPELINE = Job(
    "station",
    "pipeline",
    "A station has a tank, and what is fed in or drawn off. A pipeline has its pump and tariff.",
    {
        "supply": ("Opening stock", "What its tank holds at the start."),
        "demand": ("To deliver", "What must be delivered here in all."),
        "inflow": ("Feed or draw", "The rate that is fed in here or, if negative, drawn off."),
        "storage": ("Tank size", "The most that it can hold, its opening stock included."),
        "storage_cost": ("Holding cost", "The cost of keeping one unit in its tank for one time unit."),
    },
)
_MACHINES = Job(
    "machine",
    "link",
    "Give each machine its jobs and its work speed.",
    {"supply": ("Jobs", "How many are waiting here at the start.")},
)


def is_evacuation(problem: Problem) -> bool:
    task = problem.task
    is_timed = not (task.traits.is_about_cost or task.traits.has_machines)
    return is_timed and task.goal == "clear" and not problem.commodities


def is_by_road(problem: Problem) -> bool:
    return problem.amount_unit.lower() in ("vehicles", "cars")


def is_pumped(problem: Problem) -> bool:
    traits = problem.task.traits
    return traits.is_continuous_flow or (traits.spans_horizon and has_pumps(problem))


def job_of(problem: Problem) -> Job:
    if is_evacuation(problem):
        return _BY_ROAD if is_by_road(problem) else _ON_FOOT
    traits = problem.task.traits
    return _MACHINES if traits.has_machines else _PIPELINE if is_pumped(problem) else _GENERAL


def counts_minutes(problem: Problem, length: float) -> bool:
    """Whether seconds mean nothing in a plan of that length: on roads, or from half an hour up."""
    return is_by_road(problem) or length * SECONDS_PER_UNIT.get(problem.time_unit, 0) >= 1800


def time_taken(problem: Problem, time: float, *, up: bool = True) -> str:
    is_rounded = is_evacuation(problem) and counts_minutes(problem, time)
    return phrases.minutes(problem, time, up=up) if is_rounded else phrases.duration(problem, time)


def counted_up(problem: Problem, amount: float) -> float:
    """Part of a vehicle or a person that is left behind is a whole one."""
    return math.ceil(round(amount, 6)) if is_by_road(problem) or problem.amount_unit == "people" else amount


def as_shown(field: Field, problem: Problem) -> Field:
    """The field as its box or column has it: capacity by the hour, and feet and mph where those are used."""
    if field.subject == "node" and (words := job_of(problem).fields.get(field.name)):
        field = field._replace(label=words[0], help=words[1])
    if field.unit == RATE and field.kind != "curve":
        factor, per = phrases.hourly(problem)
        return field._replace(scale=factor, shown_unit=f"{{amount}}/{per}")
    if field.unit == "km/h":
        size, unit = phrases.speed_unit()
        return field._replace(scale=1 / size, shown_unit=unit)
    if field.unit == "m" and conventions.current().distance == "mi":
        return field._replace(scale=1 / phrases.FOOT, shown_unit="ft")
    return field
