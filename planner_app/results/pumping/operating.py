"""The operating sheet: by day, when each pump starts, stops or changes, and what the tanks will hold."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner_app.results.review import Review
from solver.analysis.loads import link_loads
from solver.model import phrases
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import change_times, value_at

WHOLE_PLAN = "The whole plan"

_MOST_DAYS = 400  # a longer plan is given as one period


class Day(NamedTuple):
    title: str
    start: float
    end: float


class Order(NamedTuple):
    """What a pump does from a time on. The levels are those of the tanks at its two ends, if it has them."""

    link: int
    time: float
    action: str
    rate: float
    suction: float | None
    discharge: float | None


class TankDay(NamedTuple):
    node: int
    opening: float
    lowest: float
    highest: float
    closing: float
    least: float  # the limits, at their tightest that day
    most: float


class Operations:
    def __init__(self, review: Review) -> None:
        self.review, self.problem = review, review.problem
        self._tanks = {self.problem.nodes[level.node].id: level for level in review.levels if level.is_tank}
        self._loads = link_loads(review.ledger)

    @cached_property
    def days(self) -> list[Day]:
        """From midnight to midnight where the problem says when it starts."""
        problem, end = self.problem, self.review.end
        length = 86400 / SECONDS_PER_UNIT.get(problem.time_unit, math.inf)
        if not 0 < end <= _MOST_DAYS * length:
            return [Day(WHOLE_PLAN, 0, end)]
        first = phrases.calendar_time(problem, 0)
        into_day = (first.hour * 3600 + first.minute * 60 + first.second) / 86400 if first else 0
        midnights = (np.arange(1, end / length + into_day - 1e-9) - into_day) * length
        return [
            Day(self._day_title(number, start), start, stop)
            for number, (start, stop) in enumerate(pairwise([0, *midnights.tolist(), end]), 1)
        ]

    def orders(self, day: Day) -> Iterator[Order]:
        """By pump and time, from how each begins the day. An unused link with no pump has none."""
        is_pump = np.array([bool(link.power) for link in self.problem.links], np.bool_)
        for link in np.flatnonzero(is_pump | (self.review.usage.carried > 0)).tolist():
            loads, instant = self._loads.of_link(link), 1e-9 * self.review.end
            times = np.union1d(loads.start, loads.end)
            times = np.append(day.start, times[(day.start + instant < times) & (times < day.end - instant)])
            times = times[np.diff(times, append=math.inf) > instant]
            before = float(loads.rate_at(times[:1] - instant)[0]) if day.start else 0
            for time, rate in zip(times.tolist(), loads.rate_at(times + instant).tolist(), strict=True):
                is_same = math.isclose(rate, before, rel_tol=1e-7)
                if not is_same or time == times[0]:
                    ends = self.problem.links[link].tail, self.problem.links[link].head
                    suction, discharge = (self._gauge(node, time) for node in ends)
                    yield Order(link, time, _action(before, rate, is_same), rate, suction, discharge)
                before = rate

    def tanks(self, day: Day) -> Iterator[TankDay]:
        for level in sorted(self._tanks.values(), key=lambda level: level.node):
            inner = level.curve.values[(day.start < level.curve.times) & (level.curve.times < day.end)]
            opening, closing = (
                float(level.curve.at(day.start)),
                float(level.curve.at(day.end, just_before=True)),
            )
            held = [opening, closing, *inner.tolist()]
            changes = [*change_times(level.limit), *change_times(level.least)]
            times = [day.start, *(time for time in changes if day.start < time < day.end)]
            limits = float(value_at(level.least, times).max()), float(value_at(level.limit, times).min())
            yield TankDay(level.node, opening, min(held), max(held), closing, *limits)

    def _gauge(self, node_id: str, time: float) -> float | None:
        return float(self._tanks[node_id].curve.at(time)) if node_id in self._tanks else None

    def _day_title(self, number: int, start: float) -> str:
        then = phrases.calendar_time(self.problem, start)
        return f"{then:%A} {phrases.date(then)}" if then else f"Day {number}"


def _action(before: float, rate: float, is_same: bool) -> str:
    if is_same:
        return "Keep running" if rate else "Stay stopped"
    return "Stop" if not rate else "Start" if not before else "Raise to" if rate > before else "Lower to"
