"""Every quantity by link or node and by layer, where a layer is one step or all later time at once."""

from typing import NamedTuple

import numpy as np

from solver.cost.priced_grid import Curve, PricedGrid, as_floats
from solver.grid import NEVER, Series
from solver.model import Floats, Ints


class Tables(NamedTuple):
    """Amounts are in units a layer. A link's cost is `link_cost` plus its curve, if it has one."""

    capacity: Floats
    min_flow: Floats
    arrival: Ints  # the layer in which what enters comes out
    link_cost: Floats
    curves: list[tuple[int, slice, Curve]]  # a link, the layers in which the curve holds, the curve
    storage: Floats
    storage_cost: Floats
    gains: Floats  # positive inflow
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
    grid, inflow = priced.grid, priced.inflow.dense(steps).astype(np.float64)
    return Tables(
        capacity=as_floats(grid.capacity.dense(steps)),
        min_flow=as_floats(grid.min_flow.dense(steps)),
        arrival=grid.transit.dense(steps) + np.arange(steps),
        link_cost=priced.link_cost.dense(steps).astype(np.float64),
        curves=[(link, slice(0, steps), curve) for link, curve in priced.curves.items()],
        storage=as_floats(grid.storage.dense(steps)),
        storage_cost=priced.storage_cost.dense(steps).astype(np.float64),
        gains=np.maximum(inflow, 0),
        dues=np.maximum(-inflow, 0),
        release=grid.release,
        deadline=grid.deadline,
        late_gains=_total(priced.inflow, steps, NEVER),
        late_dues=_total(priced.inflow._replace(values=-priced.inflow.values), steps, NEVER),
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
            prices[link] += curve.best_price(widest[link] / grid.scale)
    nothing = np.zeros(grid.node_count)
    return Tables(
        capacity=np.c_[now.capacity, _total(grid.capacity, steps, until)],
        min_flow=np.c_[now.min_flow, np.zeros(grid.link_count)],
        arrival=np.c_[np.minimum(now.arrival, steps), np.full(grid.link_count, steps)],
        link_cost=np.c_[now.link_cost, prices],
        curves=curves,
        storage=np.c_[now.storage, nothing + np.inf],
        storage_cost=np.c_[now.storage_cost, nothing],
        gains=np.c_[now.gains, now.late_gains],
        dues=np.c_[now.dues, now.late_dues],
        release=np.where(grid.release < until, np.minimum(grid.release, steps), NEVER),
        deadline=grid.deadline,
        late_gains=nothing,
        late_dues=nothing,
    )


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
