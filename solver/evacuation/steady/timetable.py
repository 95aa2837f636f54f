"""A steady flow as a timetable for whole items, and running it step by step.

Most sources' steady rate is a fraction of an item a step, so the rates are rounded by systematic
sampling: they are laid end to end in the order of the tree of `parametric`, and points one item apart
slide over them. A source sends while a point is on it. Every subtree is one stretch of the line, so every
arc carries its rate rounded down or up, full arcs stay full, and each source leaves in one unbroken window.

Running a timetable sends flow along augmenting paths like any other. The searches that follow keep the
result exact, however poor the timetable is. A step takes O(m) for each distinct travel time to a sink.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import as_int64, inner_kernel, shared_kernel, unsigned
from solver.evacuation.state.flow import Flow, capacity, send
from solver.evacuation.state.network import LONGEST, Indices, Network, is_on_cycle
from solver.evacuation.state.supply import draw
from solver.evacuation.steady.parametric import ROOT, Tree
from solver.grid import UNLIMITED
from solver.model import Ints

_ENTRY = np.dtype(
    [
        ("arc", np.int32),
        ("tail", np.int32),
        ("transit", np.int32),
        ("sweep", np.int32),  # the last in which it fell short
        ("short_steps", np.int64),  # the steps for which it then did, as bits, modulo 64
        ("start", np.int32),  # of the steps in which what enters is not the usual amount
        ("end", np.int32),
        ("usual", np.int64),
        ("unusual", np.int64),
    ]
)
_FRAME = np.dtype(
    [("vertex", np.int32), ("step", np.int32), ("entry", np.int64), ("wanted", np.int64), ("found", np.int64)]
)


class Timetable(NamedTuple):
    entries: np.ndarray  # what should enter each arc that is used
    first_entry: Indices  # by head
    stack: np.ndarray
    item: int
    as_planned: Ints  # one element: the amount sent so far without any leeway


def make_timetable(network: Network, tree: Tree, supply: Ints, item: int, step: int) -> Timetable:
    """The timetable for arrivals from this step on. An item is so many units."""
    vertices, rate = tree.vertices, tree.room[network.undo_edge]
    supply = np.where(vertices["weight"] > 0, supply, 0)[tree.order]
    root = np.maximum.accumulate(np.where(vertices["up"] == ROOT, tree.place, 0)[tree.order])
    passed = np.cumsum(supply, dtype=np.float64) - supply
    before = (passed - passed[root])[tree.place]
    lead = _steps_to_root(network, tree) + network.steps_to_sink[tree.order[root]][tree.place]

    arcs = np.flatnonzero(rate > 1e-7 * item)
    arcs = arcs[~is_on_cycle(network, arcs)]  # Only rounding leaves any, but `_gather` counts on none.
    arcs = arcs[np.argsort(network.head[arcs], kind="stable")]
    tail, head = network.tail[arcs], network.head[arcs]
    # An arc of the tree varies with the subtree behind it, and against it where the tree runs backward.
    is_backward = vertices["up"][head] == network.undo_edge[arcs]
    sign = (vertices["up"][tail] == network.send_edge[arcs]).astype(np.int64) - is_backward
    top = np.where(is_backward, head, tail)
    share, weight = vertices["share"][top], vertices["weight"][top]
    points, ends = np.divmod(np.array([before[top], before[top] + weight]) * share / item, 1)
    usual = rate[arcs] + sign * (item * (points[1] - points[0]) - weight * share)

    entries = np.zeros(len(arcs), _ENTRY)
    entries["arc"], entries["tail"], entries["transit"] = arcs, tail, network.transit[arcs]
    entries["sweep"] = -1
    window = step - lead[tail] + np.rint(np.sort(ends, axis=0) / np.maximum(share, 1e-9))
    entries["start"], entries["end"] = np.clip(window, 0, LONGEST)
    entries["usual"] = np.rint(usual)
    entries["unusual"] = np.rint(usual + item * sign * np.sign(ends[1] - ends[0]))
    first_entry = np.searchsorted(head, np.arange(len(supply) + 1)).astype(np.int32)
    return Timetable(entries, first_entry, np.empty(len(supply), _FRAME), item, np.zeros(1, np.int64))


def _steps_to_root(network: Network, tree: Tree) -> Ints:
    """Along the tree: each edge counts for the stretch of the order that lies behind it."""
    vertices, count = tree.vertices, len(tree.order)
    steps = np.where(vertices["up"] == ROOT, 0, -network.shift[vertices["up"]])
    changes = np.bincount(tree.place, steps, count + 1) - np.bincount(
        tree.place + vertices["size"], steps, count + 1
    )
    return np.cumsum(changes).astype(np.int64)[tree.place]


@shared_kernel
def run_timetable(network: Network, flow: Flow, timetable: Timetable, step: int, expected: int) -> int:
    """Send flow that arrives in this step, and return how much.

    Where it falls short of what is expected, its arcs may carry one item more, and then any amount.
    """
    gained = 0
    for attempt, leeway in enumerate((0, timetable.item, UNLIMITED)):
        for supersink in range(network.first_supersink, len(network.supply)):
            found = _gather(network, flow, timetable, supersink, step, 3 * step + attempt, leeway)
            flow.room_left[supersink] -= found
            gained += found
        timetable.as_planned[0] += gained if attempt == 0 else 0
        if gained >= expected:
            break
    return gained


@inner_kernel
def _gather(
    network: Network,
    flow: Flow,
    timetable: Timetable,
    supersink: int,
    step: int,
    sweep: int,
    leeway: int,
) -> int:
    """Depth first towards the sources. An arc gets its flow on the way back, once for all its paths."""
    depth, wanted, found = 0, flow.room_left[supersink], 0
    vertex, index = supersink, as_int64(timetable.first_entry[supersink])
    while True:
        if found < wanted and index < timetable.first_entry[unsigned(vertex + 1)]:
            entry = timetable.entries[unsigned(index)]
            room = _room(flow, entry, step, sweep, leeway)
            index += 1
            if room > 0:
                frame = timetable.stack[unsigned(depth)]
                frame["vertex"], frame["step"], frame["entry"] = vertex, step, index - 1
                frame["wanted"], frame["found"] = wanted, found
                depth, vertex, step = depth + 1, entry["tail"], step - entry["transit"]
                wanted, found, index = min(wanted - found, room), 0, timetable.first_entry[unsigned(vertex)]
            continue
        if depth == 0:
            return found
        if found < wanted:
            found += draw(network, flow, vertex, step, wanted - found)
        depth -= 1
        frame = timetable.stack[unsigned(depth)]
        entry = timetable.entries[unsigned(frame["entry"])]
        if found > 0:
            send(network, flow, entry["arc"], step, found)
        if found < wanted:
            known = entry["short_steps"] if entry["sweep"] == sweep else 0
            entry["sweep"], entry["short_steps"] = sweep, known | 1 << (frame["step"] & 63)
        vertex, step, index = frame["vertex"], frame["step"], frame["entry"] + 1
        wanted, found = frame["wanted"], frame["found"] + found


@inner_kernel
def _room(flow: Flow, entry: np.void, arrives: int, sweep: int, leeway: int) -> int:
    """Nothing is asked again of an arc that has fallen short, which bounds the work."""
    enters = arrives - entry["transit"]
    allowed = leeway + (entry["unusual"] if entry["start"] <= enters < entry["end"] else entry["usual"])
    if allowed <= 0 or enters < 0 or (entry["sweep"] == sweep and entry["short_steps"] >> (arrives & 63) & 1):
        return 0
    arc = unsigned(entry["arc"])
    return min(allowed, capacity(flow, arc, enters)) - flow.entering[arc, unsigned(enters)]
