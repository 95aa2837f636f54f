"""The coarsest valid partition: the times at which each node must be able to change what it does.

Source: Nasrabadi, definition 3.2. A partition is valid if it holds every change in the data, and is
closed under going forwards and backwards along the links. The thesis cuts all nodes at the same times;
here each node has its own, and closed links carry none. So a tree of pipes stays small whatever its
transit times, and only loops can make the partition explode. Time: the points found, times the intervals
that touch their nodes.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.continuous.clock import Clock
from solver.model import Ints, Link, Problem
from solver.model.profile import value_at


class OpenIntervals(NamedTuple):
    """Stretches of entry ticks in which a link can be used and its transit time holds still."""

    start: Ints
    end: Ints
    transit: Ints


class _Shifts(NamedTuple):
    """A tick of `node` between `start` and `end` calls for that tick plus `delay` at `other`."""

    node: Ints
    start: Ints
    end: Ints
    delay: Ints
    other: Ints


def open_intervals(link: Link, clock: Clock) -> OpenIntervals:
    knots = clock.changes(link.capacity, link.min_flow, link.transit)
    middles = clock.times((knots[:-1] + knots[1:]) / 2)
    transit = clock.ticks(value_at(link.transit, middles))
    start, end = knots[:-1], np.minimum(knots[1:], clock.end - transit)
    is_open = (start < end) & (value_at(link.capacity, middles) + value_at(link.min_flow, middles) > 0)
    return OpenIntervals(start[is_open], end[is_open], transit[is_open])


def valid_ticks(problem: Problem, clock: Clock, most: int) -> list[Ints] | None:
    """Each node's ticks in rising order, or None if there would be more than `most` in all.

    Nor may one node have more than a tenth of that, since the work grows as the square of its count.
    """
    seeds = [
        [
            clock.changes(node.inflow, node.storage, node.storage_cost, node.min_stock),
            clock.ticks([node.release if node.supply else 0, node.deadline_of() if node.demand else 0]),
        ]
        for node in problem.nodes
    ]
    shifts = [np.zeros((5, 0), np.int64)]
    for link in problem.links:
        tail, head = problem.node_index[link.tail], problem.node_index[link.head]
        start, end, transit = open_intervals(link, clock)
        seeds[tail] += [start, end, clock.changes(link.cost, link.tariff)]
        shifts.append(np.array(np.broadcast_arrays(tail, start, end, transit, head)))
        shifts.append(np.array(np.broadcast_arrays(head, start + transit, end + transit, -transit, tail)))
    table = np.concatenate(shifts, axis=1)
    by_node = _Shifts(*np.ascontiguousarray(table[:, np.argsort(table[0])]))
    own = [np.unique(np.minimum(np.concatenate(ticks), clock.end)) for ticks in seeds]
    nodes = np.repeat(np.arange(len(own)), [len(ticks) for ticks in own])
    first = np.searchsorted(by_node.node, np.arange(len(own) + 1))
    nodes, ticks = _close(nodes, np.concatenate(own), by_node, first, most)
    if len(nodes) > most or np.bincount(nodes).max() > most / 10:
        return None
    return np.split(ticks[np.lexsort((ticks, nodes))], np.cumsum(np.bincount(nodes))[:-1])


@kernel
def _close(nodes: Ints, ticks: Ints, shifts: _Shifts, first: Ints, most: int) -> tuple[Ints, Ints]:
    points = [(nodes[seed], ticks[seed]) for seed in range(len(nodes))]
    known = {point: True for point in points}  # noqa: C420 (numba has no dict.fromkeys)
    done = 0
    while done < len(points) <= most:
        node, tick = points[done]
        done += 1
        for shift in range(first[node], first[node + 1]):
            if shifts.start[shift] <= tick <= shifts.end[shift]:
                point = (shifts.other[shift], tick + shifts.delay[shift])
                if point not in known:
                    known[point] = True
                    points.append(point)
    return np.array([point[0] for point in points]), np.array([point[1] for point in points])
