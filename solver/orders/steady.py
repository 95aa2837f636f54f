"""A steady flow of least cost, in which a way may exceed its budget at a price.

It has no regard to time or to divisions. But a basic solution is a forest but for about one division for
each full way, and it finds the long corridors that no search by single junctions would.
Complexity: one network simplex, on three arcs for each way.
"""

import numpy as np

from solver.model import Floats
from solver.reachability import Digraph, Mask
from solver.static_flow import NO_LIMIT, min_cost_flow

_UNITS = 10**7  # in all the people
_TICKS = 100  # in a step


def steady_flow(
    graph: Digraph, people: Floats, length: Floats, budget: Floats, is_hard: Mask, steps: int
) -> Floats:
    """What each arc carries to the last node, which everyone must be able to reach. It has no cycle."""
    scale = _UNITS / people.sum()
    balance = np.ceil(people * scale).astype(np.int64)
    within = np.minimum(budget * scale, 2 * _UNITS).astype(np.int64)
    cost = np.ceil(np.minimum(length, 100 * steps) * _TICKS).astype(np.int64) + 1
    lateness = np.where(is_hard, 1000, 1) * steps * _TICKS
    # A little too much costs less than a lot, which spreads an excess over the ways that must share it.
    flow = min_cost_flow(
        np.tile(graph.tail, 3),
        np.tile(graph.head, 3),
        np.concatenate([within, within // 20 * ~is_hard, np.full(len(within), NO_LIMIT)]),
        np.concatenate([cost, cost + lateness // 4, cost + 4 * lateness]),
        np.append(balance, -balance.sum()),
    )
    assert flow is not None
    return flow.reshape(3, -1).sum(axis=0) / scale
