"""Cutting loops: follow all flow from the sources, and where it comes back to a node, let it wait there.

Each unit takes the first departure that is left at or after its arrival, which always leaves a valid
flow for the rest. What no unit uses in the end only circles within one step, and is dropped too.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import inlined_kernel, inner_kernel, lean_kernel
from solver.evacuation import bits
from solver.evacuation.flow import Flow
from solver.evacuation.network import Indices, Network
from solver.model import Ints


class Trace(NamedTuple):
    kept: Ints  # by arc and step: the flow without loops
    arc: Indices  # by depth
    step: Indices
    depth_of: Indices  # by vertex; -1 off the path


def new_trace(network: Network, flow: Flow) -> Trace:
    arc, step, depth_of = np.full((3, len(network.supply)), -1, np.int32)
    return Trace(np.zeros(flow.entering.shape, np.int64), arc, step, depth_of)


@lean_kernel
def trace_sources(network: Network, flow: Flow, trace: Trace, sources: Ints) -> None:
    """Move these sources' flow from `flow.entering` to `trace.kept`."""
    for source in sources:
        left = network.supply[source] - flow.supply_left[source]
        while left > 0:
            depth = _follow(network, flow, trace, source)
            amount = _take(network, flow, trace, 0, depth, left)
            for index in range(depth):
                trace.kept[trace.arc[index], trace.step[index]] += amount
            left -= amount


@inlined_kernel
def _follow(network: Network, flow: Flow, trace: Trace, source: int) -> int:
    """Trace a path to a collector, cancelling the loops on the way; returns its number of arcs."""
    vertex, depth = source, 0
    while vertex < network.first_collector:
        if trace.depth_of[vertex] >= 0:
            loop_start = trace.depth_of[vertex]
            _take(network, flow, trace, loop_start, depth, 2**62)
            depth = loop_start
        last = depth - 1
        arrives = trace.step[last] + network.transit[trace.arc[last]] if depth else network.release[source]
        arc, step = _first_departure(network, flow, vertex, arrives)
        trace.depth_of[vertex], trace.arc[depth], trace.step[depth] = depth, arc, step
        vertex, depth = network.head[arc], depth + 1
    return depth


@inner_kernel
def _first_departure(network: Network, flow: Flow, vertex: int, first: int) -> tuple[int, int]:
    best, step = -1, flow.entering.shape[1]
    for edge in range(network.first_exit_edge[vertex], network.first_edge[vertex + 1]):
        departs = bits.earliest(flow.usable, edge, first, step - 1)
        if departs < step:
            best, step = network.arc[edge], departs
            if step == first:
                break
    return best, step


@inner_kernel
def _take(network: Network, flow: Flow, trace: Trace, start: int, end: int, most: int) -> int:
    """Remove as much as this part of the path carries from the flow, and the part from the path."""
    for index in range(start, end):
        most = min(most, flow.entering[trace.arc[index], trace.step[index]])
    for index in range(start, end):
        arc, step = trace.arc[index], trace.step[index]
        flow.entering[arc, step] -= most
        bits.put(flow.usable, network.undo_edge[arc], step, flow.entering[arc, step] > 0)
        trace.depth_of[network.tail[arc]] = -1
    return most
