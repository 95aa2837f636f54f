"""The clearance time alone, for studies that solve many variants and need no plan."""

from typing import NamedTuple

import numpy as np

from solver.evacuation import reading
from solver.evacuation.outcome import undelivered
from solver.evacuation.passes import first_pass, steadied
from solver.evacuation.run import needs_expansion, prepare, run
from solver.grid import UNLIMITED
from solver.model import Floats, Problem
from solver.progress import Report, ignore


class Clearance(NamedTuple):
    horizon: float
    stranded: float


class RoughPlan(NamedTuple):
    horizon: float
    stranded: float
    step: float
    carried: Floats  # by link, in a flow that is as good as the plan but has not been tidied


def clearance(problem: Problem, progress: Report = ignore) -> Clearance:
    """For a valid problem that the engine can handle."""
    return Clearance(*rough_plan(problem, progress)[:2])


def rough_plan(problem: Problem, progress: Report = ignore) -> RoughPlan:
    grid = prepare(problem, progress)
    if needs_expansion(grid) or (grid.storage.values < UNLIMITED).any():
        plan = run(problem, progress)
        return RoughPlan(plan.horizon, sum(plan.stranded.values()), grid.step, plan.flows.link_totals())
    growth = first_pass(grid, progress)
    growth = steadied(grid, growth, progress) if growth.is_preflow else growth
    left, short = undelivered(grid, reading.totals(growth))
    by_arc = growth.flow.entering[: growth.network.first_intake].sum(axis=1)
    carried = np.bincount(growth.network.link, by_arc, grid.link_count) / grid.scale
    return RoughPlan(grid.time(growth.steps), grid.amount(left.sum() + short.sum()), grid.step, carried)
