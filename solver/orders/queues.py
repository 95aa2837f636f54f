"""The compiled timing of an order, as it is worded.

Problem: given the rules at every junction, find what leaves each node in each step.
Method: people set off when ready, and every junction passes as many as it can. Its traffic is one queue, so
a way that is full or closed holds up those bound for the others. Nodes are timed whole, upstream first.
Invariant: a node's row of `sent` depends only on the rows upstream of it. So after a change at one
junction, only what lies downstream is timed again.
Complexity: O(T) for each way in use, over T steps.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel
from solver.model import Floats, Ints
from solver.orders.network import BOUNDLESS, NOISE, Network, Rules

PASSED, CAUGHT, QUEUED, ON_THE_WAY, WAITED, LAST, END, LATENESS = range(8)
"""The columns of a tally. First the amounts that passed, were caught, and were queuing or still to come when
time ran out. Then the item-steps of waiting, and the steps until the last passed. At a sink, the steps until
the last arrived, and the lateness of all who did."""

_ROUNDING = 1e-10  # of an item


class Traffic(NamedTuple):
    sent: Floats  # by node and step
    tally: Floats  # by node
    lateness: Floats  # by step: what is counted against one arrival
    coming: Floats  # workspace, by queue and step
    limit: Floats  # workspace, by step
    queues: Floats  # workspace: each queue's length, and its limits before and after a change


@lean_kernel
def sort_downstream(network: Network, weight: Ints, starts: Ints, work: Ints, nodes: Ints, trip: Ints) -> int:
    """Fills `nodes` with all that the starts lead to, downstream first, and gives their number.

    `trip` gets their longest drives to safety. Gives -1 on meeting a cycle. `work` has three rows.
    """
    state, stack, next_way = work[0], work[1], work[2]
    for node in range(len(state)):
        state[node] = 0
    count = 0
    for start in starts:
        depth = -1 if state[start] else 0
        stack[0], next_way[0] = start, network.first[start]
        while depth >= 0:
            node, way = stack[depth], next_way[depth]
            if way == network.first[node]:
                state[node], trip[node] = 1, 0
            if way == network.first[node + 1]:
                state[node], nodes[count] = 2, node
                count, depth = count + (node < len(network.supply)), depth - 1
                continue
            head = network.head[way]
            if weight[way] and state[head] == 1:
                return -1
            if weight[way] and state[head] == 0:
                depth += 1
                stack[depth], next_way[depth] = head, network.first[head]
                continue
            if weight[way]:
                trip[node] = max(
                    trip[node], trip[head] + network.transit.values[network.transit.offsets[way]]
                )
            next_way[depth] += 1
    return count


@lean_kernel
def run_queues(network: Network, rules: Rules, nodes: Ints, traffic: Traffic, is_hindered: bool) -> None:
    """Times `nodes`, which are listed upstream first. Unhindered, they wait only for roads to reopen."""
    for node in nodes:
        tally = traffic.tally[node]
        had_traffic = tally[PASSED] > 0
        _fill(tally, 0.0)
        queues = _gather(network, rules, node, traffic, is_hindered)
        if had_traffic:
            _fill(traffic.sent[node], 0.0)
        if queues:
            has_way = network.first[node] < network.first[node + 1]
            _fill(traffic.limit, (network.through[node] if is_hindered else BOUNDLESS) * has_way)
            for way in range(network.first[node], network.first[node + 1]):
                if rules.weight[way]:
                    _limit_by_way(network, rules, way, traffic.limit, is_hindered)
            _discharge(network, rules, node, queues, traffic, is_hindered)


@inner_kernel
def _fill(row: Floats, value: float) -> None:
    """A slice assignment would take much longer to compile."""
    for place in range(len(row)):
        row[place] = value


@inner_kernel
def _window(network: Network, rules: Rules, way: int, steps: int) -> tuple[int, int, float]:
    """The steps in which a way is in use, and its share in them."""
    node, whole = network.tail[way], 0
    if rules.change[node]:
        change = min(rules.change[node], steps)
        return (0, change, 1.0) if rules.weight[way] == 1 else (change, steps, 1.0)
    for other in range(network.first[node], network.first[node + 1]):
        whole += rules.weight[other]
    return 0, steps, rules.weight[way] / whole


@inner_kernel
def _gather(network: Network, rules: Rules, node: int, traffic: Traffic, is_hindered: bool) -> int:
    """Fills `coming`, and gives the number of queues. An approach has its own if its turn limits it."""
    steps, tally, count = len(traffic.limit), traffic.tally[node], 1
    _fill(traffic.coming[0], 0.0)
    _fill(traffic.queues[0], BOUNDLESS)
    is_used = _set_off(network, node, rules.delay[node], traffic.coming[0], tally)
    for place in range(network.first_approach[node], network.first_approach[node + 1]):
        way = network.approaches[place]
        if not rules.weight[way] or not traffic.tally[network.tail[way], PASSED]:
            continue
        is_used, queue = True, 0
        if is_hindered and _limit_by_turn(network, rules, way, traffic.queues[count]):
            _fill(traffic.coming[count], 0.0)
            queue, count = count, count + 1
        first, last, share = _window(network, rules, way, steps)
        sent, coming, transit = traffic.sent[network.tail[way]], traffic.coming[queue], network.transit
        for piece in range(transit.offsets[way + 1] - 1, transit.offsets[way] - 1, -1):
            start, delay = min(max(transit.starts[piece], first), last), transit.values[piece]
            in_time = min(max(steps - delay, start), last)
            for step in range(start, in_time):
                coming[np.uint64(step + delay)] += share * sent[np.uint64(step)]
            for step in range(in_time, last):
                tally[ON_THE_WAY] += share * sent[step]
            last = start
    return count if is_used else 0


@inner_kernel
def _set_off(network: Network, node: int, delay: int, coming: Floats, tally: Floats) -> bool:
    """Adds the node's own people, and says whether it has any. Danger catches those still at home."""
    inflow, end = network.inflow, len(coming)
    has_people = network.supply[node] > 0
    if network.release[node] + delay < end:
        coming[network.release[node] + delay] += network.supply[node]
    else:
        tally[ON_THE_WAY] += network.supply[node]
    for piece in range(inflow.offsets[node], inflow.offsets[node + 1]):
        rate, start = inflow.values[piece], inflow.starts[piece] + delay
        until = inflow.starts[piece + 1] + delay if piece + 1 < inflow.offsets[node + 1] else end
        if rate > 0:
            has_people = True
            tally[ON_THE_WAY] += rate * max(until - max(start, end), 0)
            for step in range(start, min(until, end)):
                coming[step] += rate
    for step in range(min(network.onset[node], end), end):
        tally[CAUGHT], coming[step] = tally[CAUGHT] + coming[step], 0
    return has_people


