"""`continuous-min-cost`: narrow the bounds on ever better partitions until they are close enough.

Source: Nasrabadi, section 3.3. Each round solves DP(P) and AP(P), both from the last schedule. Costs
and storage limits must be piecewise linear, and all other data piecewise constant. The gap falls at
least in proportion to the length of the pieces, and as its square where capacities are finite.
Complexity: two least-cost flows a round, on at most twice the cells of the round before.
"""

import math

import numpy as np

from solver.continuous import shortfall
from solver.continuous.cells import CellNetwork, build_cells
from solver.continuous.clock import clock_for
from solver.continuous.closure import valid_ticks
from solver.continuous.expansion import (
    EndlessGain,
    Schedule,
    as_schedule,
    fits,
    lower_network,
    optimise,
    upper_network,
)
from solver.continuous.partition import Partition, split
from solver.continuous.plans import Proof, as_plan, relative_gap
from solver.continuous.purification import Runs, purify, steady_runs
from solver.continuous.refinement import RULES, Round
from solver.continuous.rounding import MOST_POINTS, refusal
from solver.continuous.static import NoFlow, StaticFlow, StaticNetwork, cheapest_flow
from solver.model import Floats, Plan, Problem
from solver.progress import Cancelled, Progress, Report

DEFAULT_GAP = 1e-4
_MOST_ROUNDS = 100


def cell_network(problem: Problem) -> CellNetwork:
    clock = clock_for(problem)
    ticks = valid_ticks(problem, clock, MOST_POINTS)
    if ticks is None:
        raise refusal(problem)
    return build_cells(problem, clock, ticks)


def least_cost(problem: Problem, report: Report, rule: str) -> Plan:
    report(Progress("Finding the times that matter"))
    network = cell_network(problem)
    search = Search(problem, network, report, rule)
    try:
        return search.run()
    except NoFlow:
        return shortfall.explain(problem, network, lambda: report(Progress("Finding where the plan fails")))
    except EndlessGain as endless:
        return shortfall.endless_gain(problem, endless.links)


def _size_of_sums(cost: Floats, flow: Floats) -> float:
    """What rounding errors in the bounds are in proportion to, even if the cost comes to nothing."""
    return float(np.abs(cost * flow).sum() + 1e-6 * np.abs(cost).max() * max(flow.max(), 1))


class Search:
    """The best schedule and the best bound so far."""

    most_cells = 1_000_000

    def __init__(self, problem: Problem, network: CellNetwork, report: Report, rule: str) -> None:
        self.problem, self.network, self.report, self.rule = problem, network, report, RULES[rule](network)
        self.wanted = DEFAULT_GAP if problem.task.gap is None else problem.task.gap
        self.status = Progress("Finding a first schedule")
        self.best: tuple[Schedule, Runs] | None = None
        self.proof: Proof | None = None
        self.lower, self.upper, self.scale = -math.inf, math.inf, 0.0
        self.bounds: list[tuple[float, float]] = []

    @property
    def gap(self) -> float:
        return relative_gap(self.lower, self.upper, self.scale)

    def run(self) -> Plan:
        try:
            self._narrow()
        except Cancelled:
            if self.best is None:
                raise
            return self._plan("Stopped on request with the best schedule so far.")
        if self.gap > self.wanted:
            return self._plan("Time cannot be cut any finer, so the gap asked for was not reached.")
        return self._plan()

    def _narrow(self) -> None:
        partition, start = Partition.coarsest(self.network), None
        for _ in range(_MOST_ROUNDS):
            last = self._round(partition, start)
            if self.gap <= self.wanted:
                break
            self._announce()
            finer = self.rule.refined(last)
            if (
                np.array_equal(finer.start, partition.start)
                or finer.cell_count(self.network) > self.most_cells
            ):
                break
            partition, start = finer, last.halves if fits(last.halves, finer) else last.steady

    def _round(self, partition: Partition, start: Schedule | None) -> Round:
        whole = split(self.network, partition)
        upper = upper_network(whole.network)
        steady, solved = optimise(whole, upper, self._pulse, start)
        self.scale = self.scale or _size_of_sums(upper.cost, solved.flow)
        runs = steady_runs(steady)
        self._offer(steady, runs)
        if self.proof is None:
            self.status = Progress("Proving how good the schedule is")
        halved = split(self.network, partition.halved())
        halves, bounding = optimise(halved, lower_network(halved.network), self._pulse, steady)
        if bounding.bound > self.lower:
            self.lower, self.proof = bounding.bound, Proof(halved.network, bounding)
        if not self.rule.purifies_each_round:
            self._record()
        if self.rule.purifies_each_round or self.gap <= self.wanted:
            steady = self._earliest(steady, upper, solved)
            runs = purify(steady, self._pulse, may_add_switches=self.gap > self.wanted)
            self._offer(steady, runs)
            self._record()
        return Round(steady, halves, bounding.bound, runs)

    def _earliest(self, steady: Schedule, network: StaticNetwork, solved: StaticFlow) -> Schedule:
        """Of all equally cheap schedules, the one that pumps least and soonest: ties must not chatter."""
        cells, arcs, _ = steady.split.network
        lateness = (cells.start + cells.end)[arcs.cell] / (cells.end.max() or 1)
        cost = np.append((arcs.link >= 0) * (4 + lateness), np.zeros(len(cells.node)))
        is_tied = solved.reduced_cost == 0
        least, most = (np.where(is_tied, bound, solved.flow) for bound in (network.least, network.most))
        tied = network._replace(least=least, most=most, cost=cost)
        return as_schedule(
            steady.split, cheapest_flow(tied, self._pulse, solved.flow, as_vertex=True).flow, steady.price
        )

    def _offer(self, steady: Schedule, runs: Runs) -> None:
        if runs.cost <= self.upper + 1e-12 * self.scale:
            self.upper, self.best = runs.cost, (steady, runs)

    def _record(self) -> None:
        bounds = (min(self.lower, self.upper), self.upper)
        if not self.bounds or not np.allclose(bounds, self.bounds[-1], rtol=1e-12, atol=0):
            self.bounds.append(bounds)

    def _announce(self) -> None:
        first_gap = relative_gap(*self.bounds[0], self.scale)
        needed = math.log(first_gap / max(self.wanted, 1e-9))
        fraction = min(max(math.log(first_gap / self.gap) / needed, 0), 1) if needed > 0 else None
        self.status = Progress(f"Within {100 * self.gap:.2g} % of the least cost", fraction)
        self.report(self.status._replace(plan=self._plan()))

    def _pulse(self) -> None:
        self.report(self.status)

    def _plan(self, *notes: str) -> Plan:
        assert self.best is not None
        return as_plan(self.problem, *self.best, self.proof, self.bounds, self.scale, notes)
