"""The least horizon within a budget, or for several commodities: the tasks `quickest` and `deadline`.

More time does not always help: a least flow binds for longer, and stock that stays must be stored for
longer. So the search runs on networks that admit every plan from some shortest length up to the one
tried, where more time cannot hurt. If the true network of the length found has no plan, that length
is ruled out and the search goes on. Usually the first is the answer.

A search that cannot succeed is ended by the *outlook*, a network that admits all longer plans as well.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.cost.discounts import cheaper_flows
from solver.cost.fixed_horizon import over_budget_plan
from solver.cost.linear import Optimum, Unbounded
from solver.cost.loss import first_affordable, least_loss, loss_of, rounding_error, within_budget
from solver.cost.network import Kind, Network, expand, network_of
from solver.cost.plans import plan_of, tidied
from solver.cost.search import first_zero
from solver.cost.shortfall import describe, find_losses, infeasible_plan, with_stranded
from solver.cost.tables import outlook_tables
from solver.cost.tariffs import PricedGrid
from solver.grid import NEVER
from solver.model import Plan, phrases, reasons
from solver.progress import Progress, Report


def deadline_plan(priced: PricedGrid, report: Report) -> Plan:
    """The cheapest plan that takes all the time allowed or, if there is none, one that ends sooner."""
    assert priced.grid.horizon is not None
    report(Progress("Finding a plan within the deadline"))
    network = network_of(priced, priced.grid.horizon)
    found = first_affordable(network)
    if found and within_budget(network, found.cost):
        return plan_of(network, tidied(found))
    if priced.is_fill or priced.grid.min_flow.values.any():
        sooner = quickest_plan(priced, report)
        if sooner.is_complete:
            return replace(sooner, status="optimal", lower_bound=None)
    return (
        over_budget_plan(priced, found.bound, found.cost, network.layers)
        if found
        else infeasible_plan(network)
    )


def quickest_plan(priced: PricedGrid, report: Report, at_least: int = 0) -> Plan:
    """`at_least` is a number of steps that every full plan is known to need."""
    grid = priced.grid
    limit = NEVER if grid.horizon is None else grid.horizon
    shortest, doubted, last_try = min(max(at_least, _last_duty(priced)), limit), NEVER, NEVER
    while True:
        search = _Search(priced, report, shortest, limit)
        steps = search.least_steps()
        if isinstance(steps, Plan):
            return steps
        network = network_of(priced, steps)
        found = first_affordable(network, search.unavoidable)
        doubted = min(doubted, search.doubted)
        if found and within_budget(network, found.cost):
            break
        if found and within_budget(network, found.bound):
            doubted = min(doubted, steps)
        last_try = min(last_try, 2 * steps + patience(priced), limit)
        if search.unavoidable or steps >= last_try:
            plan = (
                over_budget_plan(priced, found.bound, found.cost, steps)
                if found
                else infeasible_plan(network)
            )
            return plan if search.unavoidable or steps == limit else _given_up(priced, plan, steps)
        shortest = steps + 1
    if search.unavoidable:
        plan = _partial_plan(network, tidied(found))
        return plan if search.given_up is None else _given_up(priced, plan, search.given_up)
    plan = plan_of(network, tidied(found))
    return plan if doubted >= steps else replace(plan, status="approximate", lower_bound=grid.time(doubted))


class Outlook(NamedTuple):
    """What holds for every plan, however long."""

    least: Optimum

    @classmethod
    def after(cls, priced: PricedGrid, steps: int, shortest: int = 0) -> "Outlook":
        """The more steps are modelled exactly, the sharper it is."""
        return cls(least_loss(expand(priced, outlook_tables(priced, steps), min(shortest, steps))))

    @property
    def loss(self) -> float:
        return loss_of(self.least)

    def cost(self) -> float:
        """A lower bound on the cost of any plan with no more loss than that."""
        if np.any(self.least.network.priced.storage_cost.values < 0):
            return -math.inf
        try:
            flows = cheaper_flows(self.least.face())
            first = next(flows)
            return (next(flows, first) if self.least.network.layers == 1 else first).bound
        except Unbounded:
            return -math.inf


def patience(priced: PricedGrid) -> int:
    """A step by which nothing changes any more, and the longest route has been travelled since."""
    grid = priced.grid
    series = (grid.capacity, grid.min_flow, grid.transit, grid.storage, priced.inflow)
    events = np.concatenate(
        [grid.release, grid.deadline, *(s.starts for s in (*series, priced.link_cost, priced.storage_cost))]
    )
    longest = np.zeros(grid.node_count, np.int64)
    np.maximum.at(longest, grid.tail[grid.transit.owners], grid.transit.values)
    return int(events[events < NEVER].max(initial=0)) + sum(longest.tolist()) + 1


class _Search:
    """Among the plans of `shortest` to `limit` steps: first the least loss, then the budget."""

    def __init__(self, priced: PricedGrid, report: Report, shortest: int, limit: int) -> None:
        self.priced, self.report, self.shortest, self.limit = priced, report, shortest, limit
        self.outlook = cache(lambda steps: Outlook.after(priced, steps, shortest))
        self.unavoidable = self.outlook(0).loss
        self.cost_bound = -math.inf
        self.losses: dict[int, float] = {}
        self.costs: dict[int, float] = {}
        self.doubted = NEVER  # the least horizon that failed without proof
        self.given_up: int | None = None  # the horizon at which more time had stopped helping
        self.slack = 0.0

    def least_steps(self) -> int | Plan:
        """A horizon to try in earnest, or the verdict that the budget cannot be kept."""
        budget = self.priced.problem.task.budget
        steps = None
        while steps is None:
            if budget is not None and self._costs_too_much(0):
                return over_budget_plan(self.priced, self.cost_bound, None, self.priced.grid.horizon)
            target = self.unavoidable
            steps = first_zero(self._excess_loss, self.shortest, self.limit, self._loses_more)
            if steps is None and self.unavoidable == target:
                self.unavoidable = 0
                return self.limit
        if budget is None:
            return steps
        steps = first_zero(self._excess_cost, steps, self.limit, self._stays_too_dear)
        if steps is not None:
            return steps
        longest = max(self.costs)
        if longest == self.limit:
            return longest
        if self.cost_bound > budget:
            return over_budget_plan(
                self.priced, self.cost_bound, self.costs[longest], self.priced.grid.horizon
            )
        return _given_up(
            self.priced, over_budget_plan(self.priced, -math.inf, self.costs[longest], None), longest
        )

    def _network(self, steps: int) -> Network:
        grid = self.priced.grid
        self.report(Progress(f"Trying a horizon of {phrases.duration(grid.problem, grid.time(steps))}"))
        return network_of(self.priced, steps, self.shortest)

    def _excess_loss(self, steps: int) -> float:
        if steps not in self.losses:
            network = self._network(steps)
            self.losses[steps] = loss_of(least_loss(network))
            self.slack = max(self.slack, rounding_error(network))
        excess = self.losses[steps] - self.unavoidable
        return excess if excess > self.slack or not self.unavoidable else 0

    def _loses_more(self, steps: int) -> bool:
        """Whether more loss must be borne than was thought; if so, that becomes the aim."""
        if self.outlook(steps).loss > self.unavoidable + self.slack:
            self.unavoidable = self.outlook(steps).loss
        elif self._has_stalled(self.losses, steps):
            self.unavoidable, self.given_up = self.losses[steps], steps
        else:
            return False
        return True

    def _excess_cost(self, steps: int) -> float:
        network = self._network(steps)
        found = first_affordable(network, self.unavoidable)
        self.costs[steps] = found.cost if found else math.inf
        if within_budget(network, self.costs[steps]):
            return 0
        if found and within_budget(network, found.bound):
            self.doubted = min(self.doubted, steps)
        return self.costs[steps] - (self.priced.problem.task.budget or 0)

    def _stays_too_dear(self, steps: int) -> bool:
        return self._costs_too_much(steps) or self._has_stalled(self.costs, steps)

    def _costs_too_much(self, steps: int) -> bool:
        outlook = self.outlook(steps)
        if outlook.loss < self.unavoidable - self.slack:
            return False  # it would price deliveries that no plan makes
        self.cost_bound = outlook.cost()
        return not within_budget(outlook.least.network, self.cost_bound)

    def _has_stalled(self, results: dict[int, float], steps: int) -> bool:
        """Whether doubling the horizon gained nothing, after all changes were over."""
        settled, now = patience(self.priced), results[steps]
        earlier = (result for tried, result in results.items() if settled <= tried <= steps / 2)
        return any(result <= now + 1e-9 * abs(now) for result in earlier)


def _last_duty(priced: PricedGrid) -> int:
    """The steps that pass before everything has fallen due and, under `clear`, appeared."""
    inflow, supply = priced.inflow, priced.supply
    binds = inflow.values < 0 if priced.is_fill else inflow.values != 0
    must_leave = np.any((supply > 0) & (supply < np.inf), axis=0) & (not priced.is_fill)
    return int(np.r_[0, inflow.ends[binds], priced.grid.release[must_leave] + 1].max())


def _partial_plan(network: Network, flow: np.ndarray) -> Plan:
    """Leaving some behind or a demand unmet is a plan still. Spilling or running dry is not."""
    losses, problem = find_losses(network, flow), network.priced.problem
    if any(loss.kind not in (Kind.LEFT, Kind.DEMAND) for loss in losses):
        return infeasible_plan(network)
    plan = with_stranded(plan_of(network, flow), network, losses)
    notes = [reasons.stranded_note(problem, plan.stranded, plan.reasons, at_sinks=network.priced.is_fill)]
    if network.goods > 1:
        notes.append(describe(plan, network, losses))
    return replace(plan, status="partial", notes=(*notes, *plan.notes))


def _given_up(priced: PricedGrid, plan: Plan, steps: int) -> Plan:
    longest = phrases.duration(priced.problem, priced.grid.time(steps))
    note = f"Horizons up to {longest} were tried. More time had stopped helping, but that is no proof."
    return replace(plan, notes=(plan.notes[0], note, *plan.notes[1:]))
