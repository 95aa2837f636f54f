"""A steady flow as turns that whole items can take, and running it step by step.

Most sources' steady rate is a fraction of an item a step. So they take turns: their rates are laid end
to end in the order of the tree of `balance`, and a comb with teeth one item apart slides over them.
A source runs while a tooth is on it. Every subtree is one stretch of the line, so every arc carries its
rate rounded down or up, full arcs stay full, and each source leaves in one unbroken window.

Running a rota sends flow along augmenting paths like any other. The searches that follow keep the
result exact, however poor the rota is.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import as_int64, inner_kernel, shared_kernel, unsigned
from solver.evacuation.balance import ROOT, Tree
from solver.evacuation.flow import Flow, capacity, send
from solver.evacuation.network import LONGEST, Indices, Network, is_on_cycle
from solver.evacuation.supply import draw
from solver.grid import UNLIMITED
from solver.model import Ints

_TURN = np.dtype(
    [
        ("arc", np.int32),
        ("tail", np.int32),
        ("transit", np.int32),
        ("round", np.int32),  # the last in which it fell short
        ("short_steps", np.int64),  # the steps for which it then did, as bits, modulo 64
        ("start", np.int32),  # of the steps in which what enters is not the usual amount
        ("end", np.int32),
        ("usual", np.int64),
        ("unusual", np.int64),
    ]
)
_FRAME = np.dtype(
    [("vertex", np.int32), ("step", np.int32), ("turn", np.int64), ("wanted", np.int64), ("found", np.int64)]
)


class Rota(NamedTuple):
    turns: np.ndarray  # what should enter each arc that is used
    first_turn: Indices  # by head
    stack: np.ndarray
    item: int
    as_planned: Ints  # one element: the amount sent so far without any leeway


def make_rota(network: Network, tree: Tree, supply: Ints, item: int, step: int) -> Rota:
    """The rota for arrivals from this step on. An item is so many units."""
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
    teeth, ends = np.divmod(np.array([before[top], before[top] + weight]) * share / item, 1)
    usual = rate[arcs] + sign * (item * (teeth[1] - teeth[0]) - weight * share)

    turns = np.zeros(len(arcs), _TURN)
    turns["arc"], turns["tail"], turns["transit"], turns["round"] = arcs, tail, network.transit[arcs], -1
    window = step - lead[tail] + np.rint(np.sort(ends, axis=0) / np.maximum(share, 1e-9))
    turns["start"], turns["end"] = np.clip(window, 0, LONGEST)
    turns["usual"] = np.rint(usual)
    turns["unusual"] = np.rint(usual + item * sign * np.sign(ends[1] - ends[0]))
    first_turn = np.searchsorted(head, np.arange(len(supply) + 1)).astype(np.int32)
    return Rota(turns, first_turn, np.empty(len(supply), _FRAME), item, np.zeros(1, np.int64))


def _steps_to_root(network: Network, tree: Tree) -> Ints:
    """Along the tree: each edge counts for the stretch of the order that lies behind it."""
    vertices, count = tree.vertices, len(tree.order)
    steps = np.where(vertices["up"] == ROOT, 0, -network.shift[vertices["up"]])
    changes = np.bincount(tree.place, steps, count + 1) - np.bincount(
        tree.place + vertices["size"], steps, count + 1
    )
    return np.cumsum(changes).astype(np.int64)[tree.place]


@shared_kernel
def run_rota(network: Network, flow: Flow, rota: Rota, step: int, expected: int) -> int:
    """Send flow that arrives in this step, and return how much.

    Where the rota falls short of what is expected, its arcs may carry one item more, and then any amount.
    """
    gained = 0
    for attempt, leeway in enumerate((0, rota.item, UNLIMITED)):
        for collector in range(network.first_collector, len(network.supply)):
            found = _gather(network, flow, rota, collector, step, 3 * step + attempt, leeway)
            flow.room_left[collector] -= found
            gained += found
        rota.as_planned[0] += gained if attempt == 0 else 0
        if gained >= expected:
            break
    return gained


@inner_kernel
def _gather(
    network: Network, flow: Flow, rota: Rota, collector: int, step: int, this_round: int, leeway: int
) -> int:
    """Depth first towards the sources. An arc gets its flow on the way back, once for all its paths."""
    depth, wanted, found = 0, flow.room_left[collector], 0
    vertex, index = collector, as_int64(rota.first_turn[collector])
    while True:
        if found < wanted and index < rota.first_turn[unsigned(vertex + 1)]:
            turn = rota.turns[unsigned(index)]
            room = _room(flow, turn, step, this_round, leeway)
            index += 1
            if room > 0:
                frame = rota.stack[unsigned(depth)]
                frame["vertex"], frame["step"], frame["turn"] = vertex, step, index - 1
                frame["wanted"], frame["found"] = wanted, found
                depth, vertex, step = depth + 1, turn["tail"], step - turn["transit"]
                wanted, found, index = min(wanted - found, room), 0, rota.first_turn[unsigned(vertex)]
            continue
        if depth == 0:
            return found
        if found < wanted:
            found += draw(network, flow, vertex, step, wanted - found)
        depth -= 1
        frame = rota.stack[unsigned(depth)]
        turn = rota.turns[unsigned(frame["turn"])]
        if found > 0:
            send(network, flow, turn["arc"], step, found)
        if found < wanted:
            known = turn["short_steps"] if turn["round"] == this_round else 0
            turn["round"], turn["short_steps"] = this_round, known | 1 << (frame["step"] & 63)
        vertex, step, index = frame["vertex"], frame["step"], frame["turn"] + 1
        wanted, found = frame["wanted"], frame["found"] + found


@inner_kernel
def _room(flow: Flow, turn: np.void, arrives: int, this_round: int, leeway: int) -> int:
    """Nothing is asked again of an arc that has fallen short, which bounds the work."""
    enters = arrives - turn["transit"]
    allowed = leeway + (turn["unusual"] if turn["start"] <= enters < turn["end"] else turn["usual"])
    if (
        allowed <= 0
        or enters < 0
        or (turn["round"] == this_round and turn["short_steps"] >> (arrives & 63) & 1)
    ):
        return 0
    arc = unsigned(turn["arc"])
    return min(allowed, capacity(flow, arc, enters)) - flow.entering[arc, unsigned(enters)]
