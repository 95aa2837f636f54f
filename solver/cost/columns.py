"""Several commodities on one network, by column generation (Ford and Fulkerson, 1958).

A commodity's flow is a sum of routes from the outside and back. The master program shares the slots
among the routes found so far, and its duals say how scarce each slot is. At those prices each
commodity's own cheapest flow is found and cut into routes, and those that would save something join the
master. When none would, the master's flow is optimal and the commodities' potentials prove it.

The master may overfill a slot at a high price, so that it always has a solution. Each commodity is held
to the slots' capacities even when it is priced alone, so that one round gives routes for all of its flow.
Complexity: each round is one min-cost flow of O(mT) arcs for each commodity, and a warm start of the
simplex method on as many rows as there are slots in use. About six rounds find the least loss, several
times sooner than the whole program does. For the least cost the whole program is as quick, and is used.
"""

import highspy
import numpy as np

from solver import static_flow
from solver.cost.network import ALL_GOODS, NO_SLOT, OUTSIDE, Kind, Network
from solver.linear_program import Solution, typical_size
from solver.model import Floats, Ints

_TOLERANCE = 1e-7  # of a typical weight
_CROWDING = 20  # in the ties of pricing, a full slot counts as so many steps of travel
_MOST_ROUNDS = 100
_WIDEST_AMOUNTS = 1e4  # the largest amount that must move over the smallest, for the master's tolerances
_NONE = -1


class Unsuited(Exception):
    """The whole program must be solved instead."""


def minimise_by_columns(network: Network, weights: Floats) -> Solution | None:
    """As `Program.minimise`, for whole bounds and slots of one piece that nothing needs to fill."""
    arcs = network.arcs
    in_slot, pieces = arcs.slot != NO_SLOT, arcs.slot[arcs.good == ALL_GOODS]
    amounts = np.maximum(arcs.lower, arcs.need)
    amounts = amounts[amounts > 0]
    if (
        np.any(np.r_[arcs.lower, arcs.upper[arcs.upper < np.inf]] % 1)
        or np.any(in_slot & ((arcs.lower > 0) | (weights < 0)))
        or len(np.unique(pieces)) < len(pieces)
        or not (len(amounts) and len(pieces))
        or amounts.max() > _WIDEST_AMOUNTS * amounts.min()
    ):
        raise Unsuited
    typical = typical_size(weights)
    try:
        solved = _Master(network, weights / typical, float(amounts.min())).solved()
    except (static_flow.NegativeCycle, OverflowError):
        raise Unsuited from None
    return solved and Solution(solved.values, solved.reduced * typical, solved.prices * typical)


