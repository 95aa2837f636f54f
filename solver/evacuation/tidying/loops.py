"""Cutting loops: where flow comes back to a node without a stop, it waits there instead.

A loop lies within one strongly connected part of the arcs that are in use at about that time. Most of
a plan has no such part, so only a little of the flow has to be followed.

That takes O(m T), and O(n) for each path followed.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel, lean_kernel
from solver.evacuation.state.flow import Flow, send, used_arcs
from solver.evacuation.state.network import LONGEST, Indices, Network
from solver.model import Ints
from solver.reachability import Digraph


class _Suspects(NamedTuple):
    """The arcs on cycles in a stretch of time, as rows in order of their tails."""

    start: int
    edge: Indices  # that takes flow back
    tail: Indices
    first_row: Ints  # by tail
    unfollowed: Ints  # by row and step from the start


class _Path(NamedTuple):
    row: Indices  # by depth
    step: Indices
    depth_of: Indices  # by vertex; -1 off the path


def cut_loops(network: Network, flow: Flow, net: Ints, steps: int) -> int:
    """Returns the number cut, and keeps the net departures up to date."""
    words = 1 + int(network.steps_to_sink[network.steps_to_sink < LONGEST].max(initial=0)) // 64
    vertices, cut = len(network.room), 0
    path = _Path(*np.full((3, vertices), -1, np.int32))
    for word in range(0, steps // 64 + 1, words):
        arcs = used_arcs(network, flow.usable[word : word + 2 * words])
        part = Digraph(network.tail[arcs], network.head[arcs], vertices).components("strong")
        arcs = arcs[part[network.tail[arcs]] == part[network.head[arcs]]]
        if len(arcs):
            arcs = arcs[np.argsort(network.tail[arcs], kind="stable")]
            first_row = np.searchsorted(network.tail[arcs], np.arange(vertices + 1))
            unfollowed = flow.entering[arcs, 64 * word : 64 * (word + 2 * words)]
            suspects = _Suspects(
                64 * word, network.undo_edge[arcs], network.tail[arcs], first_row, unfollowed
            )
            cut += _follow_all(flow, net, suspects, path, 64 * words)
    return cut


@lean_kernel
def _follow_all(flow: Flow, net: Ints, suspects: _Suspects, path: _Path, steps: int) -> int:
    cut = 0
    for step in range(min(steps, suspects.unfollowed.shape[1])):
        for row in range(len(suspects.edge)):
            while suspects.unfollowed[row, step] > 0:
                start, end = _follow(flow, suspects, path, row, step)
                amount = _take(suspects, path, max(start, 0), end)
                if start >= 0:
                    _cancel(flow, net, suspects, path, start, end, amount)
                    cut += 1
    return cut


@inner_kernel
def _follow(flow: Flow, suspects: _Suspects, path: _Path, row: int, step: int) -> tuple[int, int]:
    """On until the flow stops, leaves the suspects or comes back. The depths: back to, or -1; and its own."""
    depth = 0
    while True:
        edge = flow.edges[suspects.edge[row]]
        path.row[depth], path.step[depth], path.depth_of[suspects.tail[row]] = row, step, depth
        vertex, step, depth = edge["origin"], step + edge["shift"], depth + 1
        if path.depth_of[vertex] >= 0 or step >= suspects.unfollowed.shape[1]:
            return path.depth_of[vertex], depth
        row = suspects.first_row[vertex]
        while row < suspects.first_row[vertex + 1] and suspects.unfollowed[row, step] == 0:
            row += 1
        if row == suspects.first_row[vertex + 1]:
            return -1, depth


@inner_kernel
def _take(suspects: _Suspects, path: _Path, start: int, end: int) -> int:
    """Count as followed all that the path carries from this depth on, and clear the path."""
    amount = suspects.unfollowed[path.row[start], path.step[start]]
    for depth in range(start, end):
        amount = min(amount, suspects.unfollowed[path.row[depth], path.step[depth]])
    for depth in range(end):
        suspects.unfollowed[path.row[depth], path.step[depth]] -= amount if depth >= start else 0
        path.depth_of[suspects.tail[path.row[depth]]] = -1
    return amount


@inner_kernel
def _cancel(
    flow: Flow, net: Ints, suspects: _Suspects, path: _Path, start: int, end: int, amount: int
) -> None:
    for depth in range(start, end):
        edge, step = suspects.edge[path.row[depth]], suspects.start + path.step[depth]
        send(flow, edge, step, amount)
        net[suspects.tail[path.row[depth]], step] -= amount
        net[flow.edges[edge]["origin"], step + flow.edges[edge]["shift"]] += amount
