"""The latest order time: how much later a zone could be told to go with nobody more left behind.

Whoever is caught or cut off counts alike. The other zones keep their times, and the plan is made anew. A
later order never saves anyone, since people who are ready may wait, so the answer is found by a search
over whole steps. It starts from the time at which the zone's last vehicle could just get through on empty
roads, which is often the answer. Each trial solves only the trap, in O(log steps) trials a zone.

An order is not made anew. Its search starts from the answer for its roads, and follows it as it is worded.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.analysis.score import Score, measure
from solver.danger.caught import onset, own_amount
from solver.danger.closing import has_danger, reduce_danger
from solver.danger.trap import find_trap
from solver.junctions import turn_table
from solver.junctions.expansion import expand
from solver.model import ANY, Node, Plan, Problem, Profile, Task, Varying, reasons, total
from solver.model.normal_form import normalised
from solver.model.profile import change_times, end_of, highest, points_between
from solver.model.reshaping import delayed
from solver.progress import Progress, Report, ignore
from solver.reachability import Digraph
from solver.trimming import trimmed

_NOISE = 1e-7  # of all who are in the trap
_ORDER_NOISE = 1e-4
_MOST_FOLLOWED = 30_000_000  # nodes times steps

_Follow = Callable[[str, int], float]
"""All whom an order loses, if a zone is told so many steps later."""


class ZoneSafety(NamedTuple):
    """Times are in the problem's unit."""

    zone: str  # empty for the people who are in none
    amount: float
    caught: float
    told: float  # when it is told to go
    arrival: float  # of the first danger at any of its nodes; infinite if none comes
    latest_order: float | None  # infinite if it may wait for ever; None if nobody there can be saved
    savable: float = 0  # the most that would be saved besides, were it told at the start

    @property
    def spare(self) -> float | None:
        return None if self.latest_order is None else self.latest_order - self.told


def zone_safety(problem: Problem, plan: Plan, *, progress: Report = ignore) -> list[ZoneSafety]:
    """For each zone with people, the most urgent first. There are none unless people flee a danger."""
    task = problem.task
    if task.fills or task.traits.is_one_trip or problem.commodities or not has_danger(problem):
        return []
    problem = normalised(trimmed(problem), 2 * plan.horizon)
    amount, caught, stranded = Counter[str](), Counter[str](), Counter[str]()
    arrival: dict[str, float] = {}
    for node in problem.nodes:
        own, left = own_amount(problem, node), plan.stranded.get(node.id, 0)
        for sums, part in (
            (amount, own),
            (stranded, left),
            (caught, left * (plan.reasons.get(node.id) == reasons.CAUGHT)),
        ):
            sums[node.zone] += part  # type: ignore[assignment]
        if node.danger and (node.zone or own):
            arrival[node.zone] = min(arrival.get(node.zone, math.inf), onset(node))
    if sum(amount.values()) == math.inf or any(end_of(node.inflow) == math.inf for node in problem.nodes):
        return []
    held = plan.order.delays if plan.order else {}
    starts, trap, found = order_times(problem), _Trap(_as_planned(problem, plan)), []
    follow = _follower(problem, plan)
    for done, zone in enumerate(zones := [zone for zone in amount if amount[zone]]):
        progress(Progress("Finding the latest order times", done / len(zones)))
        start, is_lost = starts[zone] + held.get(zone, 0), stranded[zone] > amount[zone] * (1 - _NOISE)
        latest = None if is_lost else round(start + trap.spare_time(zone, follow), 9)
        savable = trap.saved_by_starting(zone) if caught[zone] and start > 0 else 0
        figures = round(amount[zone], 6), caught[zone], start, arrival.get(zone, math.inf), latest, savable
        found.append(ZoneSafety(zone, *figures))
    return sorted(found, key=lambda each: (-each.caught, each.spare or 0, each.zone))


def order_times(problem: Problem) -> dict[str, float]:
    """When each zone is told to go: its first release, or the first point of an inflow's profile."""
    times: dict[str, float] = {}
    for node in (node for node in problem.nodes if node.supply or node.inflow):
        begins = [node.release] * bool(node.supply) + [min(change_times(node.inflow), default=0)] * bool(
            node.inflow
        )
        times[node.zone] = min(times.get(node.zone, math.inf), *begins)
    return times


def last_ready(node: Node) -> float:
    return max(node.release if node.supply else 0, end_of(node.inflow))


def put_off(node: Node, delay: float) -> Node:
    """With its people ready so much later."""
    return replace(
        node, release=max(node.release + delay, 0), inflow=node.inflow and delayed(node.inflow, delay)
    )


def _follower(problem: Problem, plan: Plan) -> _Follow | None:
    if not plan.order:
        return None
    from solver.orders.following import lost_if_later  # loads numba

    return cache(lost_if_later(problem, plan))


