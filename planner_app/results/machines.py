"""When each machine of a schedule works, and when jobs queue at it."""

from typing import NamedTuple

import numpy as np

from solver.analysis.intervals import Intervals, joined
from solver.analysis.ledger import Ledger


class Shifts(NamedTuple):
    """By node."""

    working: Intervals
    queuing: Intervals


def find_shifts(ledger: Ledger) -> Shifts:
    working, queuing = [], []
    for place, node in enumerate(ledger.problem.nodes):
        account = ledger.account(node.id)
        noise = 1e-9 * account.turnover
        times, done = account.taken
        busy = np.flatnonzero((np.diff(done) > noise) & (np.diff(times) > 0))
        rates = np.diff(done)[busy] / np.diff(times)[busy]
        working.append((np.full(len(busy), place), times[busy], times[busy + 1], rates))
        times, held = account.stock
        queued = np.flatnonzero((np.maximum(held[:-1], held[1:]) > noise) & (np.diff(times) > 0))
        queuing.append((np.full(len(queued), place), times[queued], times[queued + 1], np.zeros(len(queued))))
    working_intervals, queuing_intervals = (
        joined(Intervals(*map(np.concatenate, zip(*parts, strict=True))), 1e-9 * ledger.end)
        for parts in (working, queuing)
    )
    return Shifts(working_intervals, queuing_intervals)
