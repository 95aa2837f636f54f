"""Flows of least loss, and the cheapest among them."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from solver.cost.discounts import Cheapest, cheaper_flows
from solver.cost.linear import Optimum, best
from solver.cost.network import Kind, Network
from solver.cost.priced_grid import PricedGrid
from solver.cost.program import unit_of


def least_loss(network: Network) -> Optimum:
    if network.goods > 1:
        from solver.cost import columns  # loads HiGHS

        with suppress(columns.Unsuited):
            if solved := columns.minimise_by_columns(network, network.loss_weights):
                return Optimum(network, *solved)
    return best(network, network.loss_weights)


def loss_of(optimum: Optimum) -> float:
    """In units; 0 where it is only rounding error."""
    loss = float(optimum.network.losses(optimum.flow) @ optimum.network.magnification)
    return loss if loss > rounding_error(optimum.network) else 0.0


def rounding_error(network: Network) -> float:
    """The most loss that comes of counting in whole units, or of a linear program's tolerances."""
    in_all = float(np.maximum(network.arcs.lower, network.arcs.need).sum())
    error = 1e-6 + 1e-15 * in_all if network.goods == 1 else 5e-7 * unit_of(network)
    if not network.priced.grid.exact_amounts:
        error += min(len(network.arcs), 1e-7 * (network.scale + in_all))
    return error


def latest_losses(least: Optimum) -> Optimum:
    """A flow of least loss that puts it off for longest, and carries nothing about only to lose it."""
    network, arcs = least.face(), least.network.arcs
    earliness = network.layers - arcs.step - (arcs.kind == Kind.LEFT)
    latest = best(network, network.loss_weights * earliness).face()
    return best(latest, latest.detour_weights)


def with_losses_of(optimum: Optimum) -> Network:
    """The optimum's network, narrowed to the flows that lose the same in the same places."""
    return optimum.network.fixed(optimum.network.loss_weights != 0, optimum.flow)


def cheapest_flows(network: Network, allowed_loss: float = 0, gap: float = 0) -> Iterator[Cheapest]:
    """As `cheaper_flows`, among the flows of least loss; none if that is more than is allowed."""
    flows = iter(()) if allowed_loss else cheaper_flows(network.without_loss(), gap)
    if first := next(flows, None):
        yield first
        yield from flows
    elif allowed_loss or network.goods > 1 or not network.priced.grid.exact_amounts:
        least = least_loss(network)
        if loss_of(least) <= allowed_loss + rounding_error(network):
            yield from cheaper_flows(with_losses_of(latest_losses(least)), gap)


def within_budget(priced: PricedGrid, cost: float) -> bool:
    budget, precision = priced.problem.task.budget, 1e-12 if len(priced.supply) == 1 else 1e-8
    return budget is None or cost <= budget + 1e-9 + abs(budget) * precision


def first_affordable(network: Network, allowed_loss: float = 0) -> Cheapest | None:
    """The first flow found within the budget or, failing that, the cheapest."""
    found = None
    for found in cheapest_flows(network, allowed_loss):
        if within_budget(network.priced, found.cost) or not within_budget(network.priced, found.bound):
            break
    return found


def has_plan(network: Network) -> bool:
    """Whether some flow loses nothing and keeps the budget. For convex costs."""
    if network.priced.problem.task.budget is None:
        return not loss_of(least_loss(network))
    found = first_affordable(network)
    return found is not None and within_budget(network.priced, found.cost)
