"""From a flow on rounded transit times, with no waiting, to one on the true times, with none either.

Source: Fleischer and Skutella (2003), figure 2, steps 5 and 6. The flow is split into routes. On the
true times routes shift against each other, and two that took turns on a link may now meet on it.
Averaging each route's departures over a window spreads such a clash until spare capacity absorbs it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.model import Floats, Ints


class Route(NamedTuple):
    links: list[int]
    departures: Floats  # whole units, by layer


class Spells(NamedTuple):
    """What enters links, in units a layer, from one fine step to another."""

    link: Ints
    start: Ints
    end: Ints
    units: Floats


def split_into_routes(tail: Ints, head: Ints, transit: Ints, entering: Floats) -> list[Route]:
    """`entering` is whole units by link and layer, with no cycle. Each route takes all it can at once."""
    entering, layers = entering.copy(), entering.shape[1]
    surplus = np.zeros((int(max(tail.max(initial=0), head.max(initial=0))) + 1, layers))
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
            shares = [np.floor(row / links.count(link)) for row, link in zip(passes, links, strict=True)]
            sent = np.minimum.reduce([surplus[source, :span], -surplus[node, -span:], *shares]).clip(0)
            # A route that comes round to a link again must not count on the same units twice.
            if not sent[first]:
                sent = np.where(np.arange(span) == first, 1.0, 0)
            for row in passes:
                row -= sent
            surplus[source, :span] -= sent
            surplus[node, -span:] += sent
            routes.append(Route(links, sent))
    return routes


def smoothed_spells(routes: list[Route], transit: Ints, width: int, window: int) -> Spells:
    """`transit` and a layer's `width` are in fine steps. Departures are averaged over `window` layers."""
    changes: dict[int, list[tuple[Ints, Floats]]] = defaultdict(list)
    for route in routes:
        # Sums stay whole until the end, so that equal rates compare equal.
        steps = np.diff(route.departures, prepend=0, append=0)
        layers, offset = np.flatnonzero(steps), 0
        ramps = np.bincount((layers[:, None] + np.arange(window)).ravel(), np.repeat(steps[layers], window))
        layers = np.flatnonzero(ramps)
        for link in route.links:
            changes[link].append((offset + layers * width, ramps[layers]))
            offset += int(transit[link])
    parts = [Spells(*np.zeros((3, 0), np.int64), np.zeros(0)), *_spells(changes, window)]
    return Spells(*map(np.concatenate, zip(*parts, strict=True)))


def _spells(changes: dict[int, list[tuple[Ints, Floats]]], window: int) -> Iterator[Spells]:
    for link in sorted(changes):
        times, rises = map(np.concatenate, zip(*changes[link], strict=True))
        times, moment = np.unique(times, return_inverse=True)
        rises = np.bincount(moment, rises)
        times, levels = times[rises != 0], np.cumsum(rises[rises != 0])
        used = np.flatnonzero(levels[:-1] > 0)
        yield Spells(np.full(len(used), link), times[used], times[used + 1], levels[used] / window)
