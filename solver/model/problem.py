"""What must move where, over which network, and what counts as best.

Times are in the problem's `time_unit` and rates are per that unit. Infinity stands for "no limit".
A problem may be built in an unfinished state; `solve` validates it.
New fields go last, after `extra`, so that arguments keep their places.
"""

import math
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal

import msgspec
import numpy as np

from solver.model import rules
from solver.model.faults import Subject
from solver.model.fields import AMOUNT, MONEY, NODE_ID, RATE, TIME, Held, declarations
from solver.model.junctions import Control
from solver.model.profile import Floats, Profile, Quantity, Varying, repeats
from solver.model.tasks import TASKS, TaskKind, Traits

ANY = math.inf
"""A supply or demand without limit."""

Amount = float | dict[str, float]
"""One number, or one for each commodity."""

if TYPE_CHECKING:
    Inflow = Quantity
else:
    Inflow = Varying  # msgspec cannot tell a dictionary from a `Profile`; see `fields.converted`

Point = tuple[float, float]
TimeUnit = Literal["s", "min", "h", "d", "step"]
Goal = Literal["clear", "fill"]

SECONDS_PER_UNIT: dict[str, int] = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def total(amount: Amount) -> float:
    return sum(amount.values()) if isinstance(amount, dict) else amount


def totals(amounts: list[Amount]) -> Floats:
    return np.array(list(map(total, amounts)) if dict in map(type, amounts) else amounts, dtype=np.float64)


class Node(msgspec.Struct, frozen=True):
    """A place where flow starts, waits, passes or ends."""

    id: Annotated[str, Held(rules.identifier)]
    """No other node has the same."""
    x: Annotated[float | None, Held(rules.finite)] = None
    """Easting or longitude, in the problem's `crs`."""
    y: Annotated[float | None, Held(rules.finite)] = None
    """Northing or latitude."""
    supply: Annotated[Amount, Held(rules.limit, AMOUNT)] = 0
    """The amount that starts here."""
    release: Annotated[float, Held(rules.size, TIME)] = 0
    """The time at which the supply appears."""
    demand: Annotated[Amount, Held(rules.limit, AMOUNT)] = 0
    """The most that it takes in all. A number makes a shelter, and `ANY` an exit."""
    deadline: Annotated[Amount, Held(rules.limit, TIME)] = math.inf
    """The time from which it takes nothing, or one for each commodity that has its own."""
    inflow: Annotated[Inflow, Held(rules.finite, RATE, may_start_late=True, by_commodity=True)] = 0
    """The rate that appears here or, if negative, must be consumed here; or one for each commodity."""
    storage: Annotated[Varying, Held(rules.limit, AMOUNT)] = math.inf
    """The largest amount that may wait here, its own supply included."""
    storage_cost: Annotated[Varying, Held(rules.finite, f"{MONEY}/{TIME}")] = 0
    """The cost of one unit waiting for one time unit."""
    speed: Annotated[float, Held(rules.size, RATE)] = 1
    """The jobs that it finishes in one time unit, as a machine."""
    name: str = ""
    """What maps and results call it."""
    zone: str = ""
    """The district under which results group it."""
    extra: dict[str, Any] | None = None
    """The user's own fields, kept but not read."""
    min_stock: Annotated[Varying, Held(rules.size, AMOUNT)] = 0
    """The least that must be held here, such as a tank's heel. `supply` and `storage` include it."""
    closing_stock: Annotated[float, Held(rules.size, AMOUNT)] = 0
    """With the goal `fill`, the least that must be held here at the horizon."""
    danger: Annotated[Profile | None, Held(rules.switch, may_start_late=True)] = None
    """Steps that are 1 while a hazard covers it, and otherwise 0. Nobody may be here then."""
    control: Control = "give-way"
    """How the junction is ordinarily run. With `give-way` and `stop`, the lesser roads yield."""
    post: Literal["auto", "always", "never"] = "auto"
    """Whether an officer stands here: where the plan needs one, in any case, or not at all."""
    junction_capacity: Annotated[float, Held(rules.limit, RATE)] = math.inf
    """With the task's `junctions`, the most that may leave by all its links together."""

    @property
    def label(self) -> str:
        return self.name or self.id

    def deadline_of(self, commodity: str | None = None) -> float:
        """With no commodity named, the time from which it takes none of those that it wants."""
        if not isinstance(self.deadline, dict):
            return self.deadline
        wanted = [commodity] if commodity else self.demand if isinstance(self.demand, dict) else []
        return max((self.deadline.get(name, math.inf) for name in wanted), default=math.inf)

    def inflow_of(self, commodity: str | None) -> Varying:
        return self.inflow.get(commodity or "", 0) if isinstance(self.inflow, dict) else self.inflow


