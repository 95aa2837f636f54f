import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

import solver
from solver import Link, Node, Profile
from solver.model import reasons
from solver.model.profile import value_at
from tests.solver.continuous.networks import continuous, random_problem, with_task
from tests.support import one_street, solve_and_check


def route(nodes, links, horizon=10):
    nodes = [Node(node) if isinstance(node, str) else node for node in nodes]
    return solve_and_check(
        continuous(nodes, links, horizon, kind="cheapest-route", origin="a", destination="z")
    )


def grid_route_cost(problem, step):
    """Bellman and Ford on a fine grid: infinite with no route, and minus infinite with a negative cycle."""
    task, count = problem.task, round(problem.task.horizon / step) + 1
    times, arcs = np.arange(count) * step, []
    for index, node in enumerate(problem.nodes):
        can_wait = np.flatnonzero(value_at(node.storage, times[:-1] + step / 2) > 0)
        arcs.append(
            (
                index * count + can_wait,
                index * count + can_wait + 1,
                value_at(node.storage_cost, times[can_wait]) * step,
            )
        )
    for link in problem.links:
        arrival = np.arange(count) + np.rint(value_at(link.transit, times) / step).astype(int)
        entry = np.flatnonzero((arrival < count) & (value_at(link.capacity, times) > 0))
        tail, head = (problem.node_index[end] * count for end in (link.tail, link.head))
        arcs.append((tail + entry, head + arrival[entry], value_at(link.cost, times[entry])))
    tail, head, cost = map(np.concatenate, zip(*arcs, strict=True))
    last = problem.node_index[task.destination]
    arrives = (np.arange(len(tail)) >= sum(len(each[0]) for each in arcs[: len(problem.nodes)])) & (
        head // count == last
    )
    arrives &= head % count * step < problem.nodes[last].deadline
    least, results = np.full(count * len(problem.nodes), math.inf), []
    least[round(problem.node(task.origin).release / step)] = 0
    for _ in range(2):
        for _ in range(4 * count):
            np.minimum.at(least, head, least[tail] + cost)
        results.append((least[tail] + cost)[arrives].min(initial=math.inf))
    return -math.inf if results[1] < results[0] - 1e-9 else results[0]


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_fine_grid(seed):
    problem, rng = random_problem(seed), random.Random(seed)
    nodes = tuple(replace(node, storage_cost=rng.choice([node.storage_cost, -0.5])) for node in problem.nodes)
    problem = with_task(
        replace(problem, nodes=nodes), kind="cheapest-route", origin="0", destination=nodes[-1].id
    )
    plan, reference = solve_and_check(problem), grid_route_cost(problem, 1 / 32)
    if math.isinf(reference):
        assert plan.status == "infeasible"
        assert ("negative cycle" in plan.notes[0]) == (reference < 0)
    else:
        assert reference - 0.4 * len(plan.route) <= plan.cost <= reference + 1e-8


def test_waits_where_it_is_cheapest_for_the_price_to_fall():
    nodes = [Node("a", storage_cost=1), Node("b", storage_cost=0.1), "z"]
    links = [
        Link("ab", "a", "b", transit=math.sqrt(2)),
        Link("bz", "b", "z", transit=1, cost=Profile.linear([(0, 9), (6.5, 2), (10, 5)])),
    ]
    plan = route(nodes, links)
    assert [(leg.link, leg.enter) for leg in plan.route] == [("ab", 0), ("bz", 6.5)]
    assert (plan.horizon, plan.cost) == pytest.approx((7.5, 2 + 0.1 * (6.5 - math.sqrt(2))))
    assert plan.flows.link_totals() == pytest.approx([1, 1])


def test_a_link_that_closes_on_arrival_is_missed():
    links = [Link("ab", "a", "b", transit=5), Link("bz", "b", "z", Profile.steps([(0, 1), (5, 0)]))]
    plan = route("abz", links)
    assert plan.notes == ("No route from a reaches z by day 1, 10:00.",)
    assert route("abz", links[:1]).reasons == {"a": reasons.NO_ROAD}


def test_leaves_just_before_the_price_jumps():
    plan = route("az", [Link("az", "a", "z", cost=Profile.linear([(0, 5), (4, 1), (4, 8)]))])
    assert 4 - 1e-9 < plan.route[0].enter < 4
    assert plan.cost == pytest.approx(1)


def test_a_paying_loop_that_takes_time_is_driven_while_time_lasts():
    plan = route("az", [Link("loop", "a", "a", transit=3, cost=-2), Link("az", "a", "z", transit=1)])
    assert ([leg.link for leg in plan.route], plan.cost) == (["loop", "loop", "loop", "az"], -6)


def test_a_negative_cycle_is_reported_only_if_a_route_can_use_it():
    cycle = [Link("out", "b", "c", cost=1), Link("back", "c", "b", cost=Profile.steps([(0, 0), (4, -2)]))]
    links = [Link("ab", "a", "b"), *cycle]
    plan = route("abcz", [*links, Link("bz", "b", "z", transit=1)])
    assert plan.status == "infeasible"
    assert "from day 1, 04:00 there is a negative cycle, back and out" in plan.notes[0]
    assert route("abcz", [*links, Link("bz", "b", "z", transit=7)]).cost == 0


@pytest.mark.parametrize("kind", ["cheapest-route", "continuous-min-cost"])
def test_a_horizon_that_would_swallow_the_transit_times_is_refused(kind):
    with pytest.raises(solver.ProblemError, match=r"horizon: 1e\+19 is too long"):
        solver.solve(one_street(kind=kind, horizon=1e19, origin="a", destination="t"))
