"""The lexicographically maximum flow over time, and with it the function o.

Problem: given an order of the terminals, send the most out of the first, then out of the second, and
so on. The first i together then send o(A), the most that the sources among them can send to the sinks
not among them (Hoppe, chapter 6, Figure 6.1). So this is also the greedy step for the submodular o.

Terminals are turned from the last to the first, each from the static flow that the one before left.
Complexity: one static min-cost flow for each terminal, whatever the horizon.
"""

from collections.abc import Collection, Sequence

import numpy as np

from solver.chains.augmenting import Residual, turn_gates
from solver.chains.chain import ChainFinder, Changes, endless_flow
from solver.chains.network import Network
from solver.model import Ints

_HALVES_PER_BEAT = 4_000_000


def lexicographic_flow(network: Network, order: Sequence[int]) -> Changes:
    finder = ChainFinder(network)
    return endless_flow(chain for terminal in reversed(order) for chain in finder.turn(terminal))


class Outflow:
    """The static flow behind o(A) for one set A, from which those of its subsets restart."""

    def __init__(self, network: Network, members: Collection[int]) -> None:
        self._network, self._gates, self._residual = network, network.gates(), network.without_flow()
        others = np.ones(network.terminal_count, np.bool_)
        others[list(members)] = False
        # Sources go first, while they have no flow to take back.
        order = np.concatenate(
            [np.flatnonzero(others & network.is_source), np.flatnonzero(others & ~network.is_source)]
        )
        self.value = -sum(self._turn(self._residual, order))

    def shares(self, last: Sequence[int]) -> list[int]:
        """What each of these members sends, net, when they come after the other members in this order."""
        residual = Residual(*(part.copy() for part in self._residual))
        return self._turn(residual, np.array(last[::-1], np.int64))[::-1]

    def cut_times(self) -> Ints:
        """The step from which each vertex is on the members' side of a minimum cut (Theorem 6.3.7)."""
        return np.minimum(self._residual.potential, self._network.horizon)

    def _turn(self, residual: Residual, order: Ints) -> list[int]:
        graph, count = self._network.graph, self._network.terminal_count
        wrapped, rough = np.zeros(count, np.int64), np.zeros(count)
        paths, done = 1 + _HALVES_PER_BEAT // (1 + len(graph.halves)), 0
        while done < len(order):
            self._network.pulse.beat()
            done += turn_gates(graph, self._gates, residual, order[done:], paths, wrapped, rough)
        return [
            low + (round((near - low) / 2**64) << 64)
            for low, near in zip(wrapped[order].tolist(), rough[order].tolist(), strict=True)
        ]