class Link(msgspec.Struct, frozen=True, rename={"tail": "from", "head": "to"}):
    """A one-way road, pipe or line. Its profiles are read at the moment of entry."""

    id: Annotated[str, Held(rules.identifier)]
    """No other link has the same."""
    tail: Annotated[str, Held(unit=NODE_ID)]
    """The node where it begins."""
    head: Annotated[str, Held(unit=NODE_ID)]
    """The node where it ends."""
    capacity: Annotated[Varying, Held(rules.limit, RATE)] = math.inf
    """The most that may enter in one time unit; 0 closes it."""
    transit: Annotated[Varying, Held(rules.size, TIME)] = 0
    """The time that it takes to cross."""
    min_flow: Annotated[Varying, Held(rules.size, RATE, may_start_late=True)] = 0
    """The least that must enter in one time unit."""
    cost: Annotated[Varying, Held(rules.finite, MONEY)] = 0
    """The cost of one unit crossing."""
    cost_curve: Annotated[tuple[Point, ...], Held(rules.curve)] = ()
    """(amount, cost) of what enters in one step, with straight lines from (0, 0)."""
    name: str = ""
    """What maps and results call it."""
    bends: Annotated[tuple[Point, ...], Held(rules.points)] = ()
    """Its shape between the two nodes, without them, in their coordinates."""
    length: Annotated[float | None, Held(rules.size, "m")] = None
    """In metres. The editor derives `transit` and `capacity` from this and the next three."""
    road_class: str = ""
    """The name of one of the project's road classes."""
    lanes: Annotated[float | None, Held(rules.size)] = None
    """How many run in this direction."""
    speed_limit: Annotated[float | None, Held(rules.positive, "km/h")] = None
    """In km/h, where it is known apart from the road class."""
    extra: dict[str, Any] | None = None
    """The user's own fields, kept but not read."""
    power: Annotated[tuple[Point, ...], Held(rules.convex_curve, RATE)] = ()
    """(rate, power), convex, with straight lines from (0, 0). The last rate is the most that it carries."""
    tariff: Annotated[Varying, Held(rules.finite, f"{MONEY}/kW/{TIME}")] = 0
    """The price of one unit of power for one time unit. `tariff` times `power` adds to `cost`."""
    demand_charge: Annotated[float, Held(rules.size, f"{MONEY}/kW")] = 0
    """The price of each unit of its highest power over the plan."""
    change_cost: Annotated[float, Held(rules.size, f"{MONEY}·{TIME}/{AMOUNT}")] = 0
    """The cost of each unit by which its rate changes. The first and last rates are free."""
    min_rate: Annotated[float, Held(rules.size, RATE)] = 0
    """It is either stopped or carries at least this rate."""
    min_run: Annotated[float, Held(rules.size, TIME)] = 0
    """With `min_rate`, the least time of each run, and of each rest between runs."""
    danger: Annotated[Profile | None, Held(rules.switch, may_start_late=True)] = None
    """Steps that are 1 while a hazard covers any of it, and otherwise 0. Nobody may be on it then."""
    no_turns: tuple[str, ...] = ()
    """The links that may not be entered from this one, unless the junction's `post` is `always`."""

    @property
    def label(self) -> str:
        return self.name or self.id


