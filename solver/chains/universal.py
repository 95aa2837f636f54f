"""The universally maximum flow: at every moment the most has arrived and the most is yet to leave.

Source: Wilkinson and Minieka, as in Hoppe's Figure 5.1: the shortest augmenting paths, each sent for as
long as it arrives in time. Figure 5.3 rounds the residual capacities down to ever larger multiples as
the flow grows, and loses at most a factor 1 + epsilon at any moment (Theorem 5.2.3).

Precondition: one source and one sink.
Complexity: a shortest path for each chain; with epsilon there are O(m log(U) / epsilon) of them.
"""

from collections.abc import Iterator

from solver.chains.chain import Chain, ChainFinder
from solver.chains.network import Network
from solver.chains.repeated import SINK


class UniversalChains:
    """The chains, shortest first, found as they are read. `is_exact` speaks of those read so far."""

    def __init__(self, network: Network, epsilon: float | None = None) -> None:
        self._network, self._epsilon = network, epsilon
        self.is_exact = True

    def __iter__(self) -> Iterator[Chain]:
        finder = ChainFinder(self._network)
        room, unit, sent = finder.residual.room, 1, 0
        for chain in finder.turn(SINK):
            yield chain
            sent += chain.amount
            if self._epsilon and sent * self._epsilon >= len(self._network.capacity) * unit:
                unit, sent = 2 * unit, 0
                odd = room % unit
                room -= odd
                self.is_exact = self.is_exact and not odd.any()
