"""The whole rate into each link over time, with overlapping rows and commodities added up."""

from typing import NamedTuple

import numpy as np

from solver.analysis.ledger import Ledger
from solver.model import Floats, Ints


class Loads(NamedTuple):
    """Intervals that do not overlap, in order of link (by its place in the problem) and time."""

    link: Ints
    start: Floats
    end: Floats
    rate: Floats

    def of_link(self, link: int) -> "Loads":
        first, last = np.searchsorted(self.link, [link, link + 1])
        return Loads(
            self.link[first:last], self.start[first:last], self.end[first:last], self.rate[first:last]
        )

    def rate_at(self, times: Floats) -> Floats:
        """For the intervals of one link."""
        interval = np.searchsorted(self.start, times, side="right") - 1
        return np.where(times < np.append(self.end, -np.inf)[interval], np.append(self.rate, 0)[interval], 0)


def link_loads(ledger: Ledger) -> Loads:
    flows, link = ledger.flows, ledger.link_of_row
    start, end = ledger.on_grid(flows.start), ledger.on_grid(flows.end)
    if np.all((np.diff(link) > 0) | ((np.diff(link) == 0) & (start[1:] >= end[:-1]))):
        return Loads(link, start, end, flows.rate)
    link, times = np.tile(link, 2), np.concatenate([start, end])
    order = np.lexsort((times, link))
    link, times = link[order], times[order]
    changes = np.concatenate([flows.rate, -flows.rate])[order]
    # Summed link by link, so that a large rate on one leaves no rounding error on the next.
    rate = np.concatenate([np.cumsum(part) for part in np.split(changes, np.flatnonzero(np.diff(link)) + 1)])
    open_rows = np.cumsum(np.repeat([1, -1], len(flows))[order])
    interval = np.flatnonzero((open_rows[:-1] > 0) & (np.diff(times) > 1e-12 * times[1:]))
    return Loads(link[interval], times[interval], times[interval + 1], rate[interval])
