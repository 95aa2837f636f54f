"""Moving waits from junctions back to the sources (Fleischer and Skutella, Theorem 3.1).

Let more reach a vertex than leave it in step t, and more leave in step t + q. Compare the flow with
itself q steps later. From the vertex, walk forward along arcs that carry more later and backward
along arcs that carry less, to a vertex that sends less later. Moving flow between the two times on
each arc of the walk shortens the wait, and keeps link totals and the arrival curve. If anything, a
walk that ends at a supersink brings arrivals forward.

Departing from the paper, a walk never passes one vertex at two times that are q apart. So it cannot
overdraw an arc or undo another walk, and each one lowers the total that starts to wait, which makes
the pass end. A walk can then fail, as it also can where capacities change; `reroute` takes those.

A walk takes O(m), and a sweep makes a bounded number for each wait.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined_kernel, inner_kernel, kernel, lean_kernel
from solver.evacuation.state.flow import Flow, is_used, send, spare
from solver.evacuation.state.network import Indices, Network
from solver.model import Ints

_MOST_WALKS = 200  # for one wait in one sweep: with large amounts, walks can move slivers for ever
_MOST_RETURNS = 500  # to vertices already seen, in one search


class Walk(NamedTuple):
    vertex: Indices  # by depth
    step: Indices
    next_edge: Indices
    seen_in: Ints  # by vertex: the number of the last walk that passed
    seen_at: Indices  # and the step in which it last did
    number: Ints  # one element: that of the walk under way


def new_walk(network: Network) -> Walk:
    vertex, step, next_edge, seen_at = np.zeros((4, len(network.supply) + _MOST_RETURNS + 1), np.int32)
    return Walk(
        vertex, step, next_edge, np.zeros(len(network.supply), np.int64), seen_at, np.zeros(1, np.int64)
    )


@kernel
def net_departures(network: Network, flow: Flow, steps: int) -> Ints:
    """What leaves less what arrives, by node and step; negative where a wait starts.

    It takes over the memory of `flow.waiting`.
    """
    net = flow.waiting
    net[:, : steps + 1] = 0
    for arc in range(len(network.tail)):
        if is_used(network, flow, arc) and not network.first_feed <= arc < network.first_intake:
            tail, head, transit = network.tail[arc], network.head[arc], np.uint64(network.transit[arc])
            for step in range(np.uint64(max(steps - network.transit[arc], 0))):
                net[tail, step] += flow.entering[arc, step]
                net[head, step + transit] -= flow.entering[arc, step]
    return net


@kernel
def where_waits_start(network: Network, flow: Flow, net: Ints, steps: int) -> Ints:
    is_reached = np.zeros(network.node_count, np.bool_)
    for arc in range(network.first_feed):
        is_reached[network.head[arc]] |= is_used(network, flow, arc)
    for node in np.flatnonzero(is_reached):
        signs = 0
        for step in range(np.uint64(steps + 1)):
            signs |= net[node, step]
        is_reached[node] = signs < 0
    return np.flatnonzero(is_reached)


@lean_kernel
def shift_waits(network: Network, flow: Flow, net: Ints, walk: Walk, nodes: Ints, steps: int) -> int:
    """One sweep over these nodes; returns the number of walks made."""
    walks = 0
    for node in nodes:
        end = 0
        for start in range(steps):
            for _ in range(_MOST_WALKS):
                if net[node, start] >= 0:
                    break
                end = max(end, start)
                while net[node, end] <= 0:
                    end += 1
                depth = _find_walk(network, flow, net, walk, node, start, end - start)
                if depth == 0:
                    break
                _move_along(network, flow, net, walk, depth, end - start)
                walks += 1
    return walks


@inner_kernel
def _movable(network: Network, flow: Flow, edge: int, step: int, lag: int) -> int:
    """How much can move between the two times on the edge's arc; `step` is where the walk leaves."""
    arc = network.arc[edge]
    if network.shift[edge] + step < 0 or network.first_feed <= arc < network.first_intake:
        return 0
    if network.undo_edge[arc] == edge:
        more_later = flow.entering[arc, step + lag] - flow.entering[arc, step]
        return min(more_later, spare(flow, arc, step)) if more_later > 0 else 0
    step += network.shift[edge]
    less_later = flow.entering[arc, step] - flow.entering[arc, step + lag]
    return min(less_later, spare(flow, arc, step + lag)) if less_later > 0 else 0


@inlined_kernel
def _find_walk(network: Network, flow: Flow, net: Ints, walk: Walk, node: int, start: int, lag: int) -> int:
    """Depth first; returns the number of arcs, or 0 if there is no walk."""
    walk.number[0] += 1
    walk.seen_in[node], walk.seen_at[node] = walk.number[0], start
    depth = returns = 0
    walk.vertex[0], walk.step[0], walk.next_edge[0] = node, start, network.first_edge[node]
    while depth >= 0:
        edge, step = walk.next_edge[depth], walk.step[depth]
        if edge == network.first_edge[walk.vertex[depth] + 1]:
            depth -= 1
            continue
        walk.next_edge[depth] += 1
        other = network.origin[edge]
        if _movable(network, flow, edge, step, lag) == 0:
            continue
        step += network.shift[edge]
        if walk.seen_in[other] == walk.number[0]:
            if (
                walk.seen_at[other] == step
                or returns == _MOST_RETURNS
                or _collides(walk, depth, other, step, lag)
            ):
                continue
            returns += 1
        depth += 1
        walk.seen_in[other], walk.seen_at[other] = walk.number[0], step
        walk.vertex[depth], walk.step[depth], walk.next_edge[depth] = other, step, network.first_edge[other]
        if other >= network.first_supersink or net[other, step] > net[other, step + lag]:
            return depth
    return 0


@inner_kernel
def _collides(walk: Walk, depth: int, vertex: int, step: int, lag: int) -> bool:
    for index in range(depth + 1):
        apart = abs(walk.step[index] - step)
        if walk.vertex[index] == vertex and apart in (0, lag):
            return True
    return False


@inlined_kernel
def _move_along(network: Network, flow: Flow, net: Ints, walk: Walk, depth: int, lag: int) -> None:
    node, start, last, last_step = walk.vertex[0], walk.step[0], walk.vertex[depth], walk.step[depth]
    amount = min(-net[node, start], net[node, start + lag])
    if last < network.first_supersink:
        amount = min(amount, net[last, last_step] - net[last, last_step + lag])
    for index in range(depth):
        amount = min(amount, _movable(network, flow, walk.next_edge[index] - 1, walk.step[index], lag))
    for index in range(depth):
        edge = walk.next_edge[index] - 1
        arc = network.arc[edge]
        step, earlier = (
            (walk.step[index], amount) if network.undo_edge[arc] == edge else (walk.step[index + 1], -amount)
        )
        send(network, flow, arc, step, earlier)
        send(network, flow, arc, step + lag, -earlier)
    net[node, start] += amount
    net[node, start + lag] -= amount
    net[last, last_step] -= amount
    net[last, last_step + lag] += amount
