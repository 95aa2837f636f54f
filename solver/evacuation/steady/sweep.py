"""Sending flow without a search, along the paths that a timetable gives or that the last step took.

To repeat a step is to make the flow more like itself one step earlier: an arc may gain up to what it
carried then, or lose down to that. Where nothing has changed, this finds every path of the last step
again, detours and all. It also keeps the flow steady, so that a plan has few rows.

A sweep sends flow along augmenting paths like any other. The searches that follow keep the result
exact, however poor it is. It takes O(m) for each distinct travel time to a sink.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, shared_kernel, unsigned
from solver.evacuation.augmenting.search import Search
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow, carry, lasts, most_carried, residual, send
from solver.evacuation.state.network import UNDO, Indices
from solver.model import Ints

REPEAT = -1
ENTRY = np.dtype(
    [
        ("edge", np.int32),
        ("arc", np.int32),
        ("transit", np.int32),
        ("start", np.int32),  # of the steps in which what enters is not the usual amount
        ("end", np.int32),
        ("usual", np.int64),
        ("unusual", np.int64),
    ],
    align=True,
)
TRIED = np.dtype([("sweep", np.int64), ("steps", np.int64)])  # as bits, modulo 64


class Timetable(NamedTuple):
    entries: np.ndarray  # what should enter each arc that is used
    first_entry: Indices  # by head
    leeways: Ints  # for each sweep of a step: by how much arcs may exceed their entries, or REPEAT
    tried: np.ndarray  # by vertex: the steps in which it is being asked, or has fallen short
    as_planned: Ints  # one element: the amount that first sweeps have sent so far


@shared_kernel
def run_sweeps(flow: Flow, search: Search, timetable: Timetable, step: int, expected: int) -> int:
    """Send flow that arrives in this step, until as much as expected has; returns how much."""
    gained, sweeps = 0, len(timetable.leeways)
    for sweep in range(sweeps):
        for supersink in range(flow.node_count, len(flow.room_left)):
            found = _gather(
                flow, search, timetable, supersink, step * sweeps + sweep + 1, timetable.leeways[sweep]
            )
            flow.room_left[supersink] -= found
            gained += found
        timetable.as_planned[0] += gained if sweep == 0 else 0
        if gained >= expected:
            break
    return gained


@inner_kernel
def _gather(flow: Flow, search: Search, timetable: Timetable, vertex: int, sweep: int, leeway: int) -> int:
    """Depth first towards the sources. An edge gets its flow on the way back, once for all its paths."""
    first = flow.first_edge if leeway == REPEAT else timetable.first_entry
    depth, step, index, wanted, found = 0, flow.present[0], first[vertex], flow.room_left[vertex], 0
    while True:
        if found < wanted and index < first[unsigned(vertex + 1)]:
            if leeway == REPEAT:
                edge, room = index, _as_before(flow, index, step)
            else:
                entry = timetable.entries[unsigned(index)]
                edge, room = entry["edge"], _as_planned(flow, entry, step, leeway)
            index += 1
            if room <= 0:
                continue
            origin, there = flow.edges[unsigned(edge)]["origin"], step + flow.edges[unsigned(edge)]["shift"]
            is_above_floor = there > search.label[unsigned(origin)]
            if is_above_floor and _begin_trying(timetable.tried[unsigned(origin)], sweep, there):
                frame = search.stack[unsigned(depth)]
                frame["at"], frame["step"], frame["edge"], frame["leaves"] = vertex, step, edge, index
                frame["wanted"], frame["found"] = wanted, found
                wanted, found = min(wanted - found, room, residual(flow, edge, step)), 0
                depth, vertex, step, index = depth + 1, origin, there, first[unsigned(origin)]
            continue
        if depth == 0:
            return found
        if found < wanted and lasts(flow, vertex, step):
            own = most_carried(flow, vertex, flow.present[0] + 1, step, wanted - found)
            carry(flow, vertex, flow.present[0] + 1, step, own)
            found += own
        if found == wanted:
            timetable.tried[unsigned(vertex)]["steps"] ^= 1 << (step & 63)
        depth -= 1
        frame = search.stack[unsigned(depth)]
        vertex, step, index = frame["at"], frame["step"], frame["leaves"]
        if found > 0:
            send(flow, frame["edge"], step, found)
        wanted, found = frame["wanted"], frame["found"] + found


@inner_kernel
def _as_before(flow: Flow, edge: int, step: int) -> int:
    """What the edge must bring to make its arc's flow that of one step earlier."""
    record = flow.edges[unsigned(edge)]
    arc, enters = unsigned(record["arc"]), step + record["shift"]
    if record["capacity"] != UNDO:
        was_used = enters > 0 and bits.has(flow.usable, record["twin"], enters - 1)
        return (
            flow.entering[arc, unsigned(enters - 1)] - flow.entering[arc, unsigned(enters)] if was_used else 0
        )
    is_used = step > 0 and bits.has(flow.usable, edge, step) and record["origin"] < flow.node_count
    return flow.entering[arc, unsigned(step)] - flow.entering[arc, unsigned(step - 1)] if is_used else 0


@inner_kernel
def _as_planned(flow: Flow, entry: np.void, step: int, leeway: int) -> int:
    enters = step - entry["transit"]
    allowed = leeway + (entry["unusual"] if entry["start"] <= enters < entry["end"] else entry["usual"])
    if allowed <= 0 or enters < 0:
        return 0
    return allowed - flow.entering[unsigned(entry["arc"]), unsigned(enters)]


@inner_kernel
def _begin_trying(tried: np.void, sweep: int, step: int) -> bool:
    """Nothing is asked again of a vertex that has fallen short, which bounds the work and ends cycles."""
    steps = tried["steps"] if tried["sweep"] == sweep else 0
    tried["sweep"], tried["steps"] = sweep, steps | 1 << (step & 63)
    return tried["steps"] != steps
