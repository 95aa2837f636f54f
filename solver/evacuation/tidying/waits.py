"""Moving waits from junctions back to the sources (Fleischer and Skutella, Theorem 3.1).

Let more reach a vertex than leave it in step t, and more leave in step t + q. Compare the flow with
itself q steps later. From the vertex, walk forward along arcs whose flow could come sooner, and backward
along arcs whose flow could come later, to a vertex that can send later what it sends now. Moving flow
between the two times on each arc of the walk shortens the wait, and keeps link totals and the arrival
curve. If anything, a walk that ends at a supersink brings arrivals forward.

Departing from the paper, a search never passes one vertex at two times that are q apart. So a walk cannot
overdraw an arc or undo another, and each one lowers the total that starts to wait, which makes the pass
end. A search can then fail, as it also can where capacities change; `reroute` takes those waits.

The search is breadth first over vertices and steps, and gives up after a fixed number of them.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.state.flow import Flow, residual, send
from solver.evacuation.state.network import UNDO, Indices
from solver.model import Ints

NO_EDGE = -1
_MOST_SEARCHES = 200  # for one wait in one pass: with large amounts, walks can move slivers for ever
_MOST_STATES = 2000
_STATE = np.dtype([("vertex", np.int32), ("step", np.int32), ("parent", np.int32), ("edge", np.int32)])


class Frontier(NamedTuple):
    """A breadth-first search over vertices and steps."""

    queue: np.ndarray
    seen_in: Indices  # by vertex and step: the number of the last search that came by
    number: Ints  # one element: that of the search under way


def new_frontier(vertices: int, steps: int) -> Frontier:
    seen_in = np.zeros((vertices, steps), np.int32)
    return Frontier(np.empty(seen_in.size + 1, _STATE), seen_in, np.zeros(1, np.int64))


@inner_kernel
def enqueue(frontier: Frontier, queued: int, vertex: int, step: int, parent: int, edge: int) -> int:
    """Returns the new length of the queue."""
    if frontier.seen_in[vertex, step] == frontier.number[0]:
        return queued
    frontier.seen_in[vertex, step] = frontier.number[0]
    state = frontier.queue[queued]
    state["vertex"], state["step"], state["parent"], state["edge"] = vertex, step, parent, edge
    return queued + 1


@lean_kernel
def shift_waits(flow: Flow, net: Ints, frontier: Frontier, nodes: Ints) -> int:
    """One pass over these nodes; returns the number of searches that moved anything."""
    searches = 0
    for index in range(len(nodes)):
        node, end = nodes[index], 0
        for start in range(frontier.seen_in.shape[1]):
            most = searches + _MOST_SEARCHES
            while net[node, start] < 0 and searches < most:
                end = max(end, start)
                while net[node, end] <= 0:
                    end += 1
                if not _shift(flow, net, frontier, node, start, end - start):
                    break
                searches += 1
    return searches


@inner_kernel
def _shift(flow: Flow, net: Ints, frontier: Frontier, node: int, start: int, lag: int) -> int:
    """One search, which goes on as long as each walk uses up the vertex at its end. Returns the amount."""
    number = frontier.number[0] = frontier.number[0] + 1
    queued, done, moved = enqueue(frontier, 0, node, start, NO_EDGE, NO_EDGE), 0, 0
    wanted = min(-net[node, start], net[node, start + lag])
    while done < min(queued, _MOST_STATES):
        vertex, step = frontier.queue[done]["vertex"], frontier.queue[done]["step"]
        spare = net[vertex, step] - min(net[vertex, step + lag], 0) if vertex < flow.node_count else wanted
        if done and spare > 0:
            amount = _move_along(flow, net, frontier, done, lag, min(wanted - moved, spare))
            moved += amount
            if amount < spare or moved == wanted:
                break
        for edge in range(flow.first_edge[vertex], flow.first_edge[vertex + 1]):
            other, there = flow.edges[edge]["origin"], step + flow.edges[edge]["shift"]
            if (
                _movable(flow, edge, step, lag) > 0
                and frontier.seen_in[other, there + lag] != number
                and (there < lag or frontier.seen_in[other, there - lag] != number)
            ):
                queued = enqueue(frontier, queued, other, there, done, edge)
        done += 1
    return moved


@inner_kernel
def _movable(flow: Flow, edge: int, step: int, lag: int) -> int:
    """How much can move between the two times on the edge's arc; `step` is where the walk leaves."""
    record = flow.edges[edge]
    arc, there = record["arc"], step + record["shift"]
    if record["capacity"] == UNDO:
        amount = flow.entering[arc, step + lag]
    else:
        amount = flow.entering[arc, there] if there >= 0 else 0
    if amount <= 0:
        return 0
    return min(amount, residual(flow, record["twin"], there), residual(flow, edge, step + lag))


@inner_kernel
def _move_along(flow: Flow, net: Ints, frontier: Frontier, end: int, lag: int, amount: int) -> int:
    first, last = frontier.queue[0], frontier.queue[end]
    state = last
    while state["edge"] != NO_EDGE:
        parent = frontier.queue[state["parent"]]
        amount, state = min(amount, _movable(flow, state["edge"], parent["step"], lag)), parent
    state = last
    while state["edge"] != NO_EDGE and amount > 0:
        parent = frontier.queue[state["parent"]]
        send(flow, flow.edges[state["edge"]]["twin"], state["step"], amount)
        send(flow, state["edge"], parent["step"] + lag, amount)
        state = parent
    net[first["vertex"], first["step"]] += amount
    net[first["vertex"], first["step"] + lag] -= amount
    if last["vertex"] < flow.node_count:
        net[last["vertex"], last["step"]] -= amount
        net[last["vertex"], last["step"] + lag] += amount
    return amount
