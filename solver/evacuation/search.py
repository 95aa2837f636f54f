"""One augmenting path, searched backward from a sink to any source with supply left.

Waiting is allowed everywhere, so if the sink can be reached from a vertex in some step, it can be in
every earlier one. The search therefore holds one label per vertex, the latest such step, and costs
about as much as a search of the plain network. Each rise of a label is a `visit`, kept to read the
path back.

What a failed search has labelled can never be reached from a source again, so its labels stay as the
floor of all later searches. A successful one puts its labels back.

Most paths are much like the last. So from each new visit the search first dives along the guide's
edges, looking at no others, and widens only where the dive ends, nearest to a source first.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel
from solver.evacuation import bits
from solver.evacuation.flow import Flow, carry, most_carried, send, spare
from solver.evacuation.guide import FAR, Guide
from solver.evacuation.network import Indices, Network
from solver.model import Ints

NONE = -1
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
VISITS, WIDENED, HANDED_OVER, LAST_TAKER = range(4)


class Search(NamedTuple):
    label: Indices
    kept_floor: Indices  # while a search runs without floors
    visits: np.ndarray
    buckets: Indices  # the last visit queued at each distance
    # VISITS of the last search; vertices WIDENED since the guide was counted; shelters HANDED_OVER
    # through on the last path; the collector, counted from the first, that was the LAST_TAKER of one
    counts: Ints


def new_search(label: Indices, steps: int) -> Search:
    # Each visit raises a label, which bounds their number. The pages are not touched until needed.
    visits = np.empty(len(label) * (steps + 1) + 1, _VISIT)
    return Search(label, label.copy(), visits, np.full(FAR + 1, NONE, np.int32), np.zeros(4, np.int64))


@inner_kernel
def find_source(
    network: Network, flow: Flow, guide: Guide, search: Search, root: int, step: int, hand_over_by: int
) -> int:
    """The visit that reaches a source, or NONE.

    Unless `hand_over_by` is NONE, the path may pass through a full shelter: it brings someone in, by
    that step, and sends one of the occupants on.
    """
    search.counts[VISITS] = 0
    if search.label[root] >= step:
        return NONE
    _add_visit(flow, search, 0, root, step, NONE, NONE)
    visits, buckets = search.visits, search.buckets
    count, queued, current = 1, 0, 0
    nearest, lowest, highest = FAR + 1, FAR + 1, 0
    while not _is_at_source(network, flow, search, count - 1):
        visit = visits[current]
        if visit["state"] == _NEW:
            visit["state"] = _DIVED
            edge = guide.edge[visit["vertex"]]
            if edge != NONE and _follow(network, flow, search, current, edge, count, hand_over_by):
                current, count = count, count + 1
                continue
        else:
            visit["state"] = _WIDENED
            search.counts[WIDENED] += 1
            count = _widen(network, flow, search, current, count, hand_over_by)
            if _is_at_source(network, flow, search, count - 1):
                break
        while queued < count:
            distance = guide.distance[visits[queued]["vertex"]]
            visits[queued]["next_in_bucket"], buckets[distance] = buckets[distance], queued
            nearest, lowest, highest = min(nearest, distance), min(lowest, distance), max(highest, distance)
            queued += 1
        current, nearest = _most_promising(search, nearest, highest)
        if current == NONE:
            break
    for distance in range(lowest, highest + 1):
        buckets[distance] = NONE
    search.counts[VISITS] = count
    if current == NONE:
        return NONE
    for index in range(count - 1, -1, -1):
        search.label[visits[index]["vertex"]] = visits[index]["old_label"]
    return count - 1


@inner_kernel
def _is_at_source(network: Network, flow: Flow, search: Search, index: int) -> bool:
    visit = search.visits[index]
    return flow.supply_left[visit["vertex"]] > 0 and visit["label"] >= network.release[visit["vertex"]]


@inner_kernel
def _most_promising(search: Search, nearest: int, highest: int) -> tuple[int, int]:
    """The queued visit nearest to a source that has work left, and its distance."""
    while nearest <= highest:
        index = search.buckets[nearest]
        if index == NONE:
            nearest += 1
            continue
        visit = search.visits[index]
        if visit["state"] != _WIDENED and visit["label"] == search.label[visit["vertex"]]:
            return index, nearest
        search.buckets[nearest] = visit["next_in_bucket"]
    return NONE, nearest


@inner_kernel
def _widen(network: Network, flow: Flow, search: Search, parent: int, count: int, hand_over_by: int) -> int:
    vertex = search.visits[parent]["vertex"]
    for edge in range(network.first_edge[vertex], network.first_edge[vertex + 1]):
        if _follow(network, flow, search, parent, edge, count, hand_over_by):
            count += 1
            if _is_at_source(network, flow, search, count - 1):
                break
    return count


@inner_kernel
def _follow(
    network: Network, flow: Flow, search: Search, parent: int, edge: int, index: int, hand_over_by: int
) -> bool:
    """Add a visit if the edge, in its latest usable step, raises the label at its other end."""
    origin, shift = network.origin[edge], network.shift[edge]
    first, last = max(search.label[origin] + 1 - shift, 0), search.visits[parent]["label"]
    if first > last:
        return False
    step = bits.latest(flow.usable, edge, first, last)
    if step < first:
        return False
    is_collector = origin >= network.first_collector
    if is_collector and (hand_over_by == NONE or flow.room_left[origin] > 0):
        return False
    _add_visit(flow, search, index, origin, step + shift, parent, edge)
    if is_collector:
        search.label[origin] = search.visits[index]["label"] = hand_over_by
    return True


@inner_kernel
def _add_visit(
    flow: Flow, search: Search, index: int, vertex: int, departs: int, parent: int, edge: int
) -> None:
    visit = search.visits[index]
    visit["vertex"], visit["departs"], visit["parent"], visit["edge"] = vertex, departs, parent, edge
    visit["old_label"], visit["state"] = search.label[vertex], _NEW
    visit["label"] = search.label[vertex] = bits.next_gap(flow.has_waiting, vertex, departs)


@inner_kernel
def augment(network: Network, flow: Flow, search: Search, found: int, wanted: int) -> int:
    """Send as much as the path takes, up to what is wanted, from its source to its root."""
    source = search.visits[found]["vertex"]
    amount = min(wanted, flow.supply_left[source])
    visit, arrives = search.visits[found], network.release[source]
    while True:
        if visit["vertex"] < network.first_collector:
            amount = most_carried(flow, visit["vertex"], arrives, visit["departs"], amount)
        if visit["parent"] == NONE:
            break
        edge = visit["edge"]
        arc, arrives = network.arc[edge], visit["departs"] - network.shift[edge]
        is_sending = network.send_edge[arc] == edge
        amount = min(
            amount, spare(flow, arc, visit["departs"]) if is_sending else flow.entering[arc, arrives]
        )
        visit = search.visits[visit["parent"]]

    flow.supply_left[source] -= amount
    search.counts[HANDED_OVER] = 0
    visit, arrives = search.visits[found], network.release[source]
    while True:
        if visit["vertex"] >= network.first_collector:
            flow.has_handed_over[visit["vertex"]] |= visit["parent"] != NONE
            search.counts[HANDED_OVER] += visit["parent"] != NONE
        elif arrives != visit["departs"]:
            carry(flow, visit["vertex"], arrives, visit["departs"], amount)
        if visit["parent"] == NONE:
            return amount
        edge = visit["edge"]
        arc, arrives = network.arc[edge], visit["departs"] - network.shift[edge]
        if network.send_edge[arc] == edge:
            send(network, flow, arc, visit["departs"], amount)
        else:
            send(network, flow, arc, arrives, -amount)
        visit = search.visits[visit["parent"]]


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
    for index in range(search.counts[VISITS]):
        if visits[index]["state"] == _WIDENED:
            vertex, parent = visits[index]["vertex"], visits[visits[index]["parent"]]["vertex"]
            guide.distance[vertex] = max(guide.distance[vertex], min(guide.distance[parent] + 1, FAR))
