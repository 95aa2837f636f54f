"""What must move where, over which network, and what counts as best.

Times are in the problem's `time_unit` and rates are per that unit. Infinity stands for "no limit".
A problem may be built in an unfinished state; `solve` validates it.
"""

import math
from functools import cached_property
from typing import Any, Literal

import msgspec
import numpy as np

from solver.model.profile import Floats, Varying
from solver.model.tasks import TASKS, TaskKind, Traits

ANY = math.inf
"""A supply or demand without limit."""

Amount = float | dict[str, float]
"""One number, or one for each commodity."""

Point = tuple[float, float]
TimeUnit = Literal["s", "min", "h", "d", "step"]
Goal = Literal["clear", "fill"]

SECONDS_PER_UNIT: dict[str, int] = {"s": 1, "min": 60, "h": 3600, "d": 86400}


def total(amount: Amount) -> float:
    return sum(amount.values()) if isinstance(amount, dict) else amount


def totals(amounts: list[Amount]) -> Floats:
    return np.array(list(map(total, amounts)) if dict in map(type, amounts) else amounts, dtype=np.float64)


class Node(msgspec.Struct, frozen=True):
    id: str
    x: float | None = None
    y: float | None = None
    supply: Amount = 0
    release: float = 0
    demand: Amount = 0
    deadline: float = math.inf
    inflow: Varying = 0
    storage: Varying = math.inf
    storage_cost: Varying = 0
    speed: float = 1
    name: str = ""
    zone: str = ""  # the district under which results group this node
    extra: dict[str, Any] | None = None  # the user's own fields, kept but not read

    @property
    def label(self) -> str:
        return self.name or self.id


class Link(msgspec.Struct, frozen=True, rename={"tail": "from", "head": "to"}):
    id: str
    tail: str
    head: str
    capacity: Varying = math.inf
    transit: Varying = 0
    min_flow: Varying = 0
    cost: Varying = 0
    cost_curve: tuple[Point, ...] = ()
    name: str = ""
    bends: tuple[Point, ...] = ()  # the shape between the two nodes, without them
    length: float | None = None  # metres
    road_class: str = ""
    lanes: float | None = None  # in this direction
    speed_limit: float | None = None  # km/h, where known apart from the road class
    extra: dict[str, Any] | None = None

    @property
    def label(self) -> str:
        return self.name or self.id


class Task(msgspec.Struct, frozen=True, rename={"origin": "from", "destination": "to"}):
    kind: TaskKind = "quickest"
    goal: Goal = "clear"
    horizon: float | None = None
    budget: float | None = None
    epsilon: float | None = None
    gap: float | None = None
    order: tuple[str, ...] = ()
    origin: str | None = None
    destination: str | None = None
    method: str | None = None  # forces a method where `solve` would choose
    extra: dict[str, Any] | None = None

    @property
    def traits(self) -> Traits:
        return TASKS[self.kind]

    @property
    def heeds_cost(self) -> bool:
        """Whether costs shape the plan, and are not only added up afterwards."""
        return self.traits.is_about_cost or self.budget is not None

    @property
    def moves_most(self) -> bool:
        """Whether it asks for the most that can move. Then nothing must leave, and nothing must come."""
        return self.traits.objective == "moved" or (self.traits.ranks_arrivals and self.horizon is not None)

    @property
    def fills(self) -> bool:
        """Whether it is the demands that must be met in full, and not the supplies that must leave."""
        return self.goal == "fill" and not (self.traits.has_machines or self.moves_most)


class Problem(msgspec.Struct, frozen=True, dict=True):
    nodes: tuple[Node, ...] = ()
    links: tuple[Link, ...] = ()
    task: Task = Task()
    name: str = ""
    time_unit: TimeUnit = "step"
    step: float | None = None
    crs: str | None = None
    start: str | None = None  # the ISO 8601 date and time of time 0
    amount_unit: str = ""  # "vehicles", "bbl"
    currency: str = ""
    credit: str = ""  # whose data this is, shown on maps and reports
    extra: dict[str, Any] | None = None

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def commodities(self) -> tuple[str, ...]:
        """Their names in order of first mention; empty where amounts are plain numbers."""
        amounts = (amount for node in self.nodes for amount in (node.supply, node.demand))
        return tuple({name: None for amount in amounts if isinstance(amount, dict) for name in amount})

    def node(self, node_id: str) -> Node:
        return self.nodes[self.node_index[node_id]]

    def link(self, link_id: str) -> Link:
        return self.links[self.link_index[link_id]]
