"""A static min-cost flow that restarts from its last solution, by successive shortest paths.

Problem: Hoppe's extended network (section 4.2) joins each terminal to a superterminal by a *gate*. A
source's gate costs the time at which it opens, and a sink's pays the time at which it shuts. Keep a
circulation of least cost while gates are *turned*, one by one: a source's off, a sink's on.

Every path starts at the superterminal, so the gates are not arcs here but the seeds of Dijkstra's
search. `potential` never exceeds a vertex's distance from the superterminal, and equals it along the
last path. Those distances only grow (Lemma 6.3.2), which makes each path a valid chain: it passes each
vertex at the time `potential` gives.

Preconditions: no length is negative; sources' gates start on and sinks' off, with no flow.
Complexity: O(m log m) for each path. Their number does not depend on the horizon. It is exponential
on Zadeh's contrived networks, and a few for each saturated link on real ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.compiled import kernel, lean_kernel
from solver.model import Floats, Ints

_FAR = 2**62


class Graph(NamedTuple):
    """Arc a has the halves 2a, forwards, and 2a + 1, backwards."""

    offsets: Ints  # the halves out of vertex v are halves[offsets[v]:offsets[v + 1]]
    halves: Ints
    head: Ints
    length: Ints


class Gates(NamedTuple):
    vertex: Ints
    is_source: NDArray[np.bool_]
    time: Ints


class Residual(NamedTuple):
    room: Ints  # on each half
    inward: Ints  # room from the superterminal through each gate
    outward: Ints  # room back to it
    potential: Ints


class _Search(NamedTuple):
    distance: Ints  # reduced by the potential
    via: Ints  # the half by which each vertex was reached, or ~gate
    heap_key: Ints
    heap_vertex: Ints
    path: Ints  # the halves of the last path, from its end


@kernel
def turn_gates(
    graph: Graph, gates: Gates, residual: Residual, order: Ints, paths: int, wrapped: Ints, rough: Floats
) -> int:
    """Turn gates in order, stopping after so many paths; returns how many gates are done.

    Adds up what leaves each gate over time. That can pass 64 bits, so it is kept both modulo 2^64 and
    roughly, which together fix it exactly.
    """
    search = _new_search(graph, gates)
    for done, gate in enumerate(order):
        while _augment(graph, gates, residual, search, gate, wrapped, rough)[0]:
            paths -= 1
            if not paths:
                return done
    return len(order)


@kernel
def next_path(graph: Graph, gates: Gates, residual: Residual, gate: int) -> tuple[int, Ints]:
    """One path of turning a gate, as its amount and halves; the amount is 0 once the gate is done."""
    search, count = _new_search(graph, gates), len(gates.vertex)
    amount, size = _augment(graph, gates, residual, search, gate, np.zeros(count, np.int64), np.zeros(count))
    return amount, search.path[:size][::-1].copy()


@kernel
def _new_search(graph: Graph, gates: Gates) -> _Search:
    vertices, entries = len(graph.offsets) - 1, len(graph.halves) + len(gates.vertex)
    return _Search(
        np.empty(vertices, np.int64),
        np.empty(vertices, np.int64),
        np.empty(entries, np.int64),
        np.empty(entries, np.int64),
        np.empty(vertices, np.int64),
    )


@lean_kernel
def _augment(
    graph: Graph, gates: Gates, residual: Residual, search: _Search, gate: int, wrapped: Ints, rough: Floats
) -> tuple[int, int]:
    """A source's flow must all be taken back, however late; a sink takes only what is in time."""
    target, is_source = gates.vertex[gate], gates.is_source[gate]
    if is_source:
        residual.inward[gate] = 0
    limit = _FAR if is_source else gates.time[gate] - residual.potential[target]
    if not residual.outward[gate] or limit <= 0:
        return 0, 0
    reach = _search(graph, gates, residual, search, target, limit)
    for vertex in range(len(residual.potential)):
        residual.potential[vertex] += min(search.distance[vertex], reach)
    if reach == limit:
        return 0, 0
    amount, size = _push(graph, residual, search, target, residual.outward[gate])
    residual.outward[gate] -= amount
    residual.inward[gate] += amount
    steps = residual.potential[target] - gates.time[gate]
    wrapped[gate] += amount * steps
    rough[gate] += float(amount) * steps
    return amount, size


@lean_kernel
def _search(graph: Graph, gates: Gates, residual: Residual, search: _Search, target: int, limit: int) -> int:
    """The target's reduced distance, or the limit if that is less."""
    potential, queued = residual.potential, 0
    for vertex in range(len(potential)):
        search.distance[vertex] = limit
    for gate, vertex in enumerate(gates.vertex):
        if residual.inward[gate]:
            queued = _reach(search, queued, vertex, gates.time[gate] - potential[vertex], ~gate)
    while queued:
        distance, vertex = search.heap_key[0], search.heap_vertex[0]
        if distance >= search.distance[target]:
            break
        queued = _pop(search, queued)
        if distance > search.distance[vertex]:
            continue
        for place in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            half = graph.halves[place]
            if residual.room[half]:
                head = graph.head[half]
                onward = distance + potential[vertex] + graph.length[half] - potential[head]
                queued = _reach(search, queued, head, onward, half)
    return search.distance[target]


@lean_kernel
def _push(graph: Graph, residual: Residual, search: _Search, target: int, amount: int) -> tuple[int, int]:
    size, via = 0, search.via[target]
    while via >= 0:
        search.path[size] = via
        amount = min(amount, residual.room[via])
        size, via = size + 1, search.via[graph.head[via ^ 1]]
    amount = min(amount, residual.inward[~via])
    residual.inward[~via] -= amount
    residual.outward[~via] += amount
    for place in range(size):
        residual.room[search.path[place]] -= amount
        residual.room[search.path[place] ^ 1] += amount
    return amount, size


@lean_kernel
def _reach(search: _Search, queued: int, vertex: int, distance: int, via: int) -> int:
    if distance >= search.distance[vertex]:
        return queued
    search.distance[vertex], search.via[vertex] = distance, via
    keys, vertices, place = search.heap_key, search.heap_vertex, queued
    while place and keys[(place - 1) >> 1] > distance:
        parent = (place - 1) >> 1
        keys[place], vertices[place], place = keys[parent], vertices[parent], parent
    keys[place], vertices[place] = distance, vertex
    return queued + 1


@lean_kernel
def _pop(search: _Search, queued: int) -> int:
    keys, vertices, last = search.heap_key, search.heap_vertex, queued - 1
    place, child = 0, 1
    while child < last:
        if child + 1 < last and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[last]:
            break
        keys[place], vertices[place] = keys[child], vertices[child]
        place, child = child, 2 * child + 1
    keys[place], vertices[place] = keys[last], vertices[last]
    return last
