"""The time-expanded network as arrays, for general static solvers.

Vertex `node * steps + step` is a node during one step. After those come the supersinks: vertex
`node_count * steps + node` gathers all that a node takes towards its demand.
"""

from typing import NamedTuple

import numpy as np

from solver.grid.grid import Grid
from solver.model import Flows, Ints


class ArcCopies(NamedTuple):
    """Copies of links or nodes (`owner`), in order of owner and step."""

    owner: Ints
    step: Ints
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints


def link_arcs(grid: Grid, steps: int) -> ArcCopies:
    """Entering a link in a step, where it is open and ends within the horizon."""
    lower, upper = grid.min_flow.dense(steps), grid.capacity.dense(steps)
    arrival = grid.transit.dense(steps) + np.arange(steps)
    link, step = np.nonzero((arrival < steps) & ((upper > 0) | (lower > 0)))
    tail, head = grid.tail[link] * steps + step, grid.head[link] * steps + arrival[link, step]
    return ArcCopies(link, step, tail, head, lower[link, step], upper[link, step])


def holding_arcs(grid: Grid, steps: int) -> ArcCopies:
    """Waiting at a node from a step to the next, within the horizon."""
    limit = grid.storage.dense(max(steps - 1, 0))
    node, step = np.nonzero(limit)
    return ArcCopies(node, step, node * steps + step, node * steps + step + 1, 0 * node, limit[node, step])


def intake_arcs(grid: Grid, steps: int) -> ArcCopies:
    """From a sink in each step before its deadline to its supersink."""
    node, step = np.nonzero((grid.demand > 0)[:, None] & (np.arange(steps) < grid.deadline[:, None]))
    return ArcCopies(
        node, step, node * steps + step, grid.node_count * steps + node, 0 * node, grid.intake[node]
    )


def link_flows(grid: Grid, steps: int, arcs: ArcCopies, units: np.ndarray) -> Flows:
    """A plan's flows from the units on each link arc. Equal neighbouring steps share a row."""
    used = units > 0
    link, step, units = arcs.owner[used], arcs.step[used], units[used]
    transit = arcs.head[used] - grid.head[link] * steps - step
    continues = np.zeros(len(link), np.bool_)
    continues[1:] = (
        (np.diff(link) == 0) & (np.diff(step) == 1) & (np.diff(units) == 0) & (np.diff(transit) == 0)
    )
    first, last = ~continues, ~np.roll(continues, -1)
    return grid.flows(link[first], step[first], step[last] + 1, units[first], transit[first])
