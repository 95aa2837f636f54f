"""What either solver found, in grid units, and the plan that tells it."""

from typing import NamedTuple

import numpy as np

from solver.grid import NEVER, UNLIMITED, Grid
from solver.grid.amounts import NOISE
from solver.grid.transit import distances_to
from solver.model import Flows, Ints, Plan, Status, phrases, reasons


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
    left, short = undelivered(grid, outcome)
    stranded: dict[str, float] = {}
    why: dict[str, str] = {}
    notes = []
    for amounts, at_sinks in ((left, False), (short, True)):
        if amounts.any():
            causes = _causes(grid, outcome, at_sinks)
            part = {ids[node]: grid.amount(amounts[node]) for node in np.flatnonzero(amounts)}
            why |= {node_id: causes[problem.node_index[node_id]] for node_id in part}
            stranded |= {node_id: amount + stranded.get(node_id, 0) for node_id, amount in part.items()}
            notes.append(reasons.stranded_note(problem, part, why, at_sinks=at_sinks))

    status: Status = "partial" if stranded else "approximate" if outcome.shortfall else "optimal"
    if stranded and problem.task.traits.has_deadline:
        status = "infeasible"
        if outcome.violated and not short.any():
            notes.insert(0, _deadline_note(grid, outcome, left))
    if outcome.shortfall:
        notes.append(_shortfall_note(grid, outcome))
    if outcome.waiting and not problem.task.traits.has_machines:
        mean = phrases.duration(problem, grid.step * outcome.waiting / max(int(outcome.arrivals.sum()), 1))
        notes.append(f"Closures or limits make some wait on the way: {mean} on average over all.")
    horizon = grid.time(outcome.steps)
    return Plan(
        status=status,
        horizon=horizon,
        moved=grid.amount(outcome.arrivals.sum()),
        flows=outcome.flows,
        terminals=grid.terminals(outcome.flows),
        stranded=stranded,
        reasons=why,
        violated_set=tuple(ids[node] for node in outcome.violated) if status == "infeasible" else (),
        lower_bound=horizon if status == "approximate" else None,
        step=grid.step,
        notes=(*notes, *grid.notes),
        cut_links=tuple(problem.links[link].id for link in outcome.cut_links),
        cut_sources=tuple(ids[node] for node in outcome.cut_sources),
    )


def _causes(grid: Grid, outcome: Outcome, at_sinks: bool) -> list[str]:
    """For each node, why it would be stranded, by which kinds of terminal it is joined to."""
    tail, head = (grid.head, grid.tail) if at_sinks else (grid.tail, grid.head)

    def joins(terminals: np.ndarray, links: np.ndarray) -> np.ndarray:
        return np.isfinite(
            distances_to(
                np.flatnonzero(terminals), tail[links], head[links], 0 * tail[links], grid.node_count
            )
        )

    ever, lasting = grid.capacity.any(grid.capacity.values > 0), grid.capacity.last > 0
    own = np.minimum(grid.supply + inflow_totals(grid, 1), UNLIMITED)
    if at_sinks:
        ends, spent, when_spent = own > 0, own <= outcome.sent, reasons.NO_SUPPLY
        stays_open, can_wait = ends, (grid.deadline == NEVER) & (inflow_totals(grid, -1) == 0)
    else:
        ends, spent, when_spent = (
            (grid.demand > 0) | (outcome.consumed > 0),
            grid.demand <= outcome.taken,
            reasons.SHELTERS_FULL,
        )
        stays_open, can_wait = grid.deadline == NEVER, np.ones(grid.node_count, np.bool_)
    is_unhindered = joins(ends & ~spent & stays_open, lasting) & can_wait
    return np.select(
        [
            np.full(grid.node_count, grid.problem.task.fills and not at_sinks),
            ~joins(ends, ever),
            is_unhindered & outcome.is_cut_short,
            is_unhindered,
            ~joins(ends & ~spent, ever),
            np.full(grid.node_count, at_sinks) & ~can_wait,
        ],
        [reasons.NO_ROOM, reasons.NO_ROAD, reasons.TOO_LATE, reasons.NO_ROOM, when_spent, reasons.TOO_LATE],
        reasons.CLOSES_TOO_EARLY,
    ).tolist()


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