class Task(msgspec.Struct, frozen=True, rename={"origin": "from", "destination": "to"}):
    """The question that is asked of a network."""

    kind: TaskKind = "quickest"
    """A key of `TASKS`."""
    goal: Goal = "clear"
    """`clear`: all supply must reach sinks. `fill`: every limited demand must be met."""
    horizon: Annotated[float | None, Held(rules.size, TIME)] = None
    """The time by which the plan must end."""
    budget: Annotated[float | None, Held(rules.finite, MONEY)] = None
    """The most that the plan may cost."""
    epsilon: Annotated[float | None, Held(rules.size)] = None
    """Permits a plan within a factor 1 + epsilon of the best."""
    gap: Annotated[float | None, Held(rules.size)] = None
    """The share of the cost by which a plan may exceed its bound, where that takes a search."""
    order: Annotated[tuple[str, ...], Held(unit=NODE_ID)] = ()
    """The terminals of a `priority` task, the first served first."""
    origin: Annotated[str | None, Held(unit=NODE_ID)] = None
    """The node where a single route begins."""
    destination: Annotated[str | None, Held(unit=NODE_ID)] = None
    """The node where it ends."""
    method: str | None = None
    """Forces a method where `solve` would choose."""
    extra: dict[str, Any] | None = None
    """The user's own fields, kept but not read."""
    splits: Annotated[int | None, Held(rules.count)] = None
    """The most junctions at which the plan may divide traffic; 0 allows merges only, and None any."""
    junctions: bool = False
    """Whether junctions and turns have capacities of their own."""
    fair: bool = False
    """Where not all can be delivered, whether the smallest share that any place gets is raised first."""
    arrows: dict[str, str] | None = None
    """For an order: the link by which all must leave each of these nodes, or "" to stop there."""
    exits: dict[str, str] | None = None
    """For an order: the sink to which all must go from each of these zones or nodes."""
    staged: bool = True
    """Whether an order may hold zones back, to keep queues short."""
    search: Annotated[int, Held(rules.between(1, 1000))] = 1
    """How many times as long as usual the search for an order may take."""

    @property
    def traits(self) -> Traits:
        return TASKS[self.kind]

    @property
    def is_order(self) -> bool:
        """Whether the plan must be one that can be given as arrows and times."""
        return self.splits is not None or bool(self.arrows or self.exits)

    def without_order(self) -> "Task":
        return msgspec.structs.replace(self, splits=None, arrows=None, exits=None)

    @property
    def heeds_cost(self) -> bool:
        """Whether costs shape the plan, and are not only added up afterwards."""
        return self.traits.is_about_cost or self.budget is not None

    @property
    def moves_most(self) -> bool:
        """Whether it asks for the most that can move. Then nothing must leave, and nothing must come."""
        return self.traits.objective == "moved" or (self.traits.ranks_arrivals and self.horizon is not None)

    @property
    def may_be_fair(self) -> bool:
        """Whether it meets demands in no given order, so that `fair` has a meaning."""
        is_about_demands = self.fills or self.moves_most or self.traits.spans_horizon
        return is_about_demands and not (self.traits.ranks_terminals or self.traits.is_one_trip)

    @property
    def fills(self) -> bool:
        """Whether it is the demands that must be met in full, and not the supplies that must leave."""
        return self.goal == "fill" and not (self.traits.has_machines or self.moves_most)


class Problem(msgspec.Struct, frozen=True, dict=True):
    """A network with its amounts, its units and a task."""

    nodes: tuple[Node, ...] = ()
    """The places."""
    links: tuple[Link, ...] = ()
    """The ways between them. A two-way street is two links."""
    task: Task = Task()
    """What counts as best."""
    name: str = ""
    """The title of charts and reports."""
    time_unit: TimeUnit = "step"
    """The unit of every time, and the one that every rate is per."""
    step: Annotated[float | None, Held(rules.positive, TIME)] = None
    """The length of one step of the time grid; with None, `solve` chooses."""
    crs: str | None = None
    """The coordinate system, such as EPSG:4326; None for a plain drawing."""
    start: Annotated[str | None, Held(rules.date)] = None
    """The ISO 8601 date and time of time 0."""
    amount_unit: str = ""
    """What is counted: "vehicles", "bbl"."""
    currency: str = ""
    """The unit of costs."""
    credit: str = ""
    """Whose data this is, shown on maps and reports."""
    extra: dict[str, Any] | None = None
    """The user's own fields, kept but not read."""
    driving_side: Literal["right", "left"] = "right"
    """The side of the road that traffic keeps to."""
    junction_defaults: Annotated[dict[str, float] | None, Held(rules.positive)] = None
    """The planner's own figures in place of `junctions.DEFAULTS`, by name."""

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {self.task.kind}, {len(self.nodes):,} nodes, {len(self.links):,} links>"

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def commodities(self) -> tuple[str, ...]:
        """Their names in order of first mention; empty where amounts are plain numbers."""
        amounts = (amount for node in self.nodes for amount in (node.supply, node.demand, node.inflow))
        return tuple({name: None for amount in amounts if isinstance(amount, dict) for name in amount})

    @cached_property
    def repeating(self) -> tuple[tuple[Subject, int, str], ...]:
        """The place and field of each profile that repeats."""
        found: list[tuple[Subject, int, str]] = []
        groups: dict[Subject, tuple[Any, Any]] = {"node": (Node, self.nodes), "link": (Link, self.links)}
        for subject, (kind, records) in groups.items():
            for field in (name for name, each in declarations(kind).items() if each.form == "profile"):
                values = list(map(attrgetter(field), records))
                if not {Profile, dict}.isdisjoint(map(type, values)):
                    found += [(subject, place, field) for place, value in enumerate(values) if repeats(value)]
        return tuple(found)

    def node(self, node_id: str) -> Node:
        return self.nodes[self.node_index[node_id]]

    def link(self, link_id: str) -> Link:
        return self.links[self.link_index[link_id]]
