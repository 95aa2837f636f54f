"""What either solver found, in grid units, and the plan that tells it."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import NOISE
from solver.model import Flows, Ints, Plan, phrases, reasons
from solver.stranded import Loss, with_stranded


class Outcome(NamedTuple):
    steps: int
    flows: Flows
    sent: Ints  # by node: of its own supply and inflow
    taken: Ints  # by node: towards its demand
    consumed: Ints  # by node: of what falls due
    arrivals: Ints  # by step
    waiting: int = 0  # unit-steps spent waiting at junctions
    is_cut_short: bool = False  # whether more time might have delivered more
    violated: tuple[int, ...] = ()
    cut_links: tuple[int, ...] = ()
    cut_sources: tuple[int, ...] = ()
    shortfall: int = 0  # the most by which arrivals trail what is possible at some moment
    is_shortfall_proved: bool = False
    unplaced: Ints | None = None  # by node: spare supply that finds no storage, under `fill`


def inflow_totals(grid: Grid, sign: int) -> Ints:
    """What appears (+1) or falls due (-1) at each node. One that never stops counts up to the horizon."""
    part = grid.inflow._replace(values=np.maximum(sign * grid.inflow.values, 0))
    return np.where(
        grid.inflow.last != 0, part.totals(NEVER if grid.horizon is None else grid.horizon), part.totals()
    )


def undelivered(grid: Grid, outcome: Outcome) -> tuple[Ints, Ints]:
    """By node: what should have left and has not, and what should have come and has not."""
    nothing = np.zeros(grid.node_count, np.int64)
    if grid.problem.task.moves_most:
        return nothing, nothing
    short = inflow_totals(grid, -1) - outcome.consumed
    if grid.problem.task.fills:
        left = nothing if outcome.unplaced is None else outcome.unplaced
        short += np.where(grid.demand < UNLIMITED, grid.demand - outcome.taken, 0)
    else:
        left = grid.supply + inflow_totals(grid, 1) - outcome.sent
    is_noise = not grid.exact_amounts and left.sum() + short.sum() <= NOISE * outcome.arrivals.sum()
    return (nothing, nothing) if is_noise else (left, short)


def to_plan(grid: Grid, outcome: Outcome) -> Plan:
    problem = grid.problem
    ids = list(problem.node_index)
    notes = []
    if outcome.shortfall:
        notes.append(_shortfall_note(grid, outcome))
    if outcome.waiting and not problem.task.traits.has_machines:
        mean = phrases.duration(problem, grid.step * outcome.waiting / max(int(outcome.arrivals.sum()), 1))
        notes.append(f"Closures or limits make some wait on the way: {mean} on average over all.")
    horizon = grid.time(outcome.steps)
    plan = Plan(
        status="approximate" if outcome.shortfall else "optimal",
        horizon=horizon,
        moved=grid.amount(outcome.arrivals.sum()),
        flows=outcome.flows,
        terminals=grid.terminals(outcome.flows),
        lower_bound=horizon if outcome.shortfall else None,
        step=grid.step,
        notes=(*notes, *grid.notes),
        cut_links=tuple(problem.links[link].id for link in outcome.cut_links),
        cut_sources=tuple(ids[node] for node in outcome.cut_sources),
    )
    left, short = undelivered(grid, outcome)
    losses = [
        Loss(node, grid.amount(amounts[node]), amounts is short, overflows=not outcome.is_cut_short)
        for amounts in (left, short)
        for node in np.flatnonzero(amounts).tolist()
    ]
    plan = with_stranded(problem, plan, losses)
    if plan.status != "infeasible":
        return plan
    blame = [_deadline_note(grid, outcome, left)] if outcome.violated and not short.any() else []
    return replace(
        plan, violated_set=tuple(ids[node] for node in outcome.violated), notes=(*blame, *plan.notes)
    )


def _deadline_note(grid: Grid, outcome: Outcome, left: Ints) -> str:
    sources = [node for node in outcome.violated if outcome.sent[node] + left[node]]
    can_leave = outcome.sent[sources].sum()
    held, most = grid.amount(can_leave + left.sum()), grid.amount(can_leave)
    return reasons.deadline_note(grid.problem, sources, held, most, at_sinks=False)


def _shortfall_note(grid: Grid, outcome: Outcome) -> str:
    behind = phrases.amount(grid.problem, grid.amount(outcome.shortfall))
    claim = "no plan has" if outcome.is_shortfall_proved else "there may be no plan that has"
    return (
        f"The clearance time is the least possible. But shelters fill, so {claim} the most arrived at every "
        f"moment at once; this one is never more than {behind} behind."
    )
