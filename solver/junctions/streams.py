"""Who turns where: the streams through a junction, worked out from a plan's link flows alone.

A plan says what enters each link, and not which approach it came from. Most junctions leave no choice.
At the others, approaches are matched with the onward links nearest to them round the junction, as
brackets are matched, which lets no two streams cross. Where that breaks a limit, or traffic waits, a
small linear program finds the streams that overload the junction least.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.ledger import Ledger
from solver.junctions.turns import Turns, crossing_pairs, round_the_junction
from solver.model import Floats, Ints, total
from solver.model.profile import integral

_NOISE = 1e-6
_COST_OF_OVERLOAD, _COST_OF_WAITING = 1e4, 1e-2


class Streams(NamedTuple):
    """Amounts by interval, between `times`. Links are given by their places in the problem."""

    junction: int
    approaches: Ints
    ways: Ints  # the onward links
    times: Floats
    arriving: Floats  # by approach and interval
    leaving: Floats  # by way and interval
    turning: Floats  # by approach, way and interval; whatever else leaves is from the junction itself
    overload: float  # vehicles that pass beyond the limits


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
        return Streams(junction, approaches, ways, times, arriving, leaving, np.empty(0), 0.0)

    def _matched(self, streams: Streams) -> Streams:
        turns, node = self.turns, self.ledger.problem.nodes[streams.junction]
        rows = turns.find(streams.approaches[:, None], streams.ways)
        room = turns.capacity[rows][:, :, None] * np.diff(streams.times)
        apart = _places_apart(turns, rows)
        crossings = crossing_pairs(turns, rows.ravel())
        at_hand = np.where(streams.times[1:] > node.release, total(node.supply), 0)
        at_hand = at_hand + np.maximum(integral(node.inflow, streams.times[1:]) if node.inflow else 0, 0)

        turning, coming, going = np.zeros(room.shape), streams.arriving.copy(), streams.leaving.copy()
        for approach, way in zip(*np.unravel_index(np.argsort(apart, None), apart.shape), strict=True):
            amount = np.minimum(np.minimum(coming[approach], going[way]), room[approach, way])
            turning[approach, way] = amount
            coming[approach] -= amount
            going[way] -= amount
        load = (turning / np.where(room > 0, room, 1)).reshape(rows.size, -1)
        is_shared = np.all(load[crossings].sum(axis=1) <= 1 + _NOISE)
        nobody_waits = bool(node.demand) or coming.sum() <= _NOISE
        if is_shared and nobody_waits and np.all(going.sum(axis=0).cumsum() <= at_hand + _NOISE):
            return streams._replace(turning=turning)
        return _least_overload(streams, room, apart, crossings, at_hand, may_stay=bool(node.demand))


def _places_apart(turns: Turns, rows: Ints) -> Floats:
    """For each turn, how many links lie between its two, the shorter way round. U-turns come last."""
    coming, going = round_the_junction(turns, rows)
    rank = np.argsort(np.argsort(np.append(coming[:, 0], going[0]), kind="stable"))
    gap = abs(rank[: len(rows), None] - rank[len(rows) :])
    bend = abs(turns.angle[rows])
    return np.where(bend > 170, len(rank), np.minimum(gap, len(rank) - gap)) + bend / 360


def _least_overload(
    streams: Streams, room: Floats, apart: Floats, crossings: Ints, at_hand: Floats, *, may_stay: bool
) -> Streams:
    """The unknowns, each by interval: what turns within its limit, what turns beyond it, what sets off
    from here, and the stock of each approach and of the junction itself."""
    from scipy import sparse
    from scipy.optimize import linprog

    approaches, ways, intervals = room.shape
    count, each = approaches * ways, sparse.eye_array(intervals)
    by_approach = np.kron(np.eye(approaches + 1, approaches), np.ones(ways))
    by_way = np.kron(np.ones(approaches), np.eye(ways))
    own = np.outer(np.arange(approaches + 1) == approaches, np.ones(ways))
    moves = np.block([[by_approach, by_approach, own], [by_way, by_way, np.eye(ways)]])
    stocks = sparse.kron(np.eye(len(moves), approaches + 1), each - sparse.eye_array(intervals, k=-1))
    balance = sparse.hstack([sparse.kron(moves, each), stocks])
    appearing = np.diff(np.minimum(at_hand, streams.leaving.sum()), prepend=0)
    given = np.concatenate([streams.arriving.ravel(), appearing, streams.leaving.ravel()])

    pairs = sparse.kron(np.eye(count)[crossings].sum(axis=1), each)
    sharing = sparse.csr_array(pairs @ sparse.diags_array(1 / np.where(room > 0, room, 1).ravel()))
    sharing.resize(sharing.shape[0], balance.shape[1])
    waiting = np.append(np.full(approaches, 0 if may_stay else _COST_OF_WAITING), 0)
    beyond = _COST_OF_OVERLOAD * (1 + (room[:, :, 0] == 0).ravel())
    cost = np.repeat(
        np.concatenate([apart.ravel(), beyond, np.full(ways, apart.max() + 1), waiting]), intervals
    )
    most = np.append(room.ravel(), np.full(len(cost) - room.size, np.inf))
    found = linprog(
        cost, sparse.csr_array(sharing), np.ones(sharing.shape[0]), balance, given, np.c_[0 * cost, most]
    )
    if found.x is None:  # more leaves than was there, which is a fault of another rule
        return streams._replace(turning=np.zeros(room.shape))
    within, over = found.x[: 2 * room.size].reshape(2, *room.shape)
    return streams._replace(turning=within + over, overload=float(over.sum()))
