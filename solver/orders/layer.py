"""Orders as a layer round `solve`: the plan with no limit is the bound, and the order is the answer."""

import math

import numpy as np
from msgspec.structs import replace

from solver.analysis.check import check_plan
from solver.analysis.check_splits import dividing_junctions
from solver.analysis.ledger import Ledger
from solver.danger import with_caught
from solver.grid import choose_step
from solver.method import Solve
from solver.model import Plan, Problem, phrases, reasons
from solver.model.order import STOP
from solver.orders.plans import to_plan
from solver.orders.queues import CAUGHT
from solver.orders.scope import require_evacuation
from solver.orders.search import OrderSearch
from solver.progress import Cancelled, Progress, Report, without_plans
from solver.stranded import with_stranded

_FEWEST_TRIED = 8  # splits beyond the limit, in looking for one that saves everyone


def solve_order(problem: Problem, solve_freely: Solve, progress: Report) -> Plan:
    require_evacuation(problem)
    unlimited = replace(problem, task=problem.task.without_order())
    free = solve_freely(unlimited, without_plans(progress))
    orders = Orders(problem, free, solve_freely, progress)
    limit = len(problem.nodes) if problem.task.splits is None else int(problem.task.splits)
    plan = orders.plan(limit)
    if (problem.task.arrows or problem.task.exits) and not orders.was_cancelled:
        unfixed = replace(problem, task=replace(problem.task, arrows=None, exits=None))
        other = Orders(unfixed, free, solve_freely, without_plans(progress))
        cost = _cost_of_fixing(problem, plan, other.plan(limit, "Finding what the fixed ways cost"))
        plan = replace(plan, notes=(*plan.notes, cost))
    if not orders.loses_more(plan):
        return plan
    if orders.was_cancelled:
        return orders.with_loss(plan, limit, "")
    progress(Progress("Looking for a limit that saves everyone", plan=orders.with_loss(plan, limit, "")))
    return orders.with_remedy(plan, limit)


def _cost_of_fixing(problem: Problem, plan: Plan, unfixed: Plan) -> str:
    more, later = sum(plan.stranded.values()) - sum(unfixed.stranded.values()), plan.horizon - unfixed.horizon
    costs = [phrases.duration(problem, later)] * (later > 0)
    costs += [f"{phrases.amount(problem, round(more, 1))} more left behind"] * (more >= 0.05)
    without = f"without them the order takes {phrases.duration(problem, unfixed.horizon)}"
    return f"The fixed arrows and exits cost {' and '.join(costs) or 'nothing'}: {without}."


class Orders:
    """The orders of one problem under any limit. `free` is its plan with none."""

    def __init__(self, problem: Problem, free: Plan, solve_freely: Solve, progress: Report) -> None:
        self.problem, self.free, self.solve_freely, self.progress = problem, free, solve_freely, progress
        self.free_splits = len(dividing_junctions(problem, free))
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
        return bool(plan.order and plan.order.loses_more(plan.stranded))

    def with_remedy(self, plan: Plan, limit: int) -> Plan:
        """The plan, saying first that it leaves people behind and which limit would not."""
        assert plan.order
        self.progress = without_plans(self.progress)
        most = max(min(self.free_splits, 4 * limit + 4 * _FEWEST_TRIED), limit + _FEWEST_TRIED)
        try:
            saving = self._saving_limit(limit, most)
        except Cancelled:
            return self.with_loss(plan, limit, "The search for a limit that saves them was stopped.")
        if saving is None:
            return self.with_loss(plan, limit, f"No order was found that does, with up to {most} splits.")
        plan = replace(plan, order=replace(plan.order, saving_splits=saving))
        return self.with_loss(plan, limit, f"A limit of {saving} saves them.")

    def with_loss(self, plan: Plan, limit: int, remedy: str) -> Plan:
        task, more = self.problem.task, sum(plan.stranded.values()) - sum(self.free.stranded.values())
        terms = splits_phrase(limit) + " and the fixed arrows and exits" * bool(task.arrows or task.exits)
        loss = phrases.amount(self.problem, math.ceil(more - 1e-6) if self.free.moved >= 100 else more)
        note = f"With {terms}, this order leaves behind {loss} that the plan with no limit saves. {remedy}"
        return replace(plan, notes=(note.rstrip(), *plan.notes))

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
        problem, search = self.problem, self.search
        assert search.best
        plan, losses = to_plan(search.grid, search.best)
        followed = _as_followed(search.grid.problem, plan) if losses else problem
        plan = with_stranded(followed, replace(plan, notes=search.grid.notes), losses)
        plan = with_caught(problem, plan)
        at_home = sum(left for node, left in plan.stranded.items() if plan.reasons[node] == reasons.CAUGHT)
        if (on_the_way := search.best.tally[:, CAUGHT].sum() - at_home) >= 0.5:
            count = math.ceil(on_the_way)
            note = (
                f"Of those who live in safe places, {count:,} or more would be caught in queues on the way."
            )
            plan = replace(plan, notes=(*plan.notes, note))
        return self._judged(plan)

    def _judged(self, plan: Plan) -> Plan:
        """With its bound, and the status that follows."""
        assert plan.order
        problem, free = self.problem, self.free
        bound = free.horizon if free.lower_bound is None else free.lower_bound
        is_best = plan.horizon <= bound * (1 + 1e-9) and not plan.stranded
        if is_best and problem.task.traits.ranks_arrivals:
            delay = _arrival_sum(problem, plan) / _arrival_sum(problem, free)
            is_best = free.status == "optimal" and delay <= 1 + 1e-9
        left = sum(free.stranded.values())
        return replace(
            plan,
            status="optimal" if is_best else plan.status,
            lower_bound=bound if plan.stranded else min(bound, plan.horizon),
            order=replace(plan.order, free_splits=self.free_splits, free_stranded=left),
        )

    def _metered(self, plan: Plan) -> Plan:
        """A merge-only order timed by the method, where its queues would not fit in the storage."""
        assert plan.order
        problem, arrows = replace(self.problem, task=self.problem.task.without_order()), plan.order.arrows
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


def _as_followed(problem: Problem, plan: Plan) -> Problem:
    """Without the ways that the order forgoes: room at a shelter to which nobody is sent explains nothing."""
    assert plan.order
    ways = plan.order.ways()
    links = (k if k.id in ways.get(k.tail, (k.id,)) else replace(k, capacity=0) for k in problem.links)
    return replace(problem, links=tuple(links))


def splits_phrase(limit: int) -> str:
    return "merges only" if not limit else f"at most {limit} split{'s' * (limit > 1)}"


def _arrival_sum(problem: Problem, plan: Plan) -> float:
    times, arrived = Ledger(problem, plan).delivered()
    return float(np.diff(arrived) @ (times[1:] + times[:-1]) / 2) or 1
