"""A schedule's aims in their order, each met among the flows that are best for those before it.

Where not everything can be done: fair shares if they are asked for, the least loss, and that as late as
possible. Then the least cost, the least sum of changes of rate, and the least travel.

Fair shares are the lexicographic max-min: raise the smallest share, set aside the places whose prices
show that they can get no more, and go on with the others.
Complexity: a min-cost flow or a linear program for each aim and each distinct share. With least rates
the first aims are mixed-integer programs, which are NP-hard and get a limited time.
"""

from collections.abc import Iterator
from copy import copy
from operator import itemgetter

import numpy as np

from solver.linear_program import Search, Solution, is_within
from solver.model import Floats
from solver.progress import Progress, Report
from solver.pumping.expansion import Expansion
from solver.pumping.pumps import Weights, add_changes, add_charges, add_least_rates

SEARCH_SECONDS = (10, 90)
"""For each narrow search, and for the full one. HiGHS can be neither watched nor stopped."""

_REACHES = (0, 3)  # steps round an undecided switch that are searched too
_USUAL_GAP = 0.01
_FEW_SWITCHES = 300  # are searched to the end, unless the task gives a gap
_SEVERITY = {"min_stock": 2.0, "min_flow": 4.0}  # missing these must not pass for a cure of something else


class Scheduler:
    """Narrows a copy of the expansion's program, aim by aim."""

    def __init__(self, expansion: Expansion, report: Report) -> None:
        self.expansion, self.report, self.program = expansion, report, copy(expansion.program)
        self.values = np.zeros(0)
        self.proof: Solution | None = None  # of the least cost, where that is a linear program
        self.cost = self.bound = -np.inf
        self.is_loss_least = True
        self._arcs = np.arange(len(expansion.cost))
        add_least_rates(expansion, self.program)

    @property
    def flow(self) -> Floats:
        return self.values[self._arcs]

    @property
    def gap(self) -> float:
        """The share of the cost within which a search may stop."""
        task, usual = self.expansion.problem.task, _USUAL_GAP * (self.program.is_whole.sum() > _FEW_SWITCHES)
        return next(gap for gap in (task.gap, task.epsilon, usual) if gap is not None)

    def is_within(self, gap: float) -> bool:
        return is_within(self.cost, self.bound, gap)

    def allow_no_loss(self) -> bool:
        """Whether the bounds, at least, allow that."""
        arc, sound = self.expansion.slacks.arc, self.expansion.slacks.sound
        is_allowed = np.all((self.program.lower[arc] <= sound) & (sound <= self.program.upper[arc]))
        self.program.fix(arc, sound)
        return bool(is_allowed)

    def lose_least(self) -> float:
        """Gives the items lost."""
        slacks = self.expansion.slacks
        self.is_loss_least = self._rank((self._loss_weights, slacks.arc))
        lost = slacks.lost(self.values)
        return float(lost[lost > self.expansion.noise[slacks.arc]].sum()) / self.expansion.scale

    def make_the_best_of_it(self) -> None:
        self.report(Progress("Finding the least shortfall"))
        if self.expansion.problem.task.fair:
            self.share_fairly()
        self.lose_least()
        slacks = self.expansion.slacks
        earliness = 1 - (slacks.start + slacks.end) / (2 * self.expansion.end or 1)
        self._rank((self._loss_weights * earliness, slacks.arc), self.gap)

    def share_fairly(self) -> None:
        """Among the places that consume, or have a demand; each commodity of a place counts by itself."""
        from scipy.sparse import csr_array

        slacks, program = self.expansion.slacks, self.program
        needs = np.flatnonzero(np.isin(slacks.kind, ("shortage", "demand")))
        group = np.unique(slacks.place[needs] + 1j * slacks.commodity[needs], return_inverse=True)[1]
        wanted = np.bincount(group, slacks.wanted[needs])
        lost = csr_array((slacks.sign[needs], (group, np.arange(len(needs)))), (len(wanted), len(needs)))
        rising = np.arange(len(wanted))
        while len(rising):
            self.report(Progress("Sharing out fairly", 1 - len(rising) / len(wanted)))
            # The largest share that any of them misses, in a unit that leaves its rows their own scale.
            unit = (program.unit[slacks.arc[needs]] / wanted[group])[np.isin(group, rising)].min()
            missed = program.columns([0], 1, unit)
            terms = (lost[rising], slacks.arc[needs]), (-wanted[rising], missed.repeat(len(rising)))
            rows = program.require(*terms, limit=lost[rising] @ slacks.sound[needs])
            if program.is_mixed:
                self._rank((1, missed))
                self._fix_switches()
            is_held = self._minimise(program.weights((1, missed))).prices[rows] != 0
            rising = rising[~is_held] if is_held.any() else rising[:0]

    def cheapest(self) -> Iterator["Scheduler"]:
        """Ever cheaper choices of when the pumps run, each narrowed to its least cost. None if infeasible."""
        charges = add_charges(self.expansion, self.program)
        weights = self.program.weights((self.expansion.cost, self._arcs), *charges)
        if not self.program.is_mixed:
            if proof := self._optimum(weights):
                self.proof = None if self.program.is_whole.any() else proof
                self.cost = self.bound = float(weights @ self.values) / self.expansion.scale
                yield self
            return
        best = None
        for values, bound in self._searches(weights, self.gap):
            if bound == np.inf and not len(self.values):
                return
            self.bound = max(self.bound, bound / self.expansion.scale) if bound < np.inf else self.bound
            if len(values := self.values if values is None else values):
                found = self._with_switches_of(values, weights)
                best = found if best is None or found.cost < best.cost else best
                best.bound = min(self.bound, best.cost)
                yield best

    def steadiest(self) -> Floats:
        """The flow that is left after the last two aims."""
        last = copy(self)
        last.program = copy(self.program)
        slots = np.arange(len(self.expansion.slots.link))
        if len(slots):
            last._rank((1, add_changes(self.expansion, last.program, slots)[0]))
            last._rank((self.expansion.detours, self._arcs))
        return last.flow

    @property
    def _loss_weights(self) -> Floats:
        """Each commodity's losses count in proportion to its own rounding error."""
        slacks, noise = self.expansion.slacks, self.expansion.noise
        severity = np.array([_SEVERITY.get(kind, 1) for kind in slacks.kind.tolist()])
        return slacks.sign * severity * noise.max(initial=0) / noise[slacks.arc]

    def _searches(self, weights: Floats, gap: float) -> Iterator[Search]:
        """First among the switches that the linear relaxation leaves open (Berthold's RENS), then all."""
        self.report(Progress("Choosing when to start and stop"))
        if (relaxed := self.program.minimise(weights)) is None:
            yield Search(None, np.inf)
            return
        values, is_whole = relaxed.values, self.program.is_whole
        is_undecided = is_whole & (np.abs(values - np.rint(values)) > 1e-9)
        for reach in _REACHES:
            # A pump's switches are neighbouring columns, in order of time.
            is_near = np.convolve(is_undecided, np.ones(2 * reach + 1))[reach : reach + len(values)] > 0
            near, decided = copy(self.program), np.flatnonzero(is_whole & ~is_near)
            near.fix(decided, np.rint(values[decided]))
            yield Search(near.branch(weights, gap / 2, SEARCH_SECONDS[0]).values, float(weights @ values))
        self.report(Progress("Searching all the times to start and stop"))
        yield self.program.branch(weights, gap, SEARCH_SECONDS[1])

    def _with_switches_of(self, values: Floats, weights: Floats) -> "Scheduler":
        found = copy(self)
        found.program, found.values = copy(self.program), values
        found._fix_switches()
        found.cost = float(weights @ found._minimise(weights).values) / self.expansion.scale
        return found

    def _fix_switches(self) -> None:
        switches = np.flatnonzero(self.program.is_whole)
        self.program.fix(switches, np.rint(self.values[switches]))

    def _rank(self, aim: Weights, gap: float = 0) -> bool:
        """Keeps only the flows that meet the aim best, and says whether that is proved."""
        program, weights = self.program, self.program.weights(aim)
        if not program.is_mixed:
            self._minimise(weights)
            return True
        reached, noise = np.inf, 1e-5 * float(np.abs(weights * program.unit).max(initial=0))
        for values, bound in self._searches(weights, gap):
            if len(values := self.values if values is None else values):
                values = self._with_switches_of(values, weights).values
                reached, self.values = min(
                    (reached, self.values), (float(weights @ values), values), key=itemgetter(0)
                )
            if is_proved := is_within(reached - noise, bound, gap):
                break
        if reached == np.inf:
            raise ArithmeticError("no schedule was found in the time")
        program.limit_sum(weights, reached)
        return is_proved

    def _minimise(self, weights: Floats) -> Solution:
        if optimum := self._optimum(weights):
            return optimum
        raise ArithmeticError("a flow that was there has been lost to rounding")

    def _optimum(self, weights: Floats) -> Solution | None:
        program, by_flow = self.program, self.expansion.by_flow
        is_network = len(program.limit) == len(self.expansion.program.limit) and len(weights) == len(
            self._arcs
        )
        if by_flow and is_network:
            optimum = by_flow(weights, program.lower, program.upper)
        else:
            optimum = program.minimise(weights)
        if optimum:
            self.values = optimum.values
            program.narrow(optimum)
        return optimum
