"""From a flow on rounded transit times, with no waiting, to one on the true times, with none either.

The flow is split into routes, as in Fleischer and Skutella (2003), figure 2, step 5. On the true times
routes shift against each other, and two that took turns on a link may now meet on it. The paper averages
every route over a window so long that any clash fades, which takes 1 / epsilon² layers. Clashes are few,
so here a route gives way where it meets one, and sends the rest through the first gaps that it finds.
Each route still carries the same total, so the cost is the same.
Complexity: O(r n L) for r routes on L layers.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from solver.model import Ints

_CELLS_IN_A_LAYER = 8


class Route(NamedTuple):
    links: list[int]
    rates: Ints  # of departure, in units a layer; by layer, or once retimed by cell


class RateIntervals(NamedTuple):
    """What enters links, in units a layer, from one fine step to another."""

    link: Ints
    start: Ints
    end: Ints
    rate: np.ndarray


def split_into_routes(tail: Ints, head: Ints, transit: Ints, entering: Ints) -> list[Route]:
    """`entering` is units by link and layer, with no cycle. A route takes all it can in every layer."""
    entering, layers = entering.copy(), entering.shape[1]
    surplus = np.zeros((int(max(tail.max(initial=0), head.max(initial=0))) + 1, layers), np.int64)
    leaving = defaultdict(list)
    for link in np.flatnonzero(entering.any(axis=1)).tolist():
        leaving[tail[link]].append(link)
        surplus[tail[link]] += entering[link]
        surplus[head[link], transit[link] :] -= entering[link, : layers - transit[link]]
    routes = []
    for source in np.flatnonzero((surplus > 0).any(axis=1)):
        while surplus[source, first := int(surplus[source].argmax())] > 0:
            node, links, offsets = source, [], [0]
            while surplus[node, layer := first + offsets[-1]] >= 0:
                links.append(max(leaving[node], key=entering[:, layer].__getitem__))
                node = head[links[-1]]
                offsets.append(offsets[-1] + transit[links[-1]])
            span = layers - offsets[-1]
            passes = [entering[link, at : at + span] for link, at in zip(links, offsets, strict=False)]
            sent = np.minimum.reduce([surplus[source, :span], -surplus[node, -span:], *passes]).clip(0)
            if len(set(links)) < len(links):
                sent[np.arange(span) != first] = 0  # its layers would count on the same units twice
            for row in passes:
                row -= sent
            surplus[source, :span] -= sent
            surplus[node, -span:] += sent
            routes.append(Route(links, sent))
    return routes


def retimed(routes: list[Route], transit: Ints, capacity: Ints, width: int) -> RateIntervals | None:
    """None if it would take over twice as long.

    `transit` and a layer's `width`, which is a power of 2, are in fine steps.
    """
    cell = max(width // _CELLS_IN_A_LAYER, 1)
    wanted = [np.repeat(route.rates, width // cell) for route in routes]
    journeys = [int(transit[route.links].sum()) for route in routes]
    bookings = _Bookings(
        transit, capacity, cell, 2 * max(map(len, wanted), default=0), max(journeys, default=0)
    )
    longest_first = sorted(range(len(routes)), key=lambda index: -journeys[index])
    booked = []
    for index in longest_first:
        links, rates = routes[index].links, np.pad(wanted[index], (0, bookings.cells - len(wanted[index])))
        booked.append(Route(links, np.minimum(rates, bookings.room(links))))
        bookings.add(booked[-1], 1)
    for index, route in zip(longest_first, booked, strict=True):
        if rest := int(wanted[index].sum() - route.rates.sum()):
            bookings.add(route, -1)
            if not _fill_gaps(route.rates, bookings.room(route.links), rest):
                return None
            bookings.add(route, 1)
    parts = [RateIntervals(*np.zeros((4, 0), np.int64)), *_intervals(booked, transit, cell)]
    return RateIntervals(*map(np.concatenate, zip(*parts, strict=True)))


class _Bookings:
    """The capacity left on each link in each cell of time. Flow that straddles two cells books both."""

    def __init__(self, transit: Ints, capacity: Ints, cell: int, cells: int, longest_journey: int) -> None:
        self.transit, self.capacity, self.cell, self.cells = transit, capacity, cell, cells
        self.length = cells + longest_journey // cell + 2
        self.left: dict[int, Ints] = {}

    def room(self, links: list[int]) -> Ints:
        """The highest rate at which the route may depart in each cell."""
        passes = Counter(links)
        return np.minimum.reduce([left // passes[link] for link, both in self._along(links) for left in both])

    def add(self, route: Route, sign: int) -> None:
        spilling = np.maximum(route.rates - np.append(route.rates[1:], 0), 0)
        for _, (first, *second) in self._along(route.links):
            first -= sign * route.rates
            for left in second:
                left -= sign * spilling

    def _along(self, links: list[int]) -> Iterator[tuple[int, list[Ints]]]:
        """Each link, with what is left in the one or two cells that each departure passes."""
        for link, offset in zip(links, _offsets(links, self.transit), strict=False):
            if link not in self.left:
                self.left[link] = np.full(self.length, self.capacity[link])
            starts = {offset // self.cell, -(-offset // self.cell)}
            yield link, [self.left[link][start : start + self.cells] for start in sorted(starts)]


def _fill_gaps(rates: Ints, room: Ints, rest: int) -> bool:
    """Raise the earliest rates until the rest is sent; whether it could be."""
    for cell in np.flatnonzero(room > rates).tolist():
        more = min(int(room[cell] - rates[cell]), rest)
        rates[cell] += more
        rest -= more
        if not rest:
            return True
    return False


def _offsets(links: list[int], transit: Ints) -> Iterator[int]:
    return accumulate(transit[links].tolist(), initial=0)


def _intervals(routes: list[Route], transit: Ints, cell: int) -> Iterator[RateIntervals]:
    changes = defaultdict(list)
    for route in routes:
        rises = np.diff(route.rates, prepend=0, append=0)
        cells = np.flatnonzero(rises)
        for link, offset in zip(route.links, _offsets(route.links, transit), strict=False):
            changes[link].append((offset + cells * cell, rises[cells]))
    for link in sorted(changes):
        times, rises = map(np.concatenate, zip(*changes[link], strict=True))
        times, moment = np.unique(times, return_inverse=True)
        net = np.zeros(len(times), np.int64)
        np.add.at(net, moment, rises)
        times, levels = times[net != 0], np.cumsum(net[net != 0])
        used = np.flatnonzero(levels)
        yield RateIntervals(np.full(len(used), link), times[used], times[used + 1], levels[used])
