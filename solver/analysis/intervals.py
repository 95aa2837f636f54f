"""Many sets of intervals at once, each with an owner such as a link or a route. All take O(k log k) for k."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.model import Floats, Ints


class Intervals(NamedTuple):
    owner: Ints
    start: Floats
    end: Floats
    rate: Floats

    @property
    def amount(self) -> Floats:
        return self.rate * (self.end - self.start)

    def where(self, chosen: NDArray[np.bool_] | Ints | slice) -> "Intervals":
        return Intervals._make(column[chosen] for column in self)


def summed(intervals: Intervals, noise: float = 0) -> Intervals:
    """Each owner's total rate, in order of owner and time, where that is further than `noise` from 0."""
    intervals = intervals.where(np.argsort(intervals.owner, kind="stable"))
    if np.all((np.diff(intervals.owner) > 0) | (intervals.start[1:] >= intervals.end[:-1])):
        return intervals.where(np.abs(intervals.rate) > noise)
    owner, time = np.repeat(intervals.owner, 2), np.column_stack([intervals.start, intervals.end]).ravel()
    # Complex numbers sort by both parts, and a stable sort is quick on what is nearly in order.
    order = np.argsort(owner + 1j * time, kind="stable")
    time, sign = time[order], 1 - 2 * (order & 1)
    rate = _running_sums(sign * intervals.rate[order >> 1], owner)
    kept = np.flatnonzero((np.cumsum(sign) > 0) & (np.diff(time, append=0) > 0) & (np.abs(rate) > noise))
    return Intervals(owner[kept], time[kept], time[kept + 1], rate[kept])


def unbroken(owner: Ints, start: Floats, end: Floats, gap: float = 0) -> Ints:
    """Numbers the groups of an owner's intervals that touch or lie within `gap`, by owner and time."""
    order = np.lexsort((start, owner))
    knots, rank = np.unique(end, return_inverse=True)
    # Lifting each owner above the last lets one running maximum serve them all.
    lift = owner[order] * len(knots)
    reach = knots[np.maximum.accumulate(rank[order] + lift) - lift]
    is_new = (np.diff(owner[order]) != 0) | (start[order][1:] > reach[:-1] + gap)
    group = np.zeros(len(owner), np.int64)
    group[order[1:]] = np.cumsum(is_new)
    return group


def joined(intervals: Intervals, gap: float = 0) -> Intervals:
    """Each unbroken group as one interval at its mean rate."""
    group = unbroken(intervals.owner, intervals.start, intervals.end, gap)
    start, end = least(group, intervals.start), most(group, intervals.end)
    rate = np.divide(total(group, intervals.amount), end - start, out=np.zeros(len(end)), where=end > start)
    return Intervals(most(group, intervals.owner).astype(np.int64), start, end, rate)


def total(group: Ints, values: Floats | Ints, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(np.float64)


def least(group: Ints, values: Floats | Ints, groups: int = 0) -> Floats:
    """Infinite for an empty group."""
    found = np.full(max(groups, group.max(initial=-1) + 1), np.inf)
    np.minimum.at(found, group, values.astype(np.float64))
    return found


def most(group: Ints, values: Floats | Ints, groups: int = 0) -> Floats:
    return -least(group, -values, groups)


def offsets(counts: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _running_sums(changes: Floats, owner: Ints) -> Floats:
    """Starting afresh with each owner, so that rounding errors are not handed on."""
    sums = np.cumsum(changes, dtype=np.float64)
    first = np.flatnonzero(np.diff(owner, prepend=-1))
    return sums - np.repeat(np.append(0, sums)[first], np.diff(first, append=len(owner)))
