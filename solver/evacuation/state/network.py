"""The grid as the engine sees it.

Vertices are the nodes, then a feeder for each node with an inflow, then the supersinks: one for each
shelter and one that all open exits share. Arcs have a constant transit time, so a link whose transit
time changes becomes one arc for each interval.

Each arc gives the residual graph two edges. They are listed at the vertex where the residual edge
ends, since the search runs backward: at the head, to send more; at the tail, to take some back.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.grid import UNLIMITED, Grid, Series
from solver.grid.series import stack
from solver.model import Ints
from solver.reachability import Digraph

Indices = NDArray[np.int32]

LONGEST = 2**30  # steps; more than fit in memory, and small enough to add in 32 bits


class Network(NamedTuple):
    node_count: int
    first_supersink: int
    first_feed: int  # arcs: links, then feeds (feeder to node), then intakes (node to supersink)
    first_intake: int
    largest_capacity: int  # of those with a limit
    # By vertex
    supply: Ints
    release: Indices
    room: Ints  # what a supersink takes in all
    first_edge: Indices
    steps_to_sink: Indices  # `LONGEST` where there is no way
    feed: Indices  # the arc that brings a node's inflow; -1 for none
    # By arc
    tail: Indices
    head: Indices
    transit: Indices
    link: Indices
    closes: Ints  # the step from which nothing may ever enter
    send_edge: Indices
    undo_edge: Indices
    capacity: Series
    # By edge
    arc: Indices
    origin: Indices  # the vertex where the residual edge starts
    shift: Indices  # the step there, less the step here
    twin: Indices  # the same arc's other edge


class _ArcGroup(NamedTuple):
    tail: Ints
    head: Ints
    transit: Ints
    capacity: Series


def build_network(grid: Grid, *, shared_exit: bool = True) -> Network:
    """Under the goal `fill` open exits are left out, since only demands count."""
    nodes = grid.node_count
    fed = np.flatnonzero(grid.inflow.any(grid.inflow.values > 0))
    is_exit = (grid.demand >= UNLIMITED) & shared_exit
    shelters = np.flatnonzero((grid.demand > 0) & ~is_exit)
    exits = np.flatnonzero(is_exit & (not grid.problem.task.fills))
    first_supersink = nodes + len(fed)
    vertices = first_supersink + len(shelters) + 1

    link, links = _link_arcs(grid)
    inflow = grid.inflow.take(fed)
    feeds = _ArcGroup(
        nodes + np.arange(len(fed)), fed, 0 * fed, inflow._replace(values=np.maximum(inflow.values, 0))
    )
    sinks = np.concatenate([shelters, exits])
    supersinks = first_supersink + np.minimum(np.arange(len(sinks)), len(shelters))
    intake = Series.constant(grid.intake[sinks]).within(0 * sinks, grid.deadline[sinks])
    parts = (links, feeds, _ArcGroup(sinks, supersinks, 0 * sinks, intake))
    tail, head, transit = np.concatenate([part[:3] for part in parts], axis=1).astype(np.int32)
    capacity = stack(*(part.capacity for part in parts))
    closes = np.zeros(len(tail), np.int64)
    np.maximum.at(closes, capacity.owners, np.where(capacity.values > 0, capacity.ends, 0))

    supply, room = np.zeros((2, vertices), np.int64)
    supply[:nodes], supply[nodes:first_supersink] = grid.supply, UNLIMITED
    room[first_supersink:] = np.append(grid.demand[shelters], UNLIMITED)
    release = np.zeros(vertices, np.int32)
    release[:nodes] = np.minimum(grid.release, LONGEST)

    ends = np.concatenate([head, tail])
    order = np.argsort(ends, kind="stable")
    edge = np.argsort(order).astype(np.int32)
    first_edge = np.searchsorted(ends[order], np.arange(vertices + 1)).astype(np.int32)
    to_sink = Digraph(tail, head, vertices).distances_to(np.arange(first_supersink, vertices), transit)
    feed = np.full(vertices, -1, np.int32)
    feed[fed] = len(link) + np.arange(len(fed))
    return Network(
        node_count=nodes,
        first_supersink=first_supersink,
        first_feed=len(link),
        first_intake=len(link) + len(fed),
        largest_capacity=int(capacity.values[capacity.values < UNLIMITED].max(initial=0)) or UNLIMITED,
        supply=supply,
        release=release,
        room=room,
        first_edge=first_edge,
        steps_to_sink=np.minimum(to_sink, LONGEST).astype(np.int32),
        feed=feed,
        tail=tail,
        head=head,
        transit=transit,
        link=link.astype(np.int32),
        closes=closes,
        send_edge=edge[: len(tail)],
        undo_edge=edge[len(tail) :],
        capacity=capacity,
        arc=(order % max(len(tail), 1)).astype(np.int32),
        origin=np.concatenate([tail, head])[order],
        shift=np.concatenate([-transit, transit])[order],
        twin=np.roll(edge, len(tail))[order],
    )


def most_deliverable(network: Network) -> int:
    feeds = network.capacity.take(np.arange(network.first_feed, network.first_intake))
    supply = sum(network.supply[: network.node_count].tolist()) + sum(feeds.totals().tolist())
    return min(supply, sum(network.room[np.unique(network.head[network.first_intake :])].tolist()), UNLIMITED)


def is_on_cycle(network: Network, arcs: Ints) -> NDArray[np.bool_]:
    """For each of these arcs, whether they form a cycle through it."""
    tail, head = network.tail[arcs], network.head[arcs]
    part = Digraph(tail, head, len(network.supply)).components("strong")
    return np.equal(part[tail], part[head])


def _link_arcs(grid: Grid) -> tuple[Ints, _ArcGroup]:
    """Leaves out what can never help: arcs that are always closed, and loops."""
    link = grid.transit.owners
    capacity = grid.capacity.take(link).within(grid.transit.starts, grid.transit.ends)
    kept = np.flatnonzero(capacity.any(capacity.values > 0) & (grid.tail != grid.head)[link])
    link, transit = link[kept], np.minimum(grid.transit.values[kept], LONGEST)
    return link, _ArcGroup(grid.tail[link], grid.head[link], transit, capacity.take(kept))
