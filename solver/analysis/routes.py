"""A plan as routes with departure windows: who leaves when, and by which way.

`runs` finds the stretches travelled without a stop, `journeys` joins them across waits, and
`whole_numbers` turns fractions of a vehicle into whole numbers that add up.
Complexity: that of `runs`, and then linear in the total length of the routes.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.curves import Curve, running_total
from solver.analysis.intervals import least, most, offsets, total, unbroken
from solver.analysis.journeys import join_runs
from solver.analysis.ledger import Ledger
from solver.analysis.runs import Runs, find_runs
from solver.analysis.whole_numbers import apportion, round_table
from solver.junctions.lifting import with_turns
from solver.model import Floats, Ints, Plan, Problem, Profile
from solver.model.profile import listed_values
from solver.reachability import Digraph

_NOISE = 1e-11  # of all that moves, and of the horizon


class Batches(NamedTuple):
    """Amounts that leave from `start` to `end`, and arrive from `first_arrival` to `last_arrival`."""

    route: Ints
    start: Floats
    end: Floats
    first_arrival: Floats
    last_arrival: Floats
    amount: Floats

    @property
    def rate(self) -> Floats:
        return self.amount / (self.end - self.start)


class Waits(NamedTuple):
    """Stops on the way, from when the first of an amount comes until the last of it goes on."""

    route: Ints
    node: Ints
    start: Floats
    end: Floats
    amount: Floats


@dataclass(frozen=True, eq=False)
class Routes:
    """Nodes, links and commodities are given by their places in the problem."""

    source: Ints
    destination: Ints
    commodity: Ints
    first: Ints  # route i follows links[first[i] : first[i + 1]]
    links: Ints
    batches: Batches  # each at a steady rate
    waits: Waits
    is_countable: bool  # the amounts are of things, such as vehicles, that people count

    def __len__(self) -> int:
        return len(self.source)

    def path(self, route: int) -> Ints:
        return self.links[self.first[route] : self.first[route + 1]]

    @cached_property
    def amount(self) -> Floats:
        return total(self.batches.route, self.batches.amount, len(self))

    @cached_property
    def count(self) -> Floats:
        """`amount` for people: whole, if countable, with the total of each source and destination kept."""
        if not self.is_countable:
            return self.amount
        goods, nodes = self.commodity.max(initial=0) + 1, self.destination.max(initial=0) + 1
        row, column = self.source * goods + self.commodity, self.destination * goods + self.commodity
        _, sample, cell = np.unique(row * nodes + self.destination, return_index=True, return_inverse=True)
        return apportion(
            cell, self.amount, round_table(row[sample], column[sample], total(cell, self.amount))
        )

    @cached_property
    def windows(self) -> Batches:
        """Unbroken intervals of departure, by route and time, with shares of `count` that are not 0."""
        each = self.batches
        window = unbroken(each.route, each.start, each.end, _NOISE * each.last_arrival.max(initial=0))
        route, amount = most(window, each.route).astype(np.int64), total(window, each.amount)
        if self.is_countable:
            amount = apportion(route, amount, self.count)
        times = (least(window, each.start), most(window, each.end))
        arrivals = (least(window, each.first_arrival), most(window, each.last_arrival))
        return Batches._make(column[amount > 0] for column in (route, *times, *arrivals, amount))

    def departures(self, chosen: NDArray[np.bool_] | None = None) -> Curve:
        """How much has left by each time, on the chosen routes or on all."""
        each = self._batches_of(chosen)
        return running_total(each.start, each.end, each.amount)

    def arrivals(self, chosen: NDArray[np.bool_] | None = None) -> Curve:
        each = self._batches_of(chosen)
        return running_total(each.first_arrival, each.last_arrival, each.amount)

    def link_totals(self, links: int, chosen: NDArray[np.bool_] | None = None) -> Floats:
        amount = self.amount if chosen is None else self.amount * chosen
        return total(self.links, np.repeat(amount, np.diff(self.first)), links)

    def _batches_of(self, chosen: NDArray[np.bool_] | None) -> Batches:
        each = self.batches
        return each if chosen is None else Batches._make(column[chosen[each.route]] for column in each)


def find_routes(problem: Problem, plan: Plan) -> Routes:
    if not (problem.task.junctions and len(plan.flows)):
        return _routes(problem, plan)
    larger, lifted, junction = with_turns(problem, plan)
    routes = _routes(larger, lifted)
    is_real = routes.links < len(problem.links)
    return replace(
        routes,
        source=junction[routes.source],
        destination=junction[routes.destination],
        first=np.append(0, np.cumsum(is_real))[routes.first],
        links=routes.links[is_real],
        waits=routes.waits._replace(node=junction[routes.waits.node]),
    )


def _routes(problem: Problem, plan: Plan) -> Routes:
    ledger, numbering = Ledger(problem, plan), _RouteIndex()
    goods = problem.commodities or ("",)
    found = [
        numbering.enter(find_runs(ledger, index), goods.index(name) if name in goods else 0)
        for index, name in enumerate(ledger.flows.commodities)
    ]
    batches = Batches._make(map(np.concatenate, zip(*(each for each, _ in found), strict=True)))
    waits = Waits._make(map(np.concatenate, zip(*(each for _, each in found), strict=True)))
    commodity, source, destination = (
        np.array([key[:3] for key in numbering.numbers], np.int64).reshape(-1, 3).T
    )
    paths = [key[3] for key in numbering.numbers]
    first = offsets(np.array([len(path) // 8 for path in paths], np.int64))
    links = np.frombuffer(b"".join(paths), np.int64)
    is_countable = _is_countable(ledger, float(batches.amount.sum()))
    return Routes(source, destination, commodity, first, links, batches, waits, is_countable)


class _RouteIndex:
    """Numbers routes. Journeys over the same links share one, whatever their waits and times."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[int, int, int, bytes], int] = {}

    def enter(self, runs: Runs, commodity: int) -> tuple[Batches, Waits]:
        journeys = join_runs(runs)
        run, start, end, _ = runs.departures.where(journeys.legs)
        duration = runs.duration[run]
        kept = np.flatnonzero(journeys.amount > _NOISE * journeys.amount.sum())
        first, last = journeys.first[kept], journeys.first[kept + 1] - 1
        route, amount = self._number(runs, commodity, run.tolist(), first, last), journeys.amount[kept]
        batches = Batches(
            route, start[first], end[first], (start + duration)[last], (end + duration)[last], amount
        )

        waiter = np.repeat(np.arange(len(kept)), last - first)
        leg = first[waiter] + np.arange(len(waiter)) - offsets(last - first)[waiter]
        return batches, Waits(
            route[waiter], runs.stop[run[leg]], (start + duration)[leg], end[leg + 1], amount[waiter]
        )

    def _number(self, runs: Runs, commodity: int, run_of_leg: list[int], first: Ints, last: Ints) -> Ints:
        origin, stop, data = runs.origin.tolist(), runs.stop.tolist(), runs.links.astype(np.int64).tobytes()
        paths = [data[begin:end] for begin, end in pairwise((8 * runs.first).tolist())]
        chains = [
            tuple(run_of_leg[begin:end])
            for begin, end in zip(first.tolist(), (last + 1).tolist(), strict=True)
        ]
        number = {}
        for chain in dict.fromkeys(chains):
            key = (commodity, origin[chain[0]], stop[chain[-1]], b"".join(paths[run] for run in chain))
            number[chain] = self.numbers.setdefault(key, len(self.numbers))
        return np.fromiter(map(number.__getitem__, chains), np.int64, len(chains))


