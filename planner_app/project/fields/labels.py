"""The fields that a planner can set: their plain names, their units, and the tasks that use them."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from solver import Problem, Task

Subject = Literal["node", "link", "zone", "hazard", "task", "problem"]
Kind = Literal["text", "choice", "node", "number", "amount", "profile", "curve"]

TIME, AMOUNT, RATE, MONEY = "{time}", "{amount}", "{amount}/{time}", "{money}"
REQUIRED: Any = object()
"""The `blank` of a field that may not be left empty."""


class Field(NamedTuple):
    subject: Subject
    name: str
    label: str
    kind: Kind
    help: str
    unit: str = ""
    blank: Any = 0  # what an empty box stands for
    blank_text: str = "0"  # and what it then says
    is_used: Callable[[Task], bool] = lambda task: True

    def unit_in(self, problem: Problem) -> str:
        return self.unit.format(
            time="steps" if self.unit == TIME and problem.time_unit == "step" else problem.time_unit,
            amount=problem.amount_unit or "units",
            money=problem.currency or "cost",
        )


def _read(field: str) -> Callable[[Task], bool]:
    return lambda task: task.traits.reads(field)


def _has_flow(task: Task) -> bool:
    return not task.traits.is_one_trip


def _has_costs(task: Task) -> bool:
    return task.heeds_cost


def _has_cost_curves(task: Task) -> bool:
    return task.heeds_cost and not task.traits.is_continuous


def _has_grid(task: Task) -> bool:
    return not task.traits.is_continuous


def _by_name(*fields: Field) -> dict[str, Field]:
    return {field.name: field for field in fields}


def _text(subject: Subject, name: str, label: str, help: str, blank: Any = "", blank_text: str = "") -> Field:
    return Field(subject, name, label, "text", help, blank=blank, blank_text=blank_text)


# fmt: off
NODE = _by_name(
    _text("node", "id", "Id", "How files and scripts refer to this node.", REQUIRED),
    _text("node", "name", "Name", "Shown on the map and in results."),
    Field("node", "supply", "Supply", "amount",
          "The amount that starts here. Type “any” for no limit.", AMOUNT, is_used=_has_flow),
    Field("node", "demand", "Demand", "amount",
          "The most that this node takes in all: a shelter's room. “any” makes it an exit.", AMOUNT,
          is_used=_has_flow),
    Field("node", "release", "Ready at", "number", "The supply appears then.", TIME, is_used=_has_flow),
    Field("node", "deadline", "Closes at", "number",
          "It takes nothing from this time on.", TIME, math.inf, "never", _has_flow),
    Field("node", "inflow", "Inflow", "profile",
          "The rate that appears here or, if negative, must be consumed here.", RATE, is_used=_has_flow),
    Field("node", "storage", "Storage", "profile",
          "The most that may wait here, its own supply included.", AMOUNT, math.inf, "no limit"),
    Field("node", "storage_cost", "Waiting cost", "profile",
          "The cost of one unit waiting here for one time unit.", "{money}/{time}", is_used=_has_costs),
    Field("node", "speed", "Work speed", "number",
          "Jobs that this node finishes per time unit.", RATE, 1, "1", lambda task: task.traits.has_machines),
    _text("node", "zone", "District", "Results group the nodes of a district together."),
    Field("node", "x", "X", "number", "Easting or longitude.", "", None, ""),
    Field("node", "y", "Y", "number", "Northing or latitude.", "", None, ""),
)

LINK = _by_name(
    _text("link", "id", "Id", "How files and scripts refer to this link.", REQUIRED),
    _text("link", "name", "Name", "Shown on the map and in results."),
    Field("link", "tail", "From", "node", "The node where it begins.", "", REQUIRED, ""),
    Field("link", "head", "To", "node", "The node where it ends.", "", REQUIRED, ""),
    Field("link", "capacity", "Capacity", "profile",
          "The most that may enter per time unit; 0 while closed. You can type 1800/h.", RATE,
          math.inf, "no limit", _has_flow),
    Field("link", "transit", "Travel time", "profile",
          "The time to cross, read on entry. You can type 90 s.", TIME),
    Field("link", "min_flow", "Least flow", "profile",
          "The least that must enter per time unit.", RATE,
          is_used=lambda task: _has_costs(task) and _has_flow(task)),
    Field("link", "cost", "Cost per unit", "profile",
          "The cost of one unit crossing, read on entry.", MONEY, is_used=_has_costs),
    Field("link", "cost_curve", "Cost curve", "curve",
          "The cost of what enters in one step: congestion if it steepens, bulk rates if it flattens.", "",
          (), "none", _has_cost_curves),
    Field("link", "road_class", "Road class", "choice",
          "Gives the link its travel time and capacity.", "", "", "none"),
    Field("link", "length", "Length", "number", "With a road class, sets the travel time.", "m", None, ""),
    Field("link", "lanes", "Lanes", "number",
          "In this direction. With a road class, sets the capacity.", "", None, "as its class"),
    Field("link", "speed_limit", "Speed", "number",
          "With a road class, sets the travel time.", "km/h", None, "as its class"),
)

ZONE = _by_name(
    _text("zone", "name", "Name", "Shown on the map and in results.", REQUIRED),
    Field("zone", "population", "Population", "number", "Spread over the zone's streets.", "people"),
    Field("zone", "persons_per_vehicle", "Per vehicle", "number",
          "Persons in each vehicle; 1 for walking.", "people", 1, "1"),
    Field("zone", "start", "Leaves at", "number", "Give zones different times to leave in stages.", TIME),
    Field("zone", "curve", "Setting off", "choice", "How its people set off after that time.", "", "", ""),
    Field("zone", "makes_exits", "Safe at", "choice", "Where its people may go.", "", True, ""),
)

HAZARD = _by_name(
    _text("hazard", "name", "Name", "Shown on the map.", REQUIRED),
    Field("hazard", "start", "Starts at", "number", "The links inside are normal until then.", TIME),
    Field("hazard", "end", "Ends at", "number", "They are normal again from then.", TIME, math.inf, "never"),
    Field("hazard", "speed_factor", "Speed inside", "number",
          "0.5 halves the speed on the links inside; 0 closes them.", "× normal", 0, "closed"),
)

TASK = _by_name(
    Field("task", "goal", "Done when", "choice",
          "Whether everything must be moved out, or every demand must be met.",
          is_used=_read("goal")),
    Field("task", "origin", "From", "node",
          "A node's name or id.", "", None, "needed", _read("origin")),
    Field("task", "destination", "To", "node",
          "A node's name or id.", "", None, "needed", _read("destination")),
    Field("task", "horizon", "Time allowed", "number",
          "The horizon: the plan ends by this time. You can type 2 h 30 min.", TIME,
          None, "needed", _read("horizon")),
    Field("task", "budget", "Budget", "number",
          "The most that the plan may cost.", MONEY, None, "no limit", _read("budget")),
    Field("task", "method", "Method", "choice", "Forces one algorithm.", "", None, "automatic"),
    Field("task", "epsilon", "Tolerance", "number",
          "Epsilon: 0.05 accepts a plan within 5 % of the best, which can be much quicker to find.", "",
          None, "exact", _read("epsilon")),
    Field("task", "gap", "Gap", "number",
          "Stop once the cost is proved to be within this share of the least: 0.001 is 0.1 %.", "",
          None, "automatic", _read("gap")),
)

PROBLEM = _by_name(
    _text("problem", "name", "Title", "Heads charts and reports."),
    Field("problem", "time_unit", "Times in", "choice", "The unit of every time and rate."),
    _text("problem", "amount_unit", "Amounts in", "What is moved: vehicles, people, tonnes.", "", "units"),
    _text("problem", "currency", "Costs in", "The currency.")._replace(is_used=_has_costs),
    _text("problem", "start", "Starts on",
          "The date and time of time 0, like 2030-03-06 14:00. Results then show clock times.",
          None, "no date"),
    Field("problem", "step", "Time step", "number",
          "The time grid. A finer one is more exact and slower.", TIME, None, "automatic", _has_grid),
    _text("problem", "crs", "Coordinates",
          "The system that X and Y are in, like EPSG:4326. Changing it does not move them.",
          None, "plain drawing"),
    _text("problem", "credit", "Data credit", "Whose data this is. Shown on maps and reports."),
)
# fmt: on

GOALS = {"clear": "all supply has arrived", "fill": "every demand is met"}
TIME_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "step": "abstract steps"}
