"""A problem as a network that never changes (Hoppe, sections 8.1 and 8.3), and its flows as a plan's.

Each terminal gets a vertex of its own, joined to its nodes by arcs. A release is such an arc's transit
time; a deadline is one that grows with the horizon; a machine's speed or an interval of inflow limits its
capacity.

A mortal arc from y to z becomes a sink behind y and a source before z, which must each pass the arc's
whole capacity during its life, and a bypass from that source to that sink (Figure 8.1). What does not
take the bypass uses the arc. Flow may then wait at y and z, and only there and at sources.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver.chains.chain import Changes, ticks_per_step
from solver.chains.feasibility import Instance
from solver.chains.lifetimes import divide_links
from solver.chains.network import Network, Pulse, build_graph
from solver.chains.terminals import Ends, find_ends
from solver.grid import NEVER, UNLIMITED, Grid, build_grid, choose_step
from solver.grid.amounts import LARGEST
from solver.model import Fault, Flows, Ints, Problem, ProblemError
from solver.model.profile import listed_values

_ARCS_PER_MORTAL = 5


class Terminal(NamedTuple):
    """Nodes that send, or take, at most `limit` units between them."""

    nodes: list[int]
    is_source: bool
    limit: int | None
    inflow: tuple[int, int] | None = None  # for an inflow, its rate and first step


class _Arc(NamedTuple):
    tail: int
    head: int
    capacity: int
    transit: int = 0
    closes: int = NEVER


class Reduction:
    """Terminals are numbered: the sources, the sinks, then a source and a sink for each mortal arc.

    `most` is the lesser of all supply and all demand, or None where both are unlimited. `latest` is the
    task's horizon, or one that stands for none.
    """

    def __init__(self, problem: Problem, pulse: Pulse) -> None:
        self.problem, self.pulse = problem, pulse
        self.grid = grid = _grid_for(problem)
        sources, sinks = find_ends(problem)
        self.terminals = [
            *self._terminals(sources, grid.supply, is_source=True),
            *_inflows(grid),
            *self._terminals(sinks, grid.demand, is_source=False),
        ]
        totals = [self.total(is_source=True), self.total(is_source=False)]
        self.most = min((each for each in totals if each is not None), default=None)
        self.steady, self.mortals = divide_links(grid, UNLIMITED if self.most is None else self.most)
        self._links = np.flatnonzero(self.steady)
        self._first_mortal_arc = len(self._links) + sum(len(terminal.nodes) for terminal in self.terminals)

        tail, head, capacity, self._transit, self._closes = self._arc_columns()
        self.is_unlimited = capacity >= min(LARGEST * grid.scale, UNLIMITED)
        self.is_unlimited[self._first_mortal_arc :] = False
        is_source = [terminal.is_source for terminal in self.terminals] + [True, False] * len(self.mortals)
        vertices = grid.node_count + len(is_source) + 2 * len(self.mortals)
        self._network = Network(
            graph=build_graph(tail, head, self._transit, vertices),
            capacity=self._within_range(capacity),
            horizon=0,
            vertex=grid.node_count + np.arange(len(is_source)),
            is_source=np.array(is_source, np.bool_),
            rate=np.full(len(is_source), UNLIMITED),
            delay=np.zeros(len(is_source), np.int64),
            pulse=pulse,
        )
        # Leaves room to count in ticks, and to tell a plan that is too long from one that never ends.
        self.longest = min(2**46, 2**56 // ticks_per_step(vertices))
        self.latest = min(4 * self.longest, NEVER if grid.horizon is None else grid.horizon)

    def total(self, *, is_source: bool) -> int | None:
        limits = [terminal.limit for terminal in self.terminals if terminal.is_source == is_source]
        return None if None in limits else sum(filter(None, limits))

    def node_ids(self, terminals: Iterable[Terminal]) -> tuple[str, ...]:
        nodes = sorted({node for terminal in terminals for node in terminal.nodes})
        return tuple(self.problem.nodes[node].id for node in nodes)

    def at(self, horizon: int) -> Instance:
        transit = np.minimum(self._transit + np.maximum(horizon - self._closes, 0), horizon)
        limits = [terminal.limit for terminal in self.terminals]
        for mortal in self.mortals:
            limits += 2 * [mortal.capacity * max(min(mortal.closes, horizon) - mortal.opens, 0)]
        network = self._network.with_transit(transit)._replace(horizon=horizon)
        return Instance(network, limits, range(len(self.terminals), len(limits)))

    def pair_network(self) -> Network:
        """For one source and one sink. The sink's nodes share their deadline, so it can be the horizon."""
        return self.at(min(self.latest, int(self.grid.deadline[self.terminals[-1].nodes[0]]))).network

    def arc_of(self, link: int) -> int | None:
        """The arc of a link's steady part."""
        return int(np.searchsorted(self._links, link)) if self.steady[link] else None

    def flows(self, changes: Changes, horizon: int) -> Flows:
        on_link = changes.arc < len(self._links)
        link = self._links[changes.arc[on_link]]
        parts = [[link, self.grid.transit.first[link], changes.step[on_link], changes.amount[on_link]]]
        for place, mortal in enumerate(self.mortals):
            if mortal.opens < horizon:
                bypassing = changes.arc == self._first_mortal_arc + _ARCS_PER_MORTAL * place
                step = np.append(changes.step[bypassing], [mortal.opens, min(mortal.closes, horizon)])
                amount = np.append(-changes.amount[bypassing], [mortal.capacity, -mortal.capacity])
                parts.append(list(np.broadcast_arrays(mortal.link, mortal.transit, step, amount)))
        return _intervals(self.grid, np.concatenate(parts, axis=1))

    def _terminals(self, ends: Ends, amounts: Ints, *, is_source: bool) -> list[Terminal]:
        is_ranked = self.problem.task.traits.ranks_terminals
        groups = [[node] for node in ends.unlimited] if is_ranked else [ends.unlimited]
        return [
            *(Terminal(nodes, is_source, None) for nodes in groups if nodes),
            *(Terminal([node], is_source, int(amounts[node])) for node in ends.limited),
        ]

    def _arc_columns(self) -> Ints:
        """The fields of `_Arc` for the steady links, the terminals and the mortal arcs, in that order."""
        grid = self.grid
        links = np.array(
            [grid.tail, grid.head, self.steady, grid.transit.first, np.full(grid.link_count, NEVER)]
        )
        added = [arc for place in range(len(self.terminals)) for arc in self._terminal_arcs(place)]
        added += [arc for place in range(len(self.mortals)) for arc in self._mortal_arcs(place)]
        return np.hstack([links[:, self._links], np.array(added, np.int64).reshape(-1, len(links)).T])

    def _terminal_arcs(self, place: int) -> list[_Arc]:
        grid, terminal = self.grid, self.terminals[place]
        vertex = grid.node_count + place
        ample = min(each for each in (terminal.limit, self.most, UNLIMITED) if each is not None)
        if terminal.inflow:
            return [_Arc(vertex, terminal.nodes[0], *terminal.inflow)]
        if terminal.is_source:
            return [_Arc(vertex, node, ample, grid.release[node]) for node in terminal.nodes]
        return [
            _Arc(node, vertex, min(ample, grid.intake[node]), 0, grid.deadline[node])
            for node in terminal.nodes
        ]

    def _mortal_arcs(self, place: int) -> list[_Arc]:
        """The bypass comes first."""
        grid, mortal = self.grid, self.mortals[place]
        source = grid.node_count + len(self.terminals) + 2 * place
        sink, before, behind = source + 1, source + 2 * len(self.mortals), source + 2 * len(self.mortals) + 1
        return [
            _Arc(before, behind, mortal.capacity),
            _Arc(source, before, mortal.capacity, mortal.opens),
            _Arc(behind, sink, mortal.capacity, 0, mortal.closes),
            _Arc(grid.tail[mortal.link], behind, mortal.capacity),
            _Arc(before, grid.head[mortal.link], mortal.capacity, mortal.transit),
        ]

    def _within_range(self, capacity: Ints) -> Ints:
        """Capacities that are all finite, and under which no static flow overflows."""
        if self.most is not None:
            busiest = self.most + sum(mortal.capacity for mortal in self.mortals)
        else:
            # Each path that is of any use has a limited arc, so no arc carries more than all of those.
            busiest = sum(capacity[~self.is_unlimited].tolist())
            capacity = np.where(self.is_unlimited, min(busiest + 1, UNLIMITED), capacity)
        if busiest >= UNLIMITED - 1:
            cause = "the capacities add up to more than can be counted exactly; use a larger unit"
            raise ProblemError(Fault("problem", "", "links", cause))
        return capacity


