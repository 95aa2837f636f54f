"""The time-expanded network as one circulation, in which every problem has a flow.

Source: Fonoberova and Lozovanu (2004), sections 3 and 5; Nasrabadi, chapter 2.

Everything comes from one vertex, the outside, and returns to it. What the task demands is a `need`
that a flow may miss, and what it forbids (spilling, leaving stock behind) is an arc that a flow may use.
The sum of both is the flow's *loss*. A full plan is a flow without loss, and a flow of least loss says
where and when a problem fails.

A link in one step is a *slot*, with one arc for each straight piece of its cost curve. Several
commodities each get a copy of the network, and the pieces of a slot then join no vertices: they bound
and price the sum of its copies.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from solver.cost.priced_grid import PricedGrid
from solver.cost.tables import Tables, step_tables
from solver.grid.memory import require_memory
from solver.model import Floats, Ints
from solver.model.pipeline import more_than_storage, overfull

OUTSIDE = 0
ALL_GOODS = -1
NO_SLOT = -1

_PRIME, _MULTIPLIER = 1009, 389
_BYTES_PER_ARC = 500
_BYTES_PER_COLUMN = 2000

Mask = NDArray[np.bool_]


class Kind(IntEnum):
    """What an arc stands for."""

    LINK = 0
    HOLD = 1  # from a step to the next
    KEEP = 2  # stock at the end, which the goal `fill` allows
    LEFT = 3  # stock at the end, which the goal `clear` forbids
    SPILL = 4
    APPEAR = 5
    LATE = 6  # supply that appears after the horizon
    DUE = 7
    INTAKE = 8  # from a sink in one step to its demand vertex
    DEMAND = 9  # from a demand vertex to the outside
    SHORT = 10  # makes up a least stock that cannot be reached


class CostArcs(msgspec.Struct, frozen=True):
    """Columns. `owner` is a link for `Kind.LINK`, otherwise a node. Amounts are units; costs per item."""

    kind: Ints
    owner: Ints
    step: Ints
    tail: Ints
    head: Ints
    upper: Floats
    lower: Floats
    need: Floats
    cost: Floats
    transit: Ints
    good: Ints
    slot: Ints

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, chosen: Mask | Ints) -> "CostArcs":
        return CostArcs(*(column[chosen] for column in msgspec.structs.astuple(self)))


class Network(msgspec.Struct, frozen=True):
    """So many `layers` of time, each one step long unless the last stands for all later time."""

    priced: PricedGrid
    layers: int
    arcs: CostArcs

    @property
    def goods(self) -> int:
        return len(self.priced.supply)

    @property
    def vertex_count(self) -> int:
        return 1 + self.goods * self.priced.grid.node_count * (self.layers + 1)

    @property
    def scale(self) -> int:
        return self.priced.grid.scale

    @property
    def forbidden(self) -> Mask:
        return np.isin(self.arcs.kind, (Kind.LEFT, Kind.SPILL, Kind.SHORT)) & (self.arcs.good != ALL_GOODS)

    @property
    def bounds_a_slot(self) -> Mask:
        """The arcs that hold a slot's limit and cost, as against each commodity's share of it."""
        return (self.arcs.slot != NO_SLOT) & ((self.arcs.good == ALL_GOODS) | (self.goods == 1))

    @property
    def magnification(self) -> Floats:
        """By arc: how many times its units count, in losses and in ties."""
        return np.append(self.priced.magnification, 1)[self.arcs.good]

    @property
    def loss_weights(self) -> Floats:
        """What one more unit on each arc adds to the loss."""
        return (self.forbidden.astype(np.float64) - (self.arcs.need > 0)) * self.magnification

    @property
    def detour_weights(self) -> Floats:
        """Breaks ties between equally cheap flows: few links, short trips and early deliveries."""
        arcs = self.arcs
        weights = np.select([arcs.kind == Kind.LINK, arcs.kind == Kind.INTAKE], [1 + arcs.transit, arcs.step])
        return np.where(arcs.good == ALL_GOODS, 0.0, weights * self.magnification)

    @property
    def turn_weights(self) -> Floats:
        """Breaks the last ties, so that routes which share a link each take one long turn on it.

        Each link gets an arbitrary urgency. Then any two routes differ in it, and one of them goes first.
        """
        arcs = self.arcs
        urgency = 1 + _scrambled(arcs.owner * self.goods + arcs.good + 1)
        weights = urgency * (arcs.step + 1.0) * self.magnification
        return np.where((arcs.kind == Kind.LINK) & (arcs.good != ALL_GOODS), weights, 0)

    def losses(self, flow: Floats) -> Floats:
        return np.where(self.forbidden, flow, np.maximum(self.arcs.need - flow, 0))

    def cost(self, flow: Floats) -> float:
        return float(np.sum(self.arcs.cost * flow)) / self.scale

    def bounded(self, lower: Floats, upper: Floats) -> "Network":
        return replace(self, arcs=replace(self.arcs, lower=lower, upper=upper))

    def fixed(self, chosen: Mask, flow: Floats) -> "Network":
        return self.bounded(np.where(chosen, flow, self.arcs.lower), np.where(chosen, flow, self.arcs.upper))

    def without_loss(self) -> "Network":
        arcs = self.arcs
        return self.bounded(np.maximum(arcs.lower, arcs.need), np.where(self.forbidden, 0, arcs.upper))

    def by_node(self, values: Floats) -> Floats:
        """Values of vertices, by commodity, node and layer. After the last layer comes the demand vertex."""
        return values[1:].reshape(self.goods, -1, self.layers + 1)


def network_of(priced: PricedGrid, steps: int, shortest: int | None = None) -> Network:
    """The plans of so many steps, or of `shortest` up to so many. Refused if it would not fit in memory."""
    require_memory(priced.grid, steps, bytes_per_step(priced))
    return expand(priced, step_tables(priced, steps), shortest)


def bytes_per_step(priced: PricedGrid) -> float:
    grid, goods = priced.grid, len(priced.supply)
    slots = grid.link_count + 2 * grid.node_count
    pieces = sum(len(curve.slopes) - 1 for curve in priced.curves.values())
    if goods == 1 and priced.is_convex:
        return _BYTES_PER_ARC * (slots + pieces)
    return _BYTES_PER_COLUMN * (slots * (goods + 1) + 2 * pieces)


def expand(priced: PricedGrid, tables: Tables, shortest: int | None = None) -> Network:
    """The network of plans that end with the last layer.

    With `shortest`, it admits every plan of that many steps or more, and some flows that are no plan.
    """
    shortest = tables.layers if shortest is None else shortest
    shared = _join([*_links(priced, tables, shortest), *_waits(priced, tables, shortest)])
    goods = len(priced.supply)
    if goods == 1:
        return Network(priced, tables.layers, _join([shared, *_ends(priced, tables, shortest, 0)]))
    slots = shared[np.unique(shared.slot, return_index=True)[1]]
    nothing = np.zeros(len(slots))
    copy = replace(slots, upper=nothing + np.inf, lower=nothing, need=nothing, cost=nothing)
    outside = np.full(len(shared), OUTSIDE)
    parts = [replace(shared, tail=outside, head=outside, good=np.full(len(shared), ALL_GOODS))]
    for good in range(goods):
        arcs = _join([copy, *_ends(priced, tables, shortest, good)])
        offset = good * priced.grid.node_count * (tables.layers + 1)
        tail, head = (np.where(end == OUTSIDE, OUTSIDE, end + offset) for end in (arcs.tail, arcs.head))
        parts.append(replace(arcs, tail=tail, head=head, good=arcs.good + good))
    return Network(priced, tables.layers, _join(parts))


def _links(priced: PricedGrid, tables: Tables, shortest: int) -> Iterator[CostArcs]:
    grid = priced.grid
    needed = np.where(tables.arrival < shortest, tables.min_flow, 0)
    is_open = (tables.arrival < tables.layers) & ((tables.capacity > 0) | (needed > 0))

    def pieces(link: Ints, step: Ints, start: Any, end: Any, slope: Any) -> Iterator[CostArcs]:
        """The part of each piece below the least flow, and the part above it."""
        arrival = tables.arrival[link, step]
        least, most = (np.clip(table[link, step], start, end) for table in (needed, tables.capacity))
        arcs = _arcs(
            Kind.LINK,
            link,
            step,
            _vertex(tables, grid.tail[link], step),
            _vertex(tables, grid.head[link], arrival),
            most - least,
            cost=tables.link_cost[link, step] + slope,
            transit=arrival - step,
            slot=link * tables.layers + step,
        )
        yield replace(arcs, upper=np.minimum(least, most) - start, need=least - start)[least > start]
        yield arcs[most > least]

    for link, layers, curve in tables.curves:
        steps, count = np.arange(tables.layers)[layers][is_open[link, layers]], len(curve.slopes)
        breaks = curve.breaks * grid.scale
        start, end, slope = (np.tile(each, len(steps)) for each in (breaks[:-1], breaks[1:], curve.slopes))
        if curve.energy is not None:
            slope = slope + np.outer(tables.tariff[link, steps], curve.energy).ravel()
        yield from pieces(np.full(len(start), link), np.repeat(steps, count), start, end, slope)
        is_open[link, layers] = False
    links, steps = np.nonzero(is_open)
    yield from pieces(links, steps, 0, np.inf, 0)


def _waits(priced: PricedGrid, tables: Tables, shortest: int) -> Iterator[CostArcs]:
    node, step = np.nonzero(tables.storage)
    _require_room(priced, tables)
    here = _vertex(tables, node, step)
    slot = tables.capacity.size + node * tables.layers + step
    waits = _arcs(
        Kind.HOLD,
        node,
        step,
        here,
        here + 1,
        tables.storage[node, step],
        lower=tables.least_stock[node, step + 1],
        cost=tables.storage_cost[node, step],
    )
    is_last = step == tables.layers - 1
    yield replace(waits, slot=slot)[~is_last]
    kind = np.full(len(node), Kind.KEEP if priced.is_fill else Kind.LEFT)
    staying = replace(waits, kind=kind, head=np.full_like(here, OUTSIDE), slot=slot + tables.storage.size)
    staying = staying[is_last | (priced.is_fill & (step >= shortest - 1))]
    if priced.is_fill:
        yield from _with_closing_stocks(priced, tables, staying)
    else:  # a least stock may stay, and has a slot of its own
        heel = replace(
            staying,
            kind=np.full(len(staying), Kind.KEEP),
            upper=staying.lower,
            slot=staying.slot + tables.storage.size,
        )
        yield heel[heel.upper > 0]
        yield replace(staying, lower=np.zeros(len(staying)), upper=staying.upper - staying.lower)


def _with_closing_stocks(priced: PricedGrid, tables: Tables, staying: CostArcs) -> Iterator[CostArcs]:
    """What stays up to the closing stock is needed; the rest is allowed."""
    closing = np.array([node.closing_stock for node in priced.problem.nodes]) * priced.grid.scale
    need = np.where(closing[staying.owner] > staying.lower, closing[staying.owner], 0)
    needed = np.minimum(need, staying.upper)
    yield replace(staying, upper=needed, need=need)[need > 0]
    yield replace(staying, upper=staying.upper - needed, lower=staying.lower * (need == 0))
    closing[staying.owner] = 0  # what is left has no room at all
    node = np.flatnonzero(closing)
    slot = tables.capacity.size + 2 * tables.storage.size + node
    yield _arcs(Kind.KEEP, node, tables.layers - 1, OUTSIDE, OUTSIDE, 0, need=closing[node], slot=slot)


def _require_room(priced: PricedGrid, tables: Tables) -> None:
    for node, step in np.argwhere(tables.least_stock[:, 1:] > tables.storage * (1 + 1e-12) + 1e-9)[:1]:
        raise more_than_storage(priced.problem, node, priced.grid.time(step))


def _ends(priced: PricedGrid, tables: Tables, shortest: int, good: int) -> Iterator[CostArcs]:
    """The arcs by which one commodity comes from the outside and returns to it."""
    supply, demand, steps = priced.supply[good], priced.demand[good], np.arange(tables.layers)
    limited = np.where(supply < np.inf, supply, 0)
    deadline, late_gains = tables.deadline[good], tables.late_gains[good]
    sure = tables.gains[good] + limited[:, None] * (steps == tables.release[:, None])
    offered = np.where((supply == np.inf)[:, None] & (steps >= tables.release[:, None]), np.inf, sure)
    if priced.is_fill:
        sure[:, shortest:] = 0  # the plan may be over by then
    node, step = np.nonzero(offered)
    here = _vertex(tables, node, step)
    yield _arcs(Kind.APPEAR, node, step, OUTSIDE, here, offered[node, step], lower=sure[node, step])

    yield from _openings(priced, tables, good)
    rises = np.diff(tables.least_stock)
    node, step = np.nonzero(rises > 0)
    yield _arcs(Kind.SHORT, node, step, OUTSIDE, _vertex(tables, node, step), rises[node, step])

    has_own = np.logical_or.accumulate((sure > 0) | (tables.least_stock[:, :-1] > 0), axis=1)
    node, step = np.nonzero(has_own & (tables.storage < np.inf))
    yield _arcs(Kind.SPILL, node, step, _vertex(tables, node, step), OUTSIDE, np.inf)

    node, step = np.nonzero(tables.dues[good])
    dues = tables.dues[good, node, step]
    yield _arcs(Kind.DUE, node, step, _vertex(tables, node, step), OUTSIDE, dues, need=dues)

    node, step = np.nonzero((demand > 0)[:, None] & (steps < deadline[:, None]))
    yield _arcs(
        Kind.INTAKE, node, step, _vertex(tables, node, step), _vertex(tables, node, tables.layers), np.inf
    )

    node = np.flatnonzero(demand)
    need = np.where(priced.is_fill & (demand < np.inf), demand, 0)[node]
    last = np.minimum(deadline[node], tables.layers)
    yield _arcs(
        Kind.DEMAND, node, last, _vertex(tables, node, tables.layers), OUTSIDE, demand[node], need=need
    )

    late = np.where(priced.is_fill, 0, late_gains + limited * (tables.release >= tables.layers))
    for kind, amounts in ((Kind.LATE, late), (Kind.DUE, tables.late_dues[good])):
        node = np.flatnonzero(amounts)
        yield _arcs(kind, node, tables.layers, OUTSIDE, OUTSIDE, 0, need=amounts[node])


def _openings(priced: PricedGrid, tables: Tables, good: int) -> Iterator[CostArcs]:
    """The losses that no flow can avoid, where a tank starts above its limit or below its least stock."""
    node = np.flatnonzero(tables.least_stock[:, 0] * (good == 0))
    lack = tables.least_stock[node, 0]
    yield _arcs(Kind.SHORT, node, 0, OUTSIDE, _vertex(tables, node, 0), lack, lower=lack)
    for index, share in overfull(priced.problem).items():
        node, step = np.array([index]), int(tables.release[index])
        if step < tables.layers and (excess := share * priced.supply[good, index]):
            yield _arcs(Kind.SPILL, node, step, _vertex(tables, node, step), OUTSIDE, excess, lower=excess)


def _scrambled(numbers: Ints) -> Ints:
    """A quadratic hash. With a linear one, routes whose link numbers add up alike would still tie."""
    return _MULTIPLIER * (numbers**2 % _PRIME) % _PRIME


def _vertex(tables: Tables, node: Ints, layer: Ints | int) -> Ints:
    return 1 + node * (tables.layers + 1) + layer


def _arcs(kind: Kind, owner: Ints, step: Any, tail: Any, head: Any, upper: Any, **others: Any) -> CostArcs:
    """A column may be given as one value for all."""
    counts = {"kind": kind, "owner": owner, "step": step, "tail": tail, "head": head}
    counts |= {"transit": others.pop("transit", 0), "good": 0, "slot": others.pop("slot", NO_SLOT)}
    amounts = {"upper": upper, "lower": 0, "need": 0, "cost": 0} | others
    columns: dict[str, Any] = {
        name: np.broadcast_to(np.asarray(value, dtype), len(owner))
        for group, dtype in ((counts, np.int64), (amounts, np.float64))
        for name, value in group.items()
    }
    return CostArcs(**columns)


def _join(parts: list[CostArcs]) -> CostArcs:
    return CostArcs(*map(np.concatenate, zip(*map(msgspec.structs.astuple, parts), strict=True)))
