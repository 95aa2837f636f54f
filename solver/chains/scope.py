"""What the chain methods cannot handle, and roughly how long they take on the rest."""

import math
from collections.abc import Iterator

from solver.chains.terminals import find_ends, required_side
from solver.grid import choose_step
from solver.grid.sampling import are_whole
from solver.model import Link, Problem, total
from solver.model.pipeline import is_pipeline
from solver.model.profile import Quantity, change_times, is_sloping, listed_values, lowest, varies

_SECONDS_PER_ARC = 1e-5
_SECONDS_OF_WOLFE = 1e-6
_MOST_TERMINALS = 100
_HEAD_START = 1.0  # for the methods on a grid, whose plans are tidier


def obstacle(problem: Problem) -> str | None:
    return next(_obstacles(problem), None)


def effort(problem: Problem) -> float:
    """Fitted to Sioux Falls, Chicago and the Gold Coast. The number of steps plays no part."""
    sources, sinks = find_ends(problem)
    inflows = sum(_raised_pieces(node.inflow) for node in problem.nodes if node.inflow)
    mortals = sum(
        _raised_pieces(link.capacity) + len(change_times(link.transit)) for link in _changing(problem)
    )
    limited = len(sources.limited) + len(sinks.limited) + inflows + 2 * mortals
    ranked = len(sources.unlimited) + len(sinks.unlimited) if problem.task.traits.ranks_terminals else 0
    static_flow = _SECONDS_PER_ARC * (len(problem.links) + 5 * mortals + limited)
    if problem.task.traits.objective == "moved" and not limited:
        return static_flow * (1 + ranked / 30)
    count = limited + ranked
    if count > _MOST_TERMINALS:
        return math.inf  # Better the engine's refusal, with a step that fits, than a solve that never ends.
    return _HEAD_START + static_flow * (1 + count**2) + _SECONDS_OF_WOLFE * count**4


def _obstacles(problem: Problem) -> Iterator[str]:
    if problem.commodities:
        yield "several commodities"
    if problem.task.budget is not None:
        yield "a budget"
    if is_pipeline(problem):
        yield "tanks and pumps"
    if any(link.min_flow for link in problem.links):
        yield "least flows"
    changing = _changing(problem)
    profiles = [each for link in changing for each in (link.capacity, link.transit)]
    if any(map(is_sloping, [*profiles, *(node.inflow for node in problem.nodes)])):
        yield "values that change gradually"
    yield from _node_obstacles(problem, changing)
    sources, sinks = find_ends(problem)
    has_no_total = sources.unlimited and sinks.unlimited and _are_both_unlimited(problem)
    if has_no_total and any(math.inf in listed_values(link.capacity) for link in changing):
        yield "unlimited amounts on a link that changes and has no capacity"
    if problem.task.traits.ranks_arrivals or problem.task.traits.is_about_cost:
        if changing or any(node.inflow for node in problem.nodes):
            yield f"changes over time in {problem.task.kind}"
        if sources.merged_count > 1 or sinks.merged_count > 1:
            yield f"{problem.task.kind} with several limited supplies or shelters"
        if len({problem.nodes[node].deadline for node in sinks.unlimited}) > 1:
            yield f"{problem.task.kind} with different deadlines"
    if problem.task.traits.is_about_cost:
        if len({problem.nodes[node].release for node in sources.unlimited}) > 1:
            yield "min-cost with different release times"
        if not _costs_follow_time(problem):
            yield "costs that are not proportional to whole transit times"


def _node_obstacles(problem: Problem, changing: list[Link]) -> Iterator[str]:
    may_queue = {end for link in changing for end in (link.tail, link.head)}
    must_all_leave = required_side(problem) == "sources"
    for node in problem.nodes:
        supply = total(node.supply)
        if node.inflow and lowest(node.inflow) < 0:
            yield "amounts that fall due"
        if node.inflow and listed_values(node.inflow)[-1]:
            yield "an inflow that never stops"
        if supply == math.inf and (node.demand or must_all_leave):
            yield "an unlimited supply at a sink" if node.demand else "clearing an unlimited supply"
        if node.storage != math.inf:
            held = math.inf if node.inflow or node.id in may_queue else supply if supply < math.inf else 0
            if lowest(node.storage) < held:
                yield "storage limits where flow may wait"


def _are_both_unlimited(problem: Problem) -> bool:
    nodes = problem.nodes
    return math.inf == sum(total(node.supply) for node in nodes) == sum(total(node.demand) for node in nodes)


def _costs_follow_time(problem: Problem) -> bool:
    links = problem.links
    if any(node.storage_cost for node in problem.nodes) or any(
        link.cost_curve or varies(link.cost) for link in links
    ):
        return False
    pairs = [(listed_values(link.cost)[0], listed_values(link.transit)[0]) for link in links]
    step = choose_step(problem)
    price = next((cost / transit for cost, transit in pairs if transit), 0)
    return (
        price >= 0
        and all(math.isclose(cost, price * transit, rel_tol=1e-12) for cost, transit in pairs)
        and are_whole([transit / step for _, transit in pairs])
    )


def _changing(problem: Problem) -> list[Link]:
    return [link for link in problem.links if varies(link.capacity, link.transit)]


def _raised_pieces(quantity: Quantity) -> int:
    """How many of its pieces stand above the least."""
    values = listed_values(quantity)
    return max(1, sum(value > min(values) for value in values))
