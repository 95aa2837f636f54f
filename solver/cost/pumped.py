"""`min-cost` with tanks, pumps or fair shares: the grid's network, handed to the scheduler."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.cost.discounts import largest_load, require_order
from solver.cost.linear import Optimum, minimise
from solver.cost.loss import rounding_error, within_budget
from solver.cost.network import Kind, Network, network_of
from solver.cost.plans import plan_of, with_prices, with_totals, without_noise
from solver.cost.priced_grid import PricedGrid, price_grid
from solver.cost.program import program_of
from solver.cost.shortfall import over_budget_plan
from solver.linear_program import Solution, too_fine
from solver.model import Floats, Plan, Problem
from solver.model.pipeline import holds_beside_a_terminal
from solver.progress import Cancelled, Progress, Report
from solver.pumping import causes
from solver.pumping.expansion import Expansion, Slacks, Slots
from solver.pumping.scheduler import Scheduler
from solver.pumping.shortfalls import find_shortfalls, with_shortfalls

_SHORTFALLS = {
    Kind.LINK: "min_flow",
    Kind.KEEP: "closing_stock",
    Kind.LEFT: "left",
    Kind.SPILL: "overflow",
    Kind.LATE: "left",
    Kind.DUE: "shortage",
    Kind.DEMAND: "demand",
    Kind.SHORT: "min_stock",
}


def pumped_plan(priced: PricedGrid, report: Report) -> Plan:
    """Cancelled among least rates, it gives the best plan so far."""
    report(Progress("Finding the cheapest plan"))
    network = network_of(priced, priced.grid.horizon or 0)
    try:
        plan, bound, is_least = _best_plan(network, report)
    except ArithmeticError:
        minimise(network, network.arcs.cost)  # names the link that earns without limit, if one does
        raise too_fine() from None
    if plan.shortfalls:
        notes, links = causes.explain(
            priced.problem, partial(_least_loss, step=priced.grid.step, report=report)
        )
        return replace(with_shortfalls(priced.problem, plan, notes, is_least=is_least), cut_links=links)
    return plan if within_budget(priced, plan.cost) else over_budget_plan(priced, bound)


def expansion_of(network: Network) -> Expansion:
    arcs, grid, program = network.arcs, network.priced.grid, program_of(network)
    arc = np.flatnonzero((arcs.kind == Kind.LINK) & network.bounds_a_slot)

    def by_flow(weights: Floats, lower: Floats, upper: Floats) -> Solution | None:
        optimum = minimise(network.bounded(lower, upper), weights)
        return optimum and Solution(*optimum[1:])

    return Expansion(
        grid.problem,
        program,
        end=grid.time(network.layers),
        scale=grid.scale,
        noise=max(rounding_error(network), 1e-8 * program.unit.max(initial=0)) / network.magnification,
        cost=arcs.cost,
        detours=network.detour_weights,
        slots=Slots.of(arc, arcs.owner[arc], grid.times(arcs.step[arc]), grid.times(arcs.step[arc] + 1)),
        slacks=_slacks(network),
        ample=largest_load(network),
        by_flow=by_flow if network.goods == 1 else None,
    )


def _best_plan(network: Network, report: Report) -> tuple[Plan, float, bool]:
    """With a bound on its cost, and whether its loss is proved least."""
    plan = None
    for found in _schedules(network, report):
        plan = _plan(network, found)
        is_over_budget = not within_budget(network.priced, plan.cost) and within_budget(
            network.priced, found.bound
        )
        if found.is_within(found.gap) and not is_over_budget:
            break
        try:
            report(
                Progress(
                    "Searching for a cheaper schedule",
                    plan=None if plan.shortfalls or is_over_budget else plan,
                )
            )
        except Cancelled:
            break
    if plan is None:
        raise ArithmeticError("no schedule was found in the time")
    return plan, found.bound, found.is_loss_least


def _schedules(network: Network, report: Report) -> Iterator[Scheduler]:
    """Those without loss or, if there are none, those that make the best of it."""
    expansion = expansion_of(network)
    require_order(network, expansion.program)
    strict, is_found = Scheduler(expansion, report), False
    for found in strict.cheapest() if strict.allow_no_loss() else ():
        is_found = True
        yield found
    if not is_found:
        lenient = Scheduler(expansion, report)
        lenient.make_the_best_of_it()
        yield from lenient.cheapest()


def _plan(network: Network, found: Scheduler) -> Plan:
    problem, flow = network.priced.problem, found.steadiest()
    plan = replace(plan_of(network, flow), cost=without_noise(found.cost))
    plan = replace(plan, horizon=found.expansion.end, shortfalls=find_shortfalls(found.expansion, flow))
    plan = with_totals(problem, plan)
    if holds_beside_a_terminal(problem):
        plan = replace(plan, cost=price(Ledger(problem, plan)).total)
    if not found.is_within(0):
        return replace(plan, status="approximate", lower_bound=min(found.bound, plan.cost))
    if found.proof is None:
        return plan
    reduced, prices = found.proof.reduced[: len(flow)], found.proof.prices[: network.vertex_count]
    return with_prices(plan, Optimum(network, flow, reduced, prices))


def _least_loss(problem: Problem, step: float, report: Report) -> float:
    report(Progress("Finding the cause"))
    priced = price_grid(problem, step)
    return Scheduler(expansion_of(network_of(priced, priced.grid.horizon or 0)), report).lose_least()


def _slacks(network: Network) -> Slacks:
    """What is forced, or is counted when the plan or a sink closes, is lost in an instant."""
    arc = np.flatnonzero(network.loss_weights)
    arcs, grid = network.arcs[arc], network.priced.grid
    is_at_end = np.isin(arcs.kind, (Kind.KEEP, Kind.LEFT))
    is_instant = (
        is_at_end | np.isin(arcs.kind, (Kind.DEMAND, Kind.LATE)) | ((arcs.lower > 0) & (arcs.need == 0))
    )
    start = np.where(is_at_end, network.layers, arcs.step)
    kind = np.array([_SHORTFALLS[each] for each in arcs.kind.tolist()], np.str_)
    times = grid.times(start), grid.times(start + ~is_instant)
    return Slacks(
        arc, np.where(arcs.need > 0, -1.0, 1.0), arcs.need, arcs.need, kind, arcs.owner, arcs.good, *times
    )
