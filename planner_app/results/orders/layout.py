"""Where an order's arrows lead. Nodes and links are given by their places in the problem."""

import math
from collections import Counter, defaultdict
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from planner_app.project.places import places_of
from solver import Plan, Problem
from solver.analysis.intervals import Intervals
from solver.analysis.usage import closed_intervals
from solver.danger.caught import own_amount
from solver.model import Floats, Ints, total

STOPS = -1
"""In place of a link."""

_CORRIDOR = 0.015  # of everyone


class Layout:
    """Loads count everyone who is told to follow the arrows, even those who will not get through."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        assert plan.order
        self.problem, self.plan, self.order, self.places = problem, plan, plan.order, places_of(problem)
        nodes, links = problem.node_index, problem.link_index
        self.ways = {
            nodes[node]: [links.get(way, STOPS) for way in ways] for node, ways in plan.order.ways().items()
        }
        self.head = {
            k: nodes[problem.links[k].head] for ways in self.ways.values() for k in ways if k != STOPS
        }
        onward = {node: [self.head[k] for k in ways if k != STOPS] for node, ways in self.ways.items()}
        self.downstream_first = list(TopologicalSorter(onward).static_order())
        self.number = {nodes[each.junction]: number for number, each in enumerate(plan.order.divisions, 1)}
        self.people = np.array([own_amount(problem, node) for node in problem.nodes])
        self.carried = np.zeros(len(links))
        self.carried[[links[name] for name in plan.flows.link_ids]] = plan.flows.link_totals()

    @cached_property
    def approaches(self) -> dict[int, list[int]]:
        found = defaultdict[int, list[int]](list)
        for link, head in self.head.items():
            found[head].append(link)
        return found

    def tail(self, link: int) -> int:
        return self.problem.node_index[self.problem.links[link].tail]

    def taking(self, node: int) -> list[float]:
        """The amount that the plan sends by each of a node's ways."""
        ways, left = self.ways[node], self.plan.stranded.get(self.problem.nodes[node].id, 0)
        passing = self.people[node] - left + self.carried[self.approaches[node]].sum()
        going_on = sum(self.carried[way] for way in ways if way != STOPS)
        return [max(passing - going_on, 0) if way == STOPS else self.carried[way] for way in ways]

    @cached_property
    def shares(self) -> dict[int, Floats]:
        """Of each way at each node."""
        shares = dict.fromkeys(self.ways, np.ones(1))
        for node in self.number:
            amounts = np.array(self.taking(node)) + 1e-9
            shares[node] = amounts / amounts.sum()
        return shares

    def loads(self, homes: Ints) -> Floats:
        """By link: the people of these homes who are sent along it."""
        passing = defaultdict(float, zip(homes.tolist(), self.people[homes].tolist(), strict=True))
        loads = np.zeros(len(self.problem.links))
        for node in reversed(self.downstream_first):
            for way, share in zip(self.ways[node], self.shares[node], strict=True) if node in passing else ():
                if way != STOPS:
                    loads[way] = passing[node] * share
                    passing[self.head[way]] += loads[way]
        return loads

    @cached_property
    def homes(self) -> Ints:
        """Those that have an arrow."""
        return np.array(
            [node for node in np.flatnonzero(self.people).tolist() if node in self.ways], np.int64
        )

    @cached_property
    def load(self) -> Floats:
        return self.loads(self.homes)

    @cached_property
    def corridors(self) -> Ints:
        """The links that carry enough to be drawn boldly, and on from there to the end."""
        is_main = self.load >= min(_CORRIDOR * self.people.sum(), self.load.max(initial=0) / 4) + 1e-9
        for node in reversed(self.downstream_first):
            ways = [way for way in self.ways[node] if way != STOPS]
            is_main[ways] |= node in self.number or is_main[self.approaches[node]].any()
        return np.flatnonzero(is_main)

    @cached_property
    def ends(self) -> dict[int, dict[int, float]]:
        """By node: the share of its traffic that stops at each destination."""
        ends: dict[int, dict[int, float]] = {}
        for node in self.downstream_first:
            onward = [{node: 1.0} if way == STOPS else ends[self.head[way]] for way in self.ways[node]]
            ends[node] = onward[0] if len(onward) == 1 else defaultdict(float)
            for share, further in zip(self.shares[node], onward, strict=True) if len(onward) > 1 else ():
                for sink, part in further.items():
                    ends[node][sink] += share * part
        return ends

    def destination(self, node: int) -> int:
        """Where most of its traffic ends."""
        return max(self.ends[node], key=self.ends[node].__getitem__)

    @cached_property
    def arrivals(self) -> dict[int, float]:
        """What the plan brings to each destination, the largest first."""
        amounts = {
            node: self.taking(node)[ways.index(STOPS)] for node, ways in self.ways.items() if STOPS in ways
        }
        return dict(sorted(amounts.items(), key=lambda each: (-round(each[1], 6), each[0])))

    def is_exit(self, sink: int) -> bool:
        return total(self.problem.nodes[sink].demand) == math.inf

    @cached_property
    def names(self) -> dict[int, str]:
        """Of the destinations. An exit that is only a point on a road is called by that road."""
        names = {sink: self._name(sink) for sink in self.arrivals}
        repeats = Counter(names.values())
        for sink, name in names.items():
            if repeats[name] > 1:
                node_id = self.problem.nodes[sink].id
                streets = self.places.streets_at(node_id)
                others = [street for street in streets if street not in name]
                names[sink] = f"{name} ({others[0] if others else self.places.crossing(node_id, *streets)})"
        return names

    def is_roadside(self, sink: int) -> bool:
        """Whether it is an exit that has no name but its street's."""
        node = self.problem.nodes[sink]
        has_own_name = node.name and node.name not in self.places.streets_at(node.id)
        return bool(
            self.is_exit(sink) and self.approaches[sink] and self.places.has_streets and not has_own_name
        )

    def _name(self, sink: int) -> str:
        if not self.is_roadside(sink):
            return self.places.node(self.problem.nodes[sink].id)
        last = self.problem.links[max(self.approaches[sink], key=self.load.__getitem__)]
        heading = self.places.heading(last.id)
        if last.name:
            return " ".join(filter(None, [last.name, heading, "exit"]))
        return (
            f"{heading} exit off {self.places.street(last.id).partition(' off ')[2] or 'the ramp'}".lstrip()
        )

    @cached_property
    def closed(self) -> Intervals:
        return closed_intervals(self.problem, self.plan)
