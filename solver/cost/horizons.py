"""The least horizon within a budget, or for several commodities: the tasks `quickest` and `deadline`.

More time does not always help: a least flow binds for longer, and stock that stays must be stored for
longer. So the search runs on networks that admit every plan from some shortest length up to the one
tried, where more time cannot hurt. If the true network of the length found has no plan, that length
is ruled out and the search goes on. Usually the first is the answer.
Complexity: O(log T) static problems of O(mT) arcs each, for each length that is tried.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from msgspec.structs import replace

from solver.cost.loss import first_affordable, least_loss, loss_of, rounding_error, within_budget
from solver.cost.network import Network, network_of
from solver.cost.plans import plan_of, tidied
from solver.cost.priced_grid import PricedGrid
from solver.cost.relaxation import Relaxation, settling_time
from solver.cost.shortfall import infeasible_plan, over_budget_plan, partial_plan
from solver.grid import NEVER
from solver.model import Plan, phrases
from solver.progress import Progress, Report


def deadline_plan(priced: PricedGrid, report: Report) -> Plan:
    """The cheapest plan that may take all the time allowed or, if there is none, one that ends sooner."""
    assert priced.grid.horizon is not None
    report(Progress("Finding a plan within the deadline"))
    network = network_of(priced, priced.grid.horizon)
    found = first_affordable(network)
    if found and within_budget(priced, found.cost):
        return plan_of(network, tidied(found))
    if priced.time_may_hurt:
        sooner = quickest_plan(priced, report)
        if sooner.is_complete:
            return replace(sooner, status="optimal", lower_bound=None)
        if found:
            return sooner
    return over_budget_plan(priced, found.bound) if found else infeasible_plan(network)


def quickest_plan(priced: PricedGrid, report: Report, at_least: int = 0) -> Plan:
    """`at_least` is a number of steps that every full plan is known to need."""
    limit = NEVER if priced.grid.horizon is None else priced.grid.horizon
    first = shortest = min(max(at_least, _last_duty(priced)), limit)
    doubted = last_try = NEVER
    while True:
        search = _Search(priced, report, shortest, limit)
        if not search.unavoidable and search.is_too_dear(0):
            return over_budget_plan(priced, search.cost_bound, is_for_all=shortest == first)
        fullest = search.fullest_steps()
        if fullest is None:
            network = network_of(priced, limit)
            return _partial(network, loss_of(least_loss(network))) or infeasible_plan(network)
        if search.unavoidable:
            return _unless_proved(priced, _best_effort(search, fullest), search.given_up)
        steps = search.affordable_steps(fullest)
        if steps is None:
            plan = over_budget_plan(priced, search.cost_bound, is_for_all=shortest == first)
            return _unless_proved(priced, plan, search.given_up)
        network = network_of(priced, steps)
        found, doubted = first_affordable(network), min(doubted, search.doubted)
        if found and within_budget(priced, found.cost):
            plan = plan_of(network, tidied(found))
            bound = priced.grid.time(doubted)
            return plan if doubted >= steps else replace(plan, status="approximate", lower_bound=bound)
        if found and within_budget(priced, found.bound):
            doubted = min(doubted, steps)
        last_try = min(last_try, 2 * steps + settling_time(priced), limit)
        if steps >= last_try:
            plan = (
                over_budget_plan(priced, found.bound, is_for_all=False) if found else infeasible_plan(network)
            )
            return _unless_proved(priced, plan, None if steps == limit else steps)
        shortest = steps + 1


class _Search:
    """Among the plans of `shortest` to `limit` steps: first the least loss, then the budget."""

    def __init__(self, priced: PricedGrid, report: Report, shortest: int, limit: int) -> None:
        self.priced, self.report, self.shortest, self.limit = priced, report, shortest, limit
        self.relaxation = cache(lambda steps: Relaxation.after(priced, steps, shortest))
        self.unavoidable = self.relaxation(0).loss
        self.rounding = rounding_error(self.relaxation(0).least.network)
        self.cost_bound = -math.inf
        self.losses: dict[int, float] = {}
        self.costs: dict[int, float] = {}
        self.doubted = NEVER  # the least horizon that failed without proof
        self.given_up: int | None = None  # the horizon at which more time had stopped helping

    def fullest_steps(self) -> int | None:
        """The least horizon that loses only what is unavoidable; None if the limit is too short."""
        while True:
            aim = self.unavoidable
            steps = first_zero(self._excess_loss, self.shortest, self.limit, self._raises_aim)
            if steps is not None or self.unavoidable == aim:
                return steps

    def affordable_steps(self, start: int) -> int | None:
        if self.priced.problem.task.budget is None:
            return start
        return first_zero(self._excess_cost, start, self.limit, self._stays_too_dear)

    def is_too_dear(self, steps: int) -> bool:
        """Whether the relaxation after so many steps shows that no plan keeps the budget."""
        if self.priced.problem.task.budget is None:
            return False
        if self.relaxation(steps).loss >= self.unavoidable - self.rounding:
            self.cost_bound = self.relaxation(steps).cost()
        return not within_budget(self.priced, self.cost_bound)

    def _network(self, steps: int) -> Network:
        grid = self.priced.grid
        self.report(Progress(f"Trying a horizon of {phrases.duration(grid.problem, grid.time(steps))}"))
        return network_of(self.priced, steps, self.shortest)

    def _excess_loss(self, steps: int) -> float:
        if steps not in self.losses:
            network = self._network(steps)
            self.losses[steps] = loss_of(least_loss(network))
            self.rounding = max(self.rounding, rounding_error(network))
        excess = self.losses[steps] - self.unavoidable
        return excess if excess > self.rounding or not self.unavoidable else 0

    def _raises_aim(self, steps: int) -> bool:
        """Whether more loss must be borne than was thought; if so, that becomes the aim."""
        if self.relaxation(steps).loss > self.unavoidable + self.rounding:
            self.unavoidable = self.relaxation(steps).loss
            return True
        if self._has_stalled(self.losses, steps):
            self.unavoidable = self.losses[steps]
            return True
        return False

    def _excess_cost(self, steps: int) -> float:
        found = first_affordable(self._network(steps), self.unavoidable)
        self.costs[steps] = found.cost if found else math.inf
        if within_budget(self.priced, self.costs[steps]):
            return 0
        if found and within_budget(self.priced, found.bound):
            self.doubted = min(self.doubted, steps)
        if found and steps == self.limit:
            self.cost_bound = found.bound
        return self.costs[steps] - (self.priced.problem.task.budget or 0)

    def _stays_too_dear(self, steps: int) -> bool:
        return self.is_too_dear(steps) or self._has_stalled(self.costs, steps)

    def _has_stalled(self, results: dict[int, float], steps: int) -> bool:
        """Whether doubling the horizon gained nothing, after all changes were over. Then it gives up."""
        settled, now = settling_time(self.priced), results[steps]
        earlier = (result for tried, result in results.items() if settled <= tried <= steps / 2)
        if has_stalled := any(result <= now + 1e-9 * abs(now) for result in earlier):
            self.given_up = steps
        return has_stalled


def _last_duty(priced: PricedGrid) -> int:
    """The steps that pass before everything has fallen due and, under `clear`, appeared."""
    inflow, supply = priced.inflow, priced.supply
    binds = inflow.values < 0 if priced.is_fill else inflow.values != 0
    must_leave = np.any((supply > 0) & (supply < np.inf), axis=0) & (not priced.is_fill)
    return int(np.r_[0, inflow.ends[binds], priced.grid.release[must_leave] + 1].max())


def _best_effort(search: _Search, fullest: int) -> Plan:
    """No plan is full: the quickest that delivers all it can within the budget, or else just what is lost."""
    priced = search.priced
    steps = None if search.is_too_dear(0) else search.affordable_steps(fullest)
    plan = None if steps is None else _partial(network_of(priced, steps), search.unavoidable)
    return plan or infeasible_plan(network_of(priced, fullest))


def _partial(network: Network, loss: float) -> Plan | None:
    """The plan that loses no more than so much, if it keeps the budget."""
    found = first_affordable(network, loss)
    if not (found and within_budget(network.priced, found.cost)):
        return None
    flow = tidied(found)
    return partial_plan(plan_of(network, flow), network, flow)


def _unless_proved(priced: PricedGrid, plan: Plan, given_up: int | None) -> Plan:
    if given_up is None:
        return plan
    longest = phrases.duration(priced.problem, priced.grid.time(given_up))
    note = f"Horizons up to {longest} were tried. More time had stopped helping, but that is no proof."
    return replace(plan, notes=(plan.notes[0], note, *plan.notes[1:]))


def first_zero(
    excess: Callable[[int], float], start: int, limit: int, is_hopeless: Callable[[int], bool]
) -> int | None:
    """The least whole number from `start` to `limit` at which `excess` is 0, until `is_hopeless` gives up.

    What is left undone falls nearly in a straight line as the horizon grows, so the line through the last
    two misses usually lands next to the answer. Doubling and halving keep the worst case logarithmic.
    """
    misses: list[tuple[int, float]] = []
    trial = start
    while (size := excess(trial)) > 0:
        misses.append((trial, size))
        guess = _crossing(misses)
        is_slow = len(misses) > 1 and (guess > 4 * trial or len(misses) % 4 == 0)
        if trial >= limit or (is_slow and is_hopeless(trial)):
            return None
        stride = 2 ** max(len(misses) - 3, 0)
        trial = min(max(trial + stride, int(min(guess, 2 * trial + 1)) if len(misses) > 1 else 0), limit)
    enough, looks = trial, 0
    while misses and (width := enough - misses[-1][0]) > 1:
        guess, looks = _crossing(misses), looks + 1
        trial = int(min(guess, enough - 1)) if guess <= enough and looks % 3 else enough - width // 2
        if (size := excess(trial)) > 0:
            misses.append((trial, size))
        else:
            enough = trial
    return enough


def _crossing(misses: list[tuple[int, float]]) -> float:
    """Where the line through the last two misses reaches 0, rounded up."""
    if len(misses) < 2:
        return math.inf
    (earlier, higher), (later, lower) = misses[-2:]
    if not lower < higher < math.inf:
        return math.inf
    return later + max(math.ceil(lower * (later - earlier) / (higher - lower) - 1e-6), 1)
