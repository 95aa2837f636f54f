"""Solving on the time-expanded network: slower than the engine, but it keeps every rule.

It serves least flows, amounts that fall due and the storage limits that `storage` leaves, and finds the
very shortest drives on small networks. Maximum flows find the horizon; least-cost flows the plan.

It takes O(log T) static solves of O(m T) arcs, or O(T) of them where a longer horizon can be harder.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

from solver.evacuation.augmenting.growth import UNBOUNDED
from solver.evacuation.augmenting.priority import terminal_order
from solver.evacuation.expanded.network import (
    Expansion,
    Role,
    cheapest,
    expand,
    is_feasible,
    most_delivered,
    with_future,
)
from solver.evacuation.outcome import Outcome, inflow_totals
from solver.grid import UNLIMITED, Grid
from solver.grid.expanded import link_flows
from solver.model import Ints, ProblemError
from solver.progress import Progress, Report


def solve_expanded(grid: Grid, least_steps: int, report: Report) -> Outcome | None:
    """None if the links' least flows cannot be kept. No full plan is shorter than `least_steps`."""

    @cache
    def delivered(steps: int) -> int:
        report(Progress(f"Trying {steps:,} steps"))
        return most_delivered(expand(grid, steps, strict=False))[0]

    if grid.problem.task.moves_most:
        assert grid.horizon is not None
        network = expand(grid, grid.horizon, strict=False)
        _require_bounded(network)
        is_ranked = grid.problem.task.traits.ranks_terminals
        return best_outcome(grid, network, None if is_ranked else delivered(grid.horizon), report)

    enough, is_cut_short = _steps_for_all(grid, max(least_steps, 1), delivered)
    steps = bisect_left(range(enough), delivered(enough), key=delivered)
    full = _first_full_horizon(grid, steps, report)
    if full is not None:
        return best_outcome(grid, expand(grid, full, strict=True), None, report)
    network = expand(grid, steps, strict=False)
    outcome = best_outcome(grid, network, delivered(steps), report)
    if outcome is None:
        return None
    unplaced = _unplaced(grid, outcome) if grid.problem.task.fills else None
    return outcome._replace(is_cut_short=is_cut_short, unplaced=unplaced, violated=_violated(grid, outcome))


def best_outcome(grid: Grid, network: Expansion, delivered: int | None, report: Report) -> Outcome | None:
    """First what the task asks; then, keeping that, few waits, short drives and early arrivals."""
    report(Progress("Choosing the shortest routes"))
    arcs, traits = network.arcs, grid.problem.task.traits
    arrives = network.having(Role.INTAKE, Role.DUE)
    if traits.ranks_arrivals or traits.ranks_terminals:
        is_first = traits.ranks_arrivals
        flow = cheapest(network, arrives * arcs.step if is_first else _ranks(grid, network), delivered)
        if flow is None:
            return None
        at_shelter = network.having(Role.INTAKE) & (grid.demand[arcs.owner * arrives] < UNLIMITED)
        fixed = (
            network.having(Role.EXITS, Role.DUE) | at_shelter
            if is_first
            else network.having(Role.APPEAR, Role.INTAKE)
        )
        network = network.with_bounds(fixed, flow, flow)

    steps, is_link = max(network.steps, 1), network.having(Role.LINK)
    # Each weight outweighs any likely gain in the next. A link of no length still costs a little.
    drive = is_link * ((arcs.head % steps - arcs.step) * 8 + 1) * 2 * steps
    waits = network.having(Role.WAIT) * 64 * steps * min(steps, 64)
    spare = network.having(Role.APPEAR) * 2 * steps * grid.problem.task.fills
    flow = cheapest(network, drive + waits + spare + arrives * arcs.step, delivered)
    return None if flow is None else _outcome(grid, network, flow)


def most_arrived(grid: Grid, steps: int) -> int:
    return most_delivered(expand(grid, steps, strict=False))[0]


