"""Runs joined into journeys where flow waits on its way. The first to stop is the first to go on.

At any one node, runs stop and set out at different times, so all that a departure can draw on has
arrived in full before it starts. Taking departures in order of time therefore needs no looking back.
Complexity: O(p log p) for p parties, of which each departure makes at most one more than it draws on.
"""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solver.analysis.intervals import offsets
from solver.analysis.runs import Runs
from solver.model import Floats, Ints

_NOISE = 1e-9  # of a departure's amount


class Journeys(NamedTuple):
    """Journey i is a share of each of the departures `legs[first[i] : first[i + 1]]`, in turn."""

    first: Ints
    legs: Ints
    amount: Floats


class _Party(NamedTuple):
    halfway: float  # through its arrival at the node where it stands
    legs: tuple[int, ...]
    amount: float


def join_runs(runs: Runs) -> Journeys:
    halts = np.intersect1d(runs.origin, runs.stop)
    may_wait = (np.isin(runs.origin, halts) | np.isin(runs.stop, halts))[runs.departures.owner]
    direct, parties = np.flatnonzero(~may_wait), _parties_at_rest(runs, np.flatnonzero(may_wait))
    return Journeys(
        offsets(np.array([1] * len(direct) + [len(party.legs) for party in parties], np.int64)),
        np.append(direct, np.array([leg for party in parties for leg in party.legs], np.int64)),
        np.append(runs.departures.amount[direct], [party.amount for party in parties]),
    )


def _parties_at_rest(runs: Runs, legs: Ints) -> list[_Party]:
    """Where everyone ends up. A departure takes those who wait, and only then the node's own supply."""
    legs = legs[np.argsort(runs.departures.start[legs], kind="stable")]
    taken = runs.departures.where(legs)
    run, halfway = taken.owner, (taken.start + taken.end) / 2
    columns = (
        legs,
        runs.origin[run],
        runs.stop[run],
        halfway,
        halfway + runs.duration[run],
        taken.amount,
    )
    standing = defaultdict[int, list[_Party]](list)
    for leg, origin, stop, leaves, arrives, amount in zip(*(each.tolist() for each in columns), strict=True):
        queue, noise, going = standing[origin], _NOISE * amount, []
        while amount > noise and queue and queue[0].halfway < leaves:
            party = heapq.heappop(queue)
            if party.amount > amount + noise:
                heapq.heappush(queue, party._replace(amount=party.amount - amount))
            going.append(_Party(arrives, (*party.legs, leg), min(party.amount, amount)))
            amount -= party.amount
        if amount > noise:
            going.append(_Party(arrives, (leg,), amount))
        for party in going:
            heapq.heappush(standing[stop], party)
    return [party for queue in standing.values() for party in queue]
