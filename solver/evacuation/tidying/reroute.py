"""Removing the waits that `waits` leaves, by plain search over (vertex, step).

From where a wait starts, search forward through the residual network, adding no wait, to a step in
which the same vertex sends more than it gets. On the way a vertex that sends its own supply may send
it at another time instead. If a plan with the same arrivals and fewer waits exists, the difference
between the two holds such a cycle, so a wait whose search fails is forced by the network.

Most cycles only postpone one source by as long as the wait lasts, and a short search finds them. A full
one takes O(m T), so it is left out where one has failed before, and all of them share a limit.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.state.flow import Flow, residual, send
from solver.evacuation.state.network import Indices
from solver.evacuation.tidying.waits import NO_EDGE, Frontier, enqueue
from solver.model import Ints

_FAILED = -1
_ANY_LAG = 0
_SHORT_SEARCH = 8000  # states
_LEAST_CHARGE = 50  # states, for any search


class Effort(NamedTuple):
    states_left: Ints  # one element: for all searches together
    has_failed: np.ndarray  # by the number of a search


def new_effort(frontier: Frontier, states: int) -> Effort:
    return Effort(np.full(1, states), np.zeros(frontier.number[0] + states // _LEAST_CHARGE + 3, np.bool_))


class Departures(NamedTuple):
    """When each vertex sends its own supply, and when it could."""

    net: Ints  # by vertex and step: what leaves less what arrives
    supply: Ints  # by node and step: what appears, of that which is sent
    retimed_in: Indices  # by node: the number of the last search that tried its other steps


@lean_kernel
def reroute_waits(flow: Flow, departures: Departures, frontier: Frontier, effort: Effort, node: int) -> None:
    net, end = departures.net, 0
    for start in range(frontier.seen_in.shape[1]):
        while net[node, start] < 0 and effort.states_left[0] > 0:
            end = max(end, start)
            while net[node, end] <= 0:
                end += 1
            is_doubtful = effort.has_failed[frontier.seen_in[node, start]]
            found = _find_cycle(flow, departures, frontier, effort, node, start, end - start)
            if found == _FAILED and not is_doubtful:
                found = _find_cycle(flow, departures, frontier, effort, node, start, _ANY_LAG)
            if found == _FAILED:
                effort.has_failed[frontier.number[0]] = True
                break
            _send_round(flow, departures, frontier, found)


@inner_kernel
def _find_cycle(
    flow: Flow, departures: Departures, frontier: Frontier, effort: Effort, node: int, start: int, lag: int
) -> int:
    """The place in the queue where it ends. Given a lag, sources may only send so much later."""
    number = frontier.number[0] = frontier.number[0] + 1
    queued, done, steps = enqueue(frontier, 0, node, start, -1, NO_EDGE), 0, frontier.seen_in.shape[1]
    effort.states_left[0] -= _LEAST_CHARGE
    while done < queued and (lag == _ANY_LAG or done < _SHORT_SEARCH):
        vertex, step = frontier.queue[done]["vertex"], frontier.queue[done]["step"]
        effort.states_left[0] -= 1
        if vertex < flow.node_count and departures.net[vertex, step] > 0:
            if vertex == node:
                if _most_retimed(departures, node, step, start) > 0:
                    return done
            elif departures.retimed_in[vertex] != number:
                departures.retimed_in[vertex] = number
                first = _earliest_instead(departures, vertex, step) if lag == _ANY_LAG else step + lag
                for other in range(first, steps if lag == _ANY_LAG else min(first + 1, steps)):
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
