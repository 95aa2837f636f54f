"""Who turns where: the streams through a junction, worked out from a plan's link flows alone.

A plan says what enters each link, and not which approach it came from. Most junctions leave no choice.
At the others, approaches are matched with the onward links nearest to them round the junction, as
brackets are matched, which lets no two streams cross. Where that leaves some out, as when traffic waits, a
small linear program finds the streams that overload the junction least.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.ledger import Ledger
from solver.junctions.turns import BACK, CYCLE, Turns, crossing_pairs, round_the_junction
from solver.model import Floats, Ints, total
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import integral

_NOISE = 1e-6
_COST_OF_EXCESS, _COST_OF_BACKLOG, _COST_OF_WAITING = 1e6, 1e2, 1e-2


class Streams(NamedTuple):
    """Amounts by interval, between `times`. Links are given by their places in the problem."""

    junction: int
    approaches: Ints
    ways: Ints  # the onward links
    times: Floats
    arriving: Floats  # by approach and interval
    leaving: Floats  # by way and interval
    turning: Floats  # by approach, way and interval
    setting_off: Floats  # by way and interval: those who start at the junction
    is_overloaded: bool  # crossing streams need more time than there is


class Traffic:
    """A plan's flows, junction by junction."""

    def __init__(self, ledger: Ledger, turns: Turns) -> None:
        self.ledger, self.turns = ledger, turns
        self.carried = np.bincount(ledger.link_of_row, ledger.flows.amount, len(ledger.problem.links))
        self.is_used = self.carried > _NOISE
        self._nodes = len(ledger.problem.nodes)

    @cached_property
    def restricted(self) -> NDArray[np.bool_]:
        """By node: whether a turn between two used links has a limit that counts."""
        turns = self.turns
        counts = turns.binds & self.is_used[turns.approach] & self.is_used[turns.onward]
        return np.bincount(turns.roads.head[turns.approach[counts]], minlength=self._nodes) > 0

    def used_at(self, ends: Ints) -> Ints:
        """By node: how many used links have their tail, or their head, there."""
        return np.bincount(ends[self.is_used], minlength=self._nodes)

    @cached_property
    def mixing(self) -> NDArray[np.bool_]:
        """By node: whether traffic both comes and goes by several links."""
        return (self.used_at(self.turns.roads.head) > 1) & (self.used_at(self.turns.roads.tail) > 1)

    def streams(self, chosen: NDArray[np.bool_]) -> Iterator[Streams]:
        for junction in np.flatnonzero(chosen).tolist():
            yield self._matched(self._unmatched(junction))

    def _unmatched(self, junction: int) -> Streams:
        flows, link = self.ledger.flows, self.ledger.link_of_row
        out, into = (rows[self.is_used[link[rows]]] for rows in self.ledger.rows_at(junction))
        rows, delay = np.concatenate([into, out]), np.append(flows.transit[into], np.zeros(len(out)))
        events = self.ledger.on_grid(np.append(flows.start[rows] + delay, flows.end[rows] + delay))
        times, event = np.unique(events, return_inverse=True)
        approaches, approach = np.unique(link[into], return_inverse=True)
        ways, way = np.unique(link[out], return_inverse=True)
        changes = np.zeros((len(approaches) + len(ways), len(times)))
        owner = np.tile(np.append(approach, len(approaches) + way), 2)
        np.add.at(changes, (owner, event), np.append(flows.rate[rows], -flows.rate[rows]))
        amounts = np.maximum(changes.cumsum(axis=1)[:, :-1], 0) * np.diff(times)
        arriving, leaving = np.split(amounts, [len(approaches)])
        return Streams(junction, approaches, ways, times, arriving, leaving, np.empty(0), leaving, False)

    def _matched(self, streams: Streams) -> Streams:
        problem, turns, widths = self.ledger.problem, self.turns, np.diff(streams.times)
        node, rows = problem.nodes[streams.junction], turns.find(streams.approaches[:, None], streams.ways)
        room = turns.capacity[rows][:, :, None] * widths
        if not rows.size:
            return streams._replace(turning=room)
        apart, crossings = _places_apart(turns, rows), crossing_pairs(turns, rows.ravel())
        at_hand = np.where(streams.times[1:] > node.release, total(node.supply), 0)
        at_hand = at_hand + (np.maximum(integral(node.inflow, streams.times[1:]), 0) if node.inflow else 0)

        def is_overloaded(turning: Floats) -> bool:
            busy = (turning / np.where(room > 0, room, 1) * widths).reshape(rows.size, len(widths))
            behind = np.cumsum(busy[crossings].sum(axis=1) - widths, axis=1)
            backlog = behind - np.minimum(np.minimum.accumulate(behind, axis=1), 0)
            return bool(np.any(backlog * SECONDS_PER_UNIT[problem.time_unit] > CYCLE))

        turning = _nearest_first(streams, room, apart)
        setting_off = streams.leaving - turning.sum(axis=0)
        if np.all(setting_off.sum(axis=0).cumsum() <= at_hand + _NOISE) and not is_overloaded(turning):
            return streams._replace(turning=turning, setting_off=setting_off)
        turning, setting_off = _least_overload(
            streams, room, apart, crossings, at_hand, may_stay=bool(node.demand)
        )
        return streams._replace(
            turning=turning, setting_off=setting_off, is_overloaded=is_overloaded(turning)
        )


