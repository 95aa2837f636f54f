"""Chains, how they are found, and the flow over time that they add up to (Hoppe, section 4.3)."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver.chains.augmenting import next_path
from solver.chains.network import Network
from solver.model import Ints


class Chain(NamedTuple):
    amount: int  # in each step
    length: int  # the step in which the first of it reaches the end
    halves: Ints  # 2a along arc a, 2a + 1 against it
    times: Ints  # the step in which the first of it is at each arc's tail


class Run(NamedTuple):
    """Some of a chain's amount, sent in each of its first so many steps."""

    chain: Chain
    amount: int
    steps: int


class Changes(NamedTuple):
    """A flow over time: from each step on, so much more enters an arc in every step."""

    arc: Ints
    step: Ints
    amount: Ints


class ChainFinder:
    """Gives the paths of the static min-cost flow as chains.

    Among equally quick paths it takes those with the fewest arcs of no length, so that no flow ever
    goes round a cycle of them. For that it counts in ticks, and such an arc takes one. A step has more
    than twice as many ticks as a path has arcs, so rounding gives the true times back.
    """

    def __init__(self, network: Network) -> None:
        self._ticks = ticks = ticks_per_step(len(network.graph.offsets) - 1)
        self._network = network.with_transit(np.maximum(network.transit * ticks, 1))._replace(
            horizon=network.horizon * ticks, delay=network.delay * ticks
        )
        self._gates = self._network.gates()
        self.residual = network.without_flow()

    def turn(self, terminal: int) -> Iterator[Chain]:
        """The chains that turn a sink on, or a source off, shortest first."""
        network, potential = self._network, self.residual.potential
        while True:
            network.pulse.beat()
            amount, halves = next_path(network.graph, self._gates, self.residual, terminal)
            if not amount:
                return
            vertices = np.append(network.tail[halves >> 1], network.vertex[terminal])
            times = (potential[vertices] + self._ticks // 2) // self._ticks
            yield Chain(amount, int(times[-1]), halves, times[:-1])


def ticks_per_step(vertices: int) -> int:
    return 2 * vertices + 1


def endless_flow(chains: Iterable[Chain]) -> Changes:
    """The chains sent for ever. If they add up to no static flow, all of it ends in time."""
    return _joined([_starting(chain, chain.amount, 0) for chain in chains])


def flow_of_runs(runs: Iterable[Run]) -> Changes:
    return _joined(
        [
            part
            for chain, amount, steps in runs
            for part in (_starting(chain, amount, 0), _starting(chain, -amount, steps))
        ]
    )


def _starting(chain: Chain, amount: int, wait: int) -> Changes:
    return Changes(chain.halves >> 1, chain.times + wait, np.where(chain.halves & 1, -amount, amount))


def _joined(parts: list[Changes]) -> Changes:
    nothing = np.zeros(0, np.int64)
    return Changes(*map(np.concatenate, zip(Changes(nothing, nothing, nothing), *parts, strict=True)))
