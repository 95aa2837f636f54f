"""`continuous-min-cost` with tanks, pumps or fair shares: DP(P) and AP(P), handed to the scheduler.

Both bounds survive the new terms. DP's flows are schedules at their true cost. AP's are weighted averages
of any schedule, early and late in each cell, and averaging raises neither a convex cost, nor a peak, nor
the sum of changes. Where nothing slopes and holding is free, the two meet on the coarsest partition.
Nothing is purified, since that adds switches.
Complexity: two static problems a round, which are linear programs once a peak or a change has a price.
"""

import math
from functools import partial

import numpy as np
from msgspec.structs import replace

from solver.continuous import shortfall
from solver.continuous.cells import OUTSIDE, CellNetwork, Role, rows_of
from solver.continuous.expansion import (
    EndlessGain,
    Schedule,
    as_schedule,
    lower_network,
    optimise,
    upper_network,
)
from solver.continuous.partition import Partition, Split, closest_cuts, split
from solver.continuous.plans import Proof, as_plan
from solver.continuous.purification import steady_runs
from solver.continuous.refinement import Round
from solver.continuous.search import Search, cell_network
from solver.continuous.stages import Pulse
from solver.continuous.static import NoFlow, StaticFlow, StaticNetwork, Unbounded, cheapest_flow
from solver.linear_program import Program, Solution, too_fine, unit_for
from solver.model import Floats, Plan, Problem
from solver.progress import Progress, Report
from solver.pumping import causes
from solver.pumping.expansion import Expansion, Slacks, Slots
from solver.pumping.scheduler import Scheduler
from solver.pumping.shortfalls import find_shortfalls, with_shortfalls

_SMALL = 5_000  # arcs for which HiGHS is done before the simplex's kernels are loaded
_SHORTFALLS = {
    Role.SHORT: "shortage",
    Role.SPILL: "overflow",
    Role.LEFT: "left",
    Role.OWED: "min_flow",
    Role.BELOW: "min_stock",
    Role.UNKEPT: "closing_stock",
}


def pumped_plan(problem: Problem, report: Report, rule: str) -> Plan:
    report(Progress("Finding the times that matter"))
    network = cell_network(problem)
    try:
        try:
            return _PumpedSearch(problem, network, report, rule).run()
        except NoFlow:
            return _best_effort(problem, network, report)
    except EndlessGain as endless:
        return shortfall.endless_gain(problem, endless.links)
    except ArithmeticError:
        raise too_fine() from None


class _PumpedSearch(Search):
    most_cells = 200_000

    def _round(self, partition: Partition, start: Schedule | None) -> Round:
        whole, halved = split(self.network, partition), split(self.network, partition.halved())
        steady, upper, _ = self._optimise(whole, upper_network(whole.network))
        self.scale = self.scale or float(np.abs(upper.expansion.cost * upper.flow).sum()) + steady.charges
        if steady.cost <= self.upper:
            self.upper, self.best, self._scheduler = steady.cost, (steady, steady_runs(steady)), upper
        halves, lower, solved = self._optimise(halved, lower_network(halved.network))
        if lower.bound > self.lower:
            self.lower, self.proof = lower.bound, Proof(halved.network, solved)
        self._record()
        return Round(steady, halves, lower.bound, steady_runs(steady))

    def _optimise(self, cut: Split, static: StaticNetwork) -> tuple[Schedule, Scheduler, StaticFlow]:
        self._pulse()
        found = _cheapest(
            Scheduler(_expansion(self.problem, cut.network, static, self._pulse), self.report), cut
        )
        assert found.proof is not None
        prices, reduced = found.proof.prices[: len(static.supply)], found.proof.reduced[: len(static.cost)]
        schedule = as_schedule(cut, found.flow, prices)._replace(
            charges=found.cost - float(static.cost @ found.flow)
        )
        return schedule, found, StaticFlow(found.flow, prices, reduced, found.bound)

    def _plan(self, *notes: str) -> Plan:
        assert self.best is not None
        steady, is_final = self.best[0], bool(notes) or self.gap <= self.wanted
        if is_final:
            flow = self._scheduler.steadiest()
            steady = as_schedule(steady.split, flow, steady.price)._replace(charges=steady.charges)
        runs = steady_runs(steady)._replace(cost=self.upper)
        return as_plan(self.problem, steady, runs, self.proof, self.bounds, self.scale, notes)


def _cheapest(scheduler: Scheduler, cut: Split) -> Scheduler:
    static = upper_network(cut.network)._replace(cost=scheduler.expansion.cost)
    try:
        found = next(scheduler.cheapest(), None)
    except (ArithmeticError, Unbounded):
        optimise(cut, static, lambda: None)  # names the links that earn without limit, if any do
        raise ArithmeticError from None
    if found is None:
        raise NoFlow
    return found


