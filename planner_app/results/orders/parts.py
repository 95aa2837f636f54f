"""The parts of a zone: the fewest groups of homes that can each be given one route in words.

A notice cannot give every junction's arrow. It need not, since the time depends only on the *tight* links,
those that are busy for much of the plan. Homes that reach the same tight stretch first, or the same end
without one, go the same way from there on. Before it, they may take whichever side street is nearest.
"""

from typing import NamedTuple

import numpy as np

from planner_app.results.orders.layout import STOPS, Layout
from solver.analysis.intervals import least
from solver.junctions.turns import turn_table
from solver.model import Floats, Ints
from solver.model.profile import highest, integral

_TIGHT = 0.5  # of what a link could carry from its first use to the end
_NEGLIGIBLE = 0.01  # of a tight link's load
_GATHERED = 0.4  # of a part: its route is worded from where this many are on it


class Part(NamedTuple):
    homes: Ints
    route: list[int]  # links, up to `end`
    end: int  # a destination, or a junction that divides


class Parting:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._gate = layout, dict[int, int]()
        widths, stretch = _tight_links(layout), dict[int, int]()
        self._tight = set(widths)
        for node in layout.downstream_first:
            if self._is_end(node):
                self._gate[node] = -1 - node
                continue
            (link,) = layout.ways[node]
            head = layout.head[link]
            stretch[link] = link
            if link in widths and not self._is_end(head):
                (onward,) = layout.ways[head]
                is_alone = sum(each in widths for each in layout.approaches[head]) == 1
                if is_alone and widths.get(onward, np.inf) <= widths[link]:
                    stretch[link] = stretch[onward]
            self._gate[node] = stretch[link] if link in widths or self._is_end(head) else self._gate[head]

    def parts(self, homes: Ints) -> list[Part]:
        """The largest first."""
        gates, parts = np.array([self._gate[home] for home in homes.tolist()]), list[Part]()
        groups = sorted((homes[gates == gate] for gate in np.unique(gates)), key=self._smallness)
        for group in sorted(groups, key=lambda group: self._is_end(int(group[0]))):
            part = self._part(group)
            if (
                place := next((n for n, other in enumerate(parts) if self._may_join(part, other)), None)
            ) is None:
                parts.append(part)
            else:
                parts[place] = parts[place]._replace(homes=np.union1d(parts[place].homes, group))
        return sorted(parts, key=lambda part: self._smallness(part.homes))

    def _smallness(self, homes: Ints) -> float:
        return -float(self._layout.people[homes].sum())

    def _may_join(self, part: Part, other: Part) -> bool:
        """Whether it joins the other's route anyway, and it would hardly matter where."""
        if not part.route or part.route[0] not in other.route:
            return not part.route and part.end == other.end
        layout, skipped = self._layout, other.route[: other.route.index(part.route[0])]
        return all(
            -self._smallness(part.homes) <= _NEGLIGIBLE * layout.load[k]
            for k in self._tight.intersection(skipped)
        )

    def onward(self, link: int) -> tuple[list[int], int]:
        """The links from this one on, and the destination or dividing junction at which they end."""
        layout, route = self._layout, [link]
        while not self._is_end(node := layout.head[route[-1]]):
            route.append(layout.ways[node][0])
        return route, node

    def _part(self, homes: Ints) -> Part:
        layout, first = self._layout, int(homes[0])
        if self._is_end(first):
            return Part(homes, [], first)
        loads, (route, end) = layout.loads(homes), self.onward(layout.ways[first][0])
        link = route[-1]
        while feeders := layout.approaches[layout.tail(link)]:
            busiest = max(feeders, key=loads.__getitem__)
            if loads[busiest] < _GATHERED * layout.people[homes].sum():
                break
            link = busiest
        return Part(homes, self.onward(link)[0], end)

    def _is_end(self, node: int) -> bool:
        return node in self._layout.number or self._layout.ways[node] == [STOPS]


def _tight_links(layout: Layout) -> dict[int, float]:
    """With their capacities."""
    problem, flows, found = layout.problem, layout.plan.flows, {}
    starts = least(flows.link, flows.start, len(flows.link_ids))
    first_use = dict(zip(flows.link_ids, starts.tolist(), strict=True))
    limits = _junction_limits(layout) if problem.task.junctions else np.full(len(problem.links), np.inf)
    deadlines = _deadlines(layout)
    for place in np.flatnonzero(layout.carried).tolist():
        link, end = problem.links[place], deadlines[place]
        width, start = min(highest(link.capacity), limits[place]), first_use[link.id]
        most = width * (end - start)
        if not isinstance(link.capacity, float | int) and highest(link.capacity) < np.inf:
            most = min(most, float(np.diff(integral(link.capacity, [start, end]))[0]))
        if layout.carried[place] > _TIGHT * most:
            found[place] = width
    return found


def _deadlines(layout: Layout) -> Floats:
    """By link: the end of the plan, or when a road that its traffic needs is shut for good."""
    closed, ends = layout.closed, np.full(len(layout.problem.links), layout.plan.horizon)
    lasting = closed.where(closed.end >= layout.plan.horizon)
    np.minimum.at(ends, lasting.owner, lasting.start)
    for node in layout.downstream_first:
        onward = [ends[way] if way != STOPS else np.inf for way in layout.ways[node]]
        ends[layout.approaches[node]] = np.minimum(ends[layout.approaches[node]], max(onward))
    return ends


def _junction_limits(layout: Layout) -> Floats:
    """By link: what its junctions let it carry, given the arrow at its end."""
    turns = turn_table(layout.problem)
    limits = np.minimum(turns.link_limit, turns.node_limit[turns.roads.tail])
    pairs = [
        (link, layout.ways[head][0]) for link, head in layout.head.items() if layout.ways[head][0] != STOPS
    ]
    approach, onward = np.array(pairs, np.int64).reshape(-1, 2).T
    limits[approach] = np.minimum(limits[approach], turns.capacity[turns.find(approach, onward)])
    return limits
