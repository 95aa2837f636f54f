"""What the planner calls each field, where the inspector shows it, and which tasks use it.

A field's form, unit, default and rule come from its declaration on the record.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import msgspec

from planner_app.project.areas.area import Drift, Hazard, SafeArea, Zone
from solver import Link, Node, Problem, Task
from solver.model.fields import TIME, Form, declarations
from solver.model.rules import Rule

Subject = Literal["node", "link", "zone", "hazard", "safe area", "task", "problem"]

REQUIRED: Any = msgspec.NODEFAULT
"""The `blank` of a field that may not be left empty."""


class Field(NamedTuple):
    """A field as a box or a column."""

    subject: Subject
    name: str
    label: str
    kind: Form
    help: str
    unit: str = ""
    blank: Any = 0  # what an empty box stands for
    blank_text: str = "0"  # and what it then says
    is_used: Callable[[Task], bool] = lambda task: True
    rule: Rule | None = None
    group: str = ""  # its heading in the inspector
    scale: float = 1  # what a stored value is multiplied by to be shown; see `jobs.as_shown`
    shown_unit: str = ""  # the unit that this gives
    by_commodity: bool = False

    def unit_in(self, problem: Problem) -> str:
        return (self.shown_unit or self.unit).format(
            time="steps" if self.unit == TIME and problem.time_unit == "step" else problem.time_unit,
            amount=problem.amount_unit or "units",
            money=problem.currency or "cost",
        )


def _field(subject: Subject, record: Any, name: str, label: str, help: str, **more: Any) -> Field:
    declared = declarations(record)[name]
    shown = f"{declared.default:g}" if isinstance(declared.default, int | float) else ""
    field = Field(subject, name, label, declared.form, help, declared.unit, declared.default, shown)
    return field._replace(rule=declared.rule, by_commodity=declared.by_commodity, **more)


def _labelled(subject: Subject, record: Any, groups: dict[str, list[tuple[Any, ...]]]) -> dict[str, Field]:
    """A row is a name, a label and a sentence of help, and perhaps further parts of its `Field`."""
    return {
        name: _field(subject, record, name, label, help, group=group, **dict(*more))
        for group, rows in groups.items()
        for name, label, help, *more in rows
    }


def _if(is_used: Callable[[Task], bool], **more: Any) -> dict[str, Any]:
    return {"is_used": is_used, **more}


def _if_read(field: str, **more: Any) -> dict[str, Any]:
    return _if(lambda task: task.traits.reads(field), **more)


def _has_flow(task: Task) -> bool:
    return not task.traits.is_one_trip


def _has_costs(task: Task) -> bool:
    return task.heeds_cost


def _has_grid(task: Task) -> bool:
    return not task.traits.is_continuous


def _has_pumps(task: Task) -> bool:
    return task.traits.spans_horizon


def _has_grid_pumps(task: Task) -> bool:
    return _has_pumps(task) and _has_grid(task)


def _has_junctions(task: Task) -> bool:
    return task.junctions


_CHOICE = {"kind": "choice", "blank_text": ""}
_LEADING = ("id", "name", "tail", "head", "supply", "demand")
_SHOWN = "Shown on the map and in results."

# fmt: off
NODE = _labelled("node", Node, {
    "Starts here": [
        ("supply", "Supply", "The amount that starts here. Type “any” for no limit.", _if(_has_flow)),
        ("release", "Ready at", "The supply appears then.", _if(_has_flow)),
    ],
    "Ends here": [
        ("demand", "Demand", "The most that it takes in all: a shelter's room. “any” makes it an exit.",
         _if(_has_flow)),
        ("deadline", "Closes at", "It takes nothing from this time on.", _if(_has_flow, blank_text="never")),
    ],
    "Over time": [
        ("inflow", "Inflow", "The rate that appears here or, if negative, must be consumed here.",
         _if(_has_flow)),
        ("storage", "Storage", "The most that may wait here, its own supply included.",
         {"blank_text": "no limit"}),
        ("storage_cost", "Waiting cost", "The cost of one unit waiting here for one time unit.",
         _if(_has_costs)),
        ("speed", "Work speed", "Jobs that this node finishes per time unit.",
         _if(lambda task: task.traits.has_machines)),
    ],
    "Tank": [
        ("min_stock", "Least stock", "The least that must be held here, such as a tank's heel.",
         _if(_has_pumps)),
        ("closing_stock", "Closing stock", "The least that must be held here when the plan ends.",
         _if(_has_pumps)),
    ],
    "Junction": [
        ("control", "Control", "How it is run without an officer.", _if(_has_junctions)),
        ("post", "Officer", "One who is always here may allow forbidden turns. Without one it passes less.",
         _if(_has_junctions)),
        ("junction_capacity", "Passes", "The most that may leave it, all ways together.",
         _if(_has_junctions, blank_text="as its lanes")),
    ],
    "Name and place": [
        ("name", "Name", _SHOWN),
        ("zone", "District", "Results group the nodes of a district together."),
        ("id", "Id", "How files and scripts refer to this node."),
        ("x", "X", "Easting or longitude."),
        ("y", "Y", "Northing or latitude."),
    ],
})

LINK = _labelled("link", Link, {
    "": [
        ("capacity", "Capacity", "The most that may enter; 0 while closed.",
         _if(_has_flow, blank_text="no limit")),
        ("transit", "Travel time", "The time to cross, read on entry. You can type 90 s."),
        ("min_flow", "Least flow", "The least that must enter per time unit.",
         _if(lambda task: _has_costs(task) and _has_flow(task))),
        ("cost", "Cost per unit", "The cost of one unit crossing, read on entry.", _if(_has_costs)),
        ("cost_curve", "Cost curve",
         "The cost of what enters in one step: congestion if it steepens, bulk rates if it flattens.",
         _if(lambda task: _has_costs(task) and _has_grid(task), blank_text="none")),
    ],
    "Pump": [
        ("power", "Power curve", "The power drawn at each rate. The last rate is the most that it can pump.",
         _if(_has_pumps, blank_text="none")),
        ("tariff", "Tariff", "The price of one unit of power for one time unit.", _if(_has_pumps)),
        ("demand_charge", "Demand charge", "The price of each unit of its peak power.", _if(_has_pumps)),
        ("change_cost", "Cost of change", "The cost of each unit by which its rate changes, up or down.",
         _if(_has_pumps)),
        ("min_rate", "Least rate", "It is either stopped or pumps at least this.", _if(_has_grid_pumps)),
        ("min_run", "Least run", "With a least rate: each run and each rest lasts at least this long.",
         _if(_has_grid_pumps)),
    ],
    "Road": [
        ("road_class", "Road class", "Gives the link its travel time and capacity.",
         {**_CHOICE, "blank_text": "none"}),
        ("length", "Length", "With a road class, sets the travel time."),
        ("lanes", "Lanes", "In this direction. With a road class, sets the capacity.",
         {"blank_text": "as its class"}),
        ("speed_limit", "Speed", "With a road class, sets the travel time.", {"blank_text": "as its class"}),
    ],
    "Name and ends": [
        ("name", "Name", _SHOWN),
        ("id", "Id", "How files and scripts refer to this link."),
        ("tail", "From", "The node where it begins."),
        ("head", "To", "The node where it ends."),
    ],
})

_HOLDS = ("scenario", "Holds", "In every scenario, or in one alone.", _CHOICE)

ZONE = _labelled("zone", Zone, {"": [
    ("name", "Name", _SHOWN),
    ("population", "Population", "Spread over the zone's streets."),
    ("persons_per_vehicle", "Per vehicle", "Persons in each vehicle; 1 for walking."),
    ("start", "Leaves at", "Give zones different times to leave in stages."),
    ("curve", "Setting off", "How its people set off after that time.", _CHOICE),
    ("makes_exits", "Safe at", "Where its people may go.", _CHOICE),
    _HOLDS,
]})

SAFE_AREA = _labelled("safe area", SafeArea, {"": [("name", "Name", _SHOWN), _HOLDS]})

HAZARD = _labelled("hazard", Hazard, {"": [
    ("name", "Name", _SHOWN),
    ("only_blocks", "Effect", "Fire and flood endanger people. Roadworks only block roads.",
     _CHOICE),
    ("speed_factor", "Speed inside", "0.5 halves the speed inside, and harms nobody; 0 closes the links.",
     {"blank_text": "closed"}),
    ("start", "Starts at", "The links inside are normal until then."),
    ("end", "Ends at", "They are normal again from then.", {"blank_text": "never"}),
    ("margin", "Margin", "A place must be empty this long before the hazard reaches it."),
    ("source", "Source", "Whose forecast or model it is. The report names it."),
    _HOLDS,
]})

DRIFT = _labelled("hazard", Drift, {"": [
    ("direction", "Spreads", "Where it is going. What it has swept stays covered.", _CHOICE),
    ("speed", "Its speed", "How fast its edge moves.", {"blank_text": "needed"}),
    ("duration", "Spreads for", "It grows no further after this."),
]})

STILL, USUAL_DRIFT = "still", Drift(2)
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
DIRECTIONS: dict[Any, str] = {STILL: "not at all", None: "all round"} | {
    45 * point: f"towards the {name}" for point, name in enumerate(_COMPASS)
}

TASK = _labelled("task", Task, {
    "": [
        ("origin", "From", "A node's name or id.", _if_read("origin", blank_text="needed")),
        ("destination", "To", "A node's name or id.", _if_read("destination", blank_text="needed")),
        ("horizon", "Time allowed", "The horizon: the plan ends by this time. You can type 2 h 30 min.",
         _if_read("horizon", blank_text="needed")),
        ("goal", "Done when", "Whether everything must be moved out, or every demand must be met.",
         _if_read("goal")),
        ("fair", "If short", "Whether the smallest share that any place gets is raised first.",
         _if(lambda task: task.fair or task.may_be_fair, **_CHOICE)),
        ("junctions", "Junctions", "Whether junctions and turns hold traffic back, as real ones do.",
         _if_read("junctions", **_CHOICE)),
    ],
    "More settings": [
        ("splits", "Splits", "Makes an order, which divides traffic at no more than this many junctions.",
         _if(lambda task: task.traits.objective == "time" and not task.traits.has_machines,
             blank_text="no limit")),
        ("budget", "Budget", "The most that the plan may cost.", _if_read("budget", blank_text="no limit")),
        ("method", "Method", "Forces one algorithm.", {**_CHOICE, "blank_text": "automatic"}),
        ("epsilon", "Tolerance",
         "Epsilon: 0.05 accepts a plan within 5 % of the best, which can be much quicker to find.",
         _if_read("epsilon", blank_text="exact")),
        ("gap", "Gap", "Stop once the cost is proved to be within this share of the least: 0.001 is 0.1 %.",
         _if_read("gap", blank_text="automatic")),
    ],
})

PROBLEM = _labelled("problem", Problem, {
    "Project": [
        ("name", "Title", "Heads charts and reports."),
        ("time_unit", "Times in", "The unit of every time and rate."),
        ("amount_unit", "Amounts in", "What is moved: vehicles, people, tonnes.", {"blank_text": "units"}),
        ("currency", "Costs in", "The currency.", _if(_has_costs)),
        ("start", "Starts on",
         "When it all begins, like 6 Mar 2030 2:00 pm. You can then type and read clock times.",
         {"blank_text": "no date"}),
    ],
    "Grid": [
        ("step", "Time step", "The time grid. A finer one is more exact and slower.",
         _if(_has_grid, blank_text="automatic")),
    ],
    "Data": [
        ("driving_side", "Drive on the", "Decides which turns cross other traffic.", _if(_has_junctions)),
        ("crs", "Coordinates",
         "The system that X and Y are in, like EPSG:4326. Changing it does not move them.",
         {"blank_text": "plain drawing"}),
        ("credit", "Data credit", "Whose data this is. Shown on maps and reports."),
    ],
})
# fmt: on


def names_in(fields: dict[str, Field], group: str) -> list[str]:
    return [name for name, field in fields.items() if field.group == group]


def as_columns(fields: dict[str, Field]) -> dict[str, Field]:
    """The order of a table, in which what identifies a row and its amounts come first."""
    return {name: fields[name] for name in (*_LEADING, *fields) if name in fields}


GOALS = {"clear": "all have been moved out", "fill": "every demand is met"}
FAIR = {False: "deliver the most", True: "share out fairly"}
JUNCTIONS = {True: "limit traffic", False: "pass any amount"}
CONTROLS = {
    "give-way": "side roads give way",
    "stop": "side roads stop",
    "all-way-stop": "all-way stop",
    "signal": "signals",
    "roundabout": "roundabout",
}
POSTS = {"auto": "if the plan needs one", "always": "always", "never": "never"}
TIME_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "d": "days", "step": "abstract steps"}
