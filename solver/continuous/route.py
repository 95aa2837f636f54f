"""`cheapest-route`: the cheapest way for one load, with waiting, in continuous time.

Problem: Nasrabadi, chapter 5. Costs are piecewise linear and may be negative; transit times and
waiting costs are piecewise constant. Unlike there, the route ends when it arrives. The method corrects
labels that are linear functions of time, as Orda and Rom do, in order of time. So it needs no
partition, and transit times may be anything. The number of labels can grow exponentially, but does not
on real data. Time is counted in 10^12 ticks, so that "just before the price rises" is a moment too.

Waiting costs are folded into the link costs, which makes waiting free. Time never runs backwards, so a
cycle comes back to the same moment only by links that take no time.
"""

import heapq
import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.continuous.clock import Clock, clock_for
from solver.continuous.envelope import Envelope, Label
from solver.model import ANY, Flows, Leg, Link, Node, Plan, Problem, phrases, reasons
from solver.model.plan import FlowRow
from solver.model.profile import integral, listed_values, value_at
from solver.progress import Progress, Report
from solver.stranded import Loss, with_stranded

_ENDLESS = -1e300  # the cost of whatever follows a negative cycle
_LOAD_LENGTH = 2e-3  # of the horizon: how long the load takes to pass on maps and timelines


class _Timetable(NamedTuple):
    """A link in pieces, over each of which its folded cost is linear and all else constant."""

    start: list[int]  # with the tick after the last piece
    is_open: list[bool]
    transit: list[int]
    cost: list[float]
    slope: list[float]


def cheapest_route(problem: Problem, report: Report) -> Plan:
    search = _Search(problem)
    arrival = search.run(report)
    horizon = problem.task.horizon or 0
    if arrival is None:
        return _no_route(problem, search)
    if arrival.cost < _ENDLESS / 2:
        return Plan("infeasible", horizon, notes=(search.describe_cycle(arrival),))
    route = search.legs(arrival)
    length = _LOAD_LENGTH * horizon or 1
    rows = [
        FlowRow(leg.link, leg.enter, leg.enter + length, 1 / length, leg.arrive - leg.enter) for leg in route
    ]
    ends = {search.origin.id: 1.0, search.destination.id: -1.0} if search.origin != search.destination else {}
    cost = _cost(problem, route)
    flows = Flows.from_rows(rows, problem.link_index)
    return Plan(
        "optimal", route[-1].arrive if route else 0, 1, cost, flows, ends, lower_bound=cost, route=route
    )


class _Arrival(NamedTuple):
    cost: float
    tick: int
    label: Label


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.clock = problem, clock_for(problem, 1e12)
        self.origin, self.destination = (
            problem.node(str(end)) for end in (problem.task.origin, problem.task.destination)
        )
        self.leaving: dict[int, list[int]] = defaultdict(list)
        for index, link in enumerate(problem.links):
            self.leaving[problem.node_index[link.tail]].append(index)
        self.timetable = cache(lambda link: _timetable(problem, problem.links[link], self.clock))
        self.waits = cache(lambda node: _waiting_ends(problem.nodes[node], self.clock))
        self.envelopes: dict[int, Envelope] = defaultdict(Envelope)
        self.queue: list[tuple[int, float, int, Label, int]] = []
        self.turn = itertools.count()
        self.tolerance = 1e-12 * _cost_scale(problem)
        self.best: _Arrival | None = None

    def run(self, report: Report) -> _Arrival | None:
        start = int(self.clock.ticks(self.origin.release))
        if start <= self.clock.end:
            self._arrive(Label(self.problem.node_index[self.origin.id], start, 0, 0), start, start)
        for done in itertools.count():
            if not self.queue:
                break
            first, _, _, label, last = heapq.heappop(self.queue)
            if done % 5000 == 0:
                report(Progress("Finding the cheapest route", first / (self.clock.end or 1)))
            holder, end = self.envelopes[label.node].holder(first, last)
            if holder is label:
                end = self._go_on(label, first, end)
            if end < last:
                heapq.heappush(self.queue, (end + 1, label.at(end + 1), next(self.turn), label, last))
        return self.best

    def _go_on(self, label: Label, first: int, last: int) -> int:
        """Wait, and take each link, for as long as none of them changes. Gives the last tick dealt with."""
        starts, ends = self.waits(label.node)
        window = bisect_right(starts, first) - 1
        last = min(last, starts[window + 1] - 1)
        pieces = []
        for link in self.leaving[label.node]:
            table = self.timetable(link)
            piece = bisect_right(table.start, first) - 1
            last = min(last, table.start[piece + 1] - 1)
            pieces.append((link, table, piece))
        since = last if label.at(last) < label.at(first) - self.tolerance else first
        if since < ends[window] and (label.link is not None or label.parent is None):
            self._offer(Label(label.node, since, label.at(since), 0, label), since + 1, ends[window])
        for link, table, piece in pieces:
            if table.is_open[piece]:
                transit, slope = table.transit[piece], table.slope[piece]
                cost = label.at(first) + table.cost[piece] + slope * (first - table.start[piece])
                head = self.problem.node_index[self.problem.links[link].head]
                onward = Label(head, first + transit, cost, label.slope + slope, label, link, transit)
                self._arrive(onward, first + transit, last + transit)
        return last

    def _arrive(self, label: Label, first: int, last: int) -> None:
        if self.problem.nodes[label.node] is self.destination:
            self._finish(label, first, min(last, int(self.clock.ticks(self.destination.deadline_of())) - 1))
        for start, end in self._offer(label, first, last):
            if label.cost > _ENDLESS and _cycle(label):
                self._arrive(label._replace(tick=start, cost=_ENDLESS, slope=0), start, end)

    def _offer(self, label: Label, first: int, last: int) -> list[tuple[int, int]]:
        won = self.envelopes[label.node].offer(label, first, last, self.tolerance)
        for start, end in won:
            heapq.heappush(self.queue, (start, label.at(start), next(self.turn), label, end))
        return won

    def _finish(self, label: Label, first: int, last: int) -> None:
        """Of equally cheap arrivals, keep the earliest."""
        waiting = self.destination.storage_cost
        for tick in (first, last) if first <= last else ():
            cost = label.at(tick) + (float(integral(waiting, self.clock.times(tick))) if waiting else 0)
            margin = -self.tolerance if self.best and tick >= self.best.tick else self.tolerance
            if self.best is None or cost < self.best.cost + margin:
                self.best = _Arrival(cost, tick, label)

    def legs(self, arrival: _Arrival) -> tuple[Leg, ...]:
        legs, label, tick = [], arrival.label, arrival.tick
        while label.parent is not None and label.link is not None:
            link, arrive = self.problem.links[label.link], tick
            enter = tick = tick - label.transit
            label = label.parent
            if label.link is None and label.parent is not None:
                label, tick = label.parent, label.tick
            legs.append(Leg(link.id, *self.clock.times([enter - tick, enter, arrive]).tolist()))
        return tuple(reversed(legs))

    def describe_cycle(self, arrival: _Arrival) -> str:
        label = arrival.label
        while label.parent is not None and label.parent.cost < _ENDLESS / 2:
            label = label.parent
        names = phrases.listing([self.problem.links[link].label for link in _cycle(label)], most=10)
        when = phrases.moment(self.problem, float(self.clock.times(label.tick)))
        return (
            f"There is no cheapest route: from {when} there is a negative cycle, {names}, "
            "which takes no time and pays for every trip round it."
        )


