"""A blocking flow from the sources that a search has found to its sinks, as in Dinitz's algorithm.

Flow may go from a visit to any earlier one, not only to its parent. That network has no cycle, and
holds many more paths than the search's tree. It is followed depth first, earliest step first: a visit
that is blocked in one step is blocked in all later ones too. An edge gets its flow on the way back,
once for all its paths.

It takes O(1) for each edge of a visit, and O(n) for each path.
"""

import numpy as np

from solver.compiled import inner_kernel, shared_kernel, unsigned
from solver.evacuation.augmenting.search import NONE, Search
from solver.evacuation.state import bits
from solver.evacuation.state.bits import GAPS, MEMBERS
from solver.evacuation.state.flow import Flow, carry, lasts, most_carried, residual, send
from solver.grid import UNLIMITED


@shared_kernel
def send_blocking_flow(flow: Flow, search: Search, may_hurry: bool) -> int:
    """Returns the amount. With `may_hurry` supply may leave sooner than the search needed it to."""
    sent, present = 0, flow.present[0]
    for place in range(search.tally[0]["sources"]):
        index = search.listed[place]
        visit = search.visits[unsigned(index)]
        is_tied = visit["vertex"] < flow.node_count and not may_hurry
        leaves = visit["label"] if is_tied else _first_departure(flow, visit, visit["label"])
        supply = most_carried(
            flow, visit["vertex"], present + 1, _held_at(flow, visit, visit["label"]), UNLIMITED
        )
        if supply > 0:
            sent += _send_from(flow, search, index, leaves, supply)
    return sent


@inner_kernel
def _send_from(flow: Flow, search: Search, index: int, leaves: int, wanted: int) -> int:
    """A frame is a visit that flow has reached in some step, and the edge on which it is going on."""
    depth, arrives, found = 0, flow.present[0] + 1, 0
    visit = search.visits[unsigned(index)]
    edge, step = flow.first_edge[visit["vertex"] + 1] - 1, leaves
    while True:
        target = NONE
        if found < wanted and visit["parent"] != NONE:
            edge, step, target = _next_move(flow, search, index, leaves, edge, step)
        if target != NONE:
            twin, there = flow.edges[unsigned(edge)]["twin"], step + flow.edges[unsigned(edge)]["shift"]
            room = min(wanted - found, residual(flow, twin, there))
            room = most_carried(
                flow, visit["vertex"], _held_at(flow, visit, arrives), _held_at(flow, visit, step), room
            )
            if room == 0:
                step += 1
                continue
            frame = search.stack[unsigned(depth)]
            frame["at"], frame["step"], frame["leaves"], frame["edge"] = index, arrives, leaves, edge
            frame["edge_step"], frame["wanted"], frame["found"] = step, wanted, found
            depth, index, arrives, wanted = depth + 1, target, there, room
            visit = search.visits[unsigned(index)]
            vertex = unsigned(visit["vertex"])
            found = min(wanted, flow.room_left[vertex]) if vertex >= flow.node_count else 0
            flow.room_left[vertex] -= found
            is_own_stock = arrives > 0 and lasts(
                flow, vertex, arrives - 1
            )  # which only its own path may take
            leaves = arrives if is_own_stock else _first_departure(flow, visit, arrives)
            edge, step = flow.first_edge[vertex + 1] - 1, leaves
            continue
        if found < wanted:
            visit["blocked_from"] = min(visit["blocked_from"], leaves)
        if depth == 0:
            return found
        depth, sent = depth - 1, found
        frame = search.stack[unsigned(depth)]
        index, arrives, leaves, edge = frame["at"], frame["step"], frame["leaves"], frame["edge"]
        step, wanted, found = frame["edge_step"], frame["wanted"], frame["found"] + sent
        visit = search.visits[unsigned(index)]
        if sent > 0:
            send(flow, flow.edges[unsigned(edge)]["twin"], step + flow.edges[unsigned(edge)]["shift"], sent)
            carry(flow, visit["vertex"], _held_at(flow, visit, arrives), _held_at(flow, visit, step), sent)
        step += 1


@inner_kernel
def _held_at(flow: Flow, visit: np.void, step: int) -> int:
    """A supersink joins all steps, so passing through it changes no stock."""
    return step if visit["vertex"] < flow.node_count else max(step, flow.present[0])


@inner_kernel
def _first_departure(flow: Flow, visit: np.void, arrives: int) -> int:
    """The visit's earliest step that undoing waits leads to."""
    first = visit["old_label"] + 1
    if visit["vertex"] >= flow.node_count or arrives <= first:
        return first
    return max(bits.latest(flow.has_stock, visit["vertex"], first, arrives - 1, GAPS) + 1, first)


@inner_kernel
def _next_move(
    flow: Flow, search: Search, index: int, leaves: int, edge: int, step: int
) -> tuple[int, int, int]:
    """From this edge and step on: an edge, the step of leaving by it, and the visit that it reaches."""
    visit = search.visits[unsigned(index)]
    while edge >= flow.first_edge[unsigned(visit["vertex"])]:
        record = flow.edges[unsigned(edge)]
        newest = search.marks[unsigned(record["origin"])]["visit"]
        while newest > index:
            newest = search.visits[unsigned(newest)]["previous"]
        if newest != NONE:
            shift = record["shift"]
            there, last = (
                max(step + shift, 0),
                min(visit["label"] + shift, search.visits[unsigned(newest)]["label"]),
            )
            while there <= last:
                there = bits.earliest(flow.usable, record["twin"], there, last, MEMBERS)
                if there > last:
                    break
                target = newest
                other = search.visits[unsigned(target)]
                while there <= other["old_label"] and other["previous"] != NONE:
                    target = other["previous"]
                    other = search.visits[unsigned(target)]
                if there <= other["old_label"]:  # below the floor
                    there = other["old_label"] + 1
                elif there >= other["blocked_from"]:
                    there = other["label"] + 1
                else:
                    return edge, there - shift, target
        edge, step = edge - 1, leaves
    return edge, step, NONE
