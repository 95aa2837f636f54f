"""Augmenting paths in the time-expanded network, from where some are held to a sink with room.

Source: the labelling of Ford and Fulkerson, with one label for each node and not for each of its copies.
Waiting is free, so the copies that can be reached are those from some step on, and a label is that step.
Paths that undo the least flow come first, since many can follow such a path at once; then those that could
arrive earliest. The labels of a search that fails are kept, since no later path leads out of them.
Complexity: O(mT) for one search at worst, and O(1) for each link that has room when it is reached.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, kernel
from solver.model import Ints
from solver.rerouting.preflow import Preflow, Roads, push, save_row, take_spare, value_in

GAVE_UP = -1

_NODE, _ARRIVAL, _FIRST, _END, _PARENT, _LINK, _ENTRY, _UNDONE, _KEY = range(9)
"""A visit reaches a node in one step, and so its steps from `_FIRST` up to the `_END` of earlier visits.
It comes from its `_PARENT` by a `_LINK` (~link if against the flow), which is entered in step `_ENTRY`.
`_UNDONE` counts the links that its path takes against the flow."""

_VISITS, _QUEUED, _WORK = range(3)


class Labels(NamedTuple):
    earliest: Ints  # by node: the first step reached; the number of steps if none is
    visits: Ints
    heap: Ints  # of visits
    counts: Ints
    spare: Ints  # by step, for `push`

    @classmethod
    def of(cls, nodes: int, steps: int) -> "Labels":
        most = 64 * nodes + 1024
        return cls(*(np.zeros(shape, np.int64) for shape in (nodes, (most, 9), most, 3, steps)))


@kernel
def deliver(roads: Roads, flow: Preflow, labels: Labels, horizon: int, most_work: int) -> int:
    """Augments until the sinks take the most that they can. Returns the work done, or `GAVE_UP`.

    Afterwards the labels mark all that the undelivered can reach. No road is tried that cannot lead
    to a sink before the `horizon`.
    """
    links, steps = len(roads.tail), flow.amount.shape[1]
    labels.counts[_WORK], has_sent = 0, True
    # Sending the rest after a path can leave some held on the way, so the last pass must send nothing.
    while has_sent:
        labels.earliest[:], has_sent = steps, False
        for node in range(len(roads.demand)):
            while flow.is_used[links + node] and flow.amount[links + node, steps - 1]:
                if labels.earliest[node] < steps:
                    break
                found = _search(roads, flow, labels, node, horizon)
                if labels.counts[_WORK] > most_work or labels.counts[_VISITS] == len(labels.heap):
                    return GAVE_UP
                if found >= 0:
                    for visit in range(labels.counts[_VISITS] - 1, -1, -1):
                        labels.earliest[labels.visits[visit, _NODE]] = labels.visits[visit, _END]
                    _send(roads, flow, labels, found, _send(roads, flow, labels, found, 0))
                    _send_the_rest(roads, flow, labels, found)
                    has_sent = True
    return labels.counts[_WORK]


@inner_kernel
def _search(roads: Roads, flow: Preflow, labels: Labels, start: int, horizon: int) -> int:
    """The visit that reaches a sink with room, or -1."""
    labels.counts[_VISITS] = labels.counts[_QUEUED] = 0
    _visit(roads, flow, labels, start, flow.amount.shape[1] - 1, -1, 0, 0)
    while labels.counts[_QUEUED]:
        visit = _pop(labels)
        node, first, end = (
            labels.visits[visit, _NODE],
            labels.visits[visit, _FIRST],
            labels.visits[visit, _END],
        )
        if first <= flow.last_step[node] and flow.taken[node] < roads.demand[node]:
            return visit
        for place in range(roads.first_out[node], roads.first_out[node + 1]):
            link = roads.leaving[place]
            head = roads.head[link]
            best, entry = min(labels.earliest[head], horizon - roads.to_sink[head]), -1
            step = first
            while flow.is_open[link] and step < min(end, best - roads.shortest[link]):
                used = flow.amount[link, step] if flow.is_used[link] else 0
                arrival = step + value_in(roads.transit, link, step)
                if used < value_in(roads.capacity, link, step) and arrival < best:
                    best, entry = arrival, step
                step += 1
            labels.counts[_WORK] += 4 + step - first
            if entry >= 0:
                _visit(roads, flow, labels, head, best, visit, link, entry)
        for place in range(roads.first_in[node], roads.first_in[node + 1]):
            link = roads.entering[place]
            stop = min(end - roads.shortest[link], labels.earliest[roads.tail[link]]) * flow.is_used[link]
            for step in range(max(first - roads.longest[link], 0), stop):
                labels.counts[_WORK] += 1
                if flow.amount[link, step] and first <= step + value_in(roads.transit, link, step) < end:
                    _visit(roads, flow, labels, roads.tail[link], step, visit, ~link, step)
                    break
    return -1


@inner_kernel
def _visit(
    roads: Roads, flow: Preflow, labels: Labels, node: int, step: int, parent: int, link: int, entry: int
) -> None:
    """Whoever has been waiting at the node could leave earlier instead, so its earlier steps are reached."""
    visits, visit, row, first = labels.visits, labels.counts[_VISITS], len(roads.tail) + node, step
    if visit == len(labels.heap):
        return
    while first > 0 and flow.is_used[row] and flow.amount[row, first - 1]:
        first -= 1
    visits[visit, _UNDONE] = undone = visits[parent, _UNDONE] + (link < 0) if parent >= 0 else 0
    key = undone * flow.amount.shape[1] + first + roads.to_sink[node]
    visits[visit, _NODE], visits[visit, _ARRIVAL], visits[visit, _PARENT] = node, step, parent
    visits[visit, _FIRST], visits[visit, _END] = first, labels.earliest[node]
    visits[visit, _LINK], visits[visit, _ENTRY] = link, entry
    # Of equally promising visits the latest goes first, which follows one road to its end.
    visits[visit, _KEY] = key * len(labels.heap) - visit
    labels.earliest[node] = first
    labels.counts[_VISITS] += 1
    place = labels.counts[_QUEUED]
    labels.counts[_QUEUED] += 1
    while place and visits[labels.heap[(place - 1) // 2], _KEY] > visits[visit, _KEY]:
        labels.heap[place], place = labels.heap[(place - 1) // 2], (place - 1) // 2
    labels.heap[place] = visit


@inner_kernel
def _pop(labels: Labels) -> int:
    heap, visits = labels.heap, labels.visits
    labels.counts[_QUEUED] -= 1
    size, top, place = labels.counts[_QUEUED], heap[0], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and visits[heap[child + 1], _KEY] < visits[heap[child], _KEY]:
            child += 1
        if visits[heap[size], _KEY] <= visits[heap[child], _KEY]:
            break
        heap[place], place = heap[child], child
    heap[place] = heap[size]
    return top


@inner_kernel
def _send(roads: Roads, flow: Preflow, labels: Labels, visit: int, units: int) -> int:
    """Sends so many units along the path that ends with the visit. Returns the most that it had room for."""
    visits, links, steps = labels.visits, len(roads.tail), flow.amount.shape[1]
    sink = visits[visit, _NODE]
    room, leaves = roads.demand[sink] - flow.taken[sink], flow.last_step[sink]
    flow.taken[sink] += units
    while visit >= 0:
        row, is_start = links + visits[visit, _NODE], visits[visit, _PARENT] < 0
        arrives = steps if is_start else visits[visit, _ARRIVAL]
        save_row(flow, row)
        for step in range(leaves, arrives):
            room = min(room, flow.amount[row, step])
            flow.amount[row, step] -= units
        for step in range(arrives, leaves):
            flow.amount[row, step] += units
        link, entry = visits[visit, _LINK], visits[visit, _ENTRY]
        if not is_start:
            is_forward = link >= 0
            link = link if is_forward else ~link
            save_row(flow, link)
            used = flow.amount[link, entry]
            room = min(room, value_in(roads.capacity, link, entry) - used if is_forward else used)
            flow.amount[link, entry] += units if is_forward else -units
            leaves = entry if is_forward else entry + value_in(roads.transit, link, entry)
        visit = visits[visit, _PARENT]
    return room


@inner_kernel
def _send_the_rest(roads: Roads, flow: Preflow, labels: Labels, visit: int) -> None:
    """Sends all who are held at a path's start along its roads, whenever there is room and time to arrive.

    A closed road leaves some held in every step, and they would otherwise need a search each.
    """
    visits, path, length = labels.visits, labels.heap, 0
    sink = visits[visit, _NODE]
    latest = flow.last_step[sink]
    while visits[visit, _PARENT] >= 0:
        if visits[visit, _LINK] < 0:
            return
        latest -= roads.shortest[visits[visit, _LINK]]
        path[length], length, visit = visits[visit, _LINK], length + 1, visits[visit, _PARENT]
    room = roads.demand[sink] - flow.taken[sink]
    for place in range(length - 1, -1, -1):
        room = push(roads, flow, path[place], latest, room, labels.spare)
        latest += roads.shortest[path[place]]
        labels.counts[_WORK] += latest // 4
        if not room:
            return
    take_spare(roads, flow, sink)
