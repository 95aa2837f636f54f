"""A few short routes that can carry what a first solve has carried, from one static least-cost flow.

Each arc may carry its capacity summed over the time in which it is of use. The last fifth of that
costs extra, since routes are hard to fit together on arcs that must be full in every step.
"""

from typing import NamedTuple

import numpy as np

from solver.compiled import kernel
from solver.evacuation.network import Indices, Network
from solver.evacuation.timetable import Timetable
from solver.grid import Grid
from solver.model import Ints
from solver.static_flow import min_cost_flow

_EASY_SHARE = 0.8
_COST_PER_STEP = 16  # against 1 for each arc, so that fewer junctions break ties
_LEAST_ITEMS_PER_STEP = 2


class Usage(NamedTuple):
    """How a first solve has used the network. Times are in the steps of the network to be routed."""

    carried: Ints  # by arc
    used_until: Ints  # by arc
    live_until: Ints  # by vertex: when no source with supply left could reach it any more


def routes_like(grid: Grid, network: Network, usage: Usage) -> Timetable:
    """Each sink takes what it took, and by when it did, so that nobody is kept much longer than before."""
    until = usage.live_until.copy()
    np.maximum.at(until, network.tail, usage.used_until)
    totals = network.capacity.within(0 * usage.carried, until[network.tail]).totals()
    easy = np.minimum(totals * _EASY_SHARE, usage.carried[network.first_intake :].sum()).astype(np.int64)
    easy[network.first_intake :] = usage.carried[network.first_intake :]
    first_leg, arcs, amounts = _routes(grid, network, usage, easy)
    sources, intakes = network.tail[arcs[first_leg[:-1]]], arcs[first_leg[1:] - 1]
    due = np.minimum(usage.live_until[sources], usage.used_until[intakes])
    return _timetable(grid, network, first_leg, arcs, amounts, due)


def _routes(grid: Grid, network: Network, usage: Usage, easy: Ints) -> tuple[Indices, Indices, Ints]:
    """Each node sends what it sent before, which keeps the static problem feasible."""
    vertices, links = len(network.supply), slice(network.first_feed)
    moving = np.r_[: network.first_feed, network.first_intake : len(network.tail)]
    sent = np.zeros(vertices + 1, np.int64)
    np.add.at(sent, network.tail[moving], usage.carried[moving])
    np.subtract.at(sent, network.head[moving], usage.carried[moving])
    sent[vertices], sent[network.first_collector : vertices] = sent[network.first_collector :].sum(), 0

    cost = np.ones(len(network.tail), np.int64)
    steps = network.transit[links] if grid.exact_transits else grid.unrounded_transit[network.link]
    cost[links] += (_COST_PER_STEP * steps.astype(np.float64)).astype(np.int64)
    tight = moving[usage.carried[moving] > easy[moving]]
    arcs, collectors = np.concatenate([moving, tight]), np.arange(network.first_collector, vertices)
    flow = min_cost_flow(
        np.concatenate([network.tail[arcs], collectors]),
        np.concatenate([network.head[arcs], 0 * collectors + vertices]),
        np.concatenate([easy[moving], (usage.carried - easy)[tight], network.room[collectors]]),
        np.concatenate([cost[moving], cost[tight] + int(cost.mean()), 0 * collectors]),
        sent,
    )
    assert flow is not None
    carried = np.zeros(len(network.tail), np.int64)
    np.add.at(carried, arcs, flow[: len(arcs)])
    return _decompose(network, carried, sent[: network.node_count])


def _timetable(
    grid: Grid, network: Network, first_leg: Indices, arcs: Indices, amounts: Ints, due: Ints
) -> Timetable:
    elapsed = np.append(0, np.cumsum(network.transit[arcs], dtype=np.int64))
    return Timetable(
        least_rate=_LEAST_ITEMS_PER_STEP * grid.scale,
        first_leg=first_leg,
        left=amounts,
        due=due,
        last_ran=np.full(len(amounts), -2),
        blocked_at=first_leg[:-1].copy(),
        order=np.arange(len(amounts)),
        arc=arcs,
        lead=np.repeat(elapsed[first_leg[1:]], np.diff(first_leg)) - elapsed[:-1],
    )


@kernel
def _decompose(network: Network, carried: Ints, sent: Ints) -> tuple[Indices, Indices, Ints]:
    """Paths that follow the busiest arc. A least-cost flow with positive costs has no cycle."""
    first_leg, arcs, amounts = [np.int32(0)], [np.int32(0)][:0], [0][:0]
    for source in range(len(sent)):
        while sent[source] > 0:
            vertex, amount = source, sent[source]
            while vertex < network.first_collector:
                busiest = network.arc[network.first_exit_edge[vertex]]
                for edge in range(network.first_exit_edge[vertex], network.first_edge[vertex + 1]):
                    if carried[network.arc[edge]] > carried[busiest]:
                        busiest = network.arc[edge]
                arcs.append(busiest)
                vertex, amount = network.head[busiest], min(amount, carried[busiest])
            for leg in range(first_leg[-1], len(arcs)):
                carried[arcs[leg]] -= amount
            sent[source] -= amount
            first_leg.append(np.int32(len(arcs)))
            amounts.append(amount)
    return np.array(first_leg), np.array(arcs), np.array(amounts)
