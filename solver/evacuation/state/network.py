"""The grid as the engine sees it.

Vertices are the nodes, then the supersinks: one for each shelter and one that all open exits share.
Arcs have a constant transit time, so a link whose transit time changes becomes one arc for each interval.

Each arc gives the residual graph two edges. They are listed at the vertex where the residual edge
ends, since searches run backward: at the head, to send more; at the tail, to take some back. A vertex
lists those that take back first, then the others from the least detour to the greatest.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.series import stack
from solver.model import Floats, Ints
from solver.reachability import Digraph

Indices = NDArray[np.int32]

LONGEST = 2**30  # steps; more than fit in memory, and small enough to add in 32 bits
_DEAD_END_DEPTH = 5  # links; few dead ends are deeper
UNDO = -1
EDGE = np.dtype(
    [
        ("origin", np.int32),  # the vertex where the residual edge starts
        ("shift", np.int32),  # the step there, less the step here
        ("arc", np.int32),
        ("twin", np.int32),  # the same arc's other edge
        ("capacity", np.int64),  # UNDO on an edge that takes back; below that, see `Flow`
    ]
)


class Network(NamedTuple):
    """Amounts are in the grid's units, and times in steps."""

    node_count: int  # and so the first supersink
    first_intake: int  # arcs: links, then intakes (node to supersink)
    supply: Series  # by node: what appears in each step
    # By vertex
    room: Ints  # what a supersink takes in all
    first_edge: Indices
    steps_to_sink: Indices  # `LONGEST` where there is no way
    # By arc
    tail: Indices
    head: Indices
    transit: Indices
    length: Floats  # the transit time, made positive and with its ties broken
    link: Ints
    capacity: Series
    send_edge: Indices
    undo_edge: Indices
    edges: np.ndarray

    @property
    def sinks(self) -> Indices:
        """The node of each intake."""
        return self.tail[self.first_intake :]

    @property
    def supersinks(self) -> Indices:
        """That of each intake."""
        return self.head[self.first_intake :]

    @property
    def sources(self) -> Ints:
        return np.flatnonzero(self.supply.until)

    @property
    def has_inflow(self) -> bool:
        """Whether supply appears little by little, rather than all at once."""
        return bool(np.any((self.supply.values > 0) & (self.supply.ends > self.supply.starts + 1)))

    def most_deliverable(self) -> int:
        room = sum(self.room[np.unique(self.supersinks)].tolist())
        return min(sum(self.supply.totals().tolist()), room, UNLIMITED)

    def appeared(self, steps: int | Ints) -> Ints:
        """By node: the supply of its first so many steps, of which there may be a number for each."""
        offsets, starts, values = self.supply
        until = np.broadcast_to(steps, self.node_count)[self.supply.owners]
        lengths = np.maximum(np.minimum(self.supply.ends, until) - starts, 0)
        return np.add.reduceat(lengths * values, offsets[:-1])


def build_network(grid: Grid, *, shared_exit: bool = True) -> Network:
    """Under the goal `fill` open exits are left out, since only demands count."""
    nodes = grid.node_count
    is_exit = (grid.demand >= UNLIMITED) & shared_exit
    shelters = np.flatnonzero((grid.demand > 0) & ~is_exit)
    exits = np.flatnonzero(is_exit & (not grid.problem.task.fills))
    sinks, vertices = np.concatenate([shelters, exits]), nodes + len(shelters) + 1
    supply = supply_over_time(grid)

    link = grid.transit.owners
    capacity = grid.capacity.take(link).within(grid.transit.starts, grid.transit.ends)
    always_open = exits[(grid.deadline[exits] == NEVER) & (grid.intake[exits] >= UNLIMITED)]
    is_usable = (capacity.until > 0) & ~np.isin(grid.tail[link], always_open)
    kept = _useful(Digraph(grid.tail[link], grid.head[link], nodes), is_usable, supply.until > 0, sinks)
    link, at_once = link[kept], np.zeros(len(sinks), np.int64)
    supersinks = nodes + np.minimum(np.arange(len(sinks)), len(shelters))
    tail, head = np.append(grid.tail[link], sinks), np.append(grid.head[link], supersinks)
    transit = np.append(np.minimum(grid.transit.values[kept], LONGEST), at_once)
    intake = Series.constant(grid.intake[sinks]).within(at_once, grid.deadline[sinks])
    # Ties go by the true time, then to fewer junctions, then at random.
    length = (transit + np.append(grid.unrounded_transit[link], at_once) / 8).astype(np.float64)
    length += 0.01 + 0.005 * np.random.default_rng(0).random(len(tail))

    graph, targets = Digraph(tail, head, vertices), np.arange(nodes, vertices)
    listed_at, arcs = np.concatenate([head, tail]), np.arange(len(tail))
    detour = length - graph.distances_to(targets, length)[tail]
    order = np.lexsort((np.append(detour, np.full(len(tail), -np.inf)), listed_at))
    edge = np.empty(len(order), np.int32)
    edge[order] = np.arange(len(order))
    edges = np.zeros(len(order), EDGE)
    edges["origin"][edge], edges["shift"][edge] = np.append(tail, head), np.append(-transit, transit)
    edges["arc"][edge], edges["twin"][edge] = np.append(arcs, arcs), np.roll(edge, len(tail))
    return Network(
        node_count=nodes,
        first_intake=len(link),
        supply=supply,
        room=np.concatenate([np.zeros(nodes, np.int64), grid.demand[shelters], [UNLIMITED]]),
        first_edge=np.searchsorted(listed_at[order], np.arange(vertices + 1)).astype(np.int32),
        steps_to_sink=np.minimum(graph.distances_to(targets, transit), LONGEST).astype(np.int32),
        tail=tail.astype(np.int32),
        head=head.astype(np.int32),
        transit=transit.astype(np.int32),
        length=length,
        link=link,
        capacity=stack(capacity.take(kept), intake),
        send_edge=edge[: len(tail)],
        undo_edge=edge[len(tail) :],
        edges=edges,
    )


def supply_over_time(grid: Grid) -> Series:
    """The inflow, and the supply in the step of its release."""
    inflow = grid.inflow._replace(values=np.maximum(grid.inflow.values, 0))
    nodes = np.flatnonzero(grid.supply)
    release, supply = np.minimum(grid.release[nodes], LONGEST), grid.supply[nodes]
    return Series.of_changes(
        grid.node_count,
        np.concatenate([inflow.owners, nodes, nodes]),
        np.concatenate([inflow.starts, release, release + 1]),
        np.concatenate([inflow.changes, supply, -supply]),
    )


def _useful(graph: Digraph, is_usable: NDArray[np.bool_], is_source: NDArray[np.bool_], sinks: Ints) -> Ints:
    """The usable arcs on a way from a source to a sink, less loops and the ways into dead-end streets.

    Waiting is free, so nobody need enter a place with no sink that they can leave only as they came.
    """
    tail, head, nodes = graph
    arcs = np.flatnonzero(is_usable & (tail != head))
    for _ in range(_DEAD_END_DEPTH):
        some_way_out = np.full(nodes, -1)
        some_way_out[tail[arcs]] = head[arcs]
        some_way_out[tail[arcs][some_way_out[tail[arcs]] != head[arcs]]] = some_way_out[sinks] = -1
        arcs = arcs[some_way_out[head[arcs]] != tail[arcs]]
    is_fed = Digraph(head[arcs], tail[arcs], nodes).reaching(is_source)
    leads_out = Digraph(tail[arcs], head[arcs], nodes).reaching(sinks)
    return arcs[is_fed[tail[arcs]] & leads_out[head[arcs]]]
