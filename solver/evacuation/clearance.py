"""The clearance time alone, for studies that solve many variants and need no plan."""

from typing import NamedTuple

from solver.evacuation import engine
from solver.evacuation.growth import grow
from solver.evacuation.network import build_network
from solver.evacuation.outcome import undelivered
from solver.evacuation.run import needs_general, prepare, run
from solver.grid import UNLIMITED
from solver.model import Problem
from solver.progress import Report, ignore


class Clearance(NamedTuple):
    horizon: float
    stranded: float


def clearance(problem: Problem, progress: Report = ignore) -> Clearance:
    """For a valid problem that the engine can handle."""
    grid = prepare(problem, progress)
    if needs_general(grid) or (grid.storage.values < UNLIMITED).any():
        plan = run(problem, progress)
        return Clearance(plan.horizon, sum(plan.stranded.values()))
    growth = grow(grid, build_network(grid), grid.horizon, progress)
    left, short = undelivered(grid, engine.totals(grid, growth))
    return Clearance(grid.time(growth.steps), grid.amount(left.sum() + short.sum()))
