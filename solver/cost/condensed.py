"""A plan within a factor 1 + epsilon of the quickest, on a network of few layers however long it lasts.

Source: Fleischer and Skutella (2003), section 4. Transit times are rounded to layers many steps wide.
One commodity is solved with no waiting on the way (theorem 3.1), then retimed to fit the true transit
times. Several wait out the rounding at the next node (theorem 4.2). Neither changes the cost, so the
budget is kept.

The paper fixes n / epsilon² layers. Far fewer usually do, so this doubles them until the plan is proved
good enough: when even with transit times rounded down, no plan is shorter by that factor. Layers one step
wide are exact. For one commodity the paper rounds up; retiming makes the nearest layer as safe, and its
errors cancel.

Preconditions: see `scope.condensed_obstacle`.
Complexity: O(log(n / epsilon)) rounds, each a search on O(n / epsilon²) layers at worst.
"""

import math
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.cost.horizons import quickest_plan
from solver.cost.loss import has_plan, latest_losses, within_budget
from solver.cost.network import network_of
from solver.cost.plans import with_totals
from solver.cost.priced_grid import PricedGrid, price_grid
from solver.cost.relaxation import Relaxation
from solver.cost.retiming import RateIntervals, Route, retimed, split_into_routes
from solver.cost.scope import require_meaning, true_step
from solver.cost.shortfall import Loss, find_losses, over_budget_plan, partial_plan
from solver.cost.tasks import sketch_horizon, without_costs
from solver.grid import Grid, build_grid
from solver.grid.step import rough_horizon
from solver.linear_program import too_fine
from solver.model import Floats, Flows, Ints, Link, Node, Plan, Problem, Task, phrases, total
from solver.model.profile import listed_values
from solver.progress import Cancelled, Progress, Report

_FIRST_LAYERS = 4  # divided by epsilon
_RESTART = 0.85  # the share of the last horizon at which the next search starts


class _Instance(NamedTuple):
    """The problem with no costs unless it has a budget, and its transit times in fine steps."""

    problem: Problem
    fine: Grid
    transit: Ints
    capacity: Floats


def condensed_plan(problem: Problem, report: Report) -> Plan:
    """Nothing changes over time and waiting is free, so the relaxation shows just what can be delivered."""
    require_meaning(problem)
    costed = without_costs(problem) if problem.task.budget is None else problem
    timeless = price_grid(replace(costed, task=replace(problem.task, horizon=None)), 1)
    relaxation = Relaxation.after(timeless, 0)
    if not relaxation.loss:
        if within_budget(timeless, cost := relaxation.cost()):
            return _approximate(_prepare(costed), report)
        return over_budget_plan(timeless, cost)
    network, flow = relaxation.least.network, latest_losses(relaxation.least).flow
    plan = condensed_plan(_without(timeless, find_losses(network, flow), problem), report)
    return partial_plan(with_totals(problem, plan), network, flow)


def _without(priced: PricedGrid, losses: list[Loss], problem: Problem) -> Problem:
    """The problem less the supplies, or under `fill` the demands, that no plan can serve."""
    kept = (priced.demand if priced.is_fill else priced.supply).copy()
    nodes, field = list(problem.nodes), "demand" if priced.is_fill else "supply"
    for loss in losses:
        kept[loss.good, loss.owner] -= loss.units
        amounts = (kept[:, loss.owner].clip(0) / priced.grid.scale).tolist()
        amount = dict(zip(problem.commodities, amounts, strict=True)) if problem.commodities else amounts[0]
        nodes[loss.owner] = replace(nodes[loss.owner], **{field: amount})
    return replace(problem, nodes=tuple(nodes))


