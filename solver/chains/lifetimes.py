"""Links that change over time, as a steady part and mortal arcs beside it (Hoppe, section 8.1)."""

from typing import NamedTuple

import numpy as np

from solver.grid import NEVER, Grid, Series
from solver.model import Ints


class Mortal(NamedTuple):
    """Capacity that a link has only from step `opens` up to step `closes`."""

    link: int
    capacity: int
    transit: int
    opens: int
    closes: int


def divide_links(grid: Grid, ample: int) -> tuple[Ints, list[Mortal]]:
    """Each link's steady capacity, and the mortal arcs. No capacity is taken as more than `ample`.

    Loops get neither: they only make flow wait.
    """
    is_loop = grid.tail == grid.head
    steady, mortals = np.where(is_loop, 0, np.minimum(grid.capacity.first, ample)), []
    for link in np.flatnonzero((grid.capacity.varies | grid.transit.varies) & ~is_loop).tolist():
        starts = np.union1d(_starts(grid.capacity, link), _starts(grid.transit, link))
        starts = starts[starts < (grid.horizon or NEVER)]
        capacities = np.minimum(_read(grid.capacity, link, starts), ample)
        transits = _read(grid.transit, link, starts)
        steady[link] = capacities.min() if (transits == transits[0]).all() else 0
        extras = capacities - steady[link]
        pieces = np.column_stack([extras, transits, starts, [*starts[1:], NEVER]])
        mortals += [Mortal(link, *piece) for piece in pieces[extras > 0].tolist()]
    return steady, mortals


def _starts(series: Series, row: int) -> Ints:
    return series.starts[series.offsets[row] : series.offsets[row + 1]]


def _read(series: Series, row: int, steps: Ints) -> Ints:
    return series.values[series.offsets[row] + np.searchsorted(_starts(series, row), steps, "right") - 1]
