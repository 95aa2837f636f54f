"""Danger as a change to the network, and the way back.

A link's entrance closes for whoever would be on it during its danger, would leave its tail during the
tail's, or would reach its head during the head's. A node whose danger ends has a copy for each safe
period, with no way from one to the next, so that nobody waits through a danger. Its own people are in the
first. A sink that is ever in danger takes nobody.

The flows of the result are exactly the flows that keep the rule. On a grid, a danger takes up every step
that it touches, and entrances close by the transit times as the grid rounds them. That rounding follows
the distances to the sinks, so each copy of a node keeps every link out, if only as a closed one: then no
distance changes. The work is linear in the links and their periods.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.danger.caught import own_amount
from solver.grid import build_grid, choose_step
from solver.grid.sampling import snapped
from solver.model import Fault, Ints, Link, Node, Plan, Problem, ProblemError, Profile, Varying
from solver.model.part_names import PartNames
from solver.model.profile import change_times, listed_values, lowest
from solver.model.reshaping import Period, closed_between, combined, gaps_between, periods_of
from solver.progress import Report, ignore

_NAMES = PartNames("\x1e")
_ALWAYS = ((0.0, math.inf),)

_Transits = tuple[tuple[float, float], ...]
"""From when each transit time holds."""


class Reduction(NamedTuple):
    """The real nodes and links come first in `problem`, in their own order."""

    real: Problem
    problem: Problem
    real_link: Ints  # for each link of `problem`

    def restore(self, plan: Plan) -> Plan:
        """A plan of the plain network as one of the real network."""
        flows, nodes = plan.flows, self.real.node_index
        link = self.real_link[flows.link]
        flows = replace(flows, link=link, link_ids=tuple(self.real.link_index))
        return replace(
            plan,
            flows=flows.only(np.argsort(link, kind="stable")),
            cut_links=_NAMES.distinct(plan.cut_links),
            prices={name: price for name, price in plan.prices.items() if name in nodes},
            link_worth=_NAMES.summed(plan.link_worth),
            storage_worth=_NAMES.summed(plan.storage_worth),
            route=tuple(replace(leg, link=_NAMES.real(leg.link)) for leg in plan.route),
        )


def has_danger(problem: Problem) -> bool:
    dangers = [node.danger for node in problem.nodes] + [link.danger for link in problem.links]
    return any(map(periods_of, filter(None, dangers)))


def closed_problem(problem: Problem) -> Problem:
    """A plain problem with the same nodes and links, in which a junction never opens again once reached.

    Each of its plans keeps the rule. Its step is fixed, if the problem has any danger.
    """
    return reduce_danger(problem, reopens=False).problem if has_danger(problem) else problem


def reduce_danger(problem: Problem, report: Report = ignore, *, reopens: bool = True) -> Reduction:
    _refuse_unfit(problem)
    if problem.task.traits.is_continuous:
        return _Closing(problem, None, reopens).reduction()
    step = problem.step or _fitting_step(_Closing(problem, None, reopens=False).reduction().problem, report)
    return _Closing(problem, step, reopens).reduction()


def transits_of(problem: Problem, step: float | None) -> Callable[[int], _Transits]:
    """For a link's place: its transit times in steps, as the grid rounds them; or as they are, with none."""

    def given(link: int) -> _Transits:
        transit = problem.links[link].transit
        return tuple(zip(change_times(transit) or (0,), listed_values(transit), strict=True))

    if not step:
        return given
    # Departure curves are slow to put on a grid, and play no part in the rounding.
    bare = (
        replace(node, inflow=0) if node.inflow and lowest(node.inflow) >= 0 else node
        for node in problem.nodes
    )
    offsets, starts, values = (
        each.tolist() for each in build_grid(replace(problem, nodes=tuple(bare)), step).transit
    )
    pieces = tuple(zip(starts, values, strict=True))
    return lambda link: pieces[offsets[link] : offsets[link + 1]]


def _fitting_step(problem: Problem, report: Report) -> float:
    """The step that a method would choose."""
    if problem.task.heeds_cost and any(link.cost_curve for link in problem.links):
        return 1
    if problem.task.horizon is not None or problem.time_unit == "step":
        return choose_step(problem)
    from solver.evacuation.run import prepare  # loads numba

    return prepare(problem, report).step


def _refuse_unfit(problem: Problem) -> None:
    for node in (node for node in problem.nodes if node.danger and periods_of(node.danger)):
        obstacles = {
            "a machine": problem.task.traits.has_machines,
            "a node with amounts that fall due": lowest(node.inflow) < 0,
            "a tank with a least stock": node.min_stock or node.closing_stock,
        }
        for what in (what for what, holds in obstacles.items() if holds):
            cause = f"{what} cannot be in danger; close its links instead, or let the hazard only block them"
            raise ProblemError(Fault("node", node.id, "danger", cause))


