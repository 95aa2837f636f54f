"""The passes of one solve: an estimate if it will be long, the growth, and a second if shelters fill."""

import numpy as np

from solver.evacuation.augmenting.growth import Growth, grow, least_steps
from solver.evacuation.augmenting.priority import ranked_network
from solver.evacuation.state.flow import bytes_per_step
from solver.evacuation.state.network import LONGEST, Network, build_network
from solver.evacuation.steady.replanning import Replanner
from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.memory import require_memory
from solver.grid.series import stack
from solver.grid.transit import round_along
from solver.progress import Progress, Report

_LONG_SOLVE = 8_000_000  # arcs times steps
_COARSE_STEPS, _MOST_COARSE_STEPS = 16, 100


def first_pass(grid: Grid, report: Report) -> Growth:
    is_ranked = grid.problem.task.traits.ranks_terminals
    network = ranked_network(grid, grid.horizon or 0, report) if is_ranked else build_network(grid)
    limit = NEVER if grid.horizon is None else grid.horizon
    least = min(least_steps(network), limit)
    replanner = Replanner(grid, network, report)
    expected = min(max(least, replanner.last_step), limit)
    last_change = max(network.capacity.starts.max(initial=0), network.release.max())
    if min(max(expected, int(last_change)), limit) * len(network.tail) > _LONG_SOLVE:
        expected = max(least, _coarse_horizon(grid, network, limit, expected, report))
        require_memory(grid, expected, bytes_per_step(network))
        if grid.problem.step is not None and expected < limit:
            report(Progress("Estimating", estimate=grid.time(expected)))
    return grow(grid, network, grid.horizon, report, expected + expected // 32 + 16, replanner)


def steadied(grid: Grid, growth: Growth, report: Report) -> Growth:
    """The same horizon and amount delivered, with nobody turned away from a shelter.

    Those who made way in a full shelter were sent on only when their place was needed. Fixing when
    such shelters admit people makes them plain exits.
    """
    first = growth
    while growth.flow.has_handed_over.any():
        growth = grow(grid, _with_fixed_admissions(growth), first.steps, report, first.steps)
    # Admitting earlier than was fixed does no harm, and lets the removal of waits end queues at the door.
    is_fixed = growth.network.room != first.network.room
    growth.flow.steady_capacity[is_fixed[first.network.head]] = UNLIMITED
    return first._replace(flow=growth.flow)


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


def _with_fixed_admissions(growth: Growth) -> Network:
    network, flow = growth.network, growth.flow
    fixed = np.flatnonzero(flow.has_handed_over[network.head])
    admitted = flow.entering[fixed, : growth.steps + 1]
    rows, steps = np.indices(admitted.shape).reshape(2, -1)
    order = np.arange(len(network.tail))
    order[fixed] = len(order) + np.arange(len(fixed))
    capacity = stack(network.capacity, Series.of_pieces(len(fixed), rows, steps, admitted.ravel())).take(
        order
    )
    return network._replace(capacity=capacity, room=np.where(flow.has_handed_over, UNLIMITED, network.room))


def _coarsen(network: Network, factor: int) -> Network:
    """With so many steps joined into one. Its answers are only hints."""
    to_sink = np.where(network.steps_to_sink < LONGEST, network.steps_to_sink, 0) / factor
    rounded = round_along(network.transit / factor, to_sink[network.tail], to_sink[network.head])
    transit = np.where(network.transit > 0, rounded, 0).astype(np.int32)
    return network._replace(
        transit=transit,
        shift=np.sign(network.shift) * transit[network.arc],
        capacity=_summed(network.capacity, factor),
        release=network.release // factor,
        closes=np.where(network.closes < NEVER, -(-network.closes // factor), NEVER),
        steps_to_sink=np.where(network.steps_to_sink < LONGEST, network.steps_to_sink // factor, LONGEST),
    )


def _summed(series: Series, factor: int) -> Series:
    """Each row's sum over each run of `factor` steps."""
    owners, values = series.owners, np.minimum(series.values, UNLIMITED // factor)
    block, into = np.divmod(series.starts, factor)
    change = values - np.where(series.starts == 0, 0, np.roll(values, 1))
    # A change counts in part for its own block, and in full from the next.
    owners, block = np.tile(owners, 2), np.concatenate([block, block + 1])
    order = np.lexsort((block, owners))
    owners, block = owners[order], block[order]
    running = np.cumsum(np.concatenate([change * (factor - into), change * into])[order])
    before = np.append(0, running)[np.searchsorted(owners, np.arange(series.rows))]
    is_last = (owners != np.roll(owners, -1)) | (block != np.roll(block, -1))
    return Series.of_pieces(series.rows, owners[is_last], block[is_last], (running - before[owners])[is_last])
