"""Finding the places of many node ids at once, again and again as a network is edited.

For a city this is the slowest part of redrawing. Most edits add or remove a few links and keep the nodes in
their order, so the two ends of the list keep the answer that they had last time.
"""

from itertools import repeat

import numpy as np

from planner_app.project.memo import remembered
from solver.model import Ints

_STRETCH = 512


class NodeLookup:
    def __init__(self) -> None:
        self._last: tuple[list[str], list[str], Ints] = ([], [], np.zeros(0, np.int64))

    def places(self, node_ids: list[str], wanted: list[str]) -> Ints:
        """For each wanted id its place among the nodes, or -1."""
        old_nodes, old_wanted, old_places = self._last
        found, shared = np.full(len(wanted), -1), min(len(old_nodes), len(node_ids))
        if old_nodes[:shared] == node_ids[:shared]:
            front, back = _alike(old_wanted, wanted), _alike(old_wanted[::-1], wanted[::-1])
            found[:front] = old_places[:front]
            found[len(found) - back :] = old_places[len(old_places) - back :]
        unknown = np.flatnonzero((found < 0) | (found >= shared))
        asked = wanted if len(unknown) == len(wanted) else [wanted[place] for place in unknown.tolist()]
        found[unknown] = np.fromiter(map(_index(node_ids).get, asked, repeat(-1)), np.int64, len(asked))
        self._last = node_ids, wanted, found
        return found


def _alike(first: list[str], second: list[str]) -> int:
    """How far the lists agree, in whole stretches."""
    starts = range(0, min(len(first), len(second)) - _STRETCH + 1, _STRETCH)
    differing = (at for at in starts if first[at : at + _STRETCH] != second[at : at + _STRETCH])
    return next(differing, len(starts) * _STRETCH)


@remembered
def _index(ids: list[str]) -> dict[str, int]:
    return dict(zip(ids, range(len(ids)), strict=True))
