"""What the map shows of a plan: the load on each link, over the whole plan or at one moment."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planner_app.results.review import Review
from solver.analysis.intervals import Intervals, summed, total
from solver.model import Floats, Ints

BANDS = ("under 30 %", "30 to 60 %", "60 to 90 %", "over 90 %")
_BAND_LIMITS = (0.3, 0.6, 0.9)


class Traffic(NamedTuple):
    """For the links that carry anything."""

    links: Ints
    share: Floats  # of capacity
    weight: Floats  # from 0 to 1: how much it carries, beside the busiest link

    @property
    def band(self) -> Ints:
        return np.searchsorted(_BAND_LIMITS, self.share)


class Moment(NamedTuple):
    traffic: Traffic
    closed: Ints
    remaining: Floats  # at each of `Playback.sources`
    fills: Floats  # of each of the review's levels, from 0 to 1
    under_way: float
    arrived: float


def mean_shares(review: Review) -> Floats:
    """Each link's use of its capacity, from the start of the plan to the end or for as long as it is open."""
    usage, links = review.usage, len(review.problem.links)
    used = total(usage.loads.owner, usage.share * (usage.loads.end - usage.loads.start), links)
    closed = usage.closed
    shut = total(
        closed.owner, np.minimum(closed.end, review.end) - np.minimum(closed.start, review.end), links
    )
    return np.minimum(used / np.maximum(review.end - shut, 1e-9 * review.end), 1)


def whole_plan_traffic(review: Review) -> Traffic:
    if review.plan.route:
        return _route_traffic(review, None)
    carried = review.usage.carried
    links = np.flatnonzero(carried > 1e-9 * carried.max(initial=0))
    return Traffic(links, mean_shares(review)[links], np.sqrt(carried[links] / carried.max(initial=1e-300)))


class Playback:
    """A moment costs a search for each link in use, however long the plan is."""

    def __init__(self, review: Review) -> None:
        self._review = review
        usage, flows, batches = review.usage, review.ledger.flows, review.routes.batches
        self._links = np.flatnonzero(usage.carried)
        mean_transit = total(review.ledger.link_of_row, flows.amount * flows.transit, len(usage.carried))
        least = review.plan.step or review.end * 1e-6
        self._crossing = np.maximum(mean_transit[self._links] / usage.carried[self._links], least)
        self._entered = _RunningTotals(usage.loads, self._links, review.end)
        self._used = _RunningTotals(usage.loads._replace(rate=usage.share), self._links, review.end)
        self._top_rate = usage.loads.rate.max(initial=1e-300)

        leaving = Intervals(review.routes.source[batches.route], batches.start, batches.end, batches.rate)
        self.at_start = total(leaving.owner, batches.amount, len(review.problem.nodes))
        if review.problem.task.goal == "clear":
            for node_id, amount in review.plan.stranded.items():
                self.at_start[review.problem.node_index[node_id]] += amount
        self.sources = np.flatnonzero(self.at_start)
        self.at_start = self.at_start[self.sources]
        self._departed = _RunningTotals(summed(leaving), self.sources, review.end)
        self._landed = review.routes.arrivals()

    def at(self, time: float) -> Moment:
        review, closed = self._review, self._review.usage.closed
        return Moment(
            _route_traffic(review, time) if review.plan.route else self._traffic_at(time),
            closed.owner[(closed.start <= time) & (time < closed.end)],
            np.maximum(self.at_start - self._departed.at(time), 0),
            np.array([level.fraction_at(time) for level in review.levels]),
            max(float(review.departed.at(time) - self._landed.at(time)), 0),
            float(review.arrived.at(time)),
        )

    def _traffic_at(self, time: float) -> Traffic:
        """What is on a link now is what has entered it within its transit time."""
        rate, share = (
            (totals.at(time) - totals.at(time - self._crossing)) / self._crossing
            for totals in (self._entered, self._used)
        )
        busy = rate > 1e-6 * self._top_rate
        return Traffic(self._links[busy], share[busy], np.sqrt(np.minimum(rate[busy] / self._top_rate, 1)))


class _RunningTotals:
    """The amount so far for each of some owners, all of which have their intervals in order, or none."""

    def __init__(self, intervals: Intervals, owners: Ints, end: float) -> None:
        self._intervals = Intervals(*(np.append(column, 0) for column in intervals))
        self._before = np.append(0, np.cumsum(intervals.amount))
        self._first = np.searchsorted(intervals.owner, owners)
        # Owners are set one after another on a single line, so that one search serves them all.
        self._span = 2 * max(end, intervals.end.max(initial=0))
        self._places, self._origins = intervals.owner * self._span + intervals.start, owners * self._span

    def at(self, times: ArrayLike) -> Floats:
        times = np.clip(np.asarray(times, np.float64), 0, self._span / 2)
        interval = np.searchsorted(self._places, self._origins + times, side="right") - 1
        _, start, end, rate = self._intervals.where(interval)
        so_far = self._before[interval] - self._before[self._first] + rate * (np.minimum(times, end) - start)
        return np.where(interval >= self._first, so_far, 0)


def _route_traffic(review: Review, time: float | None) -> Traffic:
    legs = [leg for leg in review.plan.route if time is None or leg.enter <= time]
    links = np.array([review.problem.link_index[leg.link] for leg in legs], np.int64)
    is_on_it = np.array([time is not None and time < leg.arrive for leg in legs], np.bool_)
    return Traffic(links, np.where(is_on_it, 1, 0.5), np.full(len(legs), 0.7))