def _approximate(instance: _Instance, report: Report) -> Plan:
    """Cancelled after the first round, it gives the best plan so far."""
    problem, fine = instance.problem, instance.fine
    epsilon = problem.task.epsilon or 0
    allowed = math.inf if fine.horizon is None else fine.time(fine.horizon)
    open_ended = replace(problem, task=replace(problem.task, horizon=None))
    span = sketch_horizon(open_ended, report) or rough_horizon(problem)
    width = 2 ** int(math.log2(max(span / fine.step * min(epsilon, 0.5) / _FIRST_LAYERS, 1)))
    plan, least, expected = None, 0, 0  # in fine steps: what every plan needs, and where to start looking
    try:
        while True:
            found, expected = _plan_on_layers(instance, width, least if width == 1 else expected, report)
            if found and found.horizon <= (plan.horizon if plan else allowed):
                plan = found
            if width == 1:
                if found is None:
                    raise too_fine()
                least = round(found.horizon / fine.step)
            elif found or plan:
                too_short = plan.horizon / (1 + epsilon) if plan else allowed
                least = max(least, _bound(instance, width, math.ceil(too_short / fine.time(width)), report))
            if fine.time(least) > allowed:
                return _too_long(instance, fine.time(least))
            if plan:
                plan = _judged(plan, fine.time(least))
                if plan.horizon <= (1 + epsilon) * fine.time(least):
                    return plan
                report(Progress("Refining the plan", plan=plan))
            width = max(width // 2, 1)
    except Cancelled:
        if plan is None:
            raise
        return plan


def _prepare(problem: Problem) -> _Instance:
    step = true_step(problem)
    transit = np.array([listed_values(link.transit)[0] for link in problem.links], np.float64)
    capacity = np.array([listed_values(link.capacity)[0] for link in problem.links], np.float64)
    return _Instance(problem, build_grid(problem, step), np.rint(transit / step).astype(np.int64), capacity)


def _bound(instance: _Instance, width: int, layers: int, report: Report) -> int:
    """Fine steps that every plan needs: more than these layers, if they prove too few, and else 0.

    Flow arrives early here and must wait, so waiting is made free.
    """
    report(Progress("Proving the plan close to the best"))
    nodes = tuple(replace(node, storage=math.inf, storage_cost=0) for node in instance.problem.nodes)
    priced = price_grid(replace(_on_layers(instance, width, instance.transit // width), nodes=nodes), 1)
    return 0 if has_plan(network_of(priced, layers)) else layers * width + 1


def _plan_on_layers(instance: _Instance, width: int, start: int, report: Report) -> tuple[Plan | None, int]:
    """A plan, unless retiming fails; and the fine steps from which to look on finer layers."""
    is_single = len(instance.problem.commodities) < 2
    transit = (instance.transit + (width // 2 if is_single else width - 1)) // width
    layered = _on_layers(instance, width, transit)
    priced = price_grid(_without_waiting(layered) if is_single else layered, 1)
    stage = Progress(f"Planning in layers of {phrases.duration(instance.problem, instance.fine.time(width))}")
    rough = quickest_plan(priced, lambda _: report(stage), at_least=start // width)
    if not rough.is_complete:
        return None, start
    plan = _retimed(instance, priced, rough, width) if is_single else _delayed(instance, rough, width)
    return plan, int(_RESTART * rough.horizon * width)


def _retimed(instance: _Instance, priced: PricedGrid, rough: Plan, width: int) -> Plan | None:
    routes = _routes(priced, rough, len(instance.transit))
    intervals = retimed(routes, instance.transit, priced.grid.capacity.first, width)
    if intervals is None:
        return None
    in_items = intervals._replace(rate=intervals.rate / priced.grid.scale)
    return _plan(instance, in_items, width, rough, np.zeros_like(intervals.link))


def _delayed(instance: _Instance, rough: Plan, width: int) -> Plan:
    """The layers' own timetable: what arrives early waits for it."""
    flows = rough.flows
    start, end = (np.rint(times).astype(np.int64) * width for times in (flows.start, flows.end))
    return _plan(instance, RateIntervals(flows.link, start, end, flows.rate), width, rough, flows.commodity)


def _on_layers(instance: _Instance, width: int, transit: Ints) -> Problem:
    """The problem with one layer as its unit of time."""
    problem, capacity = instance.problem, instance.capacity * instance.fine.time(width)
    links = tuple(
        replace(link, capacity=room, transit=layers)
        for link, room, layers in zip(problem.links, capacity.tolist(), transit.tolist(), strict=True)
    )
    task = Task("quickest", problem.task.goal, budget=problem.task.budget)
    return Problem(problem.nodes, links, task, step=1)


def _without_waiting(problem: Problem) -> Problem:
    """Each supply moves to a reservoir of its own, and may wait nowhere else."""
    name = {node.id: str(index) for index, node in enumerate(problem.nodes)}
    nodes = [Node(name[node.id], demand=total(node.demand), storage=0) for node in problem.nodes]
    links = [replace(link, tail=name[link.tail], head=name[link.head]) for link in problem.links]
    for node in problem.nodes:
        if total(node.supply):
            nodes.append(Node(f"reservoir {name[node.id]}", supply=total(node.supply)))
            links.append(Link(nodes[-1].id, nodes[-1].id, name[node.id]))
    numbered = (replace(link, id=str(index)) for index, link in enumerate(links))
    return replace(problem, nodes=tuple(nodes), links=tuple(numbered))


def _routes(priced: PricedGrid, rough: Plan, links: int) -> list[Route]:
    """Over the problem's own links, which come before those from the reservoirs."""
    grid, flows = priced.grid, rough.flows
    entering = np.zeros((grid.link_count, round(rough.horizon)), np.int64)
    for link, start, end, rate in zip(flows.link, flows.start, flows.end, flows.rate, strict=True):
        entering[link, round(start) : round(end)] = round(rate * grid.scale)
    return split_into_routes(
        grid.tail[:links], grid.head[:links], grid.transit.first[:links], entering[:links]
    )


def _plan(instance: _Instance, intervals: RateIntervals, width: int, rough: Plan, commodity: Ints) -> Plan:
    """`intervals` are in items a layer."""
    fine, problem, transit = instance.fine, instance.fine.problem, instance.transit[intervals.link]
    times = fine.times(intervals.start), fine.times(intervals.end)
    rate = intervals.rate / fine.time(width)
    goods = problem.commodities or ("",)
    flows = Flows(
        tuple(problem.link_index), intervals.link, *times, rate, fine.times(transit), commodity, goods
    )
    steps = int((intervals.end + transit).max(initial=min(rough.horizon, 1)))
    plan = Plan("optimal", fine.time(steps), cost=rough.cost, flows=flows, step=fine.step, notes=fine.notes)
    return with_totals(problem, plan)


def _judged(plan: Plan, bound: float) -> Plan:
    if plan.horizon <= bound:
        return replace(plan, status="optimal", lower_bound=None)
    return replace(plan, status="approximate", lower_bound=bound)


def _too_long(instance: _Instance, bound: float) -> Plan:
    problem = instance.problem
    needed, allowed = (phrases.duration(problem, time) for time in (bound, problem.task.horizon or 0))
    note = f"Every plan takes at least {needed}, but the task allows {allowed}."
    return Plan("infeasible", lower_bound=bound, step=instance.fine.step, notes=(note,))
