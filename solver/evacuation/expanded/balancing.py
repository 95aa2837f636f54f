"""Moving excess to deficits in a static network, by Dinitz's algorithm.

Each phase numbers the vertices by their distance from any excess, and sends a blocking flow to the
deficits at every distance. A phase takes O(m), and O(n) for each path; there are at most n of them.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel, unsigned
from solver.evacuation.state.network import Indices
from solver.model import Ints
from solver.progress import Progress, Report

_NONE = -1


class _Residual(NamedTuple):
    """Arc a has the edges 2a, along it, and 2a + 1, against it."""

    head: Indices  # by edge
    following: Indices  # the next edge from the same vertex
    room: Ints
    first: Indices  # by vertex
    current: Indices
    level: Indices
    listed: Indices  # the queue, and then the edges of a path
    excess: Ints


def balance(tail: Ints, head: Ints, upper: Ints, flow: Ints, report: Report, *, is_last_fixed: bool) -> bool:
    """Change the flow to lie within its bounds and be conserved. If it cannot be, as nearly as it can.

    The last arc must be full, and its flow is not written back.
    """
    np.minimum(flow, upper, out=flow)
    count, used = int(max(tail.max(), head.max())) + 1, np.flatnonzero(flow)
    excess = np.zeros(count, np.int64)
    np.add.at(excess, head[used], flow[used])
    np.subtract.at(excess, tail[used], flow[used])
    heads, room = np.empty(2 * len(tail), np.int32), np.empty(2 * len(tail), np.int64)
    heads[::2], heads[1::2], room[::2], room[1::2] = head, tail, upper - flow, flow
    room[-1] *= not is_last_fixed
    first, current, level, listed = np.full((4, count), _NONE, np.int32)
    graph = _Residual(heads, np.empty_like(heads), room, first, current, level, listed, excess)
    _link_edges(graph)
    at_first = excess[excess > 0].sum()
    while (left := excess[excess > 0].sum()) and _phase(graph):
        report(Progress("Keeping the storage limits", float(1 - left / at_first)))
    flow[:-1] = room[1:-2:2]
    return not left


@lean_kernel
def _link_edges(graph: _Residual) -> None:
    for edge in range(len(graph.head) - 1, -1, -1):
        if graph.room[edge] + graph.room[edge ^ 1] > 0:
            tail = graph.head[edge ^ 1]
            graph.following[edge], graph.first[tail] = graph.first[tail], edge


@lean_kernel
def _phase(graph: _Residual) -> bool:
    """False if no deficit can be reached."""
    queued = done = 0
    for vertex in range(len(graph.level)):
        graph.current[vertex], graph.level[vertex] = graph.first[vertex], _NONE
        if graph.excess[vertex] > 0:
            graph.level[vertex], graph.listed[queued], queued = 0, vertex, queued + 1
    found_at = _NONE
    while done < queued and (found_at == _NONE or done < 4 * found_at):
        vertex, done = unsigned(graph.listed[done]), done + 1
        found_at = done if found_at == _NONE and graph.excess[vertex] < 0 else found_at
        edge = graph.first[vertex]
        while edge != _NONE:
            head = unsigned(graph.head[unsigned(edge)])
            if graph.room[unsigned(edge)] > 0 and graph.level[head] == _NONE:
                graph.level[head], graph.listed[queued], queued = graph.level[vertex] + 1, head, queued + 1
            edge = graph.following[unsigned(edge)]
    if found_at == _NONE:
        return False
    for vertex in range(len(graph.level)):
        while graph.excess[vertex] > 0 and graph.level[vertex] == 0:
            _send_one_path(graph, vertex)
    return True


@inner_kernel
def _send_one_path(graph: _Residual, source: int) -> None:
    """A vertex that leads nowhere loses its level."""
    vertex, depth = source, 0
    while graph.excess[unsigned(vertex)] >= 0:
        edge = graph.current[unsigned(vertex)]
        if edge == _NONE:
            graph.level[unsigned(vertex)] = _NONE
            if depth == 0:
                return
            depth -= 1
            vertex = graph.head[unsigned(graph.listed[depth] ^ 1)]
        elif graph.room[unsigned(edge)] > 0 and graph.level[unsigned(graph.head[edge])] == depth + 1:
            graph.listed[depth], vertex, depth = edge, graph.head[edge], depth + 1
        else:
            graph.current[unsigned(vertex)] = graph.following[unsigned(edge)]
    amount = min(graph.excess[source], -graph.excess[vertex])
    for index in range(depth):
        amount = min(amount, graph.room[graph.listed[index]])
    for index in range(depth):
        graph.room[graph.listed[index]] -= amount
        graph.room[graph.listed[index] ^ 1] += amount
    graph.excess[source] -= amount
    graph.excess[vertex] += amount
