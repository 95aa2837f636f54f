"""Static flows on 64-bit arrays, by LEMON's network simplex. None of them can be interrupted."""

from typing import NamedTuple

import numpy as np

from solver.model import Ints
from solver.reachability import Digraph

NO_LIMIT = 2**61
"""A capacity this large or larger has no limit."""

DEAREST_PATH = 2**60
"""The most that the costs along a path may add up to."""


class MaxFlow(NamedTuple):
    value: int
    flow: Ints
    source_side: Ints  # the vertices that the source can still reach


class CheapestFlow(NamedTuple):
    """Arcs where cost + potential[tail] - potential[head] is positive are empty; where negative, full."""

    flow: Ints
    potential: Ints


class NegativeCycle(Exception):
    """No flow is cheapest, since these arcs form cycles that have no limit and a negative cost."""

    def __init__(self, arcs: Ints) -> None:
        super().__init__("a cycle without limit has a negative cost")
        self.arcs = arcs


def max_flow(tail: Ints, head: Ints, capacity: Ints, source: int, sink: int) -> MaxFlow:
    count = int(max(tail.max(initial=0), head.max(initial=0), source, sink)) + 1
    try:
        back = np.append(tail, sink), np.append(head, source), np.append(capacity, NO_LIMIT)
        found = cheapest_flow(*back, np.append(np.zeros_like(tail), -1), np.zeros(count, np.int64))
    except NegativeCycle:
        raise OverflowError("the maximum flow has no limit") from None
    assert found is not None
    flow = found.flow[:-1]
    ends = np.c_[np.array([tail, head])[:, flow < capacity], np.array([head, tail])[:, flow > 0]]
    is_reached = Digraph(ends[0], ends[1], count).reversed().reaching([source])
    return MaxFlow(int(found.flow[-1]), flow, np.flatnonzero(is_reached))


def min_cost_flow(tail: Ints, head: Ints, capacity: Ints, cost: Ints, balance: Ints) -> Ints | None:
    """The cheapest flow that sends `balance` out of each vertex, or None if there is none."""
    found = cheapest_flow(tail, head, capacity, cost, balance)
    return None if found is None else found.flow


def cheapest_flow(tail: Ints, head: Ints, capacity: Ints, cost: Ints, balance: Ints) -> CheapestFlow | None:
    """As `min_cost_flow`, with the potentials that prove it cheapest. Raises `NegativeCycle`."""
    is_open = capacity >= NO_LIMIT
    shift = np.zeros(len(balance), np.int64)
    if np.any(cost[is_open] < 0):
        # Prices under which no open arc has a negative cost exist unless such arcs form a negative cycle.
        arcs = np.flatnonzero(is_open)
        cycles = _simplex(tail[arcs], head[arcs], np.ones_like(arcs), cost[arcs], shift)
        assert cycles is not None
        if sum(cost[arcs[cycles.flow > 0]].tolist()) < 0:
            if _simplex(tail, head, capacity, np.zeros_like(cost), balance) is None:
                return None
            raise NegativeCycle(arcs[cycles.flow > 0])
        shift = cycles.potential
    found = _simplex(tail, head, capacity, cost + shift[tail] - shift[head], balance)
    return None if found is None else CheapestFlow(found.flow, found.potential + shift)


def _simplex(tail: Ints, head: Ints, capacity: Ints, cost: Ints, balance: Ints) -> CheapestFlow | None:
    """pylmcf wants arcs in order and no negative cost, so such an arc is filled and turned round."""
    from pylmcf import Graph

    if balance.sum():
        return None
    turned = cost < 0
    if capacity[turned].sum(dtype=np.float64) + np.abs(balance).sum(dtype=np.float64) >= NO_LIMIT:
        raise OverflowError("the amounts do not fit in 64 bits")
    balance = balance.astype(np.int64)
    np.subtract.at(balance, tail[turned], capacity[turned])
    np.add.at(balance, head[turned], capacity[turned])
    tail, head = np.where(turned, head, tail), np.where(turned, tail, head)
    order = np.argsort(tail * len(balance) + head, kind="stable")
    order = order[tail[order] != head[order]]
    flow, potential = np.zeros(len(tail), np.int64), np.zeros(len(balance), np.int64)
    if len(order):
        graph = Graph(len(balance), tail[order].astype(np.int32), head[order].astype(np.int32))
        graph.set_node_supply(balance)
        graph.set_edge_costs(np.abs(cost[order]))
        graph.set_edge_capacities(np.where(capacity < NO_LIMIT, capacity, np.iinfo(np.int64).max)[order])
        try:
            graph.solve()
        except RuntimeError as error:
            if "INFEASIBLE" in str(error):
                return None
            raise
        flow[order], potential = graph.result(), graph.potentials()
    elif balance.any():
        return None
    return CheapestFlow(np.where(turned, capacity - flow, flow), potential)
