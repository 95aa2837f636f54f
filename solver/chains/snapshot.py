"""The universally maximum flow on one link at one time, without the rest of the plan.

Source: Hoppe, Figure 5.2 and Theorem 5.1.4. The chains that cover a link at a step are the first few,
so their sum is a min-cost flow, and bisection finds its value.

Among equally quick routes that flow may choose otherwise than the plan does. So the plan's own chains
are read first, and bisection takes over only on networks that have very many.
Complexity: O(m) shortest paths, then O(log nU) static min-cost flows.
"""

from itertools import islice

import numpy as np

from solver.chains import limits
from solver.chains.chain import flow_of_runs
from solver.chains.network import Network, Pulse
from solver.chains.quickest import last_not_negative
from solver.chains.reduction import Reduction
from solver.chains.repeated import SINK, SOURCE, earliest_runs
from solver.chains.universal import UniversalChains
from solver.grid.sampling import whole_steps
from solver.model import Ints, Problem
from solver.progress import Report
from solver.static_flow import max_flow, min_cost_flow

_CHAINS_PER_ARC = 10


def rate_at(problem: Problem, link: int, time: float, report: Report) -> float:
    """Precondition: `scope.obstacle` finds none for this earliest-arrival problem."""
    reduction = Reduction(problem, Pulse(report))
    grid, arc = reduction.grid, reduction.arc_of(link)
    if arc is None or len(reduction.terminals) < 2:
        return 0.0
    limits.require_bounded(reduction, [SOURCE, SINK])
    reduction.pulse.stage("Finding the earliest arrivals")
    network, step = reduction.pair_network(), int(whole_steps(time, grid.step, np.floor))
    chains = iter(UniversalChains(network))
    # Where an amount sets the horizon, only the chains can tell it.
    budget = _CHAINS_PER_ARC * len(network.capacity) if reduction.most is None else None
    runs, _ = earliest_runs(islice(chains, budget), reduction.most, network.horizon)
    if budget is not None and next(chains, None):
        units = units_by_bisection(network, arc, step)
    else:
        changes = flow_of_runs(runs)
        units = int(changes.amount[(changes.arc == arc) & (changes.step <= step)].sum())
    return units / grid.scale / grid.step


def units_by_bisection(network: Network, arc: int, step: int) -> int:
    source, sink = network.vertex.tolist()
    tail, head, capacity = np.ascontiguousarray([network.tail, network.head, network.capacity])

    def cheapest_flow(value: int) -> Ints:
        network.pulse.beat()
        balance = np.zeros(len(network.graph.offsets) - 1, np.int64)
        balance[[source, sink]] = value, -value
        flow = min_cost_flow(tail, head, capacity, network.transit.copy(), balance)
        assert flow is not None
        return flow

    def next_chain_covers(value: int) -> int:
        since, until = _distances_around(network, cheapest_flow(value), int(tail[arc]))
        return 0 if since <= step < network.horizon - until else -1

    most = max_flow(tail, head, capacity, source, sink).value
    if not most or next_chain_covers(0) < 0:
        return 0
    return int(cheapest_flow(last_not_negative(next_chain_covers, 0, most) + 1)[arc])


def _distances_around(network: Network, flow: Ints, vertex: int) -> tuple[float, float]:
    """From the source to the vertex and on to the sink, in the residual network of this flow."""
    import networkx as nx

    residual = nx.MultiDiGraph()
    residual.add_nodes_from(range(len(network.graph.offsets) - 1))
    forwards = np.column_stack([network.tail, network.head, network.transit])[flow < network.capacity]
    backwards = np.column_stack([network.head, network.tail, -network.transit])[flow > 0]
    residual.add_weighted_edges_from(forwards.tolist() + backwards.tolist())
    source, sink = network.vertex.tolist()
    return (
        nx.single_source_bellman_ford_path_length(residual, source).get(vertex, np.inf),
        nx.single_source_bellman_ford_path_length(residual, vertex).get(sink, np.inf),
    )
