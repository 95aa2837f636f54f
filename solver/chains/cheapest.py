"""The least cost over time where cost is proportional to transit time.

Source: Fleischer and Skutella, *Minimum Cost Flows Over Time without Intermediate Storage*, section 5.
A unit costs the length of its chain, so fill the chains of the universally maximum flow, shortest
first, until the amount is sent (Figure 4).

Their scaled version keeps the cost at most the optimum's but overruns the horizon by a factor
1 + epsilon (Theorem 5.5). A plan may not overrun, so that flow serves as the lower bound here. The plan
is the same chains within the horizon, if that is within 1 + epsilon of the bound, and otherwise exact.

Precondition: one source and one sink.
Complexity: as for the universally maximum flow.
"""

import math
from collections.abc import Iterable
from itertools import tee
from typing import NamedTuple

from solver.chains.chain import Chain, Run
from solver.chains.network import Network
from solver.chains.universal import UniversalChains


class Cheapest(NamedTuple):
    runs: list[Run]
    lower_bound: int | None  # on the travel time of all units together; None if the runs are the best


def cheapest(network: Network, amount: int, lead_time: int, epsilon: float | None) -> Cheapest | None:
    """None if the amount cannot move in time. Every chain's first `lead_time` steps cost nothing."""
    if epsilon:
        scaled = UniversalChains(network, epsilon / 4)
        chains, again = tee(scaled)
        runs = cheapest_runs(chains, amount, network.horizon)
        if runs is not None and scaled.is_exact:
            return Cheapest(runs, None)
        stretch = math.ceil(epsilon / 4 * network.horizon)
        if runs is not None and (overrun := cheapest_runs(again, amount, network.horizon + stretch)):
            bound = travel_time(overrun, lead_time)
            if travel_time(runs, lead_time) <= (1 + epsilon) * bound:
                return Cheapest(runs, bound)
    runs = cheapest_runs(UniversalChains(network), amount, network.horizon)
    return None if runs is None else Cheapest(runs, None)


def cheapest_runs(chains: Iterable[Chain], amount: int, horizon: int) -> list[Run] | None:
    """None if the chains cannot carry the amount in time."""
    runs: list[Run] = []
    for chain in chains:
        steps, odd = divmod(amount, chain.amount)
        if steps + bool(odd) <= horizon - chain.length:
            return [*runs, Run(chain, odd, steps + 1), Run(chain, chain.amount - odd, steps)]
        runs.append(Run(chain, chain.amount, horizon - chain.length))
        amount -= chain.amount * runs[-1].steps
    return None if amount else runs


def travel_time(runs: Iterable[Run], lead_time: int = 0) -> int:
    return sum(amount * steps * (chain.length - lead_time) for chain, amount, steps in runs)
