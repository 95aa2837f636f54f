"""The answer to any task: flows as intervals of constant rate, with what is proved about them."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import msgspec
import numpy as np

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
    """One link of a single route: wait at its start, then enter it."""

    link: str
    wait: float
    enter: float
    arrive: float


class Plan(msgspec.Struct, frozen=True):
    status: Status
    horizon: float = 0
    moved: float = 0
    cost: float = 0
    flows: Flows = msgspec.field(default_factory=Flows.from_rows)
    terminals: dict[str, float] = {}  # net amount out of each source and sink
    stranded: dict[str, float] = {}  # what cannot leave a source or, for a demand to be met, reach a sink
    reasons: dict[str, str] = {}  # why, for each stranded node
    violated_set: tuple[str, ...] = ()
    lower_bound: float | None = None  # on the cost for cost tasks, otherwise on the horizon
    step: float | None = None  # the grid; None in continuous time
    method: str = ""
    solve_seconds: float = 0
    notes: tuple[str, ...] = ()  # sentences for the planner; if there is no full plan, the first says why
    cut_links: tuple[str, ...] = ()  # the minimum cut that rules out a shorter horizon
    cut_sources: tuple[str, ...] = ()  # the sources behind that cut
    bounds: tuple[tuple[float, float], ...] = ()  # (lower, upper) after each round of refinement
    prices: dict[str, Profile] = {}  # the value of one unit at a node
    link_worth: dict[str, float] = {}  # cost saved by one more unit of capacity throughout
    storage_worth: dict[str, float] = {}  # cost saved by one more unit of storage throughout
    route: tuple[Leg, ...] = ()  # the answer to `cheapest-route`

    @property
    def is_complete(self) -> bool:
        return self.status in ("optimal", "approximate")
