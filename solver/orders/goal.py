"""What a search for an order aims at, and the round times in which the order is given."""

import math
from typing import NamedTuple

import numpy as np

from solver.grid import Grid
from solver.grid.sampling import are_whole
from solver.model import Ints
from solver.model.order import exceeds
from solver.model.problem import SECONDS_PER_UNIT
from solver.orders.network import Network
from solver.orders.timing import Score

_STAGE_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440)
_STAGES = 6  # at least this many intervals fit in the bound, if any round one does
_TICKS = 12
_GRAIN = 1e-3  # of everyone

NEAR = 1.03
"""Times the bound: an end for which it is not worth keeping nine in ten on the road much longer."""


class Goal(NamedTuple):
    limit: int  # on the splits
    steps: int  # of the plan with no limit
    lost: float  # by that plan
    pace: float  # the part of those steps that it would need, if its last tenth came as fast as the rest
    tick: int  # the steps of which a change of direction is a multiple
    stage: int  # and of which a zone's delay is
    zones: dict[str, Ints]  # the homes of each zone that may be held back

    def loses_more(self, score: Score) -> bool:
        return exceeds(score.lost, self.lost)

    def roughly(self, score: Score, everyone: float) -> Score:
        """For comparing orders that have yet to be polished, which will mend small faults."""
        grains = math.ceil((score.lost - self.lost) / (_GRAIN * everyone)) if self.loses_more(score) else 0
        return score._replace(lost=grains, steps=max(score.steps, int(NEAR * self.steps) * (self.pace < 1)))

    def is_met(self, score: Score) -> bool:
        return score.steps <= self.steps and not self.loses_more(score)


def round_intervals(grid: Grid, steps: int) -> tuple[int, int]:
    """A goal's tick and stage: whole minutes, unless the grid or a short plan rules them out."""
    minutes = grid.step * SECONDS_PER_UNIT.get(grid.problem.time_unit, 60) / 60
    whole = [round(each / minutes) for each in _STAGE_MINUTES if are_whole(each / minutes)]
    tick = next((each for each in whole if each * _TICKS <= steps), 1)
    return tick, max((each for each in whole if each * _STAGES <= steps), default=max(steps // _STAGES, 1))


def homes_by_zone(grid: Grid, network: Network) -> dict[str, Ints]:
    """Those in no zone are under ""."""
    zones: dict[str, list[int]] = {}
    for home in np.flatnonzero(network.people).tolist():
        zones.setdefault(grid.problem.nodes[network.node[home]].zone, []).append(home)
    return {name: np.array(members) for name, members in zones.items()}