class _Closing:
    """Times are in steps, if there is a grid."""

    def __init__(self, problem: Problem, step: float | None, reopens: bool) -> None:
        self.real, self.step, self.unit = problem, step, step or 1
        self.periods, self.open = cache(self._periods), cache(self._open)
        self.safe = {
            node.id: self._safe_periods(node, reopens) for node in problem.nodes if self.periods(node.danger)
        }
        nodes = [self._copy(node, 0) if node.danger else node for node in problem.nodes]
        for name, periods in self.safe.items():
            nodes += [self._copy(problem.node(name), number) for number in range(1, len(periods))]
        self.nodes = tuple(nodes)
        self.transits = transits_of(replace(problem, nodes=self.nodes), step)

    def reduction(self) -> Reduction:
        real, links, places = self.real, list(self.real.links), list(range(len(self.real.links)))
        for place, link in enumerate(real.links):
            if link.danger or link.tail in self.safe or link.head in self.safe:
                links[place], *others = self._copies(link, self.transits(place))
                links += (replace(each, id=_named(link.id, number)) for number, each in enumerate(others, 1))
                places += [place] * len(others)
        plain = replace(real, nodes=self.nodes, links=tuple(links), step=self.step or real.step)
        return Reduction(real, plain, np.array(places, np.int64))

    def _periods(self, danger: Profile | None) -> tuple[Period, ...]:
        periods = periods_of(danger)
        if not (periods and self.step):
            return periods
        starts, ends = snapped(np.array(periods).T / self.step)
        return tuple(zip(np.floor(starts).tolist(), np.ceil(ends).tolist(), strict=True))

    def _safe_periods(self, node: Node, reopens: bool) -> tuple[Period, ...]:
        """The first starts at 0, even if it ends there too."""
        dangers = self.periods(node.danger)
        if self.real.task.traits.is_one_trip and node.id == self.real.task.destination:
            return ((0, 0),)
        later = [period for period in gaps_between(dangers) if period[0] > 0 and reopens]
        return ((0, dangers[0][0]), *later)

    def _copy(self, node: Node, number: int) -> Node:
        if node.id not in self.safe:
            return replace(node, danger=None)
        if number:
            node = replace(node, id=_named(node.id, number), name=node.label, supply=0, inflow=0, demand=0)
        storage, end = node.storage, self.safe[_NAMES.real(node.id)][number][1]
        if self.real.task.fills and end < math.inf:
            # Spare stock may stay anywhere, but none may be brought here to stay.
            limit = [(0, math.inf), (max(end - bool(self.step), 0) * self.unit, own_amount(self.real, node))]
            storage = combined(storage, Profile.steps(limit), np.minimum)
        demand = dict.fromkeys(node.demand, 0.0) if isinstance(node.demand, dict) else 0
        return replace(node, danger=None, demand=demand, storage=storage)

    def _copies(self, link: Link, transits: _Transits) -> list[Link]:
        copies = []
        for before, leaving in enumerate(self.safe.get(link.tail, _ALWAYS)):
            ways = [
                (after, *self.open(link.capacity, link.min_flow, transits, link.danger, leaving, arriving))
                for after, arriving in enumerate(self.safe.get(link.head, _ALWAYS))
            ]
            for after, capacity, min_flow in [way for way in ways if way[1]] or ways[:1]:
                tail, head = _named(link.tail, before), _named(link.head, after)
                copies.append(
                    replace(link, tail=tail, head=head, capacity=capacity, min_flow=min_flow, danger=None)
                )
        is_pumped = link.demand_charge or link.change_cost or link.min_run
        if is_pumped and sum(bool(each.capacity) for each in copies) > 1:
            cause = "a pump cannot be planned across a danger that ends; let the hazard only block the link"
            raise ProblemError(Fault("link", link.id, "danger", cause))
        return copies

    def _open(
        self,
        capacity: Varying,
        min_flow: Varying,
        transits: _Transits,
        danger: Profile | None,
        leaving: Period,
        arriving: Period,
    ) -> tuple[Varying, Varying]:
        """For those who enter within one period and come out within the other."""
        for start, end in gaps_between(_entries(transits, self.periods(danger), leaving, arriving)):
            closed = start * self.unit, end * self.unit
            capacity, min_flow = closed_between(capacity, *closed), closed_between(min_flow, *closed)
        return capacity, min_flow


def _entries(
    transits: _Transits, dangers: tuple[Period, ...], leaving: Period, arriving: Period
) -> Iterator[Period]:
    """When a link may be entered."""
    ends = [*(since for since, _ in transits[1:]), math.inf]
    for (since, transit), until in zip(transits, ends, strict=True):
        first, last = (
            max(since, leaving[0], arriving[0] - transit),
            min(until, leaving[1], arriving[1] - transit),
        )
        for start, end in gaps_between(dangers):
            yield max(first, start), min(last, end - transit)


def _named(real_id: str, number: int) -> str:
    return f"{real_id}{_NAMES.mark}{number}" if number else real_id
