"""Purification: turning a steady schedule into one that pumps flat out or not at all where it can.

Source: Nasrabadi, chapter 4. If two tanks that are neither empty nor full are joined by arcs that are
neither idle nor full, flow between them can be moved within the cell towards whichever end is cheaper.
By theorem 4.8 the most that can have moved by each moment is the least of four straight lines. Each
push leaves spans in which one more arc or tank is at a bound, so the work ends.

The schedule must be a vertex of DP(P), where such arcs form a forest. The cost never rises. Spans
belong to the few arcs concerned and not to the partition, so other cells pay nothing for them.
Complexity: O(k²) for each push in a tree of k arcs, and a push leaves at most four spans.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.continuous.cells import CellArcs, Cells
from solver.continuous.expansion import Schedule
from solver.continuous.partition import SHORTEST
from solver.continuous.stages import Pulse
from solver.model import Floats, Ints
from solver.reachability import Digraph

_CLOSE = 1e-10

Line = tuple[float, float]
"""The values at the start and end of a span."""

Path = list[tuple[int, int]]
"""CellArcs, each with 1 if it is followed and -1 if it is gone against."""


class Runs(NamedTuple):
    """Each arc's flow as runs between fractions of its cell, in order. Rates are amounts per whole cell."""

    arc: Ints
    start: Floats
    end: Floats
    rate: Floats
    cost: float


class _Span(NamedTuple):
    start: float
    end: float
    rates: dict[int, float]  # of the arcs that can rise and fall
    stocks: dict[int, Line]  # of the tanks that can, above their least stock


class _Push(NamedTuple):
    """Send more from `source` to `target` early in a span, and as much less late."""

    path: Path
    source: int
    target: int
    knots: list[float]  # fractions of the cell
    moved: list[float]  # by each knot
    saving: float

    @property
    def extra_rates(self) -> list[float]:
        return [
            (b - a) / (v - u)
            for (a, b), (u, v) in zip(pairwise(self.moved), pairwise(self.knots), strict=True)
        ]


def steady_runs(schedule: Schedule) -> Runs:
    count = len(schedule.amount)
    return Runs(np.arange(count), np.zeros(count), np.ones(count), schedule.amount, schedule.cost)


def purify(schedule: Schedule, pulse: Pulse, *, may_add_switches: bool) -> Runs:
    purifier = _Purifier(schedule, may_add_switches)
    for number, span in enumerate(_loose_spans(schedule)):
        if number % 1000 == 999:
            pulse()
        pending = [span]
        while pending:
            pending += purifier.divided(pending.pop())
    steady = steady_runs(schedule)
    changed = [(arc, start, rate) for arc, steps in purifier.steps.items() for start, rate in steps.items()]
    rows = np.delete(np.column_stack([steady.arc, steady.start, steady.rate]), list(purifier.steps), axis=0)
    rows = np.concatenate([rows, np.reshape(changed, (-1, 3))])
    arc, start, rate = rows[np.lexsort((rows[:, 1], rows[:, 0]))].T
    end = np.where(np.roll(start, -1) > 0, np.roll(start, -1), 1)
    return Runs(arc.astype(np.int64), start, end, rate, steady.cost - purifier.saving)


def _ends(arcs: CellArcs, cells: int) -> tuple[Ints, Ints]:
    """Where an arc leaves the network it gets a boundless tank of its own, numbered after the cells."""
    own = cells + np.arange(len(arcs.tail))
    return np.where(arcs.tail < 0, own, arcs.tail), np.where(arcs.head < 0, own, arcs.head)


def _loose_spans(schedule: Schedule) -> Iterator[_Span]:
    """Whole cells, one span for each tree of loose arcs that holds two loose tanks or more."""
    cells, arcs, _ = schedule.split.network
    count, amount = len(cells.node), schedule.amount
    tail, head = _ends(arcs, count)
    loose = np.flatnonzero(
        (arcs.least < amount) & (amount < arcs.most) & (cells.end > cells.start)[arcs.cell]
    )
    tree = Digraph(tail, head, count + len(amount)).only(loose).components()
    usable = (schedule.opening_stock - cells.first_floor, schedule.stock - cells.last_floor)
    held, room = (
        usable[0] + usable[1],
        cells.first_room + cells.last_room - cells.first_floor - cells.last_floor,
    )
    is_tank = np.append((held > 0) & (held < room), np.ones(len(amount), np.bool_))
    loose = loose[(np.bincount(tree, is_tank) > 1)[tree[tail[loose]]]]
    first, last = (np.append(stock, np.full(len(amount), math.inf)) for stock in usable)
    spans: dict[int, _Span] = {}
    for arc, number, rate in zip(
        loose.tolist(), tree[tail[loose]].tolist(), amount[loose].tolist(), strict=True
    ):
        span = spans.setdefault(number, _Span(0.0, 1.0, {}, {}))
        span.rates[arc] = rate
        for end in (tail.item(arc), head.item(arc)):
            if is_tank[end]:
                span.stocks[end] = (first.item(end), last.item(end))
    yield from spans.values()


