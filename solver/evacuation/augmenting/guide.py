"""Which way the nearest source with supply left probably lies. It speeds searches but never decides one."""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel
from solver.evacuation.state import bits
from solver.evacuation.state.flow import Flow
from solver.evacuation.state.network import Indices, Network

FAR = 4095


class Guide(NamedTuple):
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
