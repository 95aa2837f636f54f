"""The cheapest flow where cost curves are not convex, with a bound on how much cheaper any can be.

A linear solver would use a slot's cheap later pieces before its dear first ones. So each curve is cut
into convex *runs*, and a run may be used only once the one before it is full. The problem is NP-hard.

Slope scaling (price each slot at its average cost in the last flow, and solve again) finds a good flow
at once. A mixed-integer program, with one yes-or-no variable between each two runs, then improves it and
raises the bound. With the runs chosen the rest is linear, so whole data still gets a whole flow.
Complexity: a few min-cost flows, then branch and bound for at most `SEARCH_SECONDS`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.cost.linear import Optimum, best, minimise
from solver.cost.network import Kind, Network
from solver.cost.program import program_of
from solver.grid import UNLIMITED
from solver.linear_program import Program, is_within
from solver.model import Floats, Ints

SEARCH_SECONDS = (4, 60)
"""HiGHS can be neither watched nor stopped, so a short search comes first."""

_SCALING_ROUNDS = 8


class Cheapest(NamedTuple):
    """The best flow found so far. Costs are in the problem's currency."""

    optimum: Optimum  # where curves are not convex, among the flows that use the same runs
    bound: float  # no flow costs less

    @property
    def cost(self) -> float:
        return self.optimum.network.cost(self.optimum.flow)

    def is_within(self, gap: float) -> bool:
        return is_within(self.cost, self.bound, gap)


class _Pieces(NamedTuple):
    """The arcs of slots that are not convex, in order of slot and amount."""

    arc: Ints
    slot: Ints  # numbered from 0
    run: Ints  # numbered from 0, through all slots
    start: Floats
    width: Floats
    slope: Floats

    def loads(self, flow: Floats) -> Floats:
        return np.bincount(self.slot, flow[self.arc]).astype(np.float64)

    def filled(self, loads: Floats) -> Floats:
        """Each slot's load, poured into its pieces in order."""
        return np.clip(loads[self.slot] - self.start, 0, self.width)

    def average_price(self, loads: Floats) -> Floats:
        return np.bincount(self.slot, self.filled(loads) * self.slope) / np.maximum(loads, 1e-300)


def cheaper_flows(network: Network, gap: float = 0) -> Iterator[Cheapest]:
    """Ever better flows and bounds, until they meet within the gap or time is up; none if infeasible."""
    loose = minimise(network, network.arcs.cost)
    if loose is None:
        return
    pieces = _pieces(network)
    if not len(pieces.arc):
        yield Cheapest(loose, network.cost(loose.flow))
        return
    found = _scale_slopes(network, pieces, largest_load(network))
    yield found
    program = program_of(network)
    require_order(network, program)
    for seconds in SEARCH_SECONDS:
        if found.is_within(gap):
            return
        values, bound = program.branch(network.arcs.cost, gap, seconds)
        if values is not None:
            found = found._replace(bound=max(found.bound, bound / network.scale))
        if values is not None and (settled := _settle(network, pieces, values[: len(network.arcs)])):
            found = min(found, Cheapest(settled, found.bound), key=lambda each: each.cost)
        yield found._replace(bound=min(found.bound, found.cost))


def require_order(network: Network, program: Program) -> None:
    """Adds a switch between each two runs. On, it fills the run before it; off, it shuts the run after."""
    pieces = _pieces(network)
    if not len(pieces.arc):
        return
    slot_of_run = pieces.slot[np.flatnonzero(np.diff(pieces.run, prepend=-1))]
    is_followed = np.diff(slot_of_run, append=-1) == 0
    switch_after = program.columns(0, np.ones(is_followed.sum()), 1, whole=True)[np.cumsum(is_followed) - 1]
    before, after = is_followed[pieces.run], np.roll(is_followed, 1)[pieces.run]
    usable = np.clip(largest_load(network) - pieces.start[after], 0, pieces.width[after])
    program.require((-1, pieces.arc[before]), (pieces.width[before], switch_after[pieces.run[before]]))
    program.require((1, pieces.arc[after]), (-usable, switch_after[pieces.run[after] - 1]))