def _as_planned(problem: Problem, plan: Plan) -> Problem:
    """The plain problem on the plan's grid. An order keeps its own roads and its own stages."""
    if order := plan.order:
        ways = {way for each in order.ways().values() for way in each}
        links = tuple(link if link.id in ways else replace(link, capacity=0) for link in problem.links)
        nodes = tuple(
            put_off(node, delay) if (delay := order.delays.get(node.zone)) else node for node in problem.nodes
        )
        problem = replace(problem, nodes=nodes, links=links)
    if problem.task.junctions:
        problem = expand(problem, turn_table(problem)).problem
    return reduce_danger(replace(problem, step=plan.step or problem.step, task=Task())).problem


class _Trap:
    def __init__(self, plain: Problem) -> None:
        self.problem, self.step = find_trap(plain), plain.step or 1
        nodes, links = self.problem.nodes, self.problem.links
        self.noise = _NOISE * (1 + sum(own_amount(plain, node) for node in nodes))
        self.told = order_times(self.problem)
        closes = np.array([end_of(link.capacity) for link in links], np.float64)
        goals = np.array([node.deadline_of() if node.demand else -math.inf for node in nodes], np.float64)
        transit = np.array([highest(link.transit) for link in links], np.float64)
        self.latest = Digraph.of(self.problem).latest_departures(goals, transit, closes)
        changes = (
            time for link in links for each in (link.capacity, link.transit) for time in change_times(each)
        )
        # From this step on, a delay changes nothing.
        self.most = math.ceil(max([0, *changes, *goals[np.isfinite(goals)]]) / self.step) + 1
        self.most_followed = _MOST_FOLLOWED // len(plain.nodes)

    def spare_time(self, zone: str, follow: _Follow | None) -> float:
        """A delay too long for an order to be followed step by step is that of the best plan on its roads."""
        steps = self._spare_steps(zone)
        if follow and steps < min(self.most, self.most_followed):
            allowed = follow("", 0) + max(self.noise, _ORDER_NOISE)
            steps = _last_true(lambda later: follow(zone, later) <= allowed, steps, self.most)
        return math.inf if steps == self.most else steps * self.step

    def saved_by_starting(self, zone: str) -> float:
        told = self.told.get(zone, 0)
        nodes = tuple(put_off(node, -told) if node.zone == zone else node for node in self.problem.nodes)
        return self.least - measure(replace(self.problem, nodes=nodes)).stranded

    def _spare_steps(self, zone: str) -> int:
        nodes = self.problem.nodes
        homes = [
            place for place, node in enumerate(nodes) if node.zone == zone and (node.supply or node.inflow)
        ]
        if not any(self.latest[home] > 0 for home in homes):
            return self.most
        slack = min(self.latest[home] - last_ready(nodes[home]) for home in homes if self.latest[home] > 0)
        others = [replace(node, supply=0, inflow=0) if node.zone == zone else node for node in nodes]
        rest = measure(replace(self.problem, nodes=tuple(others)))

        def loses_no_more(steps: int) -> bool:
            return self._stranded(zone, steps, rest) <= self.least + self.noise

        return _last_true(loses_no_more, int(min(max(slack / self.step, 0), self.most)), self.most)

    @cached_property
    def least(self) -> float:
        return measure(self.problem).stranded

    def _stranded(self, zone: str, steps: int, rest: Score) -> float:
        """With the zone so many steps later. `rest` is the score of the others alone."""
        problem, delay = self.problem, steps * self.step
        start = max(math.floor(self.told[zone] / self.step) + steps - 1, 0) * self.step
        shares_shelters = any(0 < total(node.demand) < ANY for node in problem.nodes)
        if rest.value is None or rest.value > start or (rest.value and shares_shelters):
            nodes = (put_off(node, delay) if node.zone == zone else node for node in problem.nodes)
            return measure(replace(problem, nodes=tuple(nodes))).stranded
        # The others are out before it starts. So it is solved alone, without the empty hours before then.
        own = (
            put_off(n, delay - start) if n.zone == zone else replace(n, supply=0, inflow=0)
            for n in problem.nodes
        )
        later = (
            replace(n, deadline=max(n.deadline_of() - start, 0), storage=_since(n.storage, start))
            for n in own
        )
        links = (
            replace(k, capacity=_since(k.capacity, start), transit=_since(k.transit, start))
            for k in problem.links
        )
        return rest.stranded + measure(replace(problem, nodes=tuple(later), links=tuple(links))).stranded


def _since(quantity: Varying, start: float) -> Varying:
    """With its clock set to 0 at that time."""
    if not isinstance(quantity, Profile):
        return quantity
    points = points_between(quantity, start, max(start, quantity.points[-1][0]) + 1)
    return replace(quantity, points=tuple((time - start, value) for time, value in points))


def _last_true(holds: Callable[[int], bool], guess: int, most: int) -> int:
    """The last of 0 to `most` for which it holds, given that it does up to some point and at 0."""
    low, high, trial, stride = 0, most + 1, max(guess, 1), 1
    while high - low > 1:
        low, high = (trial, high) if holds(trial) else (low, trial)
        # Ever longer strides away from the guess, until the answer has been passed; then halves.
        trial = low + stride if high > most else high - stride if low == 0 else (low + high) // 2
        trial = trial if low < trial < high else most if high > most else (low + high) // 2
        stride *= 4
    return low
