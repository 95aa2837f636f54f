"""The static solvers, against networkx and against their own certificate."""

import networkx as nx
import numpy as np
import pytest

from solver.static_flow import NO_LIMIT, NegativeCycle, cheapest_flow, max_flow, min_cost_flow


def random_arcs(seed):
    chance = np.random.default_rng(seed)
    tail, head = chance.integers(0, 7, (2, 25))
    capacity = chance.choice([0, 1, 3, 8, 2**40], 25)
    return tail, head, capacity, chance.integers(-3, 9, 25)


@pytest.mark.parametrize("seed", range(15))
def test_the_potentials_prove_the_flow_cheapest(seed):
    tail, head, capacity, cost = random_arcs(seed)
    capacity[tail < head] = NO_LIMIT
    balance = np.bincount(tail[capacity > 0], minlength=7) - np.bincount(head[capacity > 0], minlength=7)
    flow, potential = cheapest_flow(tail, head, capacity, cost, balance)
    reduced = cost + potential[tail] - potential[head]
    assert np.array_equal(np.bincount(tail, flow, 7) - np.bincount(head, flow, 7), balance)
    assert np.all((flow >= 0) & (flow <= capacity))
    assert np.all(flow[reduced > 0] == 0) and np.all((flow == capacity)[reduced < 0])


@pytest.mark.parametrize("seed", range(10))
def test_the_maximum_flow_fills_its_cut(seed):
    tail, head, capacity, _ = random_arcs(seed)
    graph = nx.empty_graph(7, nx.DiGraph)
    for start, end, room in zip(tail.tolist(), head.tolist(), capacity.tolist(), strict=True):
        graph.add_edge(
            start, end, capacity=room + graph.get_edge_data(start, end, {"capacity": 0})["capacity"]
        )
    found = max_flow(tail, head, capacity, 0, 6)
    crosses = np.isin(tail, found.source_side) & ~np.isin(head, found.source_side)
    assert found.value == nx.maximum_flow_value(graph, 0, 6) == capacity[crosses].sum()


def test_no_flow_and_no_cheapest_flow_are_told_apart():
    ends, cost, unlimited = np.array([0, 1]), np.array([1, -2]), np.full(2, NO_LIMIT)
    assert min_cost_flow(ends, ends[::-1], unlimited, cost, np.array([1, 0, -1])) is None
    with pytest.raises(NegativeCycle):
        min_cost_flow(ends, ends[::-1], unlimited, cost, np.array([1, -1, 0]))
