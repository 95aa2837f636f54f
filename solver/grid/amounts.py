"""Fixed-point amounts. Rounding capacities to whole vehicles a step would close small streets."""

import math
from fractions import Fraction

import numpy as np

from solver.grid.sampling import Pieces, snapped
from solver.grid.series import UNLIMITED, Series
from solver.model import Floats, Ints

LARGEST = 2**53
"""The most units in a problem: beyond it a plan's floating-point rates would lose single units."""

NOISE = 1e-7
"""Of the total: what inexact units can leave over when supply and demand are equal."""


def choose_scale(amounts: Floats, in_all: float, finest: int) -> tuple[int, bool]:
    """Units per item, and whether all the amounts are then whole.

    The least common denominator where there is a small one, else the finest power of ten in range.
    """
    limit = max(1, min(finest, int(LARGEST / max(in_all, 1))))
    amounts = snapped(np.unique(amounts[np.isfinite(amounts)]))
    scale = 1
    for amount in amounts[amounts % 1 > 0].tolist():
        fraction = Fraction(amount).limit_denominator(100_000)
        scale = math.lcm(scale, fraction.denominator)
        if scale > limit or not math.isclose(fraction, amount, rel_tol=1e-13):
            return 10 ** int(math.log10(limit)), False
    return scale, True


def in_units(amounts: Floats, scale: int, rounding: np.ufunc) -> Ints:
    return np.minimum(rounding(snapped(amounts * scale)), UNLIMITED).astype(np.int64)


def series_in_units(pieces: Pieces, scale: int, rounding: np.ufunc) -> Series:
    return Series.of_pieces(
        pieces.rows, pieces.owners, pieces.starts, in_units(pieces.values, scale, rounding)
    )
