"""The passes of one solve. Each is exact by itself; the earlier ones only make the plan neater.

A solve on a coarse grid gives an estimate and routes. The growth tries those routes first. Then, unless
arrivals must be the earliest at every moment, the flow is laid again for the horizon now known.
"""

import numpy as np

from solver.compiled import kernel
from solver.evacuation import bits
from solver.evacuation.coarse import coarsen
from solver.evacuation.flow import Flow, bytes_per_step
from solver.evacuation.growth import Growth, grow, least_steps, refill
from solver.evacuation.network import Network, build_network
from solver.evacuation.outcome import moves_most
from solver.evacuation.priority import ranked_network
from solver.evacuation.static_routes import Usage, routes_like
from solver.grid import NEVER, UNLIMITED, Grid, Series
from solver.grid.memory import require_memory
from solver.grid.series import stack
from solver.model import Ints
from solver.progress import Progress, Report

_LEAST_FACTOR = 4
_COARSE_STEPS, _MOST_COARSE_STEPS = 12, 100


def first_pass(grid: Grid, report: Report) -> Growth:
    is_ranked = grid.problem.task.kind == "priority"
    network = ranked_network(grid, grid.horizon or 0, report) if is_ranked else build_network(grid)
    if moves_most(grid):
        return grow(grid, network, grid.horizon, report)
    pilot, factor = _coarse_growth(grid, network, report)
    expected = pilot.steps * factor
    if grid.problem.step is not None and expected * grid.link_count > 5_000_000:
        report(Progress("Estimating", estimate=grid.time(expected)))
    routes = routes_like(grid, network, _usage(pilot, factor)) if _wants_earliest(grid) else None
    return grow(grid, network, grid.horizon, report, routes, expected + expected // 16 + factor)


def steadied(grid: Grid, growth: Growth, report: Report) -> Growth:
    """The same horizon and amount delivered, with nobody kept back needlessly, on steadier routes."""
    # Those who made way in a full shelter were sent on only when their place was needed. Fixing when
    # such shelters admit people makes them plain exits, and then nobody is turned away.
    first = growth
    while growth.flow.has_handed_over.any():
        network = _with_fixed_admissions(growth)
        routes = routes_like(grid, network, _usage(growth, 1)) if _wants_earliest(grid) else None
        growth = grow(grid, network, first.steps, report, routes, first.steps)
    if not _wants_earliest(grid):
        growth = refill(grid, growth, routes_like(grid, growth.network, _usage(growth, 1)), report)
    # Admitting earlier than was fixed does no harm, and lets the removal of waits end queues at the door.
    is_fixed = growth.network.room != first.network.room
    growth.flow.steady_capacity[is_fixed[first.network.head]] = UNLIMITED
    return first._replace(flow=growth.flow)


def _wants_earliest(grid: Grid) -> bool:
    return grid.problem.task.kind == "earliest-arrival"


def _coarse_growth(grid: Grid, network: Network, report: Report) -> tuple[Growth, int]:
    least = min(least_steps(network), NEVER if grid.horizon is None else grid.horizon)
    factor = max(least // _COARSE_STEPS, _LEAST_FACTOR)
    while True:
        require_memory(grid, least, bytes_per_step(network))
        report(Progress("Estimating"))
        limit = _MOST_COARSE_STEPS if grid.horizon is None else -(-grid.horizon // factor)
        pilot = grow(
            grid,
            coarsen(network, factor),
            min(limit, _MOST_COARSE_STEPS),
            lambda _: report(Progress("Estimating")),
        )
        if not pilot.is_cut_short or (grid.horizon is not None and limit <= _MOST_COARSE_STEPS):
            return pilot, factor
        least, factor = _MOST_COARSE_STEPS * factor, 4 * factor


def _usage(growth: Growth, factor: int) -> Usage:
    carried = growth.flow.entering.sum(axis=1)
    return Usage(carried, _used_until(growth.network, growth.flow) * factor, growth.live_steps * factor)


@kernel
def _used_until(network: Network, flow: Flow) -> Ints:
    until = np.zeros(len(network.tail), np.int64)
    for arc in range(len(until)):
        until[arc] = bits.latest(flow.usable, network.undo_edge[arc], 0, flow.entering.shape[1] - 1) + 1
    return until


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
