"""Orders as a layer round `solve`: the plan with no limit is the bound, and the order is the answer."""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from solver.analysis.check import check_plan
from solver.analysis.check_splits import dividing_junctions
from solver.analysis.ledger import Ledger
from solver.grid import choose_step
from solver.model import Fault, Plan, Problem, ProblemError, phrases
from solver.model.order import STOP
from solver.model.profile import listed_values, lowest
from solver.orders.plans import to_plan
from solver.orders.search import OrderSearch
from solver.progress import Cancelled, Progress, Report
from solver.stranded import with_stranded

Solve = Callable[[Problem, Report], Plan]

_FEWEST_TRIED = 8  # splits beyond the limit, in looking for one that saves everyone


def solve_order(problem: Problem, solve_freely: Solve, progress: Report) -> Plan:
    orders = Orders(problem, solve_freely, progress)
    limit = len(problem.nodes) if problem.task.splits is None else int(problem.task.splits)
    plan = orders.plan(limit)
    if orders.was_cancelled or not orders.loses_more(plan):
        return plan
    return orders.with_remedy(plan, limit)


def obstacle(problem: Problem) -> str | None:
    """What an order cannot be made for, as a phrase."""
    task = problem.task
    found = {
        f"the task {task.kind}": task.traits.objective != "time" or task.traits.has_machines,
        "a task that moves only what it can by a horizon": task.moves_most,
        'the goal "fill"': task.fills,
        "a budget": task.budget is not None,
        "several commodities": problem.commodities,
        "least flows": any(link.min_flow for link in problem.links),
        "places that consume": any(lowest(node.inflow) < 0 for node in problem.nodes),
        "an inflow that never stops": any(listed_values(node.inflow)[-1] for node in problem.nodes),
    }
    return next((phrase for phrase, holds in found.items() if holds), None)


class Orders:
    """The orders of one problem under any limit."""

    def __init__(self, problem: Problem, solve_freely: Solve, progress: Report) -> None:
        if phrase := obstacle(problem):
            cause = f"an order is for evacuations, and cannot be made with {phrase}"
            raise ProblemError(Fault("task", "", "splits", cause))
        self.problem, self.solve_freely, self.progress = problem, solve_freely, progress
        self.unlimited = replace(problem, task=problem.task.without_order())
        self.free = solve_freely(self.unlimited, lambda news: progress(news._replace(plan=None)))
        self.free_splits = len(dividing_junctions(self.unlimited, self.free))
        self.search = OrderSearch(problem, self.free, self.free.step or choose_step(problem))
        self.was_cancelled = False

    def plan(self, limit: int, stage: str = "Choosing the order") -> Plan:
        """If it is cancelled, the best so far."""
        search, shown = self.search, None
        try:
            for done in search.run(limit):
                is_news = search.best is not shown and self.problem.task.search > 1
                self.progress(Progress(stage, done, self._plan() if is_news else None))
                shown = search.best
        except Cancelled:
            if search.best is None:
                raise
            self.was_cancelled = True
        plan = self._plan()
        has_storage = any(node.storage != math.inf for node in self.problem.nodes)
        if has_storage and check_plan(self.problem, plan):
            return self.plan(0, stage) if limit else self._metered(plan)
        return plan

    def loses_more(self, plan: Plan) -> bool:
        return sum(plan.stranded.values()) > sum(self.free.stranded.values()) * (1 + 1e-6) + 1e-4

    def with_remedy(self, plan: Plan, limit: int) -> Plan:
        """The plan, saying first that it leaves people behind and which limit would not."""
        assert plan.order
        most = max(min(self.free_splits, 4 * limit + 4 * _FEWEST_TRIED), limit + _FEWEST_TRIED)
        try:
            saving = self._saving_limit(limit, most)
        except Cancelled:
            saving = None
        more = sum(plan.stranded.values()) - plan.order.free_stranded
        remedy = (
            f"A limit of {saving} saves them."
            if saving is not None
            else "The search for a limit that saves them was stopped."
            if self.was_cancelled
            else f"No order was found that does, with up to {most} splits."
        )
        if self.problem.task.arrows or self.problem.task.exits:
            remedy += " The fixed arrows and exits were kept."
        loss = f"{phrases.amount(self.problem, more)} whom the plan with no limit saves"
        note = f"With {splits_phrase(limit)}, this order leaves behind {loss}. {remedy}"
        return replace(plan, notes=(note, *plan.notes), order=replace(plan.order, saving_splits=saving))

    def _saving_limit(self, failing: int, most: int) -> int | None:
        """Tries the most first, since often nothing will do; then upwards, since often a few will."""

        def saves(limit: int) -> bool:
            plan = self.plan(limit, f"Trying {splits_phrase(limit)}, to save everyone")
            if self.was_cancelled:
                raise Cancelled
            return not self.loses_more(plan)

        if not saves(most):
            return None
        stride = 1
        while most - failing > 1:
            limit = min(failing + stride, (failing + most) // 2)
            failing, most, stride = (failing, limit, stride) if saves(limit) else (limit, most, 2 * stride)
        return most

    def _plan(self) -> Plan:
        assert self.search.best
        plan, losses = to_plan(self.search.grid, self.search.best)
        return self._judged(with_stranded(self.problem, replace(plan, notes=self.search.grid.notes), losses))

    def _judged(self, plan: Plan) -> Plan:
        """With its bound, and the status that follows."""
        assert plan.order
        free = self.free
        bound = free.horizon if free.lower_bound is None else free.lower_bound
        is_best = plan.horizon <= bound * (1 + 1e-9) and not plan.stranded
        if is_best and self.problem.task.traits.ranks_arrivals:
            is_best = free.status == "optimal" and _arrival_sum(self.problem, plan) <= _arrival_sum(
                self.problem, free
            ) * (1 + 1e-9)
        return replace(
            plan,
            status="optimal" if is_best else plan.status,
            lower_bound=min(bound, plan.horizon) if not plan.stranded else bound,
            order=replace(
                plan.order, free_splits=self.free_splits, free_stranded=sum(free.stranded.values())
            ),
        )

    def _metered(self, plan: Plan) -> Plan:
        """A merge-only order timed by the method, where its queues would not fit in the storage."""
        assert plan.order
        problem, arrows = self.unlimited, plan.order.arrows
        nodes = tuple(n if arrows.get(n.id) == STOP else replace(n, demand=0) for n in problem.nodes)
        links = tuple(k if arrows.get(k.tail) == k.id else replace(k, capacity=0) for k in problem.links)
        timed = self.solve_freely(replace(problem, nodes=nodes, links=links, step=plan.step), self.progress)
        note = "Some places have little room to wait, so traffic must be held back before it gets there."
        order = replace(
            plan.order,
            stages={zone: time - plan.order.delays.get(zone, 0) for zone, time in plan.order.stages.items()},
            delays={},
        )
        status = "approximate" if timed.is_complete else timed.status
        return self._judged(
            replace(
                timed, status=status, order=order, notes=(*timed.notes, note), cut_links=(), cut_sources=()
            )
        )


def splits_phrase(limit: int) -> str:
    return "merges only" if not limit else f"at most {limit} split{'s' * (limit > 1)}"


def _arrival_sum(problem: Problem, plan: Plan) -> float:
    times, arrived = Ledger(problem, plan).delivered()
    return float(np.diff(arrived) @ (times[1:] + times[:-1]) / 2)
