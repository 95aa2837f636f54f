"""Least-cost flow on a time-expanded network of real numbers, with a lower bound that rounding cannot spoil.

The simplex runs on whole numbers. The bound is the Lagrangian of its prices on the unrounded amounts,
which is a true bound for any prices at all, and costs are rounded down.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.continuous.residual import IntegerArcs, marginal_prices
from solver.continuous.stages import Pulse, Timeline, optimise, outflow
from solver.model import Floats, Ints

_LARGEST = 4e17  # a few of these still add up in 64 bits
_FLOAT_ERROR = 4e-16
_COST_NOISE = 1e-11  # of the largest cost
_AMOUNT_NOISE = 1e-13  # of the largest amount: what floating-point error may leave on an arc
_IMBALANCE = 1e-11  # of all supply: what may go unplaced before there is said to be no flow


class StaticNetwork(NamedTuple):
    """The root makes up whatever the other vertices' supplies leave over; its price is 0."""

    tail: Ints
    head: Ints
    least: Floats
    most: Floats
    cost: Floats
    supply: Floats
    timeline: Timeline


class StaticFlow(NamedTuple):
    """In the problem's own amounts and currency. No flow costs less than `bound`."""

    flow: Floats
    price: Floats
    reduced_cost: Floats
    bound: float


class NoFlow(Exception):
    """The bounds and supplies cannot all be kept."""


class Unbounded(Exception):
    """A cycle of unlimited arcs costs less than nothing."""

    def __init__(self, arcs: Ints) -> None:
        self.arcs = arcs


def cheapest_flow(
    network: StaticNetwork,
    pulse: Pulse,
    start: Floats | None = None,
    hint: Floats | None = None,
    *,
    as_vertex: bool = False,
) -> StaticFlow:
    """A feasible flow to `start` from, and a `hint` of the prices, make it quicker.

    With `as_vertex`, the arcs that are strictly between their bounds form a forest.
    """
    try:
        return _in_whole_numbers(network, pulse, start, hint, as_vertex)
    except Unbounded:
        # Rounding down may have made a cycle that costs nothing seem to pay.
        margin = _COST_NOISE * np.abs(network.cost).max() * np.isinf(network.most)
        solved = _in_whole_numbers(
            network._replace(cost=network.cost + margin), pulse, start, hint, as_vertex
        )
        return solved._replace(bound=solved.bound - float(np.sum(margin * solved.flow)))


def _in_whole_numbers(
    network: StaticNetwork, pulse: Pulse, start: Floats | None, hint: Floats | None, as_vertex: bool
) -> StaticFlow:
    vertices, root = len(network.supply), len(network.timeline.time)
    supply = network.supply - _outflow(network, network.least)
    supply[root] = 0
    room = network.most - network.least
    if np.any(room < 0):
        raise NoFlow
    extra = np.zeros_like(room) if start is None else np.clip(start - network.least, 0, room)
    ceiling = 2 * (_most_needed(supply, room, network.cost) + extra.max()) or 1.0
    per_amount = _power_of_ten(_LARGEST / ceiling)
    per_cost = _power_of_ten(_LARGEST / (np.abs(network.cost).sum() or 1.0))

    def whole(amounts: Floats) -> Ints:
        return np.rint(amounts * per_amount).astype(np.int64)

    capacity, scaled_cost = whole(np.minimum(room, ceiling)), network.cost * per_cost
    cost = np.floor(scaled_cost + np.abs(scaled_cost) * _FLOAT_ERROR).astype(np.int64)
    ends = (network.tail.astype(np.int32), network.head.astype(np.int32))
    arcs = IntegerArcs(*ends, cost, capacity, _without_noise(whole(extra), capacity))
    if start is None:
        wanted, guess = whole(supply), None
    else:
        # The start's rounding errors go into the supplies, so that it is exactly feasible.
        wanted = outflow(arcs, vertices)
        hint = np.zeros(vertices) if hint is None else hint
        guess = np.clip(per_cost * hint, -_LARGEST, _LARGEST).astype(np.int64)
    price = optimise(arcs, wanted, network.timeline, guess, pulse, as_vertex=as_vertex)

    unplaced = np.delete(wanted - outflow(arcs, vertices), root)
    if np.abs(unplaced).sum() > _IMBALANCE * np.abs(wanted).sum() + vertices:
        raise NoFlow
    is_unlimited = room >= ceiling
    if np.any(is_unlimited & (cost + price[arcs.tail] - price[arcs.head] < 0)):
        raise Unbounded(np.flatnonzero(arcs.flow > capacity.max() // 2))
    arcs.capacity[is_unlimited] *= 2
    price = marginal_prices(arcs, price, root, _noise(arcs.flow))
    reduced = (cost + price[arcs.tail] - price[arcs.head]) / per_cost
    flow = _without_noise(arcs.flow, arcs.capacity)
    amounts = np.where(flow == arcs.capacity, network.most, network.least + flow / per_amount)
    best_case = np.where(reduced < 0, network.most, network.least)
    bound = float(np.sum(reduced * best_case) - np.sum(network.supply * price) / per_cost)
    return StaticFlow(amounts, price / per_cost, reduced, bound)


def _most_needed(supply: Floats, room: Floats, cost: Floats) -> float:
    """If there is an optimum, there is one with no more than this on any arc."""
    circulating = room[cost < 0].sum()
    return float(
        np.abs(supply).sum() + (circulating if circulating < math.inf else room[room < math.inf].sum())
    )


def _outflow(network: StaticNetwork, flow: Floats) -> Floats:
    vertices = len(network.supply)
    return np.subtract(np.bincount(network.tail, flow, vertices), np.bincount(network.head, flow, vertices))


def _power_of_ten(limit: float) -> float:
    """Decimal scales keep the ties in decimal data."""
    return 10.0 ** math.floor(math.log10(limit))


def _noise(flow: Ints) -> int:
    return int(_AMOUNT_NOISE * flow.max(initial=0))


def _without_noise(flow: Ints, capacity: Ints) -> Ints:
    nearest_bound = np.where(2 * flow > capacity, capacity, 0)
    return np.where(np.abs(flow - nearest_bound) <= _noise(flow), nearest_bound, flow)
