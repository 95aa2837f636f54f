"""The engine's way from a problem to a plan, with the time-expanded network behind it."""

import numpy as np

from solver.evacuation import reading
from solver.evacuation.augmenting.growth import grow
from solver.evacuation.augmenting.reassigning import reassigned
from solver.evacuation.expanded import solving
from solver.evacuation.outcome import Outcome, to_plan
from solver.evacuation.passes import first_pass, steadied
from solver.evacuation.state.network import build_network
from solver.grid import UNLIMITED, Grid, build_grid, choose_step
from solver.grid.step import rough_horizon
from solver.model import Fault, Ints, Plan, Problem, ProblemError
from solver.progress import Progress, Report, ignore

SMALL = 20_000  # copies of links and nodes up to which the expansion is quick enough to use always
_COARSE_STEPS = 40
_FEW_ROWS = 50


def run(problem: Problem, report: Report, small: int = SMALL) -> Plan:
    grid = prepare(problem, report)
    outcome = solve_grid(grid, report, small)
    if outcome is None:
        note = "No plan keeps the least flows that the links require."
        return Plan("infeasible", step=grid.step, notes=(note,))
    return to_plan(grid, outcome)


def prepare(problem: Problem, report: Report) -> Grid:
    """The grid, with a step fitted to a first solve on a coarse one if the problem gives none."""
    if problem.step is not None or problem.task.horizon is not None or problem.time_unit == "step":
        return _grid(problem, choose_step(problem))
    estimate = estimate_horizon(problem)
    report(Progress("Estimating", estimate=estimate))
    return _grid(problem, choose_step(problem, estimate))


def estimate_horizon(problem: Problem) -> float:
    step = rough_horizon(problem) / _COARSE_STEPS
    while True:
        grid = _grid(problem, step)
        growth = grow(grid, build_network(grid), 3 * _COARSE_STEPS, ignore)
        growth = reassigned(grid, growth, 3 * _COARSE_STEPS, ignore)
        if not growth.is_cut_short:
            return max(grid.time(growth.steps), rough_horizon(problem))
        step *= 3


def solve_grid(grid: Grid, report: Report, small: int) -> Outcome | None:
    if needs_expansion(grid):
        outcome = solving.solve_expanded(grid, 1, report)
        return outcome and _with_shortfall(grid, outcome, None, is_exact=True)
    growth = first_pass(grid, report)
    steady = steadied(grid, growth, report)
    relaxed = reading.with_cuts(grid, growth, reading.totals(steady))

    def by_engine() -> Outcome | None:
        tidied, keeps_storage = reading.with_flows(grid, steady, relaxed, report)
        is_valid = keeps_storage and _owes_no_storage(grid, tidied)
        return _with_shortfall(grid, tidied, growth.gains, is_exact=False) if is_valid else None

    is_small = growth.steps * (grid.link_count + grid.node_count) <= small
    if not is_small and (outcome := by_engine()):
        return outcome
    exact = solving.solve_expanded(grid, growth.steps, report)
    if exact is None:
        return None
    if exact.steps == relaxed.steps:
        exact = exact._replace(cut_links=relaxed.cut_links, cut_sources=relaxed.cut_sources)
    if is_small and len(exact.flows) > _FEW_ROWS and (outcome := by_engine()) and _is_plainer(outcome, exact):
        return outcome
    return _with_shortfall(grid, exact, growth.gains, is_exact=True)


def needs_expansion(grid: Grid) -> bool:
    """Whether the problem has rules that the engine cannot even relax."""
    return bool(grid.min_flow.values.any() or np.any(grid.inflow.values < 0))


def _grid(problem: Problem, step: float) -> Grid:
    grid = build_grid(problem, step)
    if grid.problem.task.moves_most:
        return grid
    must_clear = not grid.problem.task.fills
    for node in np.flatnonzero((grid.supply >= UNLIMITED) & must_clear):
        cause = '"any" can never be cleared; give an amount, or set the task\'s goal to "fill"'
        raise ProblemError(Fault("node", problem.nodes[node].id, "supply", cause))
    for node in np.flatnonzero((grid.inflow.last < 0) | ((grid.inflow.last > 0) & must_clear)):
        if grid.horizon is None:
            cause = "never stops, so no plan can end; end its profile with 0, or set a deadline"
            raise ProblemError(Fault("node", problem.nodes[node].id, "inflow", cause))
    return grid


def _is_plainer(outcome: Outcome, exact: Outcome) -> bool:
    """The very shortest drives can cost many short departure windows, which nobody could follow."""
    drive, shortest = (each.flows.amount @ each.flows.transit for each in (outcome, exact))
    is_as_good = outcome.steps == exact.steps and not (outcome.waiting or outcome.shortfall)
    return is_as_good and 2 * len(outcome.flows) <= len(exact.flows) and bool(drive <= 1.1 * shortest)


def _owes_no_storage(grid: Grid, outcome: Outcome) -> bool:
    """Whether what the engine left at its sources, and so never counted, may stay there."""
    is_limited = grid.storage.any(grid.storage.values < UNLIMITED) & (grid.supply < UNLIMITED)
    has_spare = (grid.supply > outcome.sent) | grid.inflow.any(grid.inflow.values > 0)
    return not (grid.problem.task.fills and np.any(is_limited & has_spare))


def _with_shortfall(grid: Grid, outcome: Outcome, gains: Ints | None, *, is_exact: bool) -> Outcome:
    """Holds the arrivals against the most possible at each moment, where shelters can put them behind.

    An exact outcome has the least sum of arrival times, so if it falls behind, every plan does.
    """
    has_shelters = np.any((grid.demand > 0) & (grid.demand < UNLIMITED))
    if not grid.problem.task.traits.ranks_arrivals or not has_shelters:
        return outcome
    arrived = outcome.arrivals.cumsum()
    bound = np.array([UNLIMITED]) if gains is None else gains
    possible = np.append(bound, np.zeros(outcome.steps, np.int64))[: outcome.steps].cumsum()
    if gains is None or (is_exact and np.any(grid.storage.values < UNLIMITED)):
        for step in np.flatnonzero(arrived < possible).tolist():
            possible[step] = solving.most_arrived(grid, step + 1)
    return outcome._replace(shortfall=int((possible - arrived).max(initial=0)), is_shortfall_proved=is_exact)
