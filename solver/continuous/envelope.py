"""The least known cost of being at one node, as a function of time: the lower envelope of its labels."""

import math
from bisect import bisect_right
from typing import NamedTuple

Range = tuple[int, int]
"""A first and a last tick."""


class Label(NamedTuple):
    """One way of being at a node, at a cost that is linear in the tick."""

    node: int
    tick: int
    cost: float  # at that tick
    slope: float
    parent: "Label | None" = None
    link: int | None = None  # by which it came; None if it has waited since its tick
    transit: int = 0

    def at(self, tick: int) -> float:
        return self.cost + self.slope * (tick - self.tick)


_UNREACHED = Label(-1, 0, math.inf, 0)


class Envelope:
    def __init__(self) -> None:
        self._starts, self._labels = [0], [_UNREACHED]

    def offer(self, label: Label, first: int, last: int, tolerance: float) -> list[Range]:
        """Let the label hold the ticks at which it is cheaper by more than the tolerance, and give them."""
        won: list[Range] = []
        while first <= last:
            holder, end = self.holder(first, last)
            if gained := _cheaper(label, holder, first, end, tolerance):
                if won and won[-1][1] + 1 == gained[0]:
                    gained = (won.pop()[0], gained[1])
                won.append(gained)
            first = end + 1
        for start, end in won:
            self._assign(label, start, end)
        return won

    def holder(self, first: int, last: int) -> tuple[Label, int]:
        """The label that holds the first tick, and up to which tick it does."""
        after = bisect_right(self._starts, first)
        end = self._starts[after] - 1 if after < len(self._starts) else last
        return self._labels[after - 1], min(last, end)

    def _assign(self, label: Label, first: int, last: int) -> None:
        low, high = bisect_right(self._starts, first - 1), bisect_right(self._starts, last + 1)
        self._labels[low:high] = [label, self._labels[high - 1]]
        self._starts[low:high] = [first, last + 1]


def _cheaper(label: Label, holder: Label, first: int, last: int, tolerance: float) -> Range | None:
    early, late = holder.at(first) - label.at(first), holder.at(last) - label.at(last)
    if max(early, late) <= tolerance:
        return None
    if min(early, late) > tolerance:
        return first, last
    crossing = first + (last - first) * (early - tolerance) / (early - late)
    if early > late:
        return first, max(first, math.ceil(crossing) - 1)
    return min(last, math.floor(crossing) + 1), last