def _is_countable(ledger: Ledger, moving: float) -> bool:
    """On a grid, with whole supplies, and enough of them or a whole number."""
    amounts = (node.supply for node in ledger.problem.nodes)
    supplies = [
        each for amount in amounts for each in (amount.values() if isinstance(amount, dict) else [amount])
    ]
    are_whole = all(each == math.inf or each % 1 == 0 for each in supplies)
    return ledger.step is not None and are_whole and (moving >= 100 or abs(moving - round(moving)) < 1e-6)


class Drives(NamedTuple):
    """How long a plan keeps people on the road, beside the least that is possible."""

    mean: float  # without waits
    mean_shortest: float  # if everyone had the road to the nearest destination to themselves


def measure_drives(ledger: Ledger, routes: Routes) -> Drives:
    """Both use the links' own times, so that rounding to the grid favours neither. Needs some route."""
    problem, flows, link = ledger.problem, ledger.flows, ledger.link_of_row
    quickest = np.array([min(listed_values(each.transit)) for each in problem.links], np.float64)
    varies = np.array([isinstance(each.transit, Profile) for each in problem.links])
    transit = np.where(varies[link], np.maximum(flows.transit, quickest[link]), quickest[link])

    usable = np.flatnonzero([max(listed_values(each.capacity)) > 0 for each in problem.links])
    sinks = np.union1d(np.flatnonzero([bool(node.demand) for node in problem.nodes]), routes.destination)
    shortest = Digraph.of(problem).only(usable).distances_to(sinks, quickest[usable])[routes.source]
    moving = routes.amount.sum()
    return Drives(float(flows.amount @ transit / moving), float(routes.amount @ shortest / moving))
