"""The trade-off of cost against time: what the cheapest plan costs for each length it may have.

The curve runs from the quickest plan to the task's horizon, or to where more time stops saving money.
Each further point halves the stretch that is least well known, so they gather where the curve bends.
Complexity: at most three cheapest flows for each point, after the quickest plan.
"""

import math
from contextlib import suppress
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from msgspec.structs import replace

from solver.cost.horizons import quickest_plan
from solver.cost.loss import cheapest_flows
from solver.cost.network import network_of
from solver.cost.plans import without_noise
from solver.cost.priced_grid import PricedGrid, price_grid
from solver.cost.relaxation import Relaxation, settling_time
from solver.cost.scope import require_meaning
from solver.cost.tasks import least_steps, on_grid, without_costs
from solver.danger import has_danger, with_caught
from solver.danger.closing import reduce_danger
from solver.model import Fault, Problem, ProblemError, Task, phrases
from solver.model.normal_form import normalised
from solver.model.pipeline import tradeoff_obstacle
from solver.model.validation import validate
from solver.progress import Cancelled, Progress, Report, ignore

_MOST_DOUBLINGS = 6


class TradeoffPoint(NamedTuple):
    """A horizon in the problem's time unit, and costs in its currency."""

    horizon: float
    cost: float  # of a plan of that length
    lower_bound: float  # the same, unless discounts leave the cheapest plan in doubt


class Tradeoff(NamedTuple):
    """Each point takes longer and costs less than the one before. With none, the first note says why."""

    points: tuple[TradeoffPoint, ...]
    step: float
    notes: tuple[str, ...] = ()


def tradeoff(problem: Problem, *, points: int = 20, progress: Report = ignore) -> Tradeoff:
    """Up to so many points of the curve. Of the task, only its goal, horizon and gap count.

    Cancelled once the first point is known, it gives the points so far.
    """
    is_limited = problem.task.is_order or problem.task.junctions
    real = _as_open_question(problem, points)
    problem = reduce_danger(real, progress).problem if has_danger(real) else real
    priced = on_grid(problem, progress)
    grid = priced.grid
    free = price_grid(without_costs(problem), grid.step)
    quickest = with_caught(real, quickest_plan(free, progress, least_steps(free, progress)))
    if not quickest.is_complete:
        return Tradeoff((), grid.step, quickest.notes)
    curve, notes = _Curve(priced, points, progress), grid.notes
    if is_limited:
        notes += ("The curve is for plans with no limit on splits or at junctions.",)
    curve.measure(round(quickest.horizon / grid.step))
    with suppress(Cancelled):
        if not curve.extend():
            notes += ("More time may save still more; give the task a horizon to see further.",)
        curve.refine()
    return Tradeoff(curve.falling(), grid.step, notes)


def _as_open_question(problem: Problem, points: int) -> Problem:
    validate(problem)
    problem, task = normalised(problem), problem.task
    if obstacle := tradeoff_obstacle(problem):
        raise ProblemError(Fault("task", "", "kind", f"the trade-off curve cannot handle {obstacle}"))
    if points < 2:
        raise ProblemError(Fault("task", "", "points", f"a curve needs at least 2, not {points}"))
    if not problem.nodes:
        raise ProblemError(Fault("problem", "", "nodes", "the network is empty; draw or import one first"))
    is_min_cost = task.traits.spans_horizon
    asked = Task("min-cost" if is_min_cost else "quickest", task.goal, task.horizon, gap=task.gap)
    require_meaning(replace(problem, task=replace(asked, budget=0)))
    return replace(problem, task=asked)


class _Curve:
    def __init__(self, priced: PricedGrid, points: int, report: Report) -> None:
        self.priced, self.points, self.report = priced, points, report
        self.known: dict[int, TradeoffPoint] = {}

    def measure(self, steps: int) -> float:
        grid = self.priced.grid
        stage = f"Pricing a horizon of {phrases.duration(grid.problem, grid.time(steps))}"
        self.report(Progress(stage, min(len(self.known) / self.points, 1)))
        cost = bound = math.inf
        flows = cheapest_flows(network_of(self.priced, steps), gap=grid.problem.task.gap or 0)
        for found in islice(flows, 2):  # among discounts, the short search only
            cost = without_noise(found.cost)
            bound = cost if found.is_within(0) else found.bound
        self.known[steps] = TradeoffPoint(grid.time(steps), cost, bound)
        return cost

    def extend(self) -> bool:
        """Find the far end; whether it is known that nothing beyond it matters."""
        steps, limit = min(self.known), self.priced.grid.horizon
        if limit is not None:
            self.measure(limit)
            return True
        for _ in range(_MOST_DOUBLINGS):
            cost = self.known[steps].cost
            if not _is_less(Relaxation.after(self.priced, 0).cost(), cost):
                return True
            if not _is_less(self.measure(longer := 2 * steps + 1), cost) and (
                steps >= settling_time(self.priced)
                or not _is_less(Relaxation.after(self.priced, steps).cost(), cost)
            ):
                return True
            steps = longer
        return False

    def refine(self) -> None:
        while len(self.falling()) < self.points and len(self.known) < 3 * self.points:
            doubts = {
                (earlier + later) // 2: (later - earlier) * (dearer - cheaper)
                for (earlier, dearer), (later, cheaper) in pairwise(self._best_by_then())
                if later - earlier > 1 and _is_less(cheaper, dearer)
            }
            if not doubts:
                return
            self.measure(max(doubts, key=doubts.__getitem__))

    def falling(self) -> tuple[TradeoffPoint, ...]:
        best = [(0, math.inf), *self._best_by_then()]
        points = [
            self.known[steps] for (_, before), (steps, cost) in pairwise(best) if _is_less(cost, before)
        ]
        return (*points[:-1][: self.points - 1], *points[-1:])

    def _best_by_then(self) -> list[tuple[int, float]]:
        lengths = sorted(self.known)
        return list(zip(lengths, accumulate((self.known[steps].cost for steps in lengths), min), strict=True))


def _is_less(cost: float, other: float) -> bool:
    return cost < other and not math.isclose(cost, other, rel_tol=1e-8, abs_tol=1e-9)