@inner_kernel
def _limit_by_turn(network: Network, rules: Rules, approach: int, limits: Floats) -> bool:
    node = network.head[approach]
    _fill(limits, BOUNDLESS)
    for way in range(network.first[node], network.first[node + 1]):
        if rules.weight[way]:
            turn = network.turns[network.first_turn[approach] + way - network.first[node]]
            phase = rules.weight[way] if rules.change[node] else 1
            limits[phase] = min(limits[phase], turn / _window(network, rules, way, 0)[2])
    return min(limits[1], limits[2]) < BOUNDLESS


@inner_kernel
def _limit_by_way(network: Network, rules: Rules, way: int, limit: Floats, is_hindered: bool) -> None:
    capacity = network.capacity
    first, last, share = _window(network, rules, way, len(limit))
    for piece in range(capacity.offsets[way + 1] - 1, capacity.offsets[way] - 1, -1):
        start, most = min(max(capacity.starts[piece], first), last), capacity.values[piece] / share
        for step in range(start, last if is_hindered or (most == 0 and last < len(limit)) else start):
            limit[np.uint64(step)] = min(limit[np.uint64(step)], most)
        last = start


@inner_kernel
def _discharge(
    network: Network, rules: Rules, node: int, count: int, traffic: Traffic, is_hindered: bool
) -> None:
    """Each queue sends the same part of what it could send alone."""
    sent, tally, queues = traffic.sent[node], traffic.tally[node], traffic.queues
    stops_from, stops_until, stopping, room = 0, 0, 0.0, BOUNDLESS
    way = network.first[node + 1] - 1  # Stopping is a node's last way.
    if way >= network.first[node] and network.link[way] < 0 and rules.weight[way]:
        stops_from, stops_until, stopping = _window(network, rules, way, len(sent))
        room = network.room[way] if is_hindered else room
    for queue in range(count):
        queues[queue, 0] = 0
    danger, piece, change, waiting = network.danger, network.danger.offsets[node], rules.change[node], 0.0
    for step in range(len(sent)):
        piece += piece + 1 < danger.offsets[node + 1] and danger.starts[piece + 1] <= step
        phase, wanted, waiting = 2 if 0 < change <= step else 1, 0.0, 0.0
        for queue in range(count):
            queues[queue, 0] += traffic.coming[queue, step]
            if danger.values[piece] and is_hindered:
                tally[CAUGHT], queues[queue, 0] = tally[CAUGHT] + queues[queue, 0], 0
            wanted += min(queues[queue, 0], queues[queue, phase])
            waiting += queues[queue, 0]
        if waiting == 0:
            continue
        stops = stops_from <= step < stops_until
        most = min(traffic.limit[step], room / stopping) if stops else traffic.limit[step]
        going = wanted if wanted <= most + _ROUNDING else most
        for queue in range(count if going else 0):
            part = min(queues[queue, 0], queues[queue, phase])
            queues[queue, 0] -= part if going == wanted else part * (going / wanted)
        sent[step], waiting = going, waiting - going
        tally[PASSED] += going
        tally[WAITED] += waiting
        tally[LAST] = step + 1 if going > NOISE else tally[LAST]
        if stops and going > NOISE:
            room, tally[END] = max(room - going * stopping, 0.0), step + 1
            tally[LATENESS] += going * stopping * traffic.lateness[step]
    tally[QUEUED] = waiting
