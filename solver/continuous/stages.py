"""Driving the simplex through a long time-expanded network, a small part at a time.

Near the optimum the tree joins days of time, and every pivot reprices thousands of vertices. So most
of the pivots are made where trees are small: first with time blurred, then in short windows of time
with the flow across their edges held still. Only the last stage sees the whole network, and it alone
decides the result; the others just save it work.
Complexity: O(log N) blurred problems and a few passes of windows, then the simplex on all N cells.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from solver.continuous import simplex
from solver.continuous.residual import IntegerArcs, incidence, new_search, spread
from solver.model import Floats, Ints

Pulse = Callable[[], None]
"""Called several times a second during long work; it may raise `Cancelled`."""

_WORK_PER_PULSE = 30_000_000
_SMALL = 4_000  # vertices that need no stages
_VERY_LARGE = 100_000
_BLUR = 8  # cells that count as one
_FEW_RUNS = 300  # of blurred cells at a node: with more, it is blurred further first
_WINDOW_CELLS, _WINDOW_TRANSITS = 72, 8


class Timeline(NamedTuple):
    """Of the cells, which are the first vertices; the root follows. The last arcs hold their stock."""

    node: Ints
    time: Floats


def outflow(arcs: IntegerArcs, vertices: int) -> Ints:
    net = np.zeros(vertices, np.int64)
    np.add.at(net, arcs.tail, arcs.flow)
    np.subtract.at(net, arcs.head, arcs.flow)
    return net


def optimise(
    arcs: IntegerArcs, supply: Ints, timeline: Timeline, hint: Ints | None, pulse: Pulse, *, as_vertex: bool
) -> Ints:
    """Make the flow the cheapest of those that place the most supply, and give its prices.

    With a `hint` of the prices, the flow is taken to be a good start.
    """
    root = len(timeline.time)
    time = np.append(timeline.time, np.full(len(supply) - root, -1.0))
    usable = np.flatnonzero(arcs.capacity)
    in_order = usable[np.argsort(time[np.minimum(arcs.tail, arcs.head)[usable]], kind="stable")]
    is_small = len(supply) <= _SMALL
    if hint is None:
        hint = np.zeros_like(supply)
        for size in () if is_small else _blur_sizes(timeline):
            hint = _blurred(arcs, supply, timeline, in_order, size, hint, pulse)
    elif not is_small:
        hint, is_done = _settle(arcs, in_order, supply, root, hint, pulse, pulses=1, as_vertex=as_vertex)
        if is_done:
            return hint
    for width, offset in () if is_small else _windows(arcs, timeline):
        window = (time + offset) // width
        tail, head = arcs.tail[in_order], arcs.head[in_order]
        is_inside = (window[tail] == window[head]) | (tail == root) | (head == root)
        _settle(arcs, in_order[is_inside], supply, root, hint, pulse, breadth=2)
    return _settle(arcs, in_order, supply, root, hint, pulse, as_vertex=as_vertex)[0]


def _windows(arcs: IntegerArcs, timeline: Timeline) -> Iterator[tuple[float, float]]:
    """Widths and offsets: each width twice, overlapping, and wider ones too in a very large network."""
    width = _window_width(arcs, timeline)
    for factor in (1, 3) if len(timeline.time) > _VERY_LARGE else (1,):
        if 2 * factor * width < timeline.time.max():
            yield from ((factor * width, 0), (factor * width, factor * width / 2))


def _window_width(arcs: IntegerArcs, timeline: Timeline) -> float:
    cells, time = len(timeline.time), timeline.time
    tail, head = arcs.tail[:-cells], arcs.head[:-cells]
    is_link = np.maximum(tail, head) < cells
    mean_transit = (time[head[is_link]] - time[tail[is_link]]).sum() / max(is_link.sum(), 1)
    return max(_WINDOW_CELLS * time.max() * (timeline.node[-1] + 1) / cells, _WINDOW_TRANSITS * mean_transit)


def _blur_sizes(timeline: Timeline) -> list[int]:
    """The most blurred first."""
    sizes, longest = [_BLUR], np.bincount(timeline.node).max()
    while longest > _FEW_RUNS * sizes[0]:
        sizes.insert(0, _BLUR * sizes[0])
    return sizes


def _blurred(
    arcs: IntegerArcs, supply: Ints, timeline: Timeline, in_order: Ints, size: int, hint: Ints, pulse: Pulse
) -> Ints:
    """Solve as if stock could move freely, even backwards, within each run of so many cells."""
    cells = len(timeline.node)
    rank = np.arange(cells) - np.searchsorted(timeline.node, timeline.node)
    is_first = np.append(rank % size == 0, np.ones(len(supply) - cells, np.bool_))
    group, first = (np.cumsum(is_first) - 1).astype(np.int32), np.flatnonzero(is_first)
    cost = arcs.cost.copy()
    cost[-cells:] = np.add.reduceat(cost[-cells:], first[first < cells])[group[:cells]]
    blurred = IntegerArcs(group[arcs.tail], group[arcs.head], cost, arcs.capacity, arcs.flow)
    between = in_order[(blurred.tail != blurred.head)[in_order]]
    supplies = np.add.reduceat(supply, first)
    price, _ = _settle(blurred, between, supplies, int(group[cells]), hint[first], pulse, breadth=12)

    arcs.flow[-cells:] = 0
    gained = np.cumsum((supply - outflow(arcs, len(supply)))[:cells])
    stock = gained - np.append(0, gained)[np.arange(cells) - rank]
    arcs.flow[-cells:] = np.clip(stock, 0, arcs.capacity[-cells:])
    return price[group]


def _settle(
    arcs: IntegerArcs,
    chosen: Ints,
    supply: Ints,
    root: int,
    hint: Ints,
    pulse: Pulse,
    *,
    breadth: int = 6,
    pulses: float = math.inf,
    as_vertex: bool = False,
) -> tuple[Ints, bool]:
    """Optimise the chosen arcs' flow in place. Gives the prices, and whether it finished in time.

    The wider the `breadth` of the search for each pivot, the fewer pivots it takes.
    """
    count = len(chosen)
    part = _with_artificial_arcs(arcs, chosen, supply - outflow(arcs, len(supply)), root)
    search = new_search(len(supply))
    search.distance[root] = 0
    order = spread(part, incidence(part, len(supply)), hint, search, np.array([root]), False, 0, 1)
    # An artificial arc is never priced, so one that carries anything must start in the tree.
    via = np.where(part.flow[count:] > 0, count + np.arange(len(supply)), search.via)
    tree = simplex.plant(part, order, via)
    shortlist, cursor = np.empty(breadth * math.isqrt(count) + 1, np.int32), 0
    while cursor >= 0 and pulses > 0:
        pulse()
        cursor, pulses = simplex.improve(part, tree, count, shortlist, cursor, _WORK_PER_PULSE), pulses - 1
    if as_vertex and cursor < 0:
        simplex.make_basic(part, tree, count)
    arcs.flow[chosen] = part.flow[:count]
    return tree.price, cursor < 0


def _with_artificial_arcs(arcs: IntegerArcs, chosen: Ints, excess: Ints, root: int) -> IntegerArcs:
    """Each vertex's excess goes to or comes from the root, by an arc dearer than any path."""
    own = np.arange(len(excess), dtype=np.int32)
    artificial = IntegerArcs(
        np.where(excess < 0, np.int32(root), own),
        np.where(excess < 0, own, np.int32(root)),
        np.full(len(own), np.abs(arcs.cost).sum() + 1),
        np.full(len(own), 2**62),
        np.abs(excess),
    )
    columns: list[Any] = list(zip(arcs, artificial, strict=True))
    return IntegerArcs(*(np.append(real[chosen], added) for real, added in columns))
