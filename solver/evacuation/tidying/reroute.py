"""Removing the waits that `waits` leaves, by plain search over (vertex, step).

From where a wait starts, search forward through the residual network, adding no wait, to a step in
which the same vertex sends more than it gets. On the way a vertex that sends its own supply may send
it at another time instead. If a plan with the same arrivals and fewer waits exists, the difference
between the two holds such a cycle, so a wait whose search fails is forced by the network.

A search takes O(m T).
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined_kernel, inner_kernel, lean_kernel
from solver.evacuation.state.flow import Flow, residual, send
from solver.evacuation.state.network import Indices, Network
from solver.model import Ints

_RETIMED = -1
_FAILED = -1
_SHORT_SEARCH = 3000  # states, for a wait inside what a failed search has already covered
_ENTRY = np.dtype([("vertex", np.int32), ("step", np.int32), ("parent", np.int32), ("edge", np.int32)])


class Sweep(NamedTuple):
    queue: np.ndarray
    seen_in: Indices  # by vertex and step: the number of the last search that came by
    retimed_in: Indices  # by vertex
    has_failed: np.ndarray  # by search
    number: Ints  # one element: that of the search under way


def new_sweep(network: Network, steps: int, waits: int) -> Sweep:
    vertices = len(network.supply)
    return Sweep(
        queue=np.empty(vertices * steps + 1, _ENTRY),
        seen_in=np.zeros((vertices, steps), np.int32),
        retimed_in=np.zeros(vertices, np.int32),
        has_failed=np.zeros(64 * waits + 1, np.bool_),
        number=np.zeros(1, np.int64),
    )


@lean_kernel
def reroute_waits(network: Network, flow: Flow, net: Ints, sweep: Sweep, node: int) -> None:
    for start in range(sweep.seen_in.shape[1]):
        while net[node, start] < 0 and sweep.number[0] + 1 < len(sweep.has_failed):
            is_doubtful = sweep.has_failed[sweep.seen_in[node, start]]
            end = _find_cycle(
                network, flow, net, sweep, node, start, _SHORT_SEARCH if is_doubtful else len(sweep.queue)
            )
            if end == _FAILED:
                sweep.has_failed[sweep.number[0]] = True
                break
            _send_round(network, flow, net, sweep, end)


@inlined_kernel
def _find_cycle(
    network: Network, flow: Flow, net: Ints, sweep: Sweep, node: int, start: int, most: int
) -> int:
    sweep.number[0] += 1
    queued = _enqueue(sweep, 0, node, start, -1, _RETIMED)
    done = 0
    while done < min(queued, most):
        vertex, step = sweep.queue[done]["vertex"], sweep.queue[done]["step"]
        if vertex < network.node_count and net[vertex, step] > 0:
            if vertex == node:
                if _most_retimed(network, flow, net, node, step, start) > 0:
                    return done
            elif sweep.retimed_in[vertex] != sweep.number[0]:
                sweep.retimed_in[vertex] = sweep.number[0]
                queued = _retime(network, flow, net, sweep, done, queued)
        for edge in range(network.first_edge[vertex], network.first_edge[vertex + 1]):
            there = step + network.shift[edge]
            if 0 <= there < sweep.seen_in.shape[1] and _onward(network, flow, edge, step) > 0:
                queued = _enqueue(sweep, queued, network.origin[edge], there, done, edge)
        done += 1
    return _FAILED


@inner_kernel
def _enqueue(sweep: Sweep, queued: int, vertex: int, step: int, parent: int, edge: int) -> int:
    if sweep.seen_in[vertex, step] == sweep.number[0]:
        return queued
    sweep.seen_in[vertex, step] = sweep.number[0]
    entry = sweep.queue[queued]
    entry["vertex"], entry["step"], entry["parent"], entry["edge"] = vertex, step, parent, edge
    return queued + 1


@inner_kernel
def _onward(network: Network, flow: Flow, edge: int, step: int) -> int:
    """What can go from the vertex that lists the edge, in this step, to its other end."""
    arc = network.arc[edge]
    if network.first_feed <= arc < network.first_intake:
        return 0
    return residual(network, flow, network.twin[edge], step + network.shift[edge])


@inlined_kernel
def _retime(network: Network, flow: Flow, net: Ints, sweep: Sweep, parent: int, queued: int) -> int:
    """Queue the other steps in which what this entry's vertex sends could leave."""
    vertex, step = sweep.queue[parent]["vertex"], sweep.queue[parent]["step"]
    stock, earliest = 0, 0
    for before in range(step):
        stock += _gain(network, flow, net, vertex, before)
        if stock == 0:
            earliest = before + 1
    for other in range(earliest, sweep.seen_in.shape[1]):
        queued = _enqueue(sweep, queued, vertex, other, parent, _RETIMED)
    return queued


@inner_kernel
def _gain(network: Network, flow: Flow, net: Ints, node: int, step: int) -> int:
    """The rise in a node's stock during a step."""
    gain = -net[node, step]
    if step == network.release[node]:
        gain += network.supply[node] - flow.supply_left[node]
    if network.feed[node] >= 0:
        gain += flow.entering[network.feed[node], step]
    return gain


@inner_kernel
def _most_retimed(network: Network, flow: Flow, net: Ints, node: int, step: int, instead: int) -> int:
    most, stock = net[node, step], 0
    for before in range(step if instead < step else 0):
        stock += _gain(network, flow, net, node, before)
        if before >= instead:
            most = min(most, stock)
    return most


@inlined_kernel
def _send_round(network: Network, flow: Flow, net: Ints, sweep: Sweep, end: int) -> None:
    node, start, last_step = sweep.queue[0]["vertex"], sweep.queue[0]["step"], sweep.queue[end]["step"]
    amount = min(-net[node, start], _most_retimed(network, flow, net, node, last_step, start))
    entry = sweep.queue[end]
    while entry["parent"] >= 0:
        parent = sweep.queue[entry["parent"]]
        if entry["edge"] == _RETIMED:
            amount = min(
                amount, _most_retimed(network, flow, net, entry["vertex"], parent["step"], entry["step"])
            )
        else:
            amount = min(amount, _onward(network, flow, entry["edge"], parent["step"]))
        entry = parent

    net[node, start] += amount
    net[node, last_step] -= amount
    entry = sweep.queue[end]
    while entry["parent"] >= 0:
        parent, edge = sweep.queue[entry["parent"]], entry["edge"]
        if edge == _RETIMED:
            net[entry["vertex"], parent["step"]] -= amount
            net[entry["vertex"], entry["step"]] += amount
        elif network.undo_edge[network.arc[edge]] == edge:
            send(network, flow, network.arc[edge], parent["step"], amount)
        else:
            send(network, flow, network.arc[edge], entry["step"], -amount)
        entry = parent
