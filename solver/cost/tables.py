"""Every quantity by link or node and by layer, where a layer is one step or all later time at once."""

from typing import NamedTuple

import numpy as np

from solver.cost.priced_grid import Curve, PricedGrid, as_floats
from solver.grid import NEVER, Grid, Series
from solver.grid.sampling import in_steps
from solver.model import Floats, Ints, Profile, total
from solver.model.profile import change_times, value_at


class Tables(NamedTuple):
    """Amounts are in units a layer. A link's cost is `link_cost` plus its curve, if it has one."""

    capacity: Floats
    min_flow: Floats
    arrival: Ints  # the layer in which what enters comes out
    link_cost: Floats
    tariff: Floats
    curves: list[tuple[int, slice, Curve]]  # a link, the layers in which the curve holds, the curve
    storage: Floats
    storage_cost: Floats
    least_stock: Floats  # at the start of each layer, before any supply appears, and at the end
    gains: Floats  # positive inflow; these and the rest but `release` are by commodity first
    dues: Floats
    release: Ints
    deadline: Ints
    late_gains: Floats  # by node: inflow after the last layer
    late_dues: Floats

    @property
    def layers(self) -> int:
        return self.storage.shape[1]


def step_tables(priced: PricedGrid, steps: int) -> Tables:
    """The first so many steps, exactly."""
    grid, shape = priced.grid, priced.supply.shape
    inflow = priced.inflow.dense(steps).astype(np.float64).reshape(*shape, steps)
    return Tables(
        capacity=as_floats(grid.capacity.dense(steps)),
        min_flow=as_floats(grid.min_flow.dense(steps)),
        arrival=grid.transit.dense(steps) + np.arange(steps),
        link_cost=priced.link_cost.dense(steps).astype(np.float64),
        tariff=priced.tariff.dense(steps).astype(np.float64),
        curves=[(link, slice(0, steps), curve) for link, curve in priced.curves.items()],
        storage=as_floats(grid.storage.dense(steps)),
        storage_cost=priced.storage_cost.dense(steps).astype(np.float64),
        least_stock=_least_stocks(grid, steps),
        gains=np.maximum(inflow, 0),
        dues=np.maximum(-inflow, 0),
        release=grid.release,
        deadline=priced.deadline,
        late_gains=_total(priced.inflow, steps, NEVER).reshape(shape),
        late_dues=_total(priced.inflow._replace(values=-priced.inflow.values), steps, NEVER).reshape(shape),
    )


def relaxed_tables(priced: PricedGrid, steps: int) -> Tables:
    """The first so many steps, then one layer for all time up to the task's horizon or for ever.

    In that layer travel and waiting take no time, capacities are added up and each price is at its
    lowest. So every plan, however long, fits these tables at no greater cost, unless waiting earns money.
    """
    grid, now = priced.grid, step_tables(priced, steps)
    until = NEVER if grid.horizon is None else grid.horizon
    prices = _least(priced.link_cost, steps)
    widest = as_floats(-_least(grid.capacity._replace(values=-grid.capacity.values), steps).astype(np.int64))
    curves = list(now.curves)
    for link, curve in priced.curves.items():
        if curve.is_concave and widest[link] >= priced.supply.sum():
            curves.append((link, slice(steps, None), curve))  # one load costs no more than its parts
        else:
            prices[link] += curve.at(curve.tariffs[0]).best_price(widest[link] / grid.scale)
    nothing = np.zeros(grid.node_count)
    return Tables(
        capacity=np.c_[now.capacity, _total(grid.capacity, steps, until)],
        min_flow=np.c_[now.min_flow, np.zeros(grid.link_count)],
        arrival=np.c_[np.minimum(now.arrival, steps), np.full(grid.link_count, steps)],
        link_cost=np.c_[now.link_cost, prices],
        tariff=np.c_[now.tariff, np.zeros(grid.link_count)],
        curves=curves,
        storage=np.c_[now.storage, nothing + np.inf],
        storage_cost=np.c_[now.storage_cost, nothing],
        least_stock=np.c_[now.least_stock, nothing],
        gains=np.dstack([now.gains, now.late_gains]),
        dues=np.dstack([now.dues, now.late_dues]),
        release=np.where(grid.release < until, np.minimum(grid.release, steps), NEVER),
        deadline=priced.deadline,
        late_gains=np.zeros_like(priced.supply),
        late_dues=np.zeros_like(priced.supply),
    )


def _least_stocks(grid: Grid, steps: int) -> Floats:
    """A level runs straight from one end of a step to the other, so it keeps the limit if both ends do."""
    least, ends = np.zeros((grid.node_count, steps + 1)), np.arange(steps + 1)
    for index, node in enumerate(grid.problem.nodes):
        if limit := node.min_stock:
            limit = in_steps(limit, grid.step) if isinstance(limit, Profile) else limit
            appears = np.where(ends == grid.release[index], total(node.supply), 0)
            after, before = value_at(limit, ends) - appears, value_at(limit, ends, just_before=True)
            least[index] = np.maximum(np.where(ends < steps, after, 0), before * (ends > 0))
            inner = np.array([time for time in change_times(limit) if time % 1 and time < steps])
            highest = np.maximum(value_at(limit, inner), value_at(limit, inner, just_before=True))
            for rounding in (np.floor, np.ceil):
                end = rounding(inner).astype(np.int64)
                np.maximum.at(least[index], end, highest - appears[end])
    return least * grid.scale


def _total(series: Series, start: int, end: int) -> Floats:
    """The sum of each row's positive values between two steps."""
    lengths = np.minimum(series.ends, end) - np.maximum(series.starts, start)
    counts = (lengths > 0) & (series.values > 0)
    amounts = as_floats(series.values[counts]) * np.where(
        lengths[counts] > NEVER / 2, np.inf, lengths[counts]
    )
    return np.bincount(series.owners[counts], amounts, series.rows).astype(np.float64)


def _least(series: Series, start: int) -> Floats:
    """Each row's least value from a step on."""
    least, later = np.full(series.rows, np.inf), series.ends > start
    np.minimum.at(least, series.owners[later], series.values[later])
    return least
