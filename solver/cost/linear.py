"""The flow that minimises a weighted sum over a network's arcs, and all others that do.

One commodity is a min-cost flow in whole units. Several are a linear program. Both give dual prices,
and by complementary slackness the optimal flows are exactly those that keep each arc with a reduced
cost at its bound. So aims are ranked exactly, with no large weights: solve, narrow, solve again.
Complexity: that of the network simplex method, or of HiGHS, on O(mT) arcs for each commodity.
"""

import math
from typing import NamedTuple

import numpy as np

from solver import static_flow
from solver.cost.network import OUTSIDE, Kind, Network
from solver.cost.program import program_of
from solver.grid.amounts import choose_scale
from solver.linear_program import too_fine
from solver.model import Fault, Floats, Ints, ProblemError, phrases


class Optimum(NamedTuple):
    """A cheapest flow with its proof. Flows are in the grid's units, and prices are per unit of weight."""

    network: Network
    flow: Floats
    reduced: Floats  # by arc: what one more unit on it would add
    prices: Floats  # by vertex: what one more unit there would save

    def face(self) -> Network:
        """The network narrowed to the flows that are as good as this one."""
        return self.network.fixed(self.reduced != 0, self.flow)


class Unbounded(ProblemError):
    """Every plan can be made cheaper."""


def minimise(network: Network, weights: Floats) -> Optimum | None:
    """None where the bounds admit no flow. Raises `Unbounded`."""
    if np.any(network.arcs.lower > network.arcs.upper):
        return None
    return _by_flow(network, weights) if network.goods == 1 else _by_program(network, weights)


def best(network: Network, weights: Floats) -> Optimum:
    """As `minimise`, for a network that is known to have a flow."""
    optimum = minimise(network, weights)
    if optimum is None:
        raise too_fine()
    return optimum


def _by_flow(network: Network, weights: Floats) -> Optimum | None:
    arcs = network.arcs
    # Only the corners of curves, and least stocks, can fall between the grid's units.
    in_all = float(np.maximum(arcs.lower, arcs.need).sum())
    bounds = np.append(arcs.lower, arcs.upper[arcs.upper < np.inf]) % 1
    parts, _ = choose_scale(bounds[bounds > 0], in_all, 10**10 // network.scale)
    lower = np.rint(arcs.lower * parts).astype(np.int64)
    room = np.minimum(np.rint(arcs.upper * parts) - lower, static_flow.NO_LIMIT).astype(np.int64)
    balance = np.zeros(network.vertex_count, np.int64)
    np.add.at(balance, arcs.head, lower)
    np.subtract.at(balance, arcs.tail, lower)
    cost, per_weight = _whole_weights(weights, network.vertex_count)
    free = np.flatnonzero(room)
    try:
        found = static_flow.cheapest_flow(arcs.tail[free], arcs.head[free], room[free], cost[free], balance)
    except static_flow.NegativeCycle as cycle:
        raise _unbounded(network, free[cycle.arcs]) from None
    except OverflowError:
        raise too_fine() from None
    if found is None:
        return None
    lower[free] += found.flow
    potential = found.potential - found.potential[OUTSIDE]
    reduced = cost + potential[arcs.tail] - potential[arcs.head]
    return Optimum(network, lower / parts, reduced / per_weight, potential / per_weight)


def _whole_weights(weights: Floats, vertices: int) -> tuple[Ints, float]:
    """The weights as whole numbers, and the factor: exact if it can be, else as fine as 64 bits allow."""
    distinct = np.unique(np.abs(weights))
    largest = float(distinct.max(initial=0)) or 1
    room = min(static_flow.DEAREST_PATH / (4 * vertices), 2.0**50) / largest
    factor = 10.0 ** math.floor(math.log10(room))
    if room >= 1 and not np.any((distinct > 0) & (distinct < 1e-5)):
        denominator, is_exact = choose_scale(distinct, largest, int(room))
        factor = denominator if is_exact else factor
    return np.rint(weights * factor).astype(np.int64), factor


def _by_program(network: Network, weights: Floats) -> Optimum | None:
    arcs = network.arcs
    try:
        solved = program_of(network).minimise(weights)
    except ArithmeticError:
        # Among the arcs without limit, the cheapest circulation of at most one item each is the culprit.
        rays = network.bounded(np.zeros(len(arcs)), np.where(arcs.upper < np.inf, 0.0, network.scale))
        cycle = program_of(rays).minimise(weights)
        if cycle is None or weights @ cycle.values >= 0:
            raise too_fine() from None
        if program_of(network).minimise(np.zeros_like(weights)) is None:
            return None
        raise _unbounded(network, np.flatnonzero(cycle.values)) from None
    return (
        None
        if solved is None
        else Optimum(network, solved.values, solved.reduced, solved.prices[: network.vertex_count])
    )


def _unbounded(network: Network, cycle: Ints) -> Unbounded:
    arcs, problem = network.arcs[cycle], network.priced.problem
    earning = arcs[arcs.cost < 0]
    first = int(earning.step.argmin())
    when = phrases.moment(problem, network.priced.grid.time(earning.step[first]))
    cause = f"is negative at {when} and nothing limits the amount, so every plan can be made cheaper"
    if earning.kind[first] == Kind.LINK:
        link = problem.links[earning.owner[first]]
        field = "cost_curve" if link.cost_curve else "cost"
        return Unbounded(Fault("link", link.id, field, f"{cause}; give the link a capacity"))
    node = problem.nodes[earning.owner[first]]
    return Unbounded(Fault("node", node.id, "storage_cost", f"{cause}; give the node a storage limit"))
