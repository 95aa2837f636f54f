"""Static maximum and least-cost flows on 64-bit arrays, by OR-Tools. Neither can be interrupted."""

from typing import NamedTuple

import numpy as np

from solver.model import Ints


class MaxFlow(NamedTuple):
    value: int
    flow: Ints
    source_side: Ints  # the vertices that the source can still reach


def max_flow(tail: Ints, head: Ints, capacity: Ints, source: int, sink: int) -> MaxFlow:
    from ortools.graph.python.max_flow import SimpleMaxFlow

    network = SimpleMaxFlow()
    arcs = network.add_arcs_with_capacity(tail, head, capacity)
    network.add_arc_with_capacity(source, sink, 0)  # so that both exist
    if network.solve(source, sink) != network.OPTIMAL:
        raise OverflowError("the maximum flow does not fit in 64 bits")
    return MaxFlow(
        network.optimal_flow(), network.flows(arcs), np.array(network.get_source_side_min_cut(), np.int64)
    )


def min_cost_flow(tail: Ints, head: Ints, capacity: Ints, cost: Ints, balance: Ints) -> Ints | None:
    """The cheapest flow that sends `balance` out of each vertex, or None if there is none."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    network = SimpleMinCostFlow()
    arcs = network.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    network.set_nodes_supplies(np.arange(len(balance)), balance)
    status = network.solve()
    if status in (network.INFEASIBLE, network.UNBALANCED):
        return None
    if status != network.OPTIMAL:
        raise OverflowError("the capacities or costs do not fit in 64 bits")
    return network.flows(arcs)
