"""The passes of one solve: an estimate if it will be long, the growth, and a second if shelters fill."""

import numpy as np

from solver.evacuation.augmenting.growth import Growth, grow, least_steps
from solver.evacuation.augmenting.priority import ranked_network
from solver.evacuation.augmenting.reassigning import reassigned
from solver.evacuation.state.flow import bytes_per_step
from solver.evacuation.state.network import LONGEST, Network, build_network
from solver.evacuation.steady.replanning import Replanner
from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.memory import require_memory
from solver.grid.series import stack
from solver.grid.transit import round_along
from solver.progress import Progress, Report

_QUICK_SOLVE, _LONG_SOLVE = 300_000, 8_000_000  # arcs times steps
_COARSE_STEPS, _MOST_COARSE_STEPS = 16, 100


def first_pass(grid: Grid, report: Report) -> Growth:
    """The most that can be delivered, in the fewest steps."""
    traits = grid.problem.task.traits
    network = (
        ranked_network(grid, grid.horizon or 0, report) if traits.ranks_terminals else build_network(grid)
    )
    limit = NEVER if grid.horizon is None else grid.horizon
    least = min(least_steps(network), limit)
    replanner = Replanner(grid, network, report)
    last_supply = network.supply.starts.max()
    expected = min(max(least, replanner.last_step, int(last_supply + last_supply // 8)), limit)
    if (
        min(max(expected, int(network.capacity.starts.max(initial=0))), limit) * len(network.tail)
        > _LONG_SOLVE
    ):
        expected = max(least, _coarse_horizon(grid, network, limit, expected, report))
        require_memory(grid, expected, bytes_per_step(network))
        if grid.problem.step is not None and expected < limit:
            report(Progress("Estimating", estimate=grid.time(expected)))
    expected += expected // 32 + 16
    growth = grow(grid, network, grid.horizon, report, expected, replanner, reassigns=traits.ranks_arrivals)
    return growth if traits.ranks_arrivals else reassigned(grid, growth, grid.horizon, report)


def steadied(grid: Grid, growth: Growth, report: Report) -> Growth:
    """The same horizon and amount delivered, with nobody late for having made way in a shelter.

    Fixing when shelters admit people makes them plain exits. But meeting those times exactly is slow, so
    a large flow is kept as it is, unless the arrivals count or someone is left outside a sink.
    """
    is_large = growth.steps * len(growth.network.tail) > _QUICK_SOLVE
    may_stay = is_large and not (grid.problem.task.traits.ranks_arrivals or growth.is_preflow)
    if may_stay or not growth.is_reassigned:
        return growth
    network, steps = growth.network, growth.steps
    fixed = network.first_intake + np.flatnonzero(network.supersinks < len(network.room) - 1)
    spare = growth.flow.room_left[network.head[fixed], None] // steps
    admitted = growth.flow.entering[fixed, :steps] + spare
    admitted = np.minimum(admitted, network.capacity.take(fixed).dense(steps))
    order = np.arange(len(network.tail))
    order[fixed] = len(order) + np.arange(len(fixed))
    capacity = stack(network.capacity, Series.of_table(admitted)).take(order)
    flow = grow(grid, network._replace(capacity=capacity), steps, report, steps).flow
    # Admitting earlier than was fixed does no harm, and lets the removal of waits end queues at the door.
    flow.edges["capacity"][network.send_edge[fixed]] = UNLIMITED
    return growth._replace(flow=flow, is_reassigned=False)


def _coarse_horizon(grid: Grid, network: Network, limit: int, guess: int, report: Report) -> int:
    """In the steps of the grid, from a solve in which several of them count as one."""
    factor = max(min(guess, LONGEST) // _COARSE_STEPS, 4)
    while True:
        steps = min(-(-limit // factor), _MOST_COARSE_STEPS)
        pilot = grow(grid, _coarsen(network, factor), steps, lambda _: report(Progress("Estimating")))
        if not pilot.is_cut_short or steps * factor >= limit:
            return min(pilot.steps * factor, limit)
        if steps * factor >= LONGEST:
            return max(guess, LONGEST)
        factor *= 4


def _coarsen(network: Network, factor: int) -> Network:
    """With so many steps joined into one. Its answers are only hints."""
    to_sink = np.where(network.steps_to_sink < LONGEST, network.steps_to_sink, 0) / factor
    rounded = round_along(network.transit / factor, to_sink[network.tail], to_sink[network.head])
    transit, edges = np.where(network.transit > 0, rounded, 0).astype(np.int32), network.edges.copy()
    edges["shift"] = np.sign(edges["shift"]) * transit[edges["arc"]]
    return network._replace(
        transit=transit,
        edges=edges,
        capacity=_summed(network.capacity, factor),
        supply=_summed(network.supply, factor),
        steps_to_sink=np.where(network.steps_to_sink < LONGEST, network.steps_to_sink // factor, LONGEST),
    )


def _summed(series: Series, factor: int) -> Series:
    """Each row's sum over each run of `factor` steps."""
    changes = series._replace(values=np.minimum(series.values, UNLIMITED // factor)).changes
    block, into = np.divmod(series.starts, factor)
    # A change counts in part for its own block, and in full from the next.
    parts = np.append(changes * (factor - into), changes * into)
    return Series.of_changes(series.rows, np.tile(series.owners, 2), np.append(block, block + 1), parts)
