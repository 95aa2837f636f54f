"""How much of each link's capacity a plan uses over time, and when links are full or closed."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.intervals import Intervals, joined, most, total
from solver.analysis.ledger import Ledger
from solver.analysis.loads import link_loads
from solver.model import Floats, Plan, Problem, Profile
from solver.model.normal_form import normalised, without_repeats
from solver.model.profile import change_times, listed_values, value_at
from solver.model.reshaping import periods_of, union_of

FULL = 0.995
"""The share of capacity from which a link counts as full; a grid rounds capacities down a little."""


class Usage(NamedTuple):
    loads: Intervals  # by link and time, not overlapping
    share: Floats  # of the capacity, in each of those intervals; 0 where there is no limit
    full: Intervals
    closed: Intervals  # of links that are open at other times, or in danger; the last may never end
    carried: Floats  # by each link
    peak_share: Floats
    time_full: Floats

    @property
    def is_full(self) -> NDArray[np.bool_]:
        return self.share >= FULL


def link_usage(ledger: Ledger) -> Usage:
    problem, links = normalised(ledger.problem), len(ledger.problem.links)
    loads, capacity = _with_capacities(problem, Intervals(*link_loads(ledger)))
    share = np.divide(loads.rate, capacity, out=np.ones_like(capacity), where=capacity > 0).clip(max=1)
    full = joined(loads.where(share >= FULL), gap=1e-11 * ledger.end)
    return Usage(
        loads,
        share,
        full,
        closed_intervals(problem, ledger.plan),
        carried=total(loads.owner, loads.amount, links),
        peak_share=most(loads.owner, share, links).clip(min=0),
        time_full=total(full.owner, full.end - full.start, links),
    )


def closed_intervals(problem: Problem, plan: Plan) -> Intervals:
    """Closures that repeat are followed to the task's horizon, or well past the plan's."""
    rows = []
    for place, link in enumerate(without_repeats(problem, 2 * plan.horizon).links):
        periods = list(periods_of(link.danger))
        if isinstance(link.capacity, Profile) and max(listed_values(link.capacity)) > 0:
            starts = np.union1d([0], change_times(link.capacity))
            ends = np.append(starts[1:], math.inf)
            is_closed = value_at(link.capacity, (starts + np.minimum(ends, starts + 1)) / 2) <= 0
            periods += zip(starts[is_closed], ends[is_closed], strict=True)
        if periods:
            rows += [(place, *period) for period in (union_of(periods) if link.danger else periods)]
    link_of_row, start, end = np.array(rows, np.float64).reshape(-1, 3).T
    return Intervals(link_of_row.astype(np.int64), start, end, np.zeros(len(rows)))


def _with_capacities(problem: Problem, loads: Intervals) -> tuple[Intervals, Floats]:
    """The intervals that carry anything, split where a capacity changes, and the capacity in each."""
    loads = loads.where(loads.amount > 0)
    steady = np.array(
        [np.nan if isinstance(each.capacity, Profile) else each.capacity for each in problem.links]
    )
    varies = np.isnan(steady[loads.owner])
    parts = [(*loads.where(~varies), steady[loads.owner[~varies]])]
    for link in np.unique(loads.owner[varies]):
        own, capacity = (
            loads.where(slice(*np.searchsorted(loads.owner, [link, link + 1]))),
            problem.links[link].capacity,
        )
        knots = np.unique(np.concatenate([own.start, own.end, change_times(capacity)]))
        middles = (knots[:-1] + knots[1:]) / 2
        interval = np.searchsorted(own.start, middles) - 1
        pieces = (own.owner[interval], knots[:-1], knots[1:], own.rate[interval], value_at(capacity, middles))
        parts.append(tuple(column[(interval >= 0) & (middles < own.end[interval])] for column in pieces))
    *columns, capacities = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(columns[0], kind="stable")
    return Intervals(*columns).where(order), capacities[order].astype(np.float64)
