"""The answer to any task: flows as intervals of constant rate, with what is proved about them."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import msgspec
import numpy as np

from solver.model.order import Order
from solver.model.profile import Floats, Ints, Profile

Status = Literal["optimal", "approximate", "partial", "infeasible"]


class FlowRow(NamedTuple):
    """Flow enters `link` at `rate` from `start` to `end`, and takes `transit` to cross it."""

    link: str
    start: float
    end: float
    rate: float
    transit: float
    commodity: str = ""


class Flows(msgspec.Struct, frozen=True):
    """`FlowRow`s held by column, since a city's plan has millions.

    `link` indexes `link_ids` and `commodity` indexes `commodities`. Solvers use the problem's own
    order for both. `transit` is the time that the plan counts on: the link's, as rounded to the grid.
    """

    link_ids: tuple[str, ...]
    link: Ints
    start: Floats
    end: Floats
    rate: Floats
    transit: Floats
    commodity: Ints
    commodities: tuple[str, ...] = ("",)

    @classmethod
    def from_rows(
        cls, rows: Iterable[FlowRow] = (), link_ids: Iterable[str] = (), commodities: Iterable[str] = ()
    ) -> "Flows":
        """Rows as columns. Ids and commodities that are not listed are added in order of appearance."""
        rows = list(rows)
        links = {name: index for index, name in enumerate(link_ids)}
        goods = {name: index for index, name in enumerate(commodities)}
        link = np.array([links.setdefault(row.link, len(links)) for row in rows], dtype=np.int64)
        good = np.array([goods.setdefault(row.commodity, len(goods)) for row in rows], dtype=np.int64)
        start, end, rate, transit = np.array([row[1:5] for row in rows], dtype=np.float64).reshape(-1, 4).T
        return cls(tuple(links), link, start, end, rate, transit, good, tuple(goods) or ("",))

    @property
    def amount(self) -> Floats:
        return self.rate * (self.end - self.start)

    def link_totals(self) -> Floats:
        """What crosses each of `link_ids` over the whole plan."""
        return np.bincount(self.link, self.amount, len(self.link_ids)).astype(np.float64)

    def only(self, rows: np.ndarray) -> "Flows":
        """The rows that a mask or a list of places picks."""
        columns = ("link", "start", "end", "rate", "transit", "commodity")
        return msgspec.structs.replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def __len__(self) -> int:
        return len(self.link)

    def __iter__(self) -> Iterator[FlowRow]:
        columns = (self.link, self.start, self.end, self.rate, self.transit, self.commodity)
        for link, start, end, rate, transit, good in zip(*(c.tolist() for c in columns), strict=True):
            yield FlowRow(self.link_ids[link], start, end, rate, transit, self.commodities[good])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Flows) and all(
            np.array_equal(getattr(self, field), getattr(other, field)) for field in self.__struct_fields__
        )

    def __repr__(self) -> str:
        return f"<Flows: {len(self)} intervals>"


class Leg(msgspec.Struct, frozen=True):
    """One link of a single route: `wait` at its start, `enter` it and `arrive`, in time units."""

    link: str
    wait: float
    enter: float
    arrive: float


class Shortfall(msgspec.Struct, frozen=True):
    """One way in which the best schedule of an infeasible problem fails, evenly from `start` to `end`."""

    kind: Literal["shortage", "overflow", "min_stock", "closing_stock", "demand", "left", "min_flow"]
    """A negative inflow goes unserved, a tank spills, stock stays under `clear`, or that field is missed."""
    place: str
    """The id of a node or, for `min_flow`, of a link."""
    start: float
    end: float
    amount: float
    commodity: str = ""


class Plan(msgspec.Struct, frozen=True):
    """What `solve` found. Times are in the problem's `time_unit`, and amounts and costs in its own units."""

    status: Status
    """`optimal` only if proved so; `approximate` with a bound; `partial` if some are stranded."""
    horizon: float = 0
    """The time at which it ends."""
    moved: float = 0
    """The amount delivered."""
    cost: float = 0
    """What carrying it out costs."""
    flows: Flows = msgspec.field(default_factory=Flows.from_rows)
    """The rates that enter each link, and when."""
    terminals: dict[str, float] = {}
    """The net amount out of each source and sink, by node id."""
    stranded: dict[str, float] = {}
    """The amount that cannot leave a source or, for a demand to be met, reach a sink."""
    reasons: dict[str, str] = {}
    """Why, for each stranded node."""
    violated_set: tuple[str, ...] = ()
    """The terminals that together make a deadline impossible."""
    lower_bound: float | None = None
    """On the cost for cost tasks, otherwise on the horizon."""
    step: float | None = None
    """The length of a step of its grid; None in continuous time."""
    method: str = ""
    """The method that ran."""
    solve_seconds: float = 0
    """The seconds that it took, less any compiling."""
    notes: tuple[str, ...] = ()
    """Sentences for the planner. If there is no full plan, the first says why."""
    cut_links: tuple[str, ...] = ()
    """The minimum cut that rules out a shorter horizon."""
    cut_sources: tuple[str, ...] = ()
    """The sources behind that cut."""
    bounds: tuple[tuple[float, float], ...] = ()
    """(lower, upper) on the cost after each round of refinement."""
    prices: dict[str, Profile] = {}
    """The value of one unit at a node, over time."""
    link_worth: dict[str, float] = {}
    """The cost saved by one more unit of a link's capacity throughout."""
    storage_worth: dict[str, float] = {}
    """The cost saved by one more unit of a node's storage throughout."""
    route: tuple[Leg, ...] = ()
    """The answer to `cheapest-route`."""
    shortfalls: tuple[Shortfall, ...] = ()
    """Where and when the schedule of an infeasible pipeline fails."""
    order: Order | None = None
    """The arrows and times that give these flows, if the task asks for an order."""

    def __repr__(self) -> str:
        figures = {"moved": self.moved, "stranded": sum(self.stranded.values()), "cost": self.cost}
        given = "".join(f", {name} {value:,.10g}" for name, value in figures.items() if value)
        return f"<Plan: {self.status}, horizon {self.horizon:,.10g}{given}>"

    @property
    def is_complete(self) -> bool:
        return self.status in ("optimal", "approximate")
