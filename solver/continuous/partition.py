"""Valid partitions finer than the coarsest: each family of cells is cut at its own fractions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.continuous.cells import CellNetwork, rows_of
from solver.model import Floats, Ints

SHORTEST = 1e-8
"""Of the horizon. Times could not state the length of a shorter piece to enough figures."""


class Partition(NamedTuple):
    """Pieces by family, then in order. Each starts at a fraction of its family's cells, the first at 0."""

    family: Ints
    start: Floats

    @classmethod
    def coarsest(cls, network: CellNetwork) -> "Partition":
        families = network.cells.family.max() + 1
        return cls(np.arange(families), np.zeros(families))

    @property
    def end(self) -> Floats:
        following = np.append(self.start[1:], 0)
        return np.where(following > 0, following, 1)

    def fraction(self, pieces: Ints, share: Floats | float) -> Floats:
        """A share of the way through each of these pieces, as a fraction of its family's cells."""
        return between(self.start[pieces], self.end[pieces], share)

    def halved(self) -> "Partition":
        starts = np.column_stack([self.start, between(self.start, self.end, 0.5)])
        return Partition(np.repeat(self.family, 2), starts.ravel())

    def keeping(self, is_kept: NDArray[np.bool_]) -> "Partition":
        """The other pieces are joined to those before them."""
        is_kept = is_kept | (self.start == 0)
        return Partition(self.family[is_kept], self.start[is_kept])

    def cut(self, family: Ints, at: Floats, closest: Floats) -> "Partition":
        """With further cuts, but for those nearer to another than their family's `closest`."""
        holder = self.piece_at(family, at)
        is_clear = np.minimum(at - self.start[holder], self.end[holder] - at) >= closest[family]
        family, at = np.append(self.family, family[is_clear]), np.append(self.start, at[is_clear])
        order = np.lexsort((at, family))
        finer = Partition(family[order], at[order])
        return finer.keeping(np.diff(finer.start, prepend=0) >= closest[finer.family])

    def piece_at(self, family: Ints, at: Floats) -> Ints:
        # Complex numbers sort by their real part first.
        return np.searchsorted(self.family + 1j * self.start, family + 1j * at, side="right") - 1

    def cell_count(self, network: CellNetwork) -> int:
        return int(np.bincount(network.cells.family)[self.family].sum())


class Split(NamedTuple):
    """A network cut by a partition. The `family` of each of its cells is that cell's piece."""

    network: CellNetwork
    partition: Partition
    whole_cell: Ints  # the uncut cell of which each is part
    whole_arc: Ints

    @property
    def piece_of_arc(self) -> Ints:
        return self.network.cells.family[self.network.arcs.cell]


def between(first: Floats, last: Floats, share: Floats | float) -> Floats:
    """Exact at both ends, and where the two are equal, even if infinite."""
    with np.errstate(invalid="ignore"):
        return np.where(first == last, first, first * (1 - share) + last * share)


def closest_cuts(network: CellNetwork) -> Floats:
    """For each family, the fraction of its cells below which no piece may go. Instants are not cut."""
    cells = network.cells
    lengths = np.zeros(cells.family.max() + 1)
    lengths[cells.family] = cells.end - cells.start
    return np.divide(SHORTEST * cells.end.max(), lengths, out=np.ones_like(lengths), where=lengths > 0)


def split(network: CellNetwork, partition: Partition) -> Split:
    pieces = np.bincount(partition.family)
    first_piece = np.cumsum(pieces) - pieces
    whole_cell, cell_rank, first_cell = _copies(pieces[network.cells.family])
    whole_arc, arc_rank, _ = _copies(pieces[network.cells.family[network.arcs.cell]])

    whole = rows_of(network.cells, whole_cell)
    piece = first_piece[whole.family] + cell_rank
    low, high = partition.start[piece], partition.end[piece]
    cells = whole._replace(
        start=between(whole.start, whole.end, low),
        end=between(whole.start, whole.end, high),
        gain=whole.gain * (high - low),
        holding_cost=whole.holding_cost * (high - low),
        first_room=between(whole.first_room, whole.last_room, low),
        last_room=between(whole.first_room, whole.last_room, high),
        first_floor=between(whole.first_floor, whole.last_floor, low),
        last_floor=between(whole.first_floor, whole.last_floor, high),
        family=piece,
    )

    def renumbered(ends: Ints) -> Ints:
        return np.where(ends < 0, ends, first_cell[np.maximum(ends, 0)] + arc_rank)

    old = rows_of(network.arcs, whole_arc)
    cell = renumbered(old.cell)
    low, high = low[cell], high[cell]
    arcs = old._replace(
        cell=cell,
        tail=renumbered(old.tail),
        head=renumbered(old.head),
        least=old.least * (high - low),
        most=old.most * (high - low),
        first_cost=between(old.first_cost, old.last_cost, low),
        last_cost=between(old.first_cost, old.last_cost, high),
    )
    return Split(CellNetwork(cells, arcs, network.counters), partition, whole_cell, whole_arc)


def _copies(counts: Ints) -> tuple[Ints, Ints, Ints]:
    """For rows copied so many times each: every copy's row and rank, and every row's first copy."""
    first = np.cumsum(counts) - counts
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - first[row], first