def _cycle(label: Label) -> list[int]:
    """The links by which the label has come back to its own node in no time, if it has."""
    links, earlier = [], label
    while earlier.parent is not None and earlier.link is not None and not earlier.transit:
        links.append(earlier.link)
        earlier = earlier.parent
        if earlier.node == label.node:
            return links[::-1]
    return []


def _timetable(problem: Problem, link: Link, clock: Clock) -> _Timetable:
    before, after = problem.node(link.tail).storage_cost, problem.node(link.head).storage_cost
    transits = np.unique(clock.ticks(listed_values(link.transit)))
    entries = np.append(clock.changes(after), clock.end + 1)[:, None] - transits
    knots = np.union1d(clock.changes(link.capacity, link.transit, link.cost, before), entries[entries > 0])
    start = knots[knots <= clock.end]
    end = np.append(start[1:], clock.end + 1)
    early, late = ((start + share * (end - start)) / clock.ticks_per_unit for share in (0.25, 0.75))
    transit = clock.ticks(value_at(link.transit, early))
    is_open = (value_at(link.capacity, early) > 0) & (start + transit <= clock.end)
    delay = transit / clock.ticks_per_unit
    first, second = (
        value_at(link.cost, t) + integral(before, t) - integral(after, t + delay) for t in (early, late)
    )
    slope = 2 * (second - first) / (end - start)
    cost = first - (second - first) / 2
    # A knot at which nothing jumps goes to the piece before, so that a cost that falls to it is met there.
    is_smooth = is_open[1:] & is_open[:-1] & (np.diff(transit) == 0)
    is_smooth &= np.isclose((second + (second - first) / 2)[:-1], cost[1:], rtol=1e-12, atol=1e-14)
    shift = np.append(False, is_smooth)
    columns = (np.append(start + shift, clock.end + 1), is_open, transit, cost + slope * shift, slope)
    return _Timetable(*(column.tolist() for column in columns))


def _waiting_ends(node: Node, clock: Clock) -> tuple[list[int], list[int]]:
    """The first ticks of the node's pieces, and for each the tick until which a wait begun in it may last."""
    knots = clock.changes(node.storage)
    has_room = value_at(node.storage, clock.times((knots[:-1] + knots[1:]) / 2)) > 0
    stops = np.append(knots[:-1][~has_room], clock.end)
    return [*knots.tolist(), clock.end + 1], stops[np.searchsorted(stops, knots)].tolist()


def _cost_scale(problem: Problem) -> float:
    link_costs = (abs(cost) for link in problem.links for cost in listed_values(link.cost))
    waiting_costs = (abs(cost) for node in problem.nodes for cost in listed_values(node.storage_cost))
    return max(link_costs, default=0) + max(waiting_costs) * (problem.task.horizon or 0)


def _cost(problem: Problem, route: tuple[Leg, ...]) -> float:
    parts = []
    for leg in route:
        link = problem.link(leg.link)
        waited = integral(problem.node(link.tail).storage_cost, [max(leg.enter - leg.wait, 0), leg.enter])
        parts += [float(value_at(link.cost, leg.enter)), float(waited[1] - waited[0])]
    return math.fsum(parts)


def _no_route(problem: Problem, search: _Search) -> Plan:
    origin, destination, horizon = search.origin, search.destination, problem.task.horizon or 0
    ends = tuple(Node(node.id, demand=ANY if node is destination else 0) for node in problem.nodes)
    lost = [Loss(problem.node_index[origin.id], 1)]
    plan = with_stranded(replace(problem, nodes=ends), Plan("infeasible", horizon), lost)
    if plan.reasons[origin.id] == reasons.NO_ROAD:
        return replace(plan, notes=(f"No route leads from {origin.label} to {destination.label}.",))
    when = phrases.moment(problem, min(horizon, destination.deadline_of()))
    return replace(plan, notes=(f"No route from {origin.label} reaches {destination.label} by {when}.",))
