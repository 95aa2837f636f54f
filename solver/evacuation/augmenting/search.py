"""One augmenting path, searched backward from a sink to any source with supply left.

Waiting is allowed everywhere, so if the sink can be reached from a vertex in some step, it can be in
every earlier one. The search therefore holds one label per vertex, the latest such step, and costs
about as much as a search of the plain network. Each rise of a label is a `visit`, kept to read the
path back.

What a failed search has labelled can never be reached from a source again, so its labels stay as the
floor of all later searches. A successful one puts its labels back.

Most paths are much like the last. So from each new visit the search first dives along the guide's
edges, looking at no others, and widens only where the dive ends, nearest to a source first.

A search takes O(m T) at worst and about O(m) in practice. All failed ones together take O(m T).
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import as_int64, inlined_kernel, inner_kernel, lean_kernel
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow, residual
from solver.evacuation.state.network import Indices, Network

NONE = -1
FAR = 4095
_NEW, _DIVED, _WIDENED, _ON_PATH = range(4)
_VISIT = np.dtype(
    [
        ("vertex", np.int32),
        ("departs", np.int32),  # the step in which the path leaves this vertex for the parent
        ("label", np.int32),  # the latest step from which it can, by undoing waits
        ("old_label", np.int32),
        ("parent", np.int32),
        ("edge", np.int32),
        ("next_in_bucket", np.int32),
        ("state", np.int32),
    ]
)
_TALLY = np.dtype(
    [
        ("useful", np.int64),  # visits made by successful searches, since the last timetable was made
        ("widened", np.int64),  # by such searches, since the guide was last counted
        ("streak", np.int64),  # paths in a row to the same place
        ("least", np.int64),  # that the next of them should carry
        ("handed_over", np.int64),  # shelters on the last path
        ("last_taker", np.int64),  # the supersink, counted from the first, at the end of such a path
    ]
)


class Guide(NamedTuple):
    """Which way the nearest source with supply left probably lies. It never decides a search."""

    distance: Indices  # in edges
    edge: Indices  # the one to try first; -1 for none
    queue: Indices
    hand_over_distance: Indices  # the same two, for paths through full shelters, which go quite another way
    hand_over_edge: Indices


def new_guide(network: Network) -> Guide:
    vertices = len(network.supply)
    distance, edge = np.full((2, vertices), FAR, np.int32), np.full((2, vertices), -1, np.int32)
    return Guide(distance[0], edge[0], np.empty(vertices, np.int32), distance[1], edge[1])


@inner_kernel
def for_hand_over(guide: Guide) -> Guide:
    return Guide(guide.hand_over_distance, guide.hand_over_edge, guide.queue, guide.distance, guide.edge)


@inner_kernel
def recount(network: Network, flow: Flow, guide: Guide, floor: Indices, step: int) -> None:
    """Breadth first from the sources, over edges with room above the floor and in time for this step."""
    queued = 0
    for vertex in range(len(floor)):
        guide.distance[vertex] = FAR
        if flow.supply_left[vertex] > 0 and network.release[vertex] <= step:
            guide.distance[vertex], guide.queue[queued] = 0, vertex
            queued += 1
    done = 0
    while done < queued:
        vertex = guide.queue[done]
        done += 1
        for edge in range(network.first_edge[vertex], network.first_edge[vertex + 1]):
            neighbour = network.origin[edge]
            if guide.distance[neighbour] != FAR or neighbour >= network.first_supersink:
                continue
            first, last = floor[neighbour] + 1, step - network.steps_to_sink[neighbour]
            if first <= last and bits.latest(flow.usable, network.twin[edge], first, last) >= first:
                guide.distance[neighbour] = min(guide.distance[vertex] + 1, FAR - 1)
                guide.edge[neighbour], guide.queue[queued] = network.twin[edge], neighbour
                queued += 1


class Search(NamedTuple):
    label: Indices
    kept_floor: Indices  # while a search runs without floors
    visits: np.ndarray
    buckets: Indices  # the last visit queued at each distance
    tally: np.ndarray  # one record


class Terms(NamedTuple):
    """What a path may use."""

    least: int  # residual capacity; above 1, a failed search proves nothing and leaves no floor
    hand_over_by: int  # the step by which it may enter a full shelter and send an occupant on; or NONE


def new_search(label: Indices, steps: int) -> Search:
    # Each visit raises a label, which bounds their number. The pages are not touched until needed.
    visits = np.empty(len(label) * (steps + 1) + 1, _VISIT)
    tally = np.zeros(1, _TALLY)
    tally["widened"] = len(label) + 1  # so that the guide is counted before the first search
    return Search(label, label.copy(), visits, np.full(FAR + 1, NONE, np.int32), tally)


@lean_kernel
def find_source(
    network: Network, flow: Flow, guide: Guide, search: Search, root: int, step: int, terms: Terms
) -> int:
    """The visit that reaches a source, or NONE."""
    visits, buckets, tally = search.visits, search.buckets, search.tally[0]
    if search.label[root] >= step:
        return NONE
    _add_visit(flow, search, 0, root, step, NONE, NONE, terms)
    count, queued, current, widened = 1, 0, 0, 0
    nearest, lowest, highest = FAR + 1, FAR + 1, 0
    while not _is_at_source(network, flow, search, count - 1):
        visit = visits[current]
        if visit["state"] == _NEW:
            visit["state"] = _DIVED
            edge = guide.edge[visit["vertex"]]
            if edge != NONE and _follow(network, flow, search, current, as_int64(edge), count, terms):
                current, count = count, count + 1
                continue
        else:
            visit["state"] = _WIDENED
            widened += 1
            count = _widen(network, flow, search, current, count, terms)
            if _is_at_source(network, flow, search, count - 1):
                break
        while queued < count:
            distance = guide.distance[visits[queued]["vertex"]]
            visits[queued]["next_in_bucket"], buckets[distance] = buckets[distance], queued
            nearest, lowest = min(nearest, distance), min(lowest, distance)
            highest = max(highest, distance if distance < FAR else 0)
            queued += 1
        current, nearest = _most_promising(search, nearest, highest)
        if current == NONE:
            break
    for distance in range(lowest, highest + 1):
        buckets[distance] = NONE
    buckets[FAR] = NONE
    if current != NONE:
        tally["useful"] += count
        tally["widened"] += widened
    if current != NONE or terms.least > 1:
        for index in range(count - 1, -1, -1):
            search.label[visits[index]["vertex"]] = visits[index]["old_label"]
    return NONE if current == NONE else count - 1


@inner_kernel
def _is_at_source(network: Network, flow: Flow, search: Search, index: int) -> bool:
    visit = search.visits[index]
    return flow.supply_left[visit["vertex"]] > 0 and visit["label"] >= network.release[visit["vertex"]]


@inner_kernel
def _most_promising(search: Search, nearest: int, highest: int) -> tuple[int, int]:
    """The queued visit nearest to a source that has work left, and its distance."""
    while nearest <= FAR:
        index = search.buckets[nearest]
        if index == NONE:
            nearest = nearest + 1 if nearest < highest else max(nearest + 1, FAR)
            continue
        visit = search.visits[index]
        if visit["state"] != _WIDENED and visit["label"] == search.label[visit["vertex"]]:
            return index, nearest
        search.buckets[nearest] = visit["next_in_bucket"]
    return NONE, nearest


@inlined_kernel
def _widen(network: Network, flow: Flow, search: Search, parent: int, count: int, terms: Terms) -> int:
    vertex = search.visits[parent]["vertex"]
    for edge in range(network.first_edge[vertex], network.first_edge[vertex + 1]):
        if _follow(network, flow, search, parent, as_int64(edge), count, terms):
            count += 1
            if _is_at_source(network, flow, search, count - 1):
                break
    return count


@inner_kernel
def _follow(
    network: Network, flow: Flow, search: Search, parent: int, edge: int, index: int, terms: Terms
) -> bool:
    """Add a visit if the edge, in its latest usable step, raises the label at its other end."""
    origin, shift = as_int64(network.origin[edge]), network.shift[edge]
    first, step = max(search.label[origin] + 1 - shift, 0), search.visits[parent]["label"] + 1
    while True:
        if step <= first:
            return False
        step = bits.latest(flow.usable, edge, first, step - 1)
        if step >= first and (terms.least == 1 or residual(network, flow, edge, step) >= terms.least):
            break
    is_supersink = origin >= network.first_supersink
    if is_supersink and (terms.hand_over_by == NONE or flow.room_left[origin] > 0):
        return False
    _add_visit(flow, search, index, origin, step + shift, parent, edge, terms)
    if is_supersink:
        search.label[origin] = search.visits[index]["label"] = terms.hand_over_by
    return True


@inner_kernel
def _add_visit(
    flow: Flow, search: Search, index: int, vertex: int, departs: int, parent: int, edge: int, terms: Terms
) -> None:
    label = departs
    if terms.least == 1:
        label = bits.next_gap(flow.has_waiting, vertex, departs)
    else:
        while flow.waiting[vertex, label] >= terms.least:
            label += 1
    visit = search.visits[index]
    visit["vertex"], visit["departs"], visit["parent"], visit["edge"] = vertex, departs, parent, edge
    visit["old_label"], visit["state"] = search.label[vertex], _NEW
    visit["label"] = search.label[vertex] = label


@inner_kernel
def learn(guide: Guide, search: Search, found: int) -> None:
    """Point the guide along the path just found, and away from where the search widened in vain."""
    visits = search.visits
    index, distance, edge = found, 0, guide.edge[visits[found]["vertex"]]
    while index != NONE:
        visit = visits[index]
        guide.distance[visit["vertex"]], guide.edge[visit["vertex"]] = min(distance, FAR), edge
        visit["state"] = _ON_PATH
        index, distance, edge = visit["parent"], distance + 1, visit["edge"]
    for index in range(found):
        if visits[index]["state"] == _WIDENED:
            vertex, parent = visits[index]["vertex"], visits[visits[index]["parent"]]["vertex"]
            guide.distance[vertex] = max(guide.distance[vertex], min(guide.distance[parent] + 1, FAR))
