"""A network that never changes, with a horizon and terminals: what Hoppe's algorithms work on.

Arcs keep their own identity, so parallel and opposite arcs need no care. Each terminal stands at a
vertex that has no other use, so nothing enters a source or leaves a sink.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.chains.augmenting import Gates, Graph, Residual
from solver.model import Ints
from solver.progress import Progress, Report, ignore

_SECONDS_PER_BEAT = 0.1


class Pulse:
    """The outer loop says where the work stands; inner loops beat, so that it can be cancelled."""

    def __init__(self, report: Report = ignore) -> None:
        self._report, self._progress, self._due = report, Progress("Preparing the network"), 0.0

    def stage(self, name: str, fraction: float | None = None) -> None:
        if name != self._progress.stage:
            self._due = 0.0
        self._progress = Progress(name, fraction)
        self.beat()

    def beat(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_PER_BEAT
            self._report(self._progress)


class Network(NamedTuple):
    """Capacities and rates are in units a step, and times in steps."""

    graph: Graph
    capacity: Ints
    horizon: int
    vertex: Ints  # of each terminal
    is_source: NDArray[np.bool_]
    rate: Ints  # the most that passes a terminal in a step
    delay: Ints  # the steps that a source misses at the start, or a sink at the end
    pulse: Pulse

    @property
    def terminal_count(self) -> int:
        return len(self.vertex)

    @property
    def tail(self) -> Ints:
        return self.graph.head[1::2]

    @property
    def head(self) -> Ints:
        return self.graph.head[::2]

    @property
    def transit(self) -> Ints:
        return self.graph.length[::2]

    def gates(self) -> Gates:
        return Gates(
            self.vertex, self.is_source, np.where(self.is_source, self.delay, self.horizon - self.delay)
        )

    def without_flow(self) -> Residual:
        inward = self.rate * self.is_source
        potential = np.zeros(len(self.graph.offsets) - 1, np.int64)
        return Residual(_in_halves(self.capacity, 0), inward, self.rate - inward, potential)

    def with_transit(self, transit: Ints) -> "Network":
        return self._replace(graph=self.graph._replace(length=_in_halves(transit, -transit)))

    def with_twins(self, terminal: int, rates: tuple[int, ...], delays: tuple[int, ...]) -> "Network":
        """The network with more terminals, numbered last, at the vertex of this one."""
        twins = [*range(self.terminal_count), *[terminal] * len(rates)]
        return self._replace(
            vertex=self.vertex[twins],
            is_source=self.is_source[twins],
            rate=np.concatenate([self.rate, rates]),
            delay=np.concatenate([self.delay, delays]),
        )

    def inverted(self) -> "Network":
        """Time run backwards: arcs turn round, and sources and sinks change places (Lemma 7.2.2)."""
        graph = build_graph(self.head, self.tail, self.transit, len(self.graph.offsets) - 1)
        return self._replace(graph=graph, is_source=~self.is_source)


def build_graph(tail: Ints, head: Ints, transit: Ints, vertices: int) -> Graph:
    starts = _in_halves(tail, head)
    halves = np.argsort(starts, kind="stable")
    offsets = np.searchsorted(starts[halves], np.arange(vertices + 1))
    return Graph(offsets, halves, _in_halves(head, tail), _in_halves(transit, -transit))


def _in_halves(forwards: Ints, backwards: Ints | int) -> Ints:
    halves = np.empty(2 * len(forwards), np.int64)
    halves[::2], halves[1::2] = forwards, backwards
    return halves
