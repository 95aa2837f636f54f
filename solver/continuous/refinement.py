"""Three rules for the next partition, from the two solutions on this one (Nasrabadi, section 3.3)."""

import math
from typing import NamedTuple

import numpy as np

from solver.continuous.cells import CellNetwork
from solver.continuous.expansion import Schedule, changes_rates
from solver.continuous.partition import Partition, closest_cuts
from solver.continuous.purification import Runs
from solver.model import Floats, Ints

_REMOVE_AFTER = 0.5  # the thesis's theta: how far the gap must fall between removals of breakpoints
_NEGLIGIBLE = 0.1  # of the gap: pieces that together account for less are not worth halving
_CHEAP_CELLS = 20_000  # may be spent on the switching times that purification finds


class Round(NamedTuple):
    steady: Schedule  # the solution of DP(P)
    halves: Schedule  # the solution of AP(P)
    lower: float
    runs: Runs

    @property
    def partition(self) -> Partition:
        return self.steady.split.partition


class Rule:
    """Uniform discretisation: halve everything."""

    purifies_each_round = False

    def __init__(self, network: CellNetwork) -> None:
        self.network, self.closest = network, closest_cuts(network)

    def refined(self, last: Round) -> Partition:
        return self._cut(last.partition, last.partition, np.arange(len(last.partition.start)), 0.5)

    def _cut(self, target: Partition, partition: Partition, pieces: Ints, share: Floats | float) -> Partition:
        """The target, cut a share of the way through pieces of the partition."""
        return target.cut(partition.family[pieces], partition.fraction(pieces, share), self.closest)


class Descent(Rule):
    """Algorithm 3: cut where it is best to patch AP's solution onto the ends of each piece of DP's.

    The patched schedule lies on the new partition, so the next DP is at least as cheap.
    """

    def refined(self, last: Round) -> Partition:
        gain, excess = last.steady.cost - last.lower, last.halves.cost - last.lower
        reach = gain / (2 * excess) if gain < 2 * excess else 1.0
        pieces = np.arange(len(last.partition.start))
        shares = np.repeat([reach / 2, 1 - reach / 2], len(pieces))
        return self._cut(last.partition, last.partition, np.tile(pieces, 2), shares)


class Adaptive(Rule):
    """Algorithm 5: halve the pieces to which the gap is due, and now and then drop the cuts not in use.

    Beyond the thesis, it also cuts where purification switches. Where the optimum is a vertex with
    rational switching times, that finds it exactly, and the next lower bound proves it (theorem 3.13).
    """

    purifies_each_round = True
    _gap_at_removal = math.inf

    def refined(self, last: Round) -> Partition:
        partition, excess = last.partition, _excess_by_piece(last.halves)
        order = np.argsort(excess)
        to_halve = order[np.cumsum(excess[order]) > _NEGLIGIBLE * (last.runs.cost - last.lower)]
        finer, gap = partition, last.steady.cost - last.lower
        if gap < _REMOVE_AFTER * self._gap_at_removal:
            is_kept = changes_rates(last.steady)
            is_kept[to_halve] = is_kept[(to_halve + 1) % len(is_kept)] = True
            finer, self._gap_at_removal = partition.keeping(is_kept), gap
        finer = self._cut(finer, partition, to_halve, 0.5)
        switches = np.flatnonzero(last.runs.start)
        pieces = last.steady.split.piece_of_arc[last.runs.arc[switches]]
        sharp = self._cut(finer, partition, pieces, last.runs.start[switches])
        is_cheap = sharp.cell_count(self.network) <= finer.cell_count(self.network) + _CHEAP_CELLS
        return sharp if is_cheap else finer


RULES = {"adaptive": Adaptive, "uniform": Rule, "descent": Descent}


def _excess_by_piece(halves: Schedule) -> Floats:
    """What AP's solution truly costs beyond what AP charges it: equation 3.22. Never negative."""
    cells, arcs, _ = halves.split.network
    half = halves.split.piece_of_arc
    on_arcs = np.where(half % 2, -1, 1) * (arcs.last_cost - arcs.first_cost) * halves.amount / 2
    in_cells = (
        np.where(cells.family % 2, -1, 1) * cells.holding_cost * (halves.opening_stock - halves.stock) / 2
    )
    return np.maximum(np.bincount(np.append(half, cells.family) // 2, np.append(on_arcs, in_cells)), 0)
