"""A preflow over time: what enters each link and is held at each node in each step.

Whatever is still held after the last step has not been delivered. Every row is saved before its first
change, so that a variant is undone in the time that its changes took.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, kernel
from solver.grid.series import Series
from solver.model import Ints
from solver.reachability import Mask


class Roads(NamedTuple):
    """The grid's network, in units and steps."""

    tail: Ints
    head: Ints
    first_out: Ints  # node v's links out are leaving[first_out[v]:first_out[v + 1]]
    leaving: Ints
    first_in: Ints
    entering: Ints
    capacity: Series
    transit: Series
    shortest: Ints  # each link's least transit time
    longest: Ints
    to_sink: Ints  # each node's least time to a sink
    appearing: Series  # supply and inflow
    demand: Ints


class Preflow(NamedTuple):
    amount: Ints  # by row and step: a row for each link, then one for each node
    is_used: Mask  # by row; one that is not marked is all 0
    is_open: Mask  # by link
    taken: Ints  # by sink, all at once in its `last_step`
    last_step: Ints  # by sink; -1 where it takes nothing
    saved: Ints  # the rows that have changed, as they were
    saved_rows: Ints  # which they are, after their count
    is_saved: Mask


@inner_kernel
def value_in(series: Series, row: int, step: int) -> int:
    piece = series.offsets[row + 1] - 1
    while series.starts[piece] > step:
        piece -= 1
    return series.values[piece]


@inner_kernel
def save_row(flow: Preflow, row: int) -> None:
    if not flow.is_saved[row]:
        count = flow.saved_rows[0]
        for step in range(flow.amount.shape[1]):
            flow.saved[count, step] = flow.amount[row, step]
        flow.saved_rows[0], flow.saved_rows[count + 1] = count + 1, row
        flow.is_saved[row] = flow.is_used[row] = True


@kernel
def settle(roads: Roads, flow: Preflow, nodes: Ints) -> int:
    """Recounts what the nodes hold, with no sink taking any. Returns the number of flows that it cut.

    Flow that leaves a node which no longer has it is cut, and the nodes beyond are recounted in turn.
    Complexity: O(T) for each link of each node that is visited.
    """
    links, steps, cuts = len(roads.tail), flow.amount.shape[1], 0
    queue, is_queued = np.empty(len(roads.demand), np.int64), np.zeros(len(roads.demand), np.bool_)
    first, end = 0, len(nodes)
    for place in range(end):
        queue[place], is_queued[nodes[place]] = nodes[place], True
    while first < end:
        node = queue[first % len(queue)]
        first, is_queued[node], held = first + 1, False, 0
        save_row(flow, links + node)
        _count_changes(roads, flow, node)
        for step in range(steps):
            held += flow.amount[links + node, step]
            place = roads.first_out[node]
            while held < 0 and place < roads.first_out[node + 1]:
                link, place = roads.leaving[place], place + 1
                if flow.is_used[link] and flow.amount[link, step]:
                    save_row(flow, link)
                    cut = min(-held, flow.amount[link, step])
                    flow.amount[link, step] -= cut
                    held, cuts = held + cut, cuts + 1
                    if not is_queued[roads.head[link]]:
                        queue[end % len(queue)], is_queued[roads.head[link]] = roads.head[link], True
                        end += 1
            flow.amount[links + node, step] = held
    return cuts


@inner_kernel
def _count_changes(roads: Roads, flow: Preflow, node: int) -> None:
    """Fills the node's row with what it gains in each step."""
    row, steps = len(roads.tail) + node, flow.amount.shape[1]
    for step in range(steps):
        flow.amount[row, step] = value_in(roads.appearing, node, step)
    for place in range(roads.first_in[node], roads.first_in[node + 1]):
        link = roads.entering[place]
        for step in range(steps * flow.is_used[link]):
            if flow.amount[link, step]:
                flow.amount[row, step + value_in(roads.transit, link, step)] += flow.amount[link, step]
    for place in range(roads.first_out[node], roads.first_out[node + 1]):
        link = roads.leaving[place]
        for step in range(steps * flow.is_used[link]):
            flow.amount[row, step] -= flow.amount[link, step]


@kernel
def take(roads: Roads, flow: Preflow, sinks: Ints, last_steps: Ints) -> None:
    """Each sink gives back what it took, and takes what it can spare from a new last step on."""
    steps = flow.amount.shape[1]
    for place in range(len(sinks)):
        sink, row = sinks[place], len(roads.tail) + sinks[place]
        save_row(flow, row)
        for step in range(max(flow.last_step[sink], 0), steps):
            flow.amount[row, step] += flow.taken[sink]
        flow.last_step[sink], flow.taken[sink] = last_steps[place], 0
        take_spare(roads, flow, sink)


@inner_kernel
def take_spare(roads: Roads, flow: Preflow, sink: int) -> None:
    row, last, steps = len(roads.tail) + sink, flow.last_step[sink], flow.amount.shape[1]
    if last >= 0:
        spare = roads.demand[sink] - flow.taken[sink]
        for step in range(last, steps):
            spare = min(spare, flow.amount[row, step])
        for step in range(last, steps):
            flow.amount[row, step] -= spare
        flow.taken[sink] += spare


@inner_kernel
def push(roads: Roads, flow: Preflow, link: int, latest: int, most: int, spare: Ints) -> int:
    """Sends up to `most` of those who are held for good at the link's tail, as early as there is room.

    Returns how many. None enters after the `latest` step, and none if the transit time varies.
    The link's row and those of its ends must have been saved.
    """
    amount, steps = flow.amount, flow.amount.shape[1]
    tail, head = len(roads.tail) + roads.tail[link], len(roads.tail) + roads.head[link]
    first, least = steps, most * (roads.shortest[link] == roads.longest[link])
    while first and amount[tail, first - 1]:
        first -= 1
        spare[first] = least = min(least, amount[tail, first])
    sent = 0
    for step in range(first, steps):
        # What `spare` has been read for, it now holds: the units that enter in this step.
        units, spare[step] = spare[step] - sent, 0
        if units and step <= latest and step + roads.longest[link] < steps:
            spare[step] = max(min(units, value_in(roads.capacity, link, step) - amount[link, step]), 0)
            amount[link, step] += spare[step]
            sent += spare[step]
        amount[tail, step] -= sent
    arrived, transit = 0, roads.shortest[link]
    for step in range(first + transit, steps):
        arrived += spare[step - transit]
        amount[head, step] += arrived
    return sent
