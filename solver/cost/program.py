"""A network as the equations and bounds of a linear program, scaled to suit HiGHS's tolerances."""

from typing import Any, NamedTuple

import numpy as np

from solver.cost.network import ALL_GOODS, NO_SLOT, OUTSIDE, Network
from solver.model import Floats, Ints

_MOST_FOR_SIMPLEX = 10_000  # columns; beyond, its many degenerate pivots lose to the interior-point method
_NOISE = 1e-9
_PRICE_TOLERANCE = 1e-7


class Solved(NamedTuple):
    flow: Floats
    reduced: Floats
    prices: Floats


class Program(NamedTuple):
    """One column for each arc that is not shut. One row for each vertex and each shared slot."""

    network: Network
    columns: Ints
    equations: Any  # sparse; each row adds up to 0
    unit: float  # the network's units in one of the program's

    @classmethod
    def of(cls, network: Network) -> "Program":
        from scipy.sparse import coo_array

        arcs = network.arcs
        index = np.arange(len(arcs))
        shared = index[(arcs.slot != NO_SLOT) & (network.goods > 1)]
        slots, slot_rows = np.unique(arcs.slot[shared], return_inverse=True)
        rows = np.r_[arcs.head, arcs.tail, network.vertex_count + slot_rows]
        signs = np.r_[
            np.ones(len(arcs)), -np.ones(len(arcs)), np.where(arcs.good[shared] == ALL_GOODS, -1, 1)
        ]
        kept = rows != OUTSIDE  # its equation follows from the others
        equations = coo_array(
            (signs[kept], (rows[kept], np.r_[index, index, shared][kept])),
            (network.vertex_count + len(slots), len(arcs)),
        ).tocsc()
        return cls(network, np.flatnonzero(arcs.upper > 0), equations, unit_of(network))

    @property
    def bounds(self) -> Floats:
        return np.c_[self.network.arcs.lower, self.network.arcs.upper][self.columns] / self.unit

    def minimise(self, weights: Floats) -> Solved | None:
        """None if infeasible. Raises `ArithmeticError` if unbounded, or if HiGHS cannot tell."""
        from scipy.optimize import linprog

        typical, duals, values = typical_size(weights), np.zeros(self.equations.shape[0]), np.zeros(0)
        if len(self.columns):
            equations, costs = self.equations[:, self.columns], weights[self.columns] / typical
            method = "highs-ipm" if len(costs) > _MOST_FOR_SIMPLEX else "highs-ds"
            result = linprog(costs, A_eq=equations, b_eq=duals, bounds=self.bounds, method=method)
            if result.status == 2:
                return None
            if result.status:
                raise ArithmeticError(result.message)
            duals, values = result.eqlin.marginals, result.x
        reduced = weights / typical - self.equations.T @ duals
        reduced[np.abs(reduced) <= _PRICE_TOLERANCE] = 0
        return Solved(self.flow(values), reduced * typical, duals[: self.network.vertex_count] * typical)

    def flow(self, values: Floats) -> Floats:
        """The columns' values as units on every arc, less HiGHS's rounding noise."""
        arcs, flow = self.network.arcs, np.zeros(len(self.network.arcs))
        flow[self.columns] = np.where(values > _NOISE, np.round(values, 10), 0) * self.unit
        return np.clip(flow, arcs.lower, arcs.upper)


def unit_of(network: Network) -> float:
    """One item, unless that makes the largest amount that must move very large or very small."""
    largest = float(np.maximum(network.arcs.lower, network.arcs.need).max(initial=0)) / network.scale or 1
    return network.scale * 2.0 ** round(np.log2(largest / np.clip(largest, 1, 1e5)))


def typical_size(weights: Floats) -> float:
    sizes = np.abs(weights[weights != 0])
    return 2.0 ** round(np.log2(np.median(sizes))) if len(sizes) else 1.0
