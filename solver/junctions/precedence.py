"""How a junction runs on an ordinary day: who gives way to whom, and which turns have only one lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.junctions.turns import STRAIGHT, Turns
from solver.model import Ints, Problem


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