def _outcome(grid: Grid, network: Expansion, flow: Ints) -> Outcome:
    arcs, nodes = network.arcs, grid.node_count
    counts = network.having(Role.INTAKE, Role.DUE)
    if grid.problem.task.fills:
        counts &= network.having(Role.DUE) | (grid.demand[arcs.owner * counts] < UNLIMITED)
    arrivals = np.zeros(network.steps, np.int64)
    np.add.at(arrivals, arcs.step[counts], flow[counts])
    return Outcome(
        steps=network.steps,
        flows=link_flows(grid, network.steps, network.part(Role.LINK), flow[network.having(Role.LINK)]),
        sent=network.by_node(flow, Role.APPEAR, nodes),
        taken=network.by_node(flow, Role.INTAKE, nodes),
        consumed=network.by_node(flow, Role.DUE, nodes),
        arrivals=arrivals,
        waiting=int(flow[network.having(Role.WAIT)].sum()),
    )


def _steps_for_all(grid: Grid, steps: int, delivered: Callable[[int], int]) -> tuple[int, bool]:
    """A horizon that delivers as much as any allowed one does, and whether a longer one might do more."""
    while True:
        steps = steps if grid.horizon is None else min(steps, grid.horizon)
        bound = most_delivered(with_future(grid, expand(grid, max(steps, 1), strict=False)))[0]
        if delivered(steps) >= bound or steps == grid.horizon:
            return steps, delivered(steps) < bound
        steps += steps // 2 + 1


def _first_full_horizon(grid: Grid, steps: int, report: Report) -> int | None:
    """With least flows or leftovers to store, a longer horizon can be harder, so each is tried in turn."""
    is_fill = grid.problem.task.fills
    owed = grid.inflow.values < 0 if is_fill else grid.inflow.values != 0
    steps = max(steps, int(np.minimum(grid.inflow.ends[owed], grid.horizon or UNLIMITED).max(initial=0)))
    if not is_fill:
        steps = max(steps, int(grid.release[grid.supply > 0].max(initial=-1)) + 1)
    if grid.horizon is not None and np.any(
        owed & (grid.inflow.ends > grid.horizon) & (grid.inflow.last == 0)[grid.inflow.owners]
    ):
        return None
    changes = max(
        int(series.starts.max(initial=0)) for series in (grid.capacity, grid.min_flow, grid.storage)
    )
    last = (
        2 * (steps + changes + int(grid.transit.values.sum())) + 64 if grid.horizon is None else grid.horizon
    )
    can_get_easier = is_fill or grid.min_flow.values.any()
    for trial in range(steps, last + 1):
        report(Progress(f"Trying {trial:,} steps"))
        network = expand(grid, trial, strict=True)
        if is_feasible(network):
            return trial
        if not can_get_easier or (trial and not is_feasible(with_future(grid, network))):
            break
    return None


def _unplaced(grid: Grid, outcome: Outcome) -> Ints:
    """What a plan that leaves spare supply where it appears would have to hold beyond the limits."""
    steps = max(outcome.steps, 1)
    appeared = grid.inflow._replace(values=np.maximum(grid.inflow.values, 0)).totals(steps)
    spare = grid.supply * (grid.release < steps) + appeared - outcome.sent
    is_limited = (grid.storage.dense(steps) < UNLIMITED).any(axis=1) & (grid.supply < UNLIMITED)
    return np.where(is_limited, spare, 0)


def _violated(grid: Grid, outcome: Outcome) -> tuple[int, ...]:
    if not grid.problem.task.traits.has_deadline or grid.horizon is None:
        return ()
    network = expand(grid, grid.horizon, strict=False)
    arcs = network.arcs
    is_reached = np.isin(np.arange(network.vertices), most_delivered(network)[1])
    sources = arcs.owner[network.having(Role.APPEAR) & is_reached[arcs.head]]
    shelters = arcs.owner[network.having(Role.SHELTER) & is_reached[arcs.tail]]
    left = np.flatnonzero(grid.supply + inflow_totals(grid, 1) > outcome.sent)
    return tuple(np.unique(np.concatenate([sources, shelters, left])).tolist())


def _ranks(grid: Grid, network: Expansion) -> Ints:
    """Costs under which the cheapest flow sends the most out of each terminal in turn."""
    order = terminal_order(grid)
    weight = np.zeros(grid.node_count, np.int64)
    weight[order] = np.arange(len(order), 0, -1)
    sign = network.having(Role.INTAKE).astype(np.int64) - network.having(Role.APPEAR)
    return sign * weight[network.arcs.owner * (sign != 0)]


def _require_bounded(network: Expansion) -> None:
    is_unlimited = network.arcs.upper >= UNLIMITED
    if most_delivered(network.with_bounds(~is_unlimited, 0, 0))[0]:
        raise ProblemError(UNBOUNDED)
