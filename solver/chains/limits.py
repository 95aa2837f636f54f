"""Refusing what has no answer, or one too large to count exactly."""

import numpy as np

from solver.chains.reduction import Reduction
from solver.grid.amounts import LARGEST
from solver.model import Fault, ProblemError
from solver.reachability import Digraph


def require_countable_time(reduction: Reduction, steps: int) -> None:
    if steps > reduction.longest:
        cause = (
            f"the plan would take over {reduction.longest:.3g} steps, too many to count; use a longer step"
        )
        raise ProblemError(Fault("problem", "", "step", cause))


def require_countable_amount(reduction: Reduction, units: int) -> None:
    if (items := units / reduction.grid.scale) > LARGEST:
        cause = f"{items:.3g} can move by then, and at most {LARGEST:.3g} can be counted exactly"
        raise ProblemError(Fault("task", "", "horizon", f"{cause}; use a larger unit"))


def require_bounded(reduction: Reduction, order: list[int]) -> None:
    """No unlimited source may reach a later unlimited sink in time by unlimited links."""
    if reduction.most is not None:
        return
    require_countable_time(reduction, horizon := reduction.latest)
    network, nodes = reduction.at(horizon).network, reduction.problem.nodes
    arcs = np.flatnonzero(reduction.is_unlimited)
    unlimited = [place for place in order if reduction.terminals[place].limit is None]
    for rank, source in enumerate(unlimited):
        sinks = network.vertex[[place for place in unlimited[rank:] if not network.is_source[place]]]
        if not network.is_source[source] or not len(sinks):
            continue
        to_sink = (
            Digraph(network.tail, network.head, len(network.graph.offsets))
            .only(arcs)
            .distances_to(sinks, network.transit[arcs])
        )
        for node in reduction.terminals[source].nodes:
            if reduction.grid.release[node] + to_sink[node] < horizon:
                cause = (
                    "has no limit and reaches an open exit by links with none; give one of them a capacity"
                )
                raise ProblemError(Fault("node", nodes[node].id, "supply", cause))