def _places_apart(turns: Turns, rows: Ints) -> Floats:
    """For each turn, how many links lie between its two, the shorter way round. U-turns come last."""
    coming, going = round_the_junction(turns, rows)
    rank = np.argsort(np.argsort(np.append(coming[:, :1], going[:1]), kind="stable"))
    gap = abs(rank[: len(rows), None] - rank[len(rows) :])
    bend = abs(turns.angle[rows])
    return np.where(bend > BACK, len(rank), np.minimum(gap, len(rank) - gap)) + bend / 360


def _nearest_first(streams: Streams, room: Floats, apart: Floats) -> Floats:
    """Within every turn's room, and with nobody kept waiting."""
    turning, coming, going = np.zeros(room.shape), streams.arriving.copy(), streams.leaving.copy()
    pairs = sorted(np.ndindex(apart.shape), key=apart.__getitem__)
    for approach, way in pairs:
        turning[approach, way] = np.minimum(np.minimum(coming[approach], going[way]), room[approach, way])
        coming[approach] -= turning[approach, way]
        going[way] -= turning[approach, way]
    # Whoever is left with only a turn that is full or forbidden trades ways with another stream.
    for approach, way in pairs:
        left = np.minimum(coming[approach], going[way])
        for other, other_way in pairs if left.max() > _NOISE else ():
            if other != approach and other_way != way:
                traded = ([approach, other], [other_way, way])
                spare = (room[traded] - turning[traded]).min(axis=0)
                amount = np.minimum(np.minimum(left, turning[other, other_way]), spare)
                turning[traded] += amount
                for rest in (turning[other, other_way], coming[approach], going[way], left):
                    rest -= amount
    return turning


def _least_overload(
    streams: Streams, room: Floats, apart: Floats, crossings: Ints, at_hand: Floats, *, may_stay: bool
) -> tuple[Floats, Floats]:
    """The unknowns, each by interval: what turns within its limit and beyond it, what sets off from here,
    who waits at each approach, at home and past the turn, and each crossing's backlog."""
    from scipy import sparse
    from scipy.optimize import linprog

    approaches, ways, intervals = room.shape
    each = sparse.eye_array(intervals)
    growth = each - sparse.eye_array(intervals, k=-1)
    by_approach = np.kron(np.eye(approaches + 1, approaches), np.ones(ways))
    by_way = np.kron(np.ones(approaches), np.eye(ways))
    own = np.outer(np.arange(approaches + 1) == approaches, np.ones(ways))
    moves = np.block([[by_approach, by_approach, own], [by_way, by_way, np.eye(ways)]])
    stocks = sparse.kron(np.diag([1] * (approaches + 1) + [-1] * ways), growth)
    appearing = np.diff(np.minimum(at_hand, streams.leaving.sum()), prepend=0)
    given = np.concatenate([streams.arriving.ravel(), appearing, streams.leaving.ravel()])

    widths = np.diff(streams.times)
    time_each = widths[0] / np.where(room[:, :, 0] > 0, room[:, :, 0], np.inf).ravel()
    busy = np.eye(apart.size, moves.shape[1])[crossings] * time_each[crossings][:, :, None]
    rules = sparse.block_array(
        [
            [sparse.kron(moves, each), stocks, None],
            [sparse.kron(busy.sum(axis=1), each), None, -sparse.kron(np.eye(len(crossings)), growth)],
        ],
        format="csr",
    )
    costs = (
        apart.ravel(),
        _COST_OF_EXCESS * (1 + (room[:, :, 0] == 0).ravel()),
        np.full(ways, apart.max() + 1),
        np.append(np.full(approaches, 0 if may_stay else _COST_OF_WAITING), 0),
        np.full(ways, _COST_OF_BACKLOG),
        np.full(len(crossings), _COST_OF_BACKLOG / widths.mean()),
    )
    cost = np.repeat(np.concatenate(costs), intervals)
    bounds = np.c_[np.zeros(len(cost)), np.append(room, np.full(len(cost) - room.size, np.inf))]
    balances, sharing = rules[: len(given)], rules[len(given) :]
    found = linprog(cost, sharing, np.tile(widths, len(crossings)), balances, given, bounds).x
    if found is None:  # More leaves than was there, which breaks a rule of nodes.
        return np.zeros(room.shape), streams.leaving
    turning, setting_off, _ = np.split(found, [2 * room.size, 2 * room.size + streams.leaving.size])
    return turning.reshape(2, *room.shape).sum(axis=0), setting_off.reshape(streams.leaving.shape)
