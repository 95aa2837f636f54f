"""The cheapest way to serve a few sinks from one source when bulk is cheaper and nothing is ever full.

Source: Lozovanu and Stratila (2003), section 3. With concave costs that do not change, some cheapest
plan is a tree that sends each load all at once, so time drops out (their theorem 1). They try every shape
of tree; this shares the work between shapes by dynamic programming over sets of sinks. The cheapest tree
from a node to a set either splits the set there, or carries its whole demand along one link first.

Preconditions: see `scope.tree_obstacle`. For k sinks: O(3^k n + 2^k (m + n log n)), whatever the horizon.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.cost.plans import finished
from solver.cost.priced_grid import Curve, PricedGrid
from solver.model import Floats, Ints, Plan
from solver.progress import Progress, Report

_NOWHERE = -1


class _Trees(NamedTuple):
    """By set of sinks (as bits) and node: the cheapest tree, and how it begins."""

    cost: Floats
    link: Ints  # the first link, or none if it splits or ends here
    part: Ints  # one side of the split


def tree_plan(priced: PricedGrid, report: Report) -> Plan | None:
    """None where there is no tree, or the cheapest does not fit the horizon and deadlines."""
    grid, supply, demand = priced.grid, priced.supply[0], priced.demand[0]
    source, sinks = int(supply.argmax()), np.flatnonzero(demand)
    wanted = np.minimum(demand[sinks], supply[source])
    loads = (np.arange(2 ** len(sinks))[:, None] >> np.arange(len(sinks)) & 1) @ wanted
    trees = _cheapest_trees(priced, sinks, loads, report)
    if trees.cost[-1, source] == np.inf:
        return None
    sent: Counter[tuple[int, int]] = Counter()
    steps = 0
    for served, node, step, link in _walk(priced, trees, source):
        if link != _NOWHERE:
            sent[link, step] += loads[served]
        elif step >= min(grid.deadline[node], grid.horizon or 0):
            return None
        steps = max(steps, step + 1)
    links, starts = np.array(sorted(sent), np.int64).reshape(-1, 2).T
    units = np.array([sent[entry] for entry in sorted(sent)], np.float64)
    flows = grid.flows(links, starts, starts + 1, units, grid.transit.first[links])
    return finished(grid, flows, steps, float(trees.cost[-1, source]))


def _cheapest_trees(priced: PricedGrid, sinks: Ints, loads: Floats, report: Report) -> _Trees:
    grid, shape = priced.grid, (len(loads), priced.grid.node_count)
    trees = _Trees(np.full(shape, np.inf), np.full(shape, _NOWHERE), np.zeros(shape, np.int64))
    trees.cost[1 << np.arange(len(sinks)), sinks] = 0
    prices, sets = _LinkPrices.of(priced), np.arange(len(loads))
    for served in range(1, len(loads)):
        if served % 64 == 1:
            report(Progress("Finding the cheapest tree", served / len(loads)))
        lower = sets[1 : 1 << served.bit_length() - 1]  # each split once: the part without the last sink
        if len(parts := lower[lower & served == lower]):
            splits = trees.cost[parts] + trees.cost[served ^ parts]
            trees.cost[served], trees.part[served] = splits.min(axis=0), parts[splits.argmin(axis=0)]
        _carry(priced, trees, served, prices.at(loads[served] / grid.scale))
    return trees


class _LinkPrices(NamedTuple):
    """A concave curve is the lowest of its straight lines."""

    intercepts: Floats  # by link and line
    slopes: Floats

    @classmethod
    def of(cls, priced: PricedGrid) -> "_LinkPrices":
        curves: dict[int, Curve] = priced.curves
        shape = priced.grid.link_count, max((len(curve.slopes) for curve in curves.values()), default=1)
        intercepts, slopes = np.full(shape, np.inf), np.zeros(shape)
        intercepts[:, 0] = 0
        for link, curve in curves.items():
            starts = curve.breaks[:-1]
            intercepts[link, : len(starts)] = [curve.cost(start) for start in starts] - curve.slopes * starts
            slopes[link, : len(starts)] = curve.slopes
        return cls(intercepts, slopes + priced.link_cost.first[:, None])

    def at(self, amount: float) -> Floats:
        return (self.intercepts + self.slopes * amount).min(axis=1)


def _carry(priced: PricedGrid, trees: _Trees, served: int, prices: Floats) -> None:
    """Let the set's trees begin with a path: Dijkstra backwards, from a root joined to every node."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    grid, root = priced.grid, priced.grid.node_count
    # Of parallel links only the cheapest counts, and of those the quickest.
    pairs = grid.head * root + grid.tail
    order = np.lexsort((grid.transit.first, prices, pairs))
    pairs, first = np.unique(pairs[order], return_index=True)
    links, ends = order[first], np.flatnonzero(trees.cost[served] < np.inf)
    offsets = np.r_[np.searchsorted(grid.head[links], np.arange(root + 1)), len(links) + len(ends)]
    lengths, tails = np.r_[prices[links], trees.cost[served, ends]], np.r_[grid.tail[links], ends]
    backward = csr_array((lengths, tails.astype(np.int32), offsets.astype(np.int32)), (root + 1, root + 1))
    cost, onward = dijkstra(backward, indices=root, return_predecessors=True)
    carried = np.flatnonzero((onward >= 0) & (onward < root))
    trees.cost[served] = cost[:root]
    trees.link[served, carried] = links[
        np.searchsorted(pairs, onward[carried].astype(np.int64) * root + carried)
    ]


def _walk(priced: PricedGrid, trees: _Trees, source: int) -> Iterator[tuple[int, int, int, int]]:
    """Each load's set of sinks, node, step and next link, which is none at its sink. Nothing waits."""
    grid = priced.grid
    transit = grid.transit.first
    pending = [(len(trees.cost) - 1, source, int(grid.release[source]))]
    while pending:
        served, node, step = pending.pop()
        link, part = int(trees.link[served, node]), int(trees.part[served, node])
        if link == _NOWHERE and part:
            pending += [(part, node, step), (served ^ part, node, step)]
            continue
        yield served, node, step, link
        if link != _NOWHERE:
            pending.append((served, int(grid.head[link]), step + int(transit[link])))
