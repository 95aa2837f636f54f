"""Whole numbers for people to read, each within one of the true amount, that keep their totals."""

import numpy as np

from solver.analysis.intervals import total
from solver.model import Floats, Ints

_CLOSE = 1e-6


def round_table(row: Ints, column: Ints, amounts: Floats) -> Floats:
    """Round the cells of a sparse table so that each row's and column's sum is also rounded, up or down.

    So a source sends exactly its supply, and a full shelter gets exactly its room. The constraints are
    those of a network flow, so such a rounding exists and the simplex method ends at one.
    The program has a variable for each cell that is not whole, and needs no branching.
    """
    low = np.floor(amounts + _CLOSE)
    part = np.maximum(amounts - low, 0)
    open_cells = np.flatnonzero(part > _CLOSE)
    if not len(open_cells):
        return low
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    def keeping_sums(group: Ints) -> LinearConstraint:
        members = csr_array((np.ones(len(open_cells)), (group[open_cells], np.arange(len(open_cells)))))
        sums = members @ part[open_cells]
        return LinearConstraint(members, np.floor(sums + 10 * _CLOSE), np.ceil(sums - 10 * _CLOSE))

    constraints = [keeping_sums(group) for group in (row, column, 0 * row)]
    ups = milp(1 - 2 * part[open_cells], bounds=Bounds(0, 1), integrality=1, constraints=constraints).x
    low[open_cells] += np.rint(ups)
    return low


def apportion(group: Ints, amounts: Floats, totals: Floats) -> Floats:
    """Round each group's amounts to its given whole total; the largest remainders go up."""
    low = np.floor(amounts + _CLOSE)
    order = np.lexsort((low - amounts, group))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return low + (rank < (totals - total(group, low, len(totals)))[group])
