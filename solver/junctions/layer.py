"""Solving with junctions: solve the expanded network, and share out the junctions that its plan overloads.

That two crossing streams share a junction's time is no rule of a network flow. Streams can nearly always
trade their ways and so not cross, and then the first plan stands, with its proof. Where they cannot, the
junction's time is divided among its onward links as that plan used them, and the problem is solved again.
The first plan is then the bound.
"""

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.junctions.expansion import expand
from solver.junctions.streams import Streams, Traffic
from solver.junctions.turns import Turns, turn_table
from solver.method import Solve
from solver.model import Fault, Plan, Problem, ProblemError, reasons
from solver.progress import Report, without_plans

_NOISE = 1e-4  # vehicles
_LEAST_SHARE = 0.02  # of a junction's time, for a way that the plan did not use


def solve_with_junctions(problem: Problem, solve_plain: Solve, report: Report) -> Plan:
    _refuse_unfit(problem)
    turns = limited = turn_table(problem)
    relaxed = plan = _solve(problem, turns, solve_plain, report)
    shared = np.zeros(len(problem.nodes), np.bool_)
    while overloaded := _overloaded(Traffic(Ledger(problem, plan), turns), shared):
        for streams in overloaded:
            limited, shared[streams.junction] = _shared_out(limited, streams), True
        plan = _solve(problem, limited, solve_plain, report)
    if plan is not relaxed:
        plan = _bounded_by(problem, plan, relaxed)
    if reasons.NO_ROAD in plan.reasons.values() and turns.is_banned.any():
        note = 'An officer can allow a forbidden turn in the way: set the junction\'s post to "always".'
        plan = replace(plan, notes=(*plan.notes, note))
    return plan


def _refuse_unfit(problem: Problem) -> None:
    if problem.commodities:
        raise ProblemError(Fault("task", "", "junctions", "cannot be used with several commodities"))
    if not problem.task.traits.reads("junctions"):
        raise ProblemError(Fault("task", "", "junctions", f"cannot be used with {problem.task.kind} tasks"))


def _solve(problem: Problem, turns: Turns, solve_plain: Solve, report: Report) -> Plan:
    expansion = expand(problem, turns)
    # A plan so far may overload a junction.
    return expansion.restore(solve_plain(expansion.problem, without_plans(report)))


def _overloaded(traffic: Traffic, is_shared: np.ndarray) -> list[Streams]:
    turns = traffic.turns
    has_own_limit = np.isfinite(turns.node_limit) & (traffic.used_at(turns.roads.tail) > 1)
    suspect = ((traffic.restricted & traffic.mixing) | has_own_limit) & ~is_shared
    return [
        streams
        for streams in traffic.streams(suspect)
        if streams.is_overloaded
        or np.any(
            streams.leaving.sum(axis=0) > turns.node_limit[streams.junction] * np.diff(streams.times) + _NOISE
        )
    ]


def _shared_out(turns: Turns, streams: Streams) -> Turns:
    """Limits under which the junction's ways take its time in turns, so that no streams can overload it."""
    ways = np.flatnonzero(turns.roads.tail == streams.junction)
    rate = turns.link_limit[ways]
    for place, way in enumerate(ways):
        capacity = turns.capacity[turns.onward == way]
        rate[place] = capacity[capacity > 0].min(initial=rate[place])
    time = np.zeros(len(ways))
    time[np.searchsorted(ways, streams.ways)] = streams.leaving.sum(axis=1)
    time /= rate
    share = np.maximum(time / time.sum(), _LEAST_SHARE)
    link_limit = turns.link_limit.copy()
    link_limit[ways] = rate * share / share.sum()
    return turns._replace(link_limit=link_limit)


def _bounded_by(problem: Problem, plan: Plan, relaxed: Plan) -> Plan:
    """The second plan's own proof holds only for the shares that were chosen."""
    traits = problem.task.traits
    figure = {"time": "horizon", "cost": "cost", "moved": "moved"}[traits.objective]
    is_as_good = all(np.isclose(getattr(plan, name), getattr(relaxed, name)) for name in (figure, "moved"))
    is_proved = (
        is_as_good and relaxed.status == "optimal" and not (traits.ranks_arrivals or traits.ranks_terminals)
    )
    status = "approximate" if plan.status == "optimal" and not is_proved else plan.status
    note = "Streams that must cross were given fixed shares of their junction; others might do better."
    notes = plan.notes if is_proved else (*plan.notes, note)
    cut = {"cut_links": relaxed.cut_links, "cut_sources": relaxed.cut_sources}
    is_bound = relaxed.status == "optimal" and figure == "horizon" and not is_proved
    bound = relaxed.horizon if is_bound else relaxed.lower_bound
    return replace(plan, status=status, lower_bound=bound, notes=notes, **cut)