def _pieces(network: Network) -> _Pieces:
    arcs = network.arcs
    curved = [link for link, curve in network.priced.curves.items() if not curve.is_convex]
    is_piece = (arcs.kind == Kind.LINK) & (arcs.need == 0) & (arcs.upper > 0) & network.bounds_a_slot
    arc = np.flatnonzero(is_piece & np.isin(arcs.owner, curved))
    arc = arc[np.argsort(arcs.slot[arc], kind="stable")]
    falls = (np.diff(arcs.slot[arc]) == 0) & (np.diff(arcs.cost[arc]) < 0)
    arc = arc[np.isin(arcs.slot[arc], arcs.slot[arc[1:][falls]])]
    _, first, slot = np.unique(arcs.slot[arc], return_index=True, return_inverse=True)
    width, slope = arcs.upper[arc], arcs.cost[arc]
    starts_run = (np.diff(slot, prepend=-1) > 0) | (np.diff(slope, prepend=0) < 0)
    start = np.zeros(len(arc))
    place = np.arange(len(arc)) - first[slot]
    for rank in range(1, place.max(initial=0) + 1):
        later = np.flatnonzero(place == rank)
        start[later] = start[later - 1] + width[later - 1]
    return _Pieces(arc, slot, np.cumsum(starts_run) - 1, start, width, slope)


def largest_load(network: Network) -> float:
    """The most on any one arc in some cheapest flow, which is a sum of cycles.

    A cycle that is neither forced by a lower bound nor earns anything can be dropped. One that earns
    passes an arc with a limit, or else the problem would be unbounded. Stock that may stay where it
    is for nothing forces no cycle.
    """
    arcs, priced = network.arcs, network.priced
    storage, storage_cost = priced.grid.storage, priced.storage_cost
    may_stay = ~storage.any(storage.values < UNLIMITED) & ~storage_cost.any(storage_cost.values != 0)
    stays = priced.is_fill & (arcs.kind == Kind.APPEAR) & np.isin(arcs.owner, np.flatnonzero(may_stay))
    earning = arcs.upper[arcs.cost < 0].sum()
    if earning == np.inf:
        earning = arcs.upper[arcs.upper < np.inf].sum()
    least_rates = sum(link.min_rate for link in priced.problem.links) * priced.grid.time(network.layers)
    return float(np.maximum(arcs.lower, arcs.need)[~stays].sum() + earning + least_rates * network.scale)


def _scale_slopes(network: Network, pieces: _Pieces, most: float) -> Cheapest:
    """The first round has each slot at its lowest average price, which bounds the cost from below."""
    ends = np.minimum(pieces.start + pieces.width, max(most, 1))
    prices = np.full(pieces.slot[-1] + 1, np.inf)
    first = np.searchsorted(pieces.slot, pieces.slot)
    for rank in np.unique(np.arange(len(first)) - first):
        piece = np.flatnonzero(np.arange(len(first)) - first == rank)
        loads = np.zeros(len(prices))
        loads[pieces.slot[piece]] = ends[piece]
        prices = np.where(loads > 0, np.minimum(prices, pieces.average_price(loads)), prices)
    # Average prices may be negative where marginal ones are not, so the loads need their limit.
    upper = network.arcs.upper.copy()
    upper[pieces.arc] = np.clip(np.ceil(most), network.arcs.lower[pieces.arc], pieces.width)
    limited, weights = network.bounded(network.arcs.lower, upper), network.arcs.cost.copy()
    flows: list[Floats] = []
    bound = -np.inf
    while len(flows) < _SCALING_ROUNDS:
        weights[pieces.arc] = prices[pieces.slot]
        flow = best(limited, weights).flow
        bound = bound if flows else float(weights @ flow) / network.scale
        loads = pieces.loads(flow)
        flow[pieces.arc] = pieces.filled(loads)
        if any(np.array_equal(flow, earlier) for earlier in flows):
            break
        flows.append(flow)
        prices = np.where(loads > 0, pieces.average_price(loads), prices)
    settled = _settle(network, pieces, min(flows, key=network.cost))
    assert settled is not None
    return Cheapest(settled, bound)


def _settle(network: Network, pieces: _Pieces, flow: Floats) -> Optimum | None:
    """The cheapest flow that keeps every slot in the run where this one has it."""
    is_used = pieces.filled(pieces.loads(flow)) > 1e-6 * network.scale
    last_run = pieces.run[np.flatnonzero(np.diff(pieces.slot, prepend=-1))]
    np.maximum.at(last_run, pieces.slot[is_used], pieces.run[is_used])
    lower, upper = network.arcs.lower.copy(), network.arcs.upper.copy()
    before, after = pieces.run < last_run[pieces.slot], pieces.run > last_run[pieces.slot]
    lower[pieces.arc[before]] = pieces.width[before]
    upper[pieces.arc[after]] = 0
    return minimise(network.bounded(lower, upper), network.arcs.cost)