class _Master:
    """A column for each route. A row for each slot or terminal arc that limits one."""

    def __init__(self, network: Network, weights: Floats, unit: float) -> None:
        self.network, self.unit = network, unit
        arcs = network.arcs
        self.is_slot = arcs.good == ALL_GOODS
        self.is_copy = (arcs.slot != NO_SLOT) & ~self.is_slot
        of_slot = np.zeros(arcs.slot.max() + 1, np.int64)
        of_slot[arcs.slot[self.is_slot]] = np.flatnonzero(self.is_slot)
        # The arc that holds each arc's bounds and weight: its slot's, or itself.
        self.limit = np.where(self.is_copy, of_slot[arcs.slot], np.arange(len(arcs)))
        self.cost = weights * self.is_copy + weights[self.limit]
        self.row, self.scarcity = np.full(len(arcs), _NONE), np.zeros(len(arcs))  # by limiting arc
        self.overfill_price = (network.layers + 1) * max(np.abs(weights).max(), 1)
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("simplex_strategy", 4)  # primal, since new columns keep the basis feasible
        self.routes: list[tuple[int, Ints]] = []  # those of each round, with their first column
        self.flow, self.overfilled = np.zeros(len(arcs)), 0.0

    def solved(self) -> Solution | None:
        for _ in range(_MOST_ROUNDS):
            if (priced := self._priced()) is None:
                return None
            if not self._add_routes(priced.values):
                return self._with_proof(priced)
            self._reoptimise()
        raise Unsuited

    def _priced(self) -> Solution | None:
        """Each commodity's cheapest flow at the slots' prices; of equals, one clear of the others."""
        arcs = self.network.arcs
        costs = self.cost + self.is_copy * np.maximum(self.scarcity[self.limit], 0)
        upper = np.minimum(arcs.upper, arcs.upper[self.limit])
        size = (self.network.vertex_count - 1) // self.network.goods
        factor = min(static_flow.DEAREST_PATH / (8 * size), 2.0**50) / max(np.abs(costs).max(), 1)
        flow, potential = self.flow.copy(), np.zeros(self.network.vertex_count)
        detour = arcs.transit + (arcs.kind == Kind.LINK)  # so that no flow has a loop
        for good in range(self.network.goods):
            own = np.flatnonzero((arcs.good == good) & (upper > 0))
            flow[own] = 0
            tail, head = (np.maximum(end[own] - good * size, OUTSIDE) for end in (arcs.tail, arcs.head))
            lower, balance = arcs.lower[own].astype(np.int64), np.zeros(size + 1, np.int64)
            np.add.at(balance, head, lower)
            np.subtract.at(balance, tail, lower)
            # What breaks the ties is a few units in some 10^13, and so far below the tolerance.
            crowding = np.minimum(np.bincount(self.limit, flow)[self.limit[own]] / upper[own], 1)
            whole = np.rint(costs[own] * factor) + detour[own] + _CROWDING * crowding
            room = np.minimum(upper[own] - lower, static_flow.NO_LIMIT).astype(np.int64)
            found = static_flow.cheapest_flow(tail, head, room, whole.astype(np.int64), balance)
            if found is None:
                return None
            flow[own] = found.flow + lower
            potential[1 + good * size :][:size] = (found.potential[1:] - found.potential[OUTSIDE]) / factor
        return Solution(flow, costs + potential[arcs.tail] - potential[arcs.head], potential)

    def _add_routes(self, flow: Floats) -> bool:
        """Adds the flow's routes that would save something, and says whether there were any."""
        arcs = self.network.arcs
        routes = _routes(arcs.tail, arcs.head, flow.astype(np.int64))
        if self.routes:
            routes = routes[_along(routes, self.cost + self.scarcity[self.limit]) < -2 * _TOLERANCE]
        if not len(routes):
            return False
        limits = np.unique(self.limit[routes[routes != _NONE]])
        is_bounded = (arcs.lower[limits] > 0) | (arcs.upper[limits] < np.inf)
        self._add_rows(limits[is_bounded & (self.row[limits] == _NONE)])
        self.routes.append((self.highs.getNumCol(), routes))
        self._add_columns(_along(routes, self.cost), np.append(self.row[self.limit], _NONE)[routes], 1)
        return True

    def _add_rows(self, limits: Ints) -> None:
        arcs = self.network.arcs
        self.row[limits] = self.highs.getNumRow() + np.arange(len(limits))
        lower, upper = np.where(arcs.lower[limits] > 0, arcs.lower[limits], -np.inf), arcs.upper[limits]
        self.highs.addRows(len(limits), lower / self.unit, upper / self.unit, 0, [], [], [])
        if not self.routes:
            slots = self.row[limits[self.is_slot[limits]], None]
            self._add_columns(np.full(len(slots), self.overfill_price), slots, -1)

    def _add_columns(self, costs: Floats, rows: Ints, sign: int) -> None:
        counts, indices = np.sum(rows != _NONE, axis=1), rows[rows != _NONE]
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        starts, values = np.cumsum(counts) - counts, np.full(len(indices), float(sign))
        self.highs.addCols(len(costs), costs, lower, upper, len(indices), starts, indices, values)

    def _reoptimise(self) -> None:
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise Unsuited
        solution, has_row = self.highs.getSolution(), self.row != _NONE
        self.scarcity[has_row] = -np.array(solution.row_dual)[self.row[has_row]]
        values = np.array(solution.col_value)
        values[values < 1e-9] = 0
        self.overfilled = values[: self.routes[0][0]].sum()
        self.flow[:] = 0
        for first, routes in self.routes:
            route, place = np.nonzero(routes != _NONE)
            np.add.at(self.flow, routes[route, place], values[first + route] * self.unit)

    def _with_proof(self, priced: Solution) -> Solution:
        """Where one commodity fills a slot alone, its pricing has found a scarcity that is the slot's."""
        if self.overfilled:
            raise Unsuited
        arcs, further = self.network.arcs, np.zeros(len(self.flow))
        is_held_back = arcs.upper > arcs.upper[self.limit]
        np.maximum.at(further, self.limit[is_held_back], -priced.reduced[is_held_back])
        reduced = np.where(self.is_slot, -self.scarcity - further, priced.reduced + further[self.limit])
        reduced[np.abs(reduced) <= _TOLERANCE] = 0
        flow = np.where(self.is_slot, np.bincount(self.limit, self.flow, len(arcs)), self.flow)
        return Solution(np.clip(np.round(flow, 9), arcs.lower, arcs.upper), reduced, priced.prices)


def _along(routes: Ints, values: Floats) -> Floats:
    return np.append(values, 0)[routes].sum(axis=1)


def _routes(tail: Ints, head: Ints, flow: Ints) -> Ints:
    """A circulation's routes from the outside and back: the arcs of each in a row, padded with `_NONE`.

    Lay all units in a line twice, by the vertex that they leave and by the one that they enter. Each vertex
    has the same stretch in both, so stretches can be followed from arc to arc, and are cut where arcs part.
    """
    used = np.flatnonzero(flow)
    leaving, entering = (used[np.argsort(end[used], kind="stable")] for end in (tail, head))
    ends, entered = np.cumsum(flow[leaving]), np.zeros(len(flow), np.int64)
    entered[entering] = np.cumsum(flow[entering])
    outside = flow[tail == OUTSIDE].sum()
    low, high, routes = np.zeros(int(outside > 0), np.int64), np.array([outside]), np.zeros((1, 0), np.int64)
    finished = []
    while len(low):
        first, last = np.searchsorted(ends, low, "right"), np.searchsorted(ends, high)
        part = np.repeat(np.arange(len(low)), last - first + 1)
        place = first[part] + np.arange(len(part)) - np.searchsorted(part, part)
        arc, shift = leaving[place], entered[leaving[place]] - ends[place]
        low = np.maximum(low[part], ends[place] - flow[arc]) + shift
        high, routes = np.minimum(high[part], ends[place]) + shift, np.c_[routes[part], arc]
        goes_on = head[arc] != OUTSIDE
        finished.append(routes[~goes_on])
        low, high, routes = low[goes_on], high[goes_on], routes[goes_on]
    padded = np.full((sum(map(len, finished)), len(finished)), _NONE)
    for end, some in zip(np.cumsum([len(some) for some in finished]), finished, strict=True):
        padded[end - len(some) : end, : some.shape[1]] = some
    return padded
