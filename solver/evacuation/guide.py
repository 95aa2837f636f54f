"""Which way the nearest source with supply left probably lies. It speeds searches but never decides one."""

from typing import NamedTuple

import numpy as np

from solver.compiled import inner_kernel
from solver.evacuation import bits
from solver.evacuation.flow import Flow
from solver.evacuation.network import Indices, Network

FAR = 4095


class Guide(NamedTuple):
    distance: Indices  # in edges
    edge: Indices  # the one to try first; -1 for none
    queue: Indices


def new_guide(network: Network) -> Guide:
    vertices = len(network.supply)
    return Guide(
        np.full(vertices, FAR, np.int32), np.full(vertices, -1, np.int32), np.empty(vertices, np.int32)
    )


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
            if guide.distance[neighbour] != FAR or neighbour >= network.first_collector:
                continue
            first, last = floor[neighbour] + 1, step - network.steps_to_sink[neighbour]
            if first <= last and bits.latest(flow.usable, network.twin[edge], first, last) >= first:
                guide.distance[neighbour] = min(guide.distance[vertex] + 1, FAR - 1)
                guide.edge[neighbour], guide.queue[queued] = network.twin[edge], neighbour
                queued += 1
