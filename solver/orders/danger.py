"""Danger as an order meets it: entrances that close, and steps in which a queue would be caught."""

import heapq

import numpy as np
from msgspec.structs import replace

from solver.danger import has_danger
from solver.danger.closing import reduce_danger
from solver.grid import NEVER, Grid, Series, build_grid, sampling
from solver.model import Problem, Profile
from solver.model.reshaping import combined
from solver.orders.network import Network


def safe_grid(problem: Problem, step: float) -> Grid:
    """The problem's own nodes and links, each link shut for whoever would meet danger by entering it."""
    if not has_danger(problem):
        return build_grid(problem, step)
    # A node has a copy for each of its safe periods, and a link one for each pair of those that it joins.
    reduction, count = reduce_danger(replace(problem, step=step)), len(problem.links)
    capacities = [link.capacity for link in reduction.problem.links[:count]]
    for real, copy in zip(reduction.real_link[count:].tolist(), reduction.problem.links[count:], strict=True):
        capacities[real] = combined(capacities[real], copy.capacity, np.maximum)
    links = tuple(replace(link, capacity=each) for link, each in zip(problem.links, capacities, strict=True))
    return build_grid(
        replace(problem, nodes=reduction.problem.nodes[: len(problem.nodes)], links=links), step
    )


def danger_steps(problem: Problem, step: float) -> Series:
    """By node: 1 in every step that its danger touches."""
    dangers = [
        Profile(((0, 0), *node.danger.points)[node.danger.points[0][0] == 0 :]) if node.danger else 0
        for node in problem.nodes
    ]
    pieces = sampling.sample(dangers, step, sampling.most)
    return Series.of_pieces(pieces.rows, pieces.owners, pieces.starts, pieces.values.astype(np.int64))


def last_chances(network: Network) -> dict[int, int]:
    """For each node that is cut off at some time: the way by which it can be left latest.

    Dijkstra's method, backwards from the nodes that are never cut off, in O(m log n). The ways form a forest,
    and with no queues that forest saves everyone who can be saved.
    """
    capacity, onset = network.capacity.series, network.onset[network.tail]
    is_in_time = (capacity.values > 0) & (capacity.starts < onset[capacity.owners])
    shut = np.maximum.reduceat(capacity.ends * is_in_time, capacity.offsets[:-1])
    is_safe = network.graph.only(shut == NEVER).reaching([network.safety])
    tail, transit, shut = network.tail.tolist(), network.transit.first.tolist(), shut.tolist()
    front = [
        (-shut[way], way) for way in np.flatnonzero(is_safe[network.head] & ~is_safe[network.tail]).tolist()
    ]
    heapq.heapify(front)
    chances: dict[int, int] = {}
    while front:
        earliness, way = heapq.heappop(front)
        if (node := tail[way]) not in chances and not is_safe[node]:
            chances[node] = way
            for each in network.approaches[slice(*network.first_approach[node : node + 2])].tolist():
                heapq.heappush(front, (max(earliness + transit[each], -shut[each]), each))
    return chances
