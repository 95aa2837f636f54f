"""Searching the residual network backward, from sinks to sources with supply left.

Waiting is allowed everywhere, so if a sink can be reached from a vertex in some step, it can be in
every earlier one. A search therefore holds one label per vertex, the latest such step, and costs about
as much as a search of the plain network. Each rise of a label is a visit, kept for `blocking`.

What a failed search has labelled can never be reached from a source again, so its labels stay as the
floor of all later searches. After a successful one they are put back.

Breadth first suits supply that appears everywhere in small amounts: one search finds many short paths.
Where a few sources hold much, most paths are like the last. The guided search then dives along the
guide's edges, looking at no others, and widens only where a dive ends, nearest to a source first.

A search takes O(m T) at worst and about O(m) in practice. All failed ones together take O(m T).
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, shared_kernel, unsigned
from solver.evacuation.state import bits
from solver.evacuation.state.bits import GAPS, MEMBERS
from solver.evacuation.state.flow import Flow, lasts, steps_held
from solver.evacuation.state.network import LONGEST, Indices, Network

NONE = -1
_FAR = 4095
_NEW, _DIVED, _WIDENED, _ON_PATH = range(4)
_VISIT = np.dtype(
    [
        ("vertex", np.int32),
        ("label", np.int32),  # it stands for the steps after `old_label`, up to this one
        ("old_label", np.int32),
        ("previous", np.int32),  # visit to the same vertex
        ("parent", np.int32),
        ("edge", np.int32),  # from here to the parent
        ("blocked_from", np.int32),  # the step from which nothing more gets through
        ("next_in_bucket", np.int32),
        ("state", np.int32),
    ]
)
_MARK = np.dtype(
    [
        ("visit", np.int32),  # the last in this search
        ("steps_to_sink", np.int32),
        ("distance", np.int32),  # the guide: in edges, probably, to the nearest source
        ("edge", np.int32),  # and the one to try first. Neither ever decides a search
    ]
)
FRAME = np.dtype(
    [
        ("at", np.int32),  # a vertex or a visit
        ("step", np.int32),
        ("leaves", np.int32),  # at the earliest
        ("edge", np.int32),
        ("edge_step", np.int32),
        ("wanted", np.int64),
        ("found", np.int64),
    ],
    align=True,
)
_TALLY = np.dtype(
    [
        ("visits", np.int64),  # of this search
        ("sources", np.int64),  # that it has found
        ("step", np.int64),  # by which its paths end
        ("reassigns", np.bool_),  # whether they may enter a full shelter and send an occupant on
        ("useful", np.int64),  # visits of successful searches, since the last timetable was made
        ("widened", np.int64),  # by guided ones, since the guide was last counted
        ("edges_per_step", np.float64),  # on a typical way
    ],
    align=True,
)


class Search(NamedTuple):
    label: Indices  # by vertex
    marks: np.ndarray  # by vertex
    visits: np.ndarray
    listed: Indices  # the visits that are sources; between searches, a queue of vertices
    buckets: Indices  # the last visit queued at each distance
    stack: np.ndarray  # for going depth first
    tally: np.ndarray  # one record


def new_search(network: Network, flow: Flow, label: Indices | None = None) -> Search:
    """With the labels of an earlier one as its floor."""
    vertices = len(network.room)
    marks, tally = np.full(vertices, NONE, _MARK), np.zeros(1, _TALLY)
    marks["steps_to_sink"], tally["widened"] = network.steps_to_sink, vertices + 1
    tally["edges_per_step"] = 1 / max(np.median(network.length), 0.5) if len(network.length) else 1
    # Each visit raises a label, which bounds their number. The pages are not touched until needed.
    most = vertices * (steps_held(flow) + 1) + 1
    label = np.full(vertices, NONE, np.int32) if label is None else label
    visits, listed, buckets = (
        np.empty(most, _VISIT),
        np.empty(most, np.int32),
        np.full(_FAR + 1, NONE, np.int32),
    )
    return Search(label, marks, visits, listed, buckets, np.empty(most, FRAME), tally)


@inner_kernel
def add_visit(flow: Flow, search: Search, vertex: int, departs: int, parent: int, edge: int) -> None:
    """Undoing waits raises the label further. A supersink joins all steps, and holds stock only now."""
    tally, mark, present = search.tally[0], search.marks[unsigned(vertex)], flow.present[0]
    index, is_node = tally["visits"], vertex < flow.node_count
    label = bits.earliest(flow.has_stock, vertex, departs if is_node else present, present, GAPS)
    if label > present:
        search.listed[unsigned(tally["sources"])], label = index, departs
        tally["sources"] += 1
    visit = search.visits[unsigned(index)]
    visit["vertex"], visit["old_label"], visit["previous"] = (
        vertex,
        search.label[unsigned(vertex)],
        mark["visit"],
    )
    visit["parent"], visit["edge"], visit["blocked_from"], visit["state"] = parent, edge, LONGEST, _NEW
    visit["label"] = search.label[unsigned(vertex)] = label if is_node else tally["step"]
    mark["visit"], tally["visits"] = index, index + 1


@inner_kernel
def follow(flow: Flow, search: Search, parent: int, edge: int) -> bool:
    """Add a visit if the edge, in its latest usable step, raises the label at its other end."""
    origin, shift = flow.edges[unsigned(edge)]["origin"], flow.edges[unsigned(edge)]["shift"]
    first = max(search.label[unsigned(origin)] + 1 - shift, 0)
    step = bits.latest(flow.usable, edge, first, search.visits[unsigned(parent)]["label"], MEMBERS)
    if step < first:
        return False
    if origin >= flow.node_count and not search.tally[0]["reassigns"]:
        return False
    add_visit(flow, search, origin, step + shift, parent, edge)
    return True


@inner_kernel
def _widen(flow: Flow, search: Search, index: int) -> None:
    vertex = unsigned(search.visits[unsigned(index)]["vertex"])
    for edge in range(flow.first_edge[vertex], flow.first_edge[vertex + 1]):
        follow(flow, search, index, edge)


@inner_kernel
def _is_latest(search: Search, index: int) -> bool:
    return search.marks[unsigned(search.visits[unsigned(index)]["vertex"])]["visit"] == index


@shared_kernel
def search_breadth_first(flow: Flow, search: Search, index: int) -> None:
    """From the visits from this one on, until well after the first source or until there are no more."""
    tally, enough = search.tally[0], len(search.visits)
    while index < min(tally["visits"], enough):
        if _is_latest(search, index):
            _widen(flow, search, index)
        if tally["sources"] and enough == len(search.visits):
            enough = min(max(2 * index, len(search.label) // 2), enough - 1)
        index += 1


@shared_kernel
def search_guided(flow: Flow, search: Search, index: int) -> None:
    """From the last visit, which is this one, until the first source or until there are no more."""
    tally, buckets = search.tally[0], search.buckets
    queued, widened, nearest, lowest, highest = index, 0, _FAR + 1, _FAR, 0
    while index != NONE and not tally["sources"]:
        visit = search.visits[unsigned(index)]
        if visit["state"] == _NEW:
            visit["state"], edge = _DIVED, search.marks[unsigned(visit["vertex"])]["edge"]
            if edge != NONE and follow(flow, search, index, edge):
                index = tally["visits"] - 1
                continue
        else:
            visit["state"], widened = _WIDENED, widened + 1
            _widen(flow, search, index)
        while queued < tally["visits"]:
            bucket = _bucket(search, queued)
            search.visits[unsigned(queued)]["next_in_bucket"], buckets[bucket] = buckets[bucket], queued
            nearest, lowest = min(nearest, bucket), min(lowest, bucket)
            highest, queued = max(highest, bucket if bucket < _FAR else 0), queued + 1
        index, nearest = _most_promising(search, nearest, highest)
    for bucket in range(lowest, highest + 1):
        buckets[bucket] = NONE
    buckets[_FAR] = NONE
    if tally["sources"]:
        tally["widened"] += widened
        _learn(search)


@inner_kernel
def _bucket(search: Search, index: int) -> int:
    """The guide knows no steps, so a visit counts as farther the more it has gone back in time."""
    visit, tally = search.visits[unsigned(index)], search.tally[0]
    mark = search.marks[unsigned(visit["vertex"])]
    delay = max(tally["step"] - mark["steps_to_sink"] - visit["label"], 0)
    distance = mark["distance"]
    return min(distance + int(delay * tally["edges_per_step"]), _FAR - 1) if distance < _FAR else _FAR


@inner_kernel
def _most_promising(search: Search, nearest: int, highest: int) -> tuple[int, int]:
    """The queued visit nearest to a source that has work left, and its bucket."""
    while nearest <= _FAR:
        index = search.buckets[unsigned(nearest)]
        if index == NONE:
            nearest = nearest + 1 if nearest < highest else max(nearest + 1, _FAR)
        elif search.visits[unsigned(index)]["state"] != _WIDENED and _is_latest(search, index):
            return index, nearest
        else:
            search.buckets[unsigned(nearest)] = search.visits[unsigned(index)]["next_in_bucket"]
    return NONE, nearest


@inner_kernel
def _learn(search: Search) -> None:
    """Point the guide along the path just found, and away from where the search widened in vain."""
    index, distance, edge = search.listed[0], 0, NONE
    while index != NONE:
        visit = search.visits[unsigned(index)]
        mark = search.marks[unsigned(visit["vertex"])]
        mark["distance"], mark["edge"] = min(distance, _FAR), mark["edge"] if edge == NONE else edge
        visit["state"], index, distance, edge = _ON_PATH, visit["parent"], distance + 1, visit["edge"]
    for index in range(search.tally[0]["visits"]):
        visit = search.visits[index]
        if visit["state"] == _WIDENED:
            mark = search.marks[unsigned(visit["vertex"])]
            nearer = search.marks[unsigned(search.visits[unsigned(visit["parent"])]["vertex"])]["distance"]
            mark["distance"] = max(mark["distance"], min(nearer + 1, _FAR))


@shared_kernel
def renew_guide(flow: Flow, search: Search) -> None:
    """If it has misled long enough: breadth first from the sources, over edges usable above the floor."""
    marks, queue, tally = search.marks, search.listed, search.tally[0]
    if tally["widened"] <= len(marks):
        return
    tally["widened"] = queued = done = 0
    for vertex in range(len(marks)):
        marks[vertex]["distance"] = _FAR
        if lasts(flow, vertex, flow.present[0]):
            marks[vertex]["distance"], queue[queued], queued = 0, vertex, queued + 1
    while done < queued:
        vertex, done = unsigned(queue[done]), done + 1
        for edge in range(unsigned(flow.first_edge[vertex]), unsigned(flow.first_edge[vertex + 1])):
            other, twin = unsigned(flow.edges[edge]["origin"]), flow.edges[edge]["twin"]
            mark = marks[other]
            if mark["distance"] != _FAR or (other >= flow.node_count and not tally["reassigns"]):
                continue
            first, last = search.label[other] + 1, tally["step"] - mark["steps_to_sink"]
            if first <= last and bits.latest(flow.usable, twin, first, last, MEMBERS) >= first:
                mark["distance"], mark["edge"] = min(marks[vertex]["distance"] + 1, _FAR - 1), twin
                queue[queued], queued = other, queued + 1


@inner_kernel
def end_search(search: Search, roots: int) -> None:
    """Put the labels back, or after a failure only those of the first visits, which were not widened."""
    tally = search.tally[0]
    tally["useful"] += tally["visits"] if tally["sources"] else 0
    for index in range(tally["visits"] - 1, -1, -1):
        visit = search.visits[unsigned(index)]
        search.marks[unsigned(visit["vertex"])]["visit"] = NONE
        if tally["sources"] or index < roots:
            search.label[unsigned(visit["vertex"])] = visit["old_label"]
    tally["visits"] = tally["sources"] = 0