def _grid_for(problem: Problem) -> Grid:
    """In units no finer than leaves room for all the capacities together."""
    step = choose_step(problem)
    rates = (rate * step for link in problem.links for rate in listed_values(link.capacity))
    each_step = math.fsum(amount for amount in rates if amount < LARGEST)
    return build_grid(problem, step, int(min(10**10, max(1, UNLIMITED / 16 / max(each_step, 1)))))


def _inflows(grid: Grid) -> list[Terminal]:
    """A source for each interval of steady inflow: it is released then, and sends no faster than that."""
    inflow = grid.inflow
    intervals = np.column_stack([inflow.owners, inflow.values, inflow.starts, inflow.ends])[inflow.values > 0]
    return [
        Terminal([node], True, rate * (end - start), (rate, start))
        for node, rate, start, end in intervals.tolist()
    ]


def _intervals(grid: Grid, changes: Ints) -> Flows:
    """From rows of link, transit time, step and change. Each link's changes add up to nothing."""
    changes = changes[:, np.lexsort(changes[2::-1])]
    levels = np.cumsum(changes[3])
    is_last = np.append(np.diff(changes[:3]).any(axis=0), True)[: len(levels)]
    (link, transit, step, _), levels = changes[:, is_last], levels[is_last]
    differs = np.flatnonzero(np.diff(levels, prepend=0))
    starts, ends = differs[:-1], differs[1:]
    starts, ends = starts[levels[starts] != 0], ends[levels[starts] != 0]
    return grid.flows(link[starts], step[starts], step[ends], levels[starts], transit[starts])
