"""The problem as *ways*: the links that an order may use, and a way of stopping at each sink.

Amounts are in items and times in steps. Only the nodes that have people or ways are numbered, and one more,
the last, stands for safety: it is the head of every way of stopping.
"""

from typing import NamedTuple

import numpy as np

from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.series import stack
from solver.junctions.turns import turn_table
from solver.model import Floats, Ints
from solver.reachability import Digraph, Mask

BOUNDLESS = 1e15
"""An amount without limit. Unlike infinity, it can be multiplied by 0."""

NOISE = 1e-7
"""An amount that is nobody."""


class Rates(NamedTuple):
    """A `Series` in items a step."""

    offsets: Ints
    starts: Ints
    values: Floats

    @property
    def series(self) -> Series:
        """For the methods of `Series`, none of which needs whole values."""
        return Series._make(self)

    @property
    def highest(self) -> Floats:
        return np.maximum.reduceat(self.values, self.offsets[:-1])


class Network(NamedTuple):
    """Node v has the ways from `first[v]` up to `first[v + 1]`."""

    node: Ints  # each node's place in the problem
    first: Ints
    tail: Ints
    head: Ints
    link: Ints  # each way's place in the problem; -1 for stopping
    first_approach: Ints  # as `first`, into `approaches`
    approaches: Ints  # the ways in order of head
    capacity: Rates
    transit: Series
    room: Floats  # by way: the most that takes it in all
    first_turn: Ints  # the turn from way a onto the k-th way of its head is `turns[first_turn[a] + k]`
    turns: Floats  # the most in a step; 0 if forbidden
    through: Floats  # by node: the most that passes in a step
    supply: Floats
    release: Ints
    inflow: Rates
    danger: Series  # by node: 1 while nobody may be there
    onset: Ints  # by node: the step in which that begins
    people: Floats  # by node: all who start there

    @property
    def safety(self) -> int:
        return len(self.supply)

    @property
    def graph(self) -> Digraph:
        return Digraph(self.tail, self.head, self.safety + 1)

    @property
    def closing(self) -> Ints:
        """By way: the step from which it is shut for good, or danger comes to the homes at its tail."""
        last = self.capacity.offsets[1:] - 1
        shut = np.where(self.capacity.values[last] > 0, NEVER, self.capacity.starts[last])
        return np.minimum(shut, np.where(self.people > 0, self.onset, NEVER)[self.tail])

    def ways(self, node: int) -> range:
        return range(self.first[node], self.first[node + 1])


class Rules(NamedTuple):
    """An order in arrays. The ways that have weight never form a cycle."""

    weight: Ints  # by way: its share at its tail or, with a change, 1 before and 2 after; 0 if unused
    change: Ints  # by node: the step at which its direction changes; 0 if none does
    delay: Ints  # by node: the steps by which its people are held back

    @classmethod
    def blank(cls, network: Network) -> "Rules":
        return cls._make(np.zeros(size, np.int64) for size in (len(network.tail), *[network.safety] * 2))

    def copy(self) -> "Rules":
        return Rules._make(column.copy() for column in self)

    def become(self, other: "Rules") -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[:] = theirs


def build_network(grid: Grid, danger: Series, usable: Mask) -> Network:
    """`usable` marks the links, and then the nodes for stopping, that the planner allows."""
    count, nodes = grid.node_count, np.arange(grid.node_count)
    link = np.append(np.arange(grid.link_count), np.full(count, -1))
    graph = way_graph(grid)
    intake = Series.constant(np.where(grid.demand > 0, UNLIMITED, 0)).within(0 * nodes, grid.deadline)
    capacity = stack(grid.capacity, intake)
    room = np.append(np.full(grid.link_count, UNLIMITED), grid.demand)
    people = populations(grid)

    usable = usable & graph.only(usable).reaching([count])[graph.head]
    usable &= graph.only(usable).reversed().reaching(np.flatnonzero(people))[graph.tail]
    ways = np.flatnonzero(usable)
    ways = ways[np.argsort(graph.tail[ways], kind="stable")]
    kept = np.union1d(graph.tail[ways], np.append(np.flatnonzero(people), 0))
    count, danger = len(kept), danger.take(kept)
    tail, head = np.searchsorted(kept, graph.tail[ways]), np.searchsorted(kept, graph.head[ways])
    first = np.searchsorted(tail, np.arange(count + 2))
    approaches = np.argsort(head, kind="stable")
    first_turn = np.append(0, np.cumsum(np.diff(first)[head]))
    network = Network(
        node=kept,
        first=first,
        tail=tail,
        head=head,
        link=link[ways],
        first_approach=np.searchsorted(head[approaches], np.arange(count + 2)),
        approaches=approaches,
        capacity=_in_items(capacity.take(ways), grid.scale),
        transit=stack(grid.transit, Series.constant(0 * nodes)).take(ways),
        room=np.where(room < UNLIMITED, room / grid.scale, BOUNDLESS)[ways],
        first_turn=first_turn,
        turns=np.full(first_turn[-1], BOUNDLESS),
        through=np.full(count, BOUNDLESS),
        supply=grid.supply[kept] / grid.scale,
        release=grid.release[kept],
        inflow=_in_items(grid.inflow.take(kept), grid.scale),
        danger=danger,
        onset=np.minimum.reduceat(np.where(danger.values > 0, danger.starts, NEVER), danger.offsets[:-1]),
        people=people[kept],
    )
    return _with_junctions(network, grid) if grid.problem.task.junctions else network


def way_graph(grid: Grid) -> Digraph:
    """Every link, and then a way of stopping for every node."""
    count = grid.node_count
    return Digraph(
        np.append(grid.tail, np.arange(count)), np.append(grid.head, np.full(count, count)), count + 1
    )


def populations(grid: Grid) -> Floats:
    """All who start at each node."""
    return (grid.supply + grid.inflow.totals()) / grid.scale


def _with_junctions(network: Network, grid: Grid) -> Network:
    table, link, count = turn_table(grid.problem), network.link, network.safety
    approach = np.repeat(np.arange(len(link)), np.diff(network.first_turn))
    onward = np.arange(len(approach)) - network.first_turn[approach] + network.first[network.head[approach]]
    drives_on = link[onward] >= 0
    turns = network.turns.copy()
    turns[drives_on] = (
        table.capacity[table.find(link[approach[drives_on]], link[onward[drives_on]])] * grid.step
    )
    entering = np.append(table.link_limit, np.inf)[link] * grid.step
    capacity = np.minimum(network.capacity.values, np.repeat(entering, np.diff(network.capacity.offsets)))
    is_passed = np.bincount(network.tail[link >= 0], minlength=count) > 0
    return network._replace(
        capacity=network.capacity._replace(values=capacity),
        turns=np.minimum(turns, BOUNDLESS),
        through=np.where(
            is_passed, np.minimum(table.mixing_limit[network.node] * grid.step, BOUNDLESS), BOUNDLESS
        ),
    )


def _in_items(series: Series, scale: int) -> Rates:
    values = np.where(series.values < UNLIMITED, series.values / scale, BOUNDLESS)
    return Rates(series.offsets, series.starts, values)
