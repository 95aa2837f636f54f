"""The automatic step: a round length that cuts the plan into some hundreds of steps.

Rounding moves the horizon by about a step, so with 300 steps or more, halving the step moves it by
under 1 %.
"""

from collections.abc import Iterable
from functools import cache

import numpy as np

from solver.grid.sampling import are_whole
from solver.model import Node, Problem, Varying, total
from solver.model.problem import SECONDS_PER_UNIT
from solver.model.profile import change_times, highest, integral, listed_values, lowest, parts_of
from solver.reachability import Digraph

_LEAST_STEPS = 300
_MOST_WHOLE_STEPS = 2000
_ROUND_SECONDS = sorted(
    {digit / 10**power for power in range(1, 7) for digit in (1, 2, 5)}
    | {count * unit for unit in (1, 60) for count in (1, 2, 3, 5, 6, 10, 12, 15, 20, 30)}
    | {hours * 3600 for hours in (1, 2, 3, 4, 6, 8, 12)}
    | {digit * 10**power * 86400 for power in range(9) for digit in (1, 2, 5)}
)


def choose_step(problem: Problem, expected_horizon: float | None = None) -> float:
    """The problem's own step, or one that suits a plan of the expected length."""
    if problem.step is not None:
        return problem.step
    if problem.time_unit == "step":
        return 1
    unit = SECONDS_PER_UNIT[problem.time_unit]
    horizon = expected_horizon or problem.task.horizon or rough_horizon(problem)
    # Whole data gets a whole-numbered plan, unless whole hours would blur a short clearance time.
    is_fine_enough = (
        unit <= 60 or horizon >= 100 or problem.task.traits.has_machines or problem.task.traits.is_about_cost
    )
    if is_fine_enough and horizon <= _MOST_WHOLE_STEPS and _is_whole(problem):
        return 1
    longest = max(horizon * unit / _LEAST_STEPS, _ROUND_SECONDS[0])
    steps = [seconds / unit for seconds in reversed(_ROUND_SECONDS) if longest / 2.6 < seconds <= longest]
    events = np.array(_event_times(problem))
    return next(
        (step for step in steps if are_whole(events / step)), steps[0] if steps else horizon / _LEAST_STEPS
    )


def rough_horizon(problem: Problem) -> float:
    """A guess, usually low: the longest trip, or the time that all need to pass the last links."""
    nodes, links = problem.nodes, problem.links
    is_schedule = problem.task.traits.has_machines
    appears = np.array([max((node.release, *change_times(node.inflow))) for node in nodes])
    area = cache(lambda inflow, end: float(integral(inflow, end)))
    inflows = [
        sum(area(part, end) for part in parts_of(node.inflow)) if node.inflow else 0
        for node, end in zip(nodes, appears, strict=True)
    ]
    supply = np.array([total(node.supply) for node in nodes]) + np.maximum(inflows, 0)
    demand = np.array([total(node.demand) for node in nodes]) - np.minimum(inflows, 0)
    graph = Digraph.of(problem)
    transit = np.array([lowest(link.transit) for link in links])
    capacity = np.array([highest(link.capacity) for link in links])

    trips = appears + (0 if is_schedule else graph.distances_to(demand != 0, transit))
    can_leave = (supply > 0) & np.isfinite(trips)
    amount = demand[np.isfinite(demand)].sum() if problem.task.goal == "fill" else supply[can_leave].sum()
    rate = min(capacity[demand[graph.head] > 0].sum(), capacity[supply[graph.tail] > 0].sum())
    if is_schedule:
        rate = sum(node.speed for node in nodes)
    queueing = amount / rate if rate > 0 and np.isfinite(amount) else 0
    return float(max(trips[can_leave].max(initial=0), queueing)) or 1.0


def _event_times(problem: Problem) -> list[float]:
    """When things change; a grid through all of these loses nothing to closures or releases."""
    times = {time for profile in _profiles(problem) for time in change_times(profile)}
    times.update(time for node in problem.nodes for time in (node.release, *_deadlines(node)))
    times.update(link.min_run for link in problem.links)
    return [*times, problem.task.horizon or 0]


def _deadlines(node: Node) -> Iterable[float]:
    return node.deadline.values() if isinstance(node.deadline, dict) else (node.deadline,)


def _profiles(problem: Problem) -> Iterable[Varying]:
    for node in problem.nodes:
        yield from (*parts_of(node.inflow), node.storage, node.storage_cost, node.min_stock)
    for link in problem.links:
        yield from (link.capacity, link.transit, link.min_flow, link.cost, link.tariff)


def _is_whole(problem: Problem) -> bool:
    quantities = [each for link in problem.links for each in (link.capacity, link.transit)]
    quantities += [each for node in problem.nodes for each in (*parts_of(node.inflow), node.speed)]
    return are_whole([value for each in quantities for value in listed_values(each)] + _event_times(problem))
