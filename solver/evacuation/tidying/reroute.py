"""Removing the waits that `waits` leaves, by plain search over (vertex, step).

From where a wait starts, search forward through the residual network, adding no wait, to a step in
which the same vertex sends more than it gets. On the way a vertex that sends its own supply may send
it at another time instead. If a plan with the same arrivals and fewer waits exists, the difference
between the two holds such a cycle, so a wait whose search fails is forced by the network.

A search takes O(m T).
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.state.flow import Flow, residual, send
from solver.evacuation.state.network import Indices
from solver.evacuation.tidying.waits import NO_EDGE, Frontier, enqueue
from solver.model import Ints

_FAILED = -1
_SHORT_SEARCH = 3000  # states, for a wait inside what a failed search has already covered


class Departures(NamedTuple):
    """When each vertex sends its own supply, and when it could."""

    net: Ints  # by vertex and step: what leaves less what arrives
    supply: Ints  # by node and step: what appears, of that which is sent
    retimed_in: Indices  # by node: the number of the last search that tried its other steps


@lean_kernel
def reroute_waits(
    flow: Flow, departures: Departures, frontier: Frontier, has_failed: np.ndarray, node: int
) -> None:
    """`has_failed` is by the number of a search, and its length limits them."""
    for start in range(frontier.seen_in.shape[1]):
        while departures.net[node, start] < 0 and frontier.number[0] + 1 < len(has_failed):
            most = _SHORT_SEARCH if has_failed[frontier.seen_in[node, start]] else len(frontier.queue)
            end = _find_cycle(flow, departures, frontier, node, start, most)
            if end == _FAILED:
                has_failed[frontier.number[0]] = True
                break
            _send_round(flow, departures, frontier, end)


@inner_kernel
def _find_cycle(
    flow: Flow, departures: Departures, frontier: Frontier, node: int, start: int, most: int
) -> int:
    number = frontier.number[0] = frontier.number[0] + 1
    queued, done, steps = enqueue(frontier, 0, node, start, -1, NO_EDGE), 0, frontier.seen_in.shape[1]
    while done < min(queued, most):
        vertex, step = frontier.queue[done]["vertex"], frontier.queue[done]["step"]
        if vertex < flow.node_count and departures.net[vertex, step] > 0:
            if vertex == node:
                if _most_retimed(departures, node, step, start) > 0:
                    return done
            elif departures.retimed_in[vertex] != number:
                departures.retimed_in[vertex] = number
                for other in range(_earliest_instead(departures, vertex, step), steps):
                    queued = enqueue(frontier, queued, vertex, other, done, NO_EDGE)
        for edge in range(flow.first_edge[vertex], flow.first_edge[vertex + 1]):
            record = flow.edges[edge]
            there = step + record["shift"]
            if 0 <= there < steps and residual(flow, record["twin"], there) > 0:
                queued = enqueue(frontier, queued, record["origin"], there, done, record["twin"])
        done += 1
    return _FAILED


@inner_kernel
def _earliest_instead(departures: Departures, node: int, step: int) -> int:
    """The first step in which what the node sends in this one could leave."""
    stock = earliest = 0
    for before in range(step):
        stock += departures.supply[node, before] - departures.net[node, before]
        earliest = earliest if stock else before + 1
    return earliest


@inner_kernel
def _most_retimed(departures: Departures, node: int, step: int, instead: int) -> int:
    most, stock = departures.net[node, step], 0
    for before in range(step if instead < step else 0):
        stock += departures.supply[node, before] - departures.net[node, before]
        if before >= instead:
            most = min(most, stock)
    return most


@inner_kernel
def _send_round(flow: Flow, departures: Departures, frontier: Frontier, end: int) -> None:
    net, first, last = departures.net, frontier.queue[0], frontier.queue[end]
    node, start = first["vertex"], first["step"]
    amount, state = min(-net[node, start], _most_retimed(departures, node, last["step"], start)), last
    while state["parent"] >= 0:
        parent = frontier.queue[state["parent"]]
        if state["edge"] == NO_EDGE:
            amount = min(amount, _most_retimed(departures, state["vertex"], parent["step"], state["step"]))
        else:
            amount = min(amount, residual(flow, state["edge"], state["step"]))
        state = parent

    net[node, start] += amount
    net[node, last["step"]] -= amount
    state = last
    while state["parent"] >= 0:
        parent = frontier.queue[state["parent"]]
        if state["edge"] == NO_EDGE:
            net[state["vertex"], parent["step"]] -= amount
            net[state["vertex"], state["step"]] += amount
        else:
            send(flow, state["edge"], state["step"], amount)
        state = parent
