"""Supplies or demands of many nodes at once."""

import numpy as np

from solver.model import Amount, Floats, total


def totals(amounts: list[Amount]) -> Floats:
    return np.array(list(map(total, amounts)) if dict in map(type, amounts) else amounts, dtype=np.float64)
