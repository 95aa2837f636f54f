"""Whole-numbered step functions of time, one for each link or node, with nothing held by the step."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model import Ints

UNLIMITED = 2**61
"""An amount without limit. Two of them still add up within 64 bits."""

NEVER = 2**61
"""A step that never comes."""


class Series(NamedTuple):
    """Row r has the pieces offsets[r]:offsets[r + 1]. Its first starts at step 0; its last never ends."""

    offsets: Ints
    starts: Ints
    values: Ints

    @classmethod
    def of_pieces(cls, rows: int, owners: Ints, starts: Ints, values: Ints) -> "Series":
        """From pieces in order of row and start. Equal neighbours are joined."""
        kept = (starts == 0) | (values != np.roll(values, 1))
        return cls(np.searchsorted(owners[kept], np.arange(rows + 1)), starts[kept], values[kept])

    @classmethod
    def constant(cls, values: Ints) -> "Series":
        return cls(np.arange(len(values) + 1), np.zeros(len(values), np.int64), values)

    @property
    def rows(self) -> int:
        return len(self.offsets) - 1

    @property
    def owners(self) -> Ints:
        """The row of each piece."""
        return np.repeat(np.arange(self.rows), np.diff(self.offsets))

    @property
    def ends(self) -> Ints:
        ends = np.roll(self.starts, -1)
        return np.where(ends == 0, NEVER, ends)

    @property
    def first(self) -> Ints:
        return self.values[self.offsets[:-1]]

    @property
    def last(self) -> Ints:
        return self.values[self.offsets[1:] - 1]

    @property
    def varies(self) -> NDArray[np.bool_]:
        return np.diff(self.offsets) > 1

    def any(self, pieces: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each row, whether any of its pieces is marked."""
        return np.bincount(self.owners[pieces], minlength=self.rows) > 0

    def totals(self, steps: int = NEVER) -> Ints:
        """Each row's sum over the first `steps` steps; `UNLIMITED` where it is that large."""
        lengths = np.maximum(np.minimum(self.ends, steps) - self.starts, 0)
        sums = np.zeros(self.rows, np.int64)
        np.add.at(sums, self.owners, lengths * self.values)
        rough = np.bincount(self.owners, lengths * self.values.astype(np.float64), self.rows)
        return np.where(rough >= UNLIMITED / 2, UNLIMITED, sums)

    def take(self, rows: Ints) -> "Series":
        counts = np.diff(self.offsets)[rows]
        offsets = np.concatenate([[0], np.cumsum(counts)])
        pieces = np.arange(offsets[-1]) + np.repeat(self.offsets[rows] - offsets[:-1], counts)
        return Series(offsets, self.starts[pieces], self.values[pieces])

    def within(self, opens: Ints, closes: Ints) -> "Series":
        """Each row from its step in `opens` up to its step in `closes`, and 0 outside."""
        owners, rows = self.owners, np.arange(self.rows)
        starts = np.maximum(self.starts, opens[owners])
        inside = starts < np.minimum(self.ends, closes[owners])
        before, after = rows[opens > 0], rows[(closes < NEVER) & ((closes > opens) | (opens == 0))]
        owners = np.concatenate([owners[inside], before, after])
        starts = np.concatenate([starts[inside], 0 * before, closes[after]])
        values = np.concatenate([self.values[inside], 0 * before, 0 * after])
        order = np.lexsort((starts, owners))
        return Series.of_pieces(self.rows, owners[order], starts[order], values[order])

    def dense(self, steps: int) -> Ints:
        """A table of rows by steps."""
        lengths = np.maximum(np.minimum(self.ends, steps) - self.starts, 0)
        return np.repeat(self.values, lengths).reshape(self.rows, steps)


def stack(*parts: Series) -> Series:
    """The rows of all the parts, one after another."""
    counts = np.concatenate([np.diff(part.offsets) for part in parts])
    return Series(
        np.concatenate([[0], np.cumsum(counts)]),
        np.concatenate([part.starts for part in parts]),
        np.concatenate([part.values for part in parts]),
    )
