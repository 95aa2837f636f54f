"""What the grid leaves out: costs by the step, cost curves, and amounts by commodity."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from solver.grid import NEVER, UNLIMITED, Grid, Series, build_grid, sampling
from solver.model import Amount, Floats, Ints, Link, Problem, Varying
from solver.model.problem import Point
from solver.model.profile import highest, lowest

_NEGLIGIBLE = 1e5  # times smaller than the largest commodity


class Curve(NamedTuple):
    """A cost curve: `slopes[i]` is the price of each item from `breaks[i]` to `breaks[i + 1]`."""

    breaks: Floats  # from 0 to infinity
    slopes: Floats
    energy: Floats | None = None  # of a pump, for each item in each piece; the tariff prices it
    tariffs: tuple[float, float] = (0, 0)  # the lowest and the highest

    @classmethod
    def of(cls, link: Link, step: float = 1) -> "Curve":
        own = cls._through(link.cost_curve)
        if not (link.power and link.tariff):
            return own
        power = cls._through([(rate * step, drawn * step) for rate, drawn in link.power])
        breaks = np.union1d(own.breaks, power.breaks)
        slopes, energy = (each.slopes[np.searchsorted(each.breaks, breaks[1:]) - 1] for each in (own, power))
        return cls(breaks, slopes, energy, (lowest(link.tariff), highest(link.tariff)))

    @classmethod
    def _through(cls, corners: Sequence[Point]) -> "Curve":
        points = [(0.0, 0.0), *(point for point in corners if point[0] > 0)]
        breaks, slopes = [], [np.nan]
        for (amount, cost), (next_amount, next_cost) in pairwise(points):
            slope = (next_cost - cost) / (next_amount - amount)
            if not abs(slope - slopes[-1]) <= 1e-12 * abs(slope):
                breaks.append(amount)
                slopes.append(slope)
        return cls(np.array([*(breaks or [0.0]), np.inf]), np.array(slopes[1:] or [0.0]))

    @property
    def is_convex(self) -> bool:
        return all(np.all(np.diff(self.at(tariff).slopes) >= 0) for tariff in self.tariffs)

    @property
    def is_concave(self) -> bool:
        return self.energy is None and bool(np.all(np.diff(self.slopes) < 0))

    def at(self, tariff: float) -> "Curve":
        return self if self.energy is None else Curve(self.breaks, self.slopes + tariff * self.energy)

    def cost(self, amount: float) -> float:
        return float(np.diff(np.minimum(self.breaks, amount)) @ self.slopes)

    def best_price(self, most: float) -> float:
        """The least cost per item of any amount up to `most`."""
        amounts = [each for each in np.minimum(self.breaks, most).tolist() if each > 0]
        prices = (self.cost(each) / each if each < np.inf else self.slopes[-1] for each in amounts)
        return float(min(prices, default=0))


class PricedGrid(NamedTuple):
    """Amounts are in the grid's units, as floats with infinity for no limit. Costs are per item."""

    grid: Grid
    supply: Floats  # by commodity and node
    demand: Floats
    deadline: Ints
    inflow: Series  # a row for each commodity and node, as far as the task answers for it
    link_cost: Series
    tariff: Series
    storage_cost: Series  # for one step
    curves: dict[int, Curve]  # by link

    @property
    def problem(self) -> Problem:
        return self.grid.problem

    @property
    def is_fill(self) -> bool:
        return self.problem.task.goal == "fill"

    @property
    def time_may_hurt(self) -> bool:
        """Whether a finished plan may break a rule, or cost more, by being counted as longer."""
        return self.is_fill or bool(self.grid.min_flow.values.any())

    @property
    def is_convex(self) -> bool:
        return all(curve.is_convex for curve in self.curves.values())

    @property
    def magnification(self) -> Floats:
        """By commodity. One that a solver's tolerances would lose beside the largest is counted as large."""
        amounts = np.nan_to_num(np.maximum(self.supply, self.demand if self.is_fill else 0), posinf=0)
        sizes = amounts.max(axis=1, initial=0)
        np.maximum.at(sizes, self.inflow.owners // self.grid.node_count, np.abs(self.inflow.values))
        ratios = np.divide(sizes.max(), sizes, out=np.ones_like(sizes), where=sizes > 0)
        return np.where(ratios > _NEGLIGIBLE, 2 ** np.floor(np.log2(ratios)), 1)


def price_grid(problem: Problem, step: float) -> PricedGrid:
    grid = build_grid(problem, step)
    supply, demand = as_floats(grid.supply)[None], as_floats(grid.demand)[None]
    deadline, inflow = grid.deadline[None], grid.inflow
    if len(goods := problem.commodities) > 1:
        deadlines = [[node.deadline_of(good) for node in problem.nodes] for good in goods]
        deadline = sampling.whole_steps(deadlines, step, np.floor)
        inflow = _means(
            [node.inflow_of(good) for good in goods for node in problem.nodes], step, step * grid.scale
        )
        supply = _by_commodity(problem, [node.supply for node in problem.nodes]) * grid.scale
        demand = _by_commodity(problem, [node.demand for node in problem.nodes]) * grid.scale
    # An inflow that comes to an end must be served in full, except that min-cost looks no further
    # than its horizon.
    is_cut_off = (inflow.last != 0) | (problem.task.traits.is_about_cost)
    ends = np.where(is_cut_off, NEVER if grid.horizon is None else grid.horizon, NEVER)
    return PricedGrid(
        grid,
        supply,
        demand,
        deadline,
        inflow.within(np.zeros_like(ends), ends),
        _means([link.cost for link in problem.links], step, 1),
        _means([link.tariff for link in problem.links], step, 1),
        _means([node.storage_cost for node in problem.nodes], step, step),
        {
            index: Curve.of(link, step)
            for index, link in enumerate(problem.links)
            if link.cost_curve or link.tariff
        },
    )


def as_floats(units: Ints) -> Floats:
    return np.where(units >= UNLIMITED, np.inf, units)


def _by_commodity(problem: Problem, amounts: list[Amount]) -> Floats:
    """A plain number is 0 or "any", and holds for every commodity."""
    rows = [
        [amount.get(name, 0) if isinstance(amount, dict) else amount for amount in amounts]
        for name in problem.commodities
    ]
    return np.array(rows, np.float64)


def _means(quantities: list[Varying], step: float, factor: float) -> Series:
    """A rate is steady within a step, so it pays the mean price of the step."""
    pieces = sampling.sample(quantities, step, sampling.mean).times(factor)
    return Series.of_pieces(pieces.rows, pieces.owners, pieces.starts, cast(Ints, pieces.values))