class _Purifier:
    def __init__(self, schedule: Schedule, may_add_switches: bool) -> None:
        self.cells: Cells = schedule.split.network.cells
        self.arcs: CellArcs = schedule.split.network.arcs
        self.amount, self.may_add_switches = schedule.amount, may_add_switches
        self.tail, self.head = _ends(self.arcs, len(self.cells.node))
        self.length = (self.cells.end - self.cells.start)[self.arcs.cell]
        self.shortest = SHORTEST * float(self.cells.end.max())
        is_same = (np.diff(self.arcs.link) == 0) & (np.diff(self.arcs.role) == 0)
        meets = self.cells.end[self.arcs.cell[:-1]] == self.cells.start[self.arcs.cell[1:]]
        self.runs_on = np.append(is_same & meets & (self.length[1:] > 0) & (self.length[:-1] > 0), False)
        self.steps: dict[int, dict[float, float]] = {}  # for arcs that have changed: start of a run, and rate
        self.saving = 0.0

    def divided(self, span: _Span) -> list[_Span]:
        """Make one push, if any is worth making, and give the spans that it leaves."""
        for source, target, path in self._paths(span):
            if push := self._best_push(span, source, target, path):
                return self._apply(span, push)
        return []

    def _paths(self, span: _Span) -> Iterator[tuple[int, int, Path]]:
        """From each tank to the tanks next to it."""
        near: dict[int, list[tuple[int, int, int]]] = {}
        for arc in span.rates:
            tail, head = self.tail.item(arc), self.head.item(arc)
            near.setdefault(tail, []).append((arc, 1, head))
            near.setdefault(head, []).append((arc, -1, tail))
        for source in span.stocks:
            reached: list[tuple[int, Path]] = [(source, [])]
            seen = {source}
            for vertex, path in reached:
                for arc, sign, other in near.get(vertex, ()):
                    if other not in seen and other not in span.stocks:
                        seen.add(other)
                        reached.append((other, [*path, (arc, sign)]))
                    elif other > source and other in span.stocks:
                        yield source, other, [*path, (arc, sign)]

    def _best_push(self, span: _Span, source: int, target: int, path: Path) -> _Push | None:
        rises = [
            sign * (self.arcs.last_cost.item(arc) - self.arcs.first_cost.item(arc)) for arc, sign in path
        ]
        terms = [*rises, self._holding_cost(source), -self._holding_cost(target)]
        gain = sum(terms) if abs(sum(terms)) > _CLOSE * max(map(abs, terms)) else 0.0
        ways = [(source, target, path, gain), (target, source, [(arc, -sign) for arc, sign in path], -gain)]
        for start, end, way, way_gain in ways:
            if way_gain >= 0 and (push := self._push(span, start, end, way, way_gain)):
                if gain and self.may_add_switches:
                    return push
                if self._added_switches(span, push) < (1 if gain else 0):
                    return push
        return None

    def _push(self, span: _Span, source: int, target: int, path: Path, gain: float) -> _Push | None:
        """The largest push; `gain` is what each unit moved saves over a whole cell."""
        width, more, less = span.end - span.start, math.inf, math.inf
        for arc, sign in path:
            above, below = (
                self.arcs.most.item(arc) - span.rates[arc],
                span.rates[arc] - self.arcs.least.item(arc),
            )
            more, less = (
                (min(more, above), min(less, below)) if sign > 0 else (min(more, below), min(less, above))
            )
        limits = [
            (0.0, more * width),
            (less * width, 0.0),
            span.stocks[source],
            self._space(span, target, span.stocks[target]),
        ]
        shares, moved = _lower_envelope([line for line in limits if sum(line) < math.inf])
        narrowest = (
            min(after - before for before, after in pairwise(shares)) * width * self.length.item(path[0][0])
        )
        # Moving flow at an end of the span would take an infinite rate.
        if max(moved[0], moved[-1]) >= _CLOSE * max(moved) or narrowest < self.shortest:
            return None
        knots = [span.start, *(span.start + share * width for share in shares[1:-1]), span.end]
        moved[0] = moved[-1] = 0.0
        area = sum(
            (a + b) * (v - u) / 2 for (a, b), (u, v) in zip(pairwise(moved), pairwise(knots), strict=True)
        )
        return _Push(path, source, target, knots, moved, gain * area)

    def _apply(self, span: _Span, push: _Push) -> list[_Span]:
        self.saving += push.saving
        parts, changes = [], {push.source: -1, push.target: 1}
        for arc, _ in push.path:
            steps = self.steps.setdefault(arc, {0.0: self.amount.item(arc)})
            if span.end < 1:
                steps[span.end] = self._rate_from(arc, span.end)
        for knots, moved, extra in zip(
            pairwise(push.knots), pairwise(push.moved), push.extra_rates, strict=True
        ):
            part = _Span(*knots, dict(span.rates), {})
            for arc, sign in push.path:
                rate = part.rates[arc] = span.rates[arc] + sign * extra
                for bound in (self.arcs.least.item(arc), self.arcs.most.item(arc)):
                    if abs(rate - bound) <= _CLOSE * (span.rates[arc] + abs(extra)):
                        rate = bound
                        part.rates.pop(arc, None)
                self.steps[arc][part.start] = rate
            shares = [(knot - span.start) / (span.end - span.start) for knot in knots]
            for tank, line in span.stocks.items():
                change = changes.get(tank, 0)
                stock = (
                    _along(line, shares[0]) + change * moved[0],
                    _along(line, shares[1]) + change * moved[1],
                )
                if min(sum(stock), sum(self._space(part, tank, stock))) > _CLOSE * max(push.moved):
                    part.stocks[tank] = stock
            parts.append(part)
        return [part for part in parts if part.rates and len(part.stocks) > 1]

    def _holding_cost(self, tank: int) -> float:
        return self.cells.holding_cost.item(tank) if tank < len(self.cells.node) else 0.0

    def _space(self, span: _Span, tank: int, stock: Line) -> Line:
        if tank >= len(self.cells.node):
            return math.inf, math.inf
        cells = self.cells
        room = (
            cells.first_room.item(tank) - cells.first_floor.item(tank),
            cells.last_room.item(tank) - cells.last_floor.item(tank),
        )
        return _along(room, span.start) - stock[0], _along(room, span.end) - stock[1]

    def _added_switches(self, span: _Span, push: _Push) -> int:
        added, extra_rates = 0, push.extra_rates
        for arc, sign in push.path:
            if self.arcs.link[arc] >= 0:
                before, after, rate = (
                    self._rate_before(arc, span.start),
                    self._rate_from(arc, span.end),
                    span.rates[arc],
                )
                pushed = [before, *(rate + sign * extra for extra in extra_rates), after]
                added += _switches(pushed, _CLOSE * rate) - _switches([before, rate, after], _CLOSE * rate)
        return added

    def _rate_before(self, arc: int, fraction: float) -> float:
        if fraction == 0:
            return (
                self._rate_before(arc - 1, 1) * self._stretch(arc - 1, arc) if self.runs_on[arc - 1] else 0.0
            )
        steps = self.steps.get(arc)
        return steps[max(start for start in steps if start < fraction)] if steps else self.amount.item(arc)

    def _rate_from(self, arc: int, fraction: float) -> float:
        if fraction == 1:
            return self._rate_from(arc + 1, 0) * self._stretch(arc + 1, arc) if self.runs_on[arc] else 0.0
        steps = self.steps.get(arc)
        return steps[max(start for start in steps if start <= fraction)] if steps else self.amount.item(arc)

    def _stretch(self, arc: int, other: int) -> float:
        return self.length.item(other) / self.length.item(arc)


def _switches(rates: list[float], tolerance: float) -> int:
    return sum(abs(after - before) > tolerance for before, after in pairwise(rates))


def _along(line: Line, share: float) -> float:
    return line[0] if line[0] == line[1] else line[0] + share * (line[1] - line[0])


def _lower_envelope(lines: list[Line]) -> tuple[list[float], list[float]]:
    """The corners of the least of the lines, from share 0 to share 1."""
    lowest = min(lines)
    shares, values = [0.0], [lowest[0]]
    while crossings := [
        ((line[0] - lowest[0]) / (line[0] - lowest[0] + lowest[1] - line[1]), line[1], line)
        for line in lines
        if line[1] < lowest[1] and line[0] >= lowest[0]
    ]:
        share, _, lowest = min(crossings)
        if shares[-1] + _CLOSE < share < 1 - _CLOSE:
            shares.append(share)
            values.append(_along(lowest, share))
    return [*shares, 1.0], [*values, lowest[1]]
