"""Who gives way to whom at a junction, and who has which lanes: on an ordinary day, and with an officer."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.junctions.turns import STRAIGHT, Turns
from solver.model import Ints, Problem

_LOST_IN_CHANGES = 1.05


class Precedence(NamedTuple):
    priority: (
        Ints  # by link, from 1: the road that carries more comes first, and a roundabout's ring before all
    )
    is_lesser: NDArray[np.bool_]  # by link: it is not one of the main road's two approaches at its head
    is_ahead: NDArray[np.bool_]  # by turn: the straightest that is allowed from its approach
    has_one_lane: NDArray[np.bool_]  # by turn: although both its links have several


def precedence(problem: Problem, turns: Turns) -> Precedence:
    roads, bend = turns.roads, abs(turns.angle)
    is_round = np.array([node.control == "roundabout" for node in problem.nodes], np.bool_)
    priority = np.unique(np.round(roads.capacity, 6), return_inverse=True)[1] + 1
    priority[is_round[roads.tail] & is_round[roads.head]] = priority.max(initial=0) + 1

    least_bend = np.full(len(priority), 360.0)
    is_allowed = (turns.capacity > 0) & ~turns.is_banned
    np.minimum.at(least_bend, turns.approach[is_allowed], bend[is_allowed])
    is_ahead = is_allowed & (bend == least_bend[turns.approach])
    is_wide = np.minimum(roads.lanes[turns.approach], roads.lanes[turns.onward]) > 1
    is_road = np.isfinite(roads.lanes[turns.approach] + roads.lanes[turns.onward])

    # Among roads of one rank, the main road is the one that runs straight through.
    order = np.lexsort((least_bend, -priority, roads.head))
    first = np.searchsorted(roads.head[order], roads.head[order])
    is_lesser = np.empty(len(order), np.bool_)
    is_lesser[order] = (np.arange(len(order)) - first > 1) | (priority[order] < priority[order[first]])
    return Precedence(priority, is_lesser, is_ahead, is_wide & is_road & ~is_ahead & (bend > STRAIGHT))


def own_lanes(turns: Turns, vehicles: dict[int, float]) -> dict[int, range]:
    """The lanes, counted from the kerb, that an officer gives a stream on the road into which it merges.

    The two largest streams get them where that passes more than stopping each for the other, even if the
    wider must narrow first. Both dictionaries are by row of the turn table.
    """
    given: dict[int, range] = {}
    lanes, load = turns.roads.lanes, defaultdict[int, float](float)
    for row, amount in vehicles.items():
        load[turns.approach[row]] += amount
    for way in {turns.onward[row] for row in vehicles if 1 < lanes[turns.onward[row]] < np.inf}:
        rows = sorted((row for row in vehicles if turns.onward[row] == way), key=vehicles.__getitem__)[-2:]
        if len(rows) == 2:
            approaches = turns.approach[rows]
            widths = np.minimum(lanes[approaches], lanes[way])
            lesser = min(widths[0], lanes[way] // 2)
            narrowed = np.array([lesser, min(widths[1], lanes[way] - lesser)], np.int64)
            in_turns = sum(load[approach] / width for approach, width in zip(approaches, widths, strict=True))
            if max([vehicles[row] for row in rows] / narrowed) < in_turns * _LOST_IN_CHANGES:
                near, far = np.argsort(turns.outward[rows])
                given |= {rows[near]: range(narrowed[near]), rows[far]: range(narrowed[near], narrowed.sum())}
    return given
