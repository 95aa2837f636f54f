"""Temporally repeated flows: the maximum and the quickest flow from one source to one sink.

Source: Ford and Fulkerson, as in Hoppe's sections 4.1 and 4.2. Split a static flow that maximises
horizon * value - cost into paths, and send along each for as long as it arrives in time. Every
route is then steady from the first step on.

Complexity: one static min-cost flow, and O(nm) to split it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from solver.chains.chain import Chain, ChainFinder, Changes, Run, flow_of_runs
from solver.chains.network import Network

SOURCE, SINK = 0, 1
"""The terminals of a network that has one of each."""


def repeated_flow(network: Network, amount: int) -> Changes:
    """Precondition: the amount can move within the horizon."""
    finder = ChainFinder(network)
    for _ in finder.turn(SINK):
        pass
    paths = sorted(_paths(network, finder.residual.room[1::2].tolist()), key=lambda path: path.length)
    return flow_of_runs(earliest_runs(paths, amount, network.horizon)[0])


def earliest_runs(chains: Iterable[Chain], amount: int | None, latest: int) -> tuple[list[Run], int]:
    """Runs that all end as soon as the amount has arrived, or with `latest`; and their horizon.

    The chains come shortest first and are read only as far as needed. In the last step the earlier
    ones are served first, since the later ones may cancel their flow.
    """
    used: list[Chain] = []
    horizon, rate, missed = latest, 0, 0
    for chain in chains:
        if chain.length >= horizon:
            break
        used.append(chain)
        rate, missed = rate + chain.amount, missed + chain.amount * chain.length
        if amount is not None:
            horizon = min(horizon, -((amount + missed) // -rate))
    in_last_step = rate if amount is None else amount - (rate * (horizon - 1) - missed)
    runs = []
    for chain in used:
        longer = min(chain.amount, in_last_step)
        in_last_step -= longer
        steps = horizon - chain.length
        runs += [Run(chain, longer, steps), Run(chain, chain.amount - longer, steps - 1)]
    return [run for run in runs if run.amount and run.steps], horizon if used else 0


def _paths(network: Network, flow: list[int]) -> Iterator[Chain]:
    """The standard decomposition of a flow without cycles."""
    head = network.head.tolist()
    loaded: dict[int, list[int]] = {}
    for arc in np.flatnonzero(flow).tolist():
        loaded.setdefault(int(network.tail[arc]), []).append(arc)
    source = int(network.vertex[SOURCE])
    while loaded.get(source):
        vertices, arcs = [source], []
        while loaded.get(vertices[-1]):
            arcs.append(loaded[vertices[-1]][-1])
            vertices.append(head[arcs[-1]])
        amount = min(flow[arc] for arc in arcs)
        for tail, arc in zip(vertices, arcs, strict=False):
            flow[arc] -= amount
            if not flow[arc]:
                loaded[tail].pop()
        times = np.cumsum([0, *network.transit[arcs]])
        yield Chain(amount, int(times[-1]), 2 * np.array(arcs), times[:-1])
