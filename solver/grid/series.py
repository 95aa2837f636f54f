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
    def of_changes(cls, rows: int, owners: Ints, steps: Ints, changes: Ints) -> "Series":
        """From the amounts by which rows change, in any order. Each row has one in step 0."""
        order = np.lexsort((steps, owners))
        owners, steps, running = owners[order], steps[order], np.cumsum(changes[order])
        before = np.append(0, running)[np.searchsorted(owners, np.arange(rows))]
        is_last = np.append((np.diff(owners) != 0) | (np.diff(steps) != 0), True)[: len(owners)]
        return cls.of_pieces(rows, owners[is_last], steps[is_last], (running - before[owners])[is_last])

    @classmethod
    def of_table(cls, table: Ints) -> "Series":
        """From rows by steps, with 0 after the last."""
        table = np.pad(table, ((0, 0), (0, 1)))
        owners, steps = np.indices(table.shape).reshape(2, -1)
        return cls.of_pieces(len(table), owners, steps, table.ravel())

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
    def changes(self) -> Ints:
        """By how much each piece exceeds the one before it in its row."""
        return self.values - np.where(self.starts == 0, 0, np.roll(self.values, 1))

    @property
    def until(self) -> Ints:
        """For each row, the step from which it is never positive again."""
        return np.maximum.reduceat(np.where(self.values > 0, self.ends, 0), self.offsets[:-1])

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
