"""A steady flow as a timetable for whole items.

Most sources' steady rate is a fraction of an item a step, so the rates are rounded by systematic
sampling: they are laid end to end in the order of the tree of `parametric`, and points one item apart
slide over them. A source sends while a point is on it. Every subtree is one stretch of the line, so every
arc carries its rate rounded down or up, full arcs stay full, and each source leaves in one unbroken window.

Making it takes O(m log m).
"""

import numpy as np

from solver.evacuation.state.network import LONGEST, Network
from solver.evacuation.steady.parametric import ROOT, Tree
from solver.evacuation.steady.sweep import ENTRY, REPEAT, TRIED, Timetable
from solver.grid import UNLIMITED
from solver.model import Ints


def no_timetable(network: Network, *leeways: int) -> Timetable:
    """One with no entries, whose sweeps can only repeat."""
    first_entry, tried = np.zeros(len(network.room) + 1, np.int32), np.zeros(len(network.room), TRIED)
    return Timetable(
        np.zeros(0, ENTRY), first_entry, np.array(leeways, np.int64), tried, np.zeros(1, np.int64)
    )


def make_timetable(network: Network, tree: Tree, supply: Ints, item: int, step: int) -> Timetable:
    """The timetable for arrivals from this step on. An item is so many units."""
    vertices, rate = tree.vertices, tree.room[network.undo_edge]
    supply = np.where(vertices["weight"] > 0, supply, 0)[tree.order]
    root = np.maximum.accumulate(np.where(vertices["up"] == ROOT, tree.place, 0)[tree.order])
    passed = np.cumsum(supply, dtype=np.float64) - supply
    before = (passed - passed[root])[tree.place]
    lead = _steps_to_root(network, tree) + network.steps_to_sink[tree.order[root]][tree.place]

    arcs = np.flatnonzero(rate > 1e-7 * item)
    arcs = arcs[np.argsort(network.head[arcs], kind="stable")]
    tail, head = network.tail[arcs], network.head[arcs]
    # An arc of the tree varies with the subtree behind it, and against it where the tree runs backward.
    is_backward = vertices["up"][head] == network.undo_edge[arcs]
    sign = (vertices["up"][tail] == network.send_edge[arcs]).astype(np.int64) - is_backward
    top = np.where(is_backward, head, tail)
    share, weight = vertices["share"][top], vertices["weight"][top]
    points, ends = np.divmod(np.array([before[top], before[top] + weight]) * share / item, 1)
    usual = rate[arcs] + sign * (item * (points[1] - points[0]) - weight * share)

    entries = np.zeros(len(arcs), ENTRY)
    entries["edge"], entries["arc"], entries["transit"] = network.send_edge[arcs], arcs, network.transit[arcs]
    window = step - lead[tail] + np.rint(np.sort(ends, axis=0) / np.maximum(share, 1e-9))
    entries["start"], entries["end"] = np.clip(window, 0, LONGEST)
    entries["usual"] = np.rint(usual)
    entries["unusual"] = np.rint(usual + item * sign * np.sign(ends[1] - ends[0]))
    first_entry = np.searchsorted(head, np.arange(len(supply) + 1)).astype(np.int32)
    leeways = np.array([0, item, REPEAT, UNLIMITED])
    return no_timetable(network)._replace(entries=entries, first_entry=first_entry, leeways=leeways)


def _steps_to_root(network: Network, tree: Tree) -> Ints:
    """Along the tree: each edge counts for the stretch of the order that lies behind it."""
    vertices, count = tree.vertices, len(tree.order)
    steps = -np.append(network.edges["shift"], 0)[vertices["up"]]  # 0 at a root
    changes = np.bincount(tree.place, steps, count + 1) - np.bincount(
        tree.place + vertices["size"], steps, count + 1
    )
    return np.cumsum(changes).astype(np.int64)[tree.place]
