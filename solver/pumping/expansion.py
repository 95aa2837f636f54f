"""A time-expanded network, as the grid or continuous time hands it to the scheduler."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.linear_program import Program, Solution
from solver.model import Floats, Ints, Problem


class Slots(NamedTuple):
    """The intervals in which a link is open and its rate is steady, in order of link and time."""

    link: Ints
    start: Floats
    end: Floats
    arc: Ints  # the arcs whose flows add up to the slots' amounts
    of_arc: Ints  # and the slot of each

    @classmethod
    def of(cls, arc: Ints, link: Ints, start: Floats, end: Floats) -> "Slots":
        _, first, slot = np.unique(link + 1j * start, return_index=True, return_inverse=True)
        return cls(link[first], start[first], end[first], arc, slot)

    def totals(self, by_arc: Floats) -> Floats:
        return np.bincount(self.of_arc, by_arc[self.arc], len(self.link)).astype(np.float64)


class Slacks(NamedTuple):
    """The arcs by which a flow may fall short. Each loses `sign * (flow - sound)` units."""

    arc: Ints
    sign: Floats
    sound: Floats
    wanted: Floats  # for a shortage or a demand: the most that it can lose
    kind: NDArray[Any]  # as in `Shortfall`
    place: Ints  # a node or, for a least flow, a link
    commodity: Ints  # negative for all together
    start: Floats
    end: Floats

    def lost(self, flow: Floats) -> Floats:
        return self.sign * (flow[self.arc] - self.sound)


class Expansion(NamedTuple):
    """The arcs are the program's first columns, and the vertices its first rows."""

    problem: Problem
    program: Program
    end: float
    scale: float  # units in one item
    noise: Floats  # by arc: the units that may be lost to rounding
    cost: Floats  # of one item on each arc
    detours: Floats  # weights against needless travel
    slots: Slots
    slacks: Slacks
    ample: float  # the most units that any arc need carry
    by_flow: Callable[[Floats, Floats, Floats], Solution | None] | None
    """The network simplex, given weights and bounds. It is many times quicker, until a row is added."""
