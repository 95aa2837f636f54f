"""Dijkstra's algorithm on the residual network of a whole-numbered flow.

It gives the simplex its first tree, and turns the simplex's last prices into marginal values.
O(m log n).
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled import kernel, lean_kernel
from solver.model import Ints

Indices = NDArray[np.int32]
FAR = np.iinfo(np.int64).max


class IntegerArcs(NamedTuple):
    """A network in the scaled whole numbers of the simplex, with its flow. Lower bounds are 0."""

    tail: Indices
    head: Indices
    cost: Ints
    capacity: Ints
    flow: Ints


class Incidence(NamedTuple):
    """The arcs that touch vertex v are `arc[first[v]:first[v + 1]]`."""

    first: Ints
    arc: Ints


class Search(NamedTuple):
    distance: Ints
    via: Ints  # the arc by which each vertex was reached
    is_settled: NDArray[np.bool_]


@kernel
def incidence(arcs: IntegerArcs, vertices: int) -> Incidence:
    first, touching = np.zeros(vertices + 1, np.int64), np.empty(2 * len(arcs.tail), np.int64)
    for arc in range(len(arcs.tail)):
        first[arcs.tail[arc]] += 1
        first[arcs.head[arc]] += 1
    for vertex in range(vertices):
        first[vertex + 1] += first[vertex]
    for arc in range(len(arcs.tail) - 1, -1, -1):
        for end in (arcs.tail[arc], arcs.head[arc]):
            first[end] -= 1
            touching[first[end]] = arc
    return Incidence(first, touching)


def new_search(vertices: int) -> Search:
    return Search(np.full(vertices, FAR), np.full(vertices, -1), np.zeros(vertices, np.bool_))


@lean_kernel
def _length(arcs: IntegerArcs, arc: int, is_along: bool, price: Ints, noise: int, penalty: int) -> int:
    """The reduced cost of pushing along or against an arc; FAR if there is no room to."""
    can_rise, can_fall = arcs.capacity[arc] - arcs.flow[arc] > noise, arcs.flow[arc] > noise
    if not (can_rise if is_along else can_fall):
        return FAR
    if can_rise and can_fall:
        return 0
    reduced = arcs.cost[arc] + price[arcs.tail[arc]] - price[arcs.head[arc]]
    return max(reduced if is_along else -reduced, 0) + penalty


@kernel
def spread(
    arcs: IntegerArcs,
    near: Incidence,
    price: Ints,
    search: Search,
    seeds: Ints,
    outwards: bool,
    noise: int,
    penalty: int,
) -> Ints:
    """Settle all that the seeds reach, or with `outwards` false all that reach them; gives the order.

    Room of `noise` or less counts as none. An arc at one of its bounds is longer by `penalty`.
    """
    heap = [(search.distance[seed], seed) for seed in seeds]
    heapq.heapify(heap)
    level = heap[:0]  # as near as the vertex in hand: most are, and they need no sorting
    order = []
    while len(heap) + len(level):
        distance, vertex = level.pop() if len(level) else heapq.heappop(heap)
        if distance != search.distance[vertex]:
            continue
        if not search.is_settled[vertex]:
            search.is_settled[vertex] = True
            order.append(vertex)
        for place in range(near.first[vertex], near.first[vertex + 1]):
            arc = near.arc[place]
            other = arcs.tail[arc] + arcs.head[arc] - vertex
            if search.is_settled[other]:
                continue
            length = _length(arcs, arc, (arcs.tail[arc] == vertex) == outwards, price, noise, penalty)
            if length != FAR and distance + length < search.distance[other]:
                search.distance[other], search.via[other] = distance + length, arc
                if length:
                    heapq.heappush(heap, (distance + length, other))
                else:
                    level.append((distance, other))
    return np.array(order, np.int64)


def marginal_prices(arcs: IntegerArcs, price: Ints, root: int, noise: int) -> Ints:
    """Of all the prices that prove a flow optimal, those that a planner can read.

    A vertex is worth what it costs to bring one more unit there from the root. Where none can be
    brought, it is worth what one more unit there would save, and so on by turns.
    """
    near, search = incidence(arcs, len(price)), new_search(len(price))
    shift = np.zeros_like(price)
    is_touched = np.diff(near.first) > 0
    for start in (root, *np.flatnonzero(is_touched).tolist()):
        if search.is_settled[start]:
            continue
        shift[start] = -price[start]
        fresh, outwards = np.array([start]), True
        while len(fresh):
            sign = 1 if outwards else -1
            search.distance[fresh] = sign * shift[fresh]
            fresh = spread(arcs, near, price, search, fresh, outwards, noise, 0)
            shift[fresh] = sign * search.distance[fresh]
            outwards = not outwards
    return np.where(search.is_settled, price + shift, 0)