def _best_effort(problem: Problem, network: CellNetwork, report: Report) -> Plan:
    """Time is first cut where purification has a loss begin, so that it is put off to the moment."""

    def pulse() -> None:
        report(Progress("Finding where the plan fails"))

    if np.any(network.arcs.least > network.arcs.most):
        return shortfall.explain(problem, network, pulse)
    steady, runs = shortfall.least_broken(problem, network, pulse)
    arcs, cells = steady.split.network.arcs, steady.split.network.cells
    begins = (runs.start > 0) & (arcs.role[runs.arc] >= Role.SHORT)
    families = cells.family[arcs.cell[runs.arc[begins]]]
    partition = Partition.coarsest(network).cut(families, runs.start[begins], closest_cuts(network))
    cut, scheduler = _lenient(problem, split(network, partition).network, report)
    scheduler.make_the_best_of_it()
    flow = _cheapest(scheduler, cut).steadiest()
    steady = as_schedule(cut, flow, np.zeros(0))
    shortfalls = find_shortfalls(scheduler.expansion, flow)
    plan = as_plan(
        problem, steady, steady_runs(steady)._replace(cost=scheduler.cost), None, (), 0, (), shortfalls
    )
    if not shortfalls:
        return plan
    notes, links = causes.explain(problem, partial(_least_loss, report=report))
    return replace(with_shortfalls(problem, plan, notes), cut_links=links)


def _least_loss(problem: Problem, report: Report) -> float:
    report(Progress("Finding the cause"))
    return _lenient(problem, cell_network(problem), report)[1].lose_least()


def _lenient(problem: Problem, network: CellNetwork, report: Report) -> tuple[Split, Scheduler]:
    lenient = shortfall.lenient(network, problem.task.goal == "clear")
    cut = split(lenient, Partition.coarsest(lenient))
    pulse = partial(report, Progress("Finding where the plan fails"))
    return cut, Scheduler(_expansion(problem, cut.network, upper_network(cut.network), pulse), report)


def _expansion(problem: Problem, network: CellNetwork, static: StaticNetwork, pulse: Pulse) -> Expansion:
    from scipy.sparse import coo_array

    cells, arcs, _ = network
    largest = float(max(np.abs(static.supply).max(), static.least.max()))
    program, root = Program(), len(cells.node)
    columns = program.columns(static.least, static.most, unit_for(largest))
    rows, signs = np.append(static.head, static.tail), np.repeat([1.0, -1.0], len(columns))
    entries = (
        signs * (rows != root),
        (rows, np.tile(columns, 2)),
    )  # the root's equation follows from the others
    program.require(
        (coo_array(entries, (len(static.supply), len(columns))), columns), limit=-static.supply, equal=True
    )

    def by_flow(weights: Floats, lower: Floats, upper: Floats) -> Solution | None:
        try:
            solved = cheapest_flow(static._replace(least=lower, most=upper, cost=weights), pulse)
        except NoFlow:
            return None
        is_tied = np.abs(solved.reduced_cost) <= 1e-10 * np.abs(weights).max()
        return Solution(solved.flow, np.where(is_tied, 0, solved.reduced_cost), solved.price)

    arc = np.flatnonzero(arcs.link >= 0)
    return Expansion(
        problem,
        program,
        end=problem.task.horizon or 0,
        scale=1,
        noise=np.full(len(columns), 1e-8 * program.unit[0]),
        cost=static.cost,
        detours=np.append(arcs.link >= 0, np.zeros(root)),
        slots=Slots.of(arc, arcs.link[arc], cells.start[arcs.cell[arc]], cells.end[arcs.cell[arc]]),
        slacks=_slacks(problem, network),
        ample=math.inf,
        by_flow=by_flow if len(columns) > _SMALL else None,
    )


def _slacks(problem: Problem, network: CellNetwork) -> Slacks:
    cells, arc = network.cells, np.flatnonzero(network.arcs.role >= Role.SHORT)
    arcs = rows_of(network.arcs, arc)
    is_owed, is_demand, node = arcs.role == Role.OWED, arcs.head < OUTSIDE, cells.node[arcs.cell]
    kind = np.where(
        is_demand, "demand", np.array([_SHORTFALLS[role] for role in arcs.role.tolist()], np.str_)
    )
    closes = np.where(is_demand, np.array([each.deadline_of() for each in problem.nodes])[node], np.inf)
    start, end = (np.minimum(times[arcs.cell], closes) for times in (cells.start, cells.end))
    sign, sound, place = (
        np.where(is_owed, -1.0, 1.0),
        np.where(is_owed, arcs.most, 0),
        np.where(is_owed, arcs.link, node),
    )
    return Slacks(arc, sign, sound, arcs.most, kind, place, np.zeros_like(arc), start, end)
