"""What holds for every plan, however long: the proof that ends a hopeless search."""

import math
from typing import NamedTuple

import numpy as np

from solver.cost.discounts import cheaper_flows
from solver.cost.linear import Optimum, Unbounded
from solver.cost.loss import least_loss, loss_of
from solver.cost.network import expand
from solver.cost.priced_grid import PricedGrid
from solver.cost.tables import relaxed_tables
from solver.grid import NEVER


class Relaxation(NamedTuple):
    """The flow of least loss when all time after the first few steps counts as one layer."""

    least: Optimum

    @classmethod
    def after(cls, priced: PricedGrid, steps: int, shortest: int = 0) -> "Relaxation":
        """For plans of at least `shortest` steps. It sharpens as more `steps` are modelled."""
        return cls(least_loss(expand(priced, relaxed_tables(priced, steps), min(shortest, steps))))

    @property
    def loss(self) -> float:
        """No plan loses less."""
        return loss_of(self.least)

    def cost(self) -> float:
        """No plan that loses only that much costs less."""
        network = self.least.face()
        if np.any(network.priced.storage_cost.values < 0):
            return -math.inf
        try:
            flows = cheaper_flows(network)
            first = next(flows)
            # Among discounts, a search is worth its time only on the network without steps.
            return (next(flows, first) if network.layers == 1 else first).bound
        except Unbounded:
            return -math.inf


def last_change(priced: PricedGrid) -> int:
    """The step from which nothing changes any more."""
    grid = priced.grid
    limits = (grid.capacity, grid.min_flow, grid.transit, grid.storage)
    changes = (
        series.starts
        for series in (*limits, priced.inflow, priced.link_cost, priced.tariff, priced.storage_cost)
    )
    events = np.concatenate([grid.release, priced.deadline.ravel(), *changes])
    return int(events[events < NEVER].max(initial=0))


def settling_time(priced: PricedGrid) -> int:
    """A step by which nothing changes any more, and the longest route has been travelled since."""
    grid = priced.grid
    longest = np.zeros(grid.node_count, np.int64)
    np.maximum.at(longest, grid.tail[grid.transit.owners], grid.transit.values)
    return last_change(priced) + sum(longest.tolist()) + 1
