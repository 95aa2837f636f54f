"""One source and one sink: earliest arrival, least cost, their scaled versions, and the snapshot."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, ProblemError, Task, snapshot
from solver.chains import snapshot as snapshots
from solver.chains.cheapest import cheapest_runs, travel_time
from solver.chains.network import Pulse
from solver.chains.reduction import Reduction
from solver.chains.universal import UniversalChains
from tests.solver.chains.networks import one_pair, with_task
from tests.solver.reference import Expansion, most_moved
from tests.support import solve_and_check


def solve(problem):
    return solve_and_check(problem, method="chains")


def net_into(node, problem, plan):
    """By step."""
    gains = np.zeros(int(plan.horizon))
    for row in plan.flows:
        link, start, end = problem.link(row.link), int(row.start), int(row.end)
        gains[start:end] -= row.rate * (link.tail == node)
        gains[start + link.transit : end + link.transit] += row.rate * (link.head == node)
    return gains


def rate_in(plan, link, time):
    return sum(row.rate for row in plan.flows if row.link == link and row.start <= time < row.end)


def wide(seed, **fields):
    """Capacities so large that scaling rounds them."""
    return one_pair(seed, most_capacity=5000, most_transit=9, **fields)


@pytest.mark.parametrize("seed", range(8))
def test_the_most_has_arrived_and_the_most_is_yet_to_leave_at_every_moment(seed):
    problem = one_pair(seed, kind="earliest-arrival", horizon=10)
    plan = solve(problem)
    most = [most_moved(problem, steps) for steps in range(1, 11)]
    assert net_into("t", problem, plan).cumsum().tolist() == most
    assert (-net_into("s", problem, plan)[::-1]).cumsum().tolist() == most


@pytest.mark.parametrize("seed", range(8))
def test_a_limited_supply_arrives_earliest_and_no_later_than_the_quickest_flow(seed):
    problem = one_pair(seed, supply=20 + 3 * seed, kind="earliest-arrival")
    plan = solve(problem)
    most = [most_moved(problem, steps + 1) for steps in range(int(plan.horizon))]
    assert net_into("t", problem, plan).cumsum().tolist() == most
    assert plan.moved == 20 + 3 * seed
    assert solve(with_task(problem, kind="quickest")).horizon == plan.horizon


@pytest.mark.parametrize("epsilon", [0.05, 0.5, 3])
def test_scaling_stays_within_its_factor_at_every_moment(epsilon):
    losses = 0
    for seed in range(15):
        problem = wide(seed, kind="earliest-arrival", horizon=40)
        best, rough = solve(problem), solve(with_task(problem, epsilon=epsilon))
        for node, direction in (("t", 1), ("s", -1)):
            most, got = (abs(net_into(node, problem, plan)[::direction].cumsum()) for plan in (best, rough))
            assert np.all(got * (1 + epsilon) >= most)
        losses += rough.moved < best.moved
        assert rough.status == "approximate" or rough.flows == best.flows
    assert losses


@pytest.mark.parametrize("seed", range(10))
def test_a_scaled_clearance_time_has_a_true_lower_bound(seed):
    problem = wide(seed, supply=10**6, kind="earliest-arrival")
    best, rough = solve(problem), solve(with_task(problem, epsilon=2))
    assert rough.moved == 10**6
    assert (rough.lower_bound or rough.horizon) <= best.horizon <= rough.horizon


@pytest.mark.parametrize("seed", range(12))
def test_least_cost_matches_the_linear_program(seed):
    problem = one_pair(seed, supply=15 + 2 * seed, kind="min-cost", horizon=11)
    problem = replace(problem, nodes=(replace(problem.nodes[0], release=seed % 2), *problem.nodes[1:]))
    network = Expansion(problem, 11, strict=True)
    least = network.best({name: -problem.link(name[1]).cost for name in network.names("link")})
    plan = solve(problem)
    assert (plan.status, plan.cost) == (("infeasible", 0) if least is None else ("optimal", -least))
    assert np.all(plan.flows.rate % 1 == 0)


@pytest.mark.parametrize("epsilon", [0.2, 2])
def test_scaled_cost_is_within_its_factor_and_its_bound_is_true(epsilon):
    statuses = set()
    for seed in range(15):
        amount = int(0.8 * solve(wide(seed, kind="max-flow", horizon=40)).moved)
        problem = wide(seed, supply=amount, kind="min-cost", horizon=40)
        best, rough = solve(problem), solve(with_task(problem, epsilon=epsilon))
        bound = rough.cost if rough.status == "optimal" else rough.lower_bound
        assert bound <= best.cost + 1e-6 and best.cost <= rough.cost <= (1 + epsilon) * bound
        statuses.add(rough.status)

        # Theorem 5.5: with a little more time, the scaled chains cost no more than the optimum.
        chains = UniversalChains(Reduction(problem, Pulse()).pair_network(), epsilon / 4)
        assert 2 * travel_time(cheapest_runs(chains, amount, math.ceil(40 * (1 + epsilon)))) <= best.cost
    assert "approximate" in statuses


def test_other_costs_are_left_to_other_methods():
    problem = one_pair(0, supply=5, kind="min-cost", horizon=11)
    problem = replace(problem, links=(*problem.links, Link("toll", "s", "t", 1, 1, cost=7)))
    with pytest.raises(ProblemError, match="not proportional"):
        solve(problem)


@pytest.mark.parametrize("fields", [{"horizon": 9}, {"supply": 31}])
def test_a_snapshot_is_what_the_plan_sends(fields):
    problem = one_pair(3, kind="earliest-arrival", **fields)
    plan = solve(problem)
    for link in problem.links[::2]:
        for time in (0, 2.5, 4, plan.horizon - 2, 50):
            assert snapshot(problem, link.id, time) == rate_in(plan, link.id, time)


@pytest.mark.parametrize("seed", range(3))
def test_bisection_gives_the_same_snapshot_where_no_routes_tie(seed, monkeypatch):
    problem = one_pair(seed, most_capacity=50, most_transit=10**7, kind="earliest-arrival", horizon=4 * 10**7)
    plan = solve(problem)
    monkeypatch.setattr(snapshots, "_CHAINS_PER_ARC", 0)
    assert len(plan.flows) > 3
    for row in list(plan.flows)[:8]:
        for time in (max(row.start - 1, 0), row.start, row.end - 1, row.end):
            assert snapshot(problem, row.link, time) == rate_in(plan, row.link, time)


def test_a_later_chain_takes_back_a_short_cut():
    links = [("s", "a", 1), ("a", "b", 1), ("b", "t", 1), ("s", "b", 3), ("a", "t", 3)]
    problem = Problem(
        (Node("s", supply=ANY), Node("a"), Node("b"), Node("t", demand=ANY)),
        tuple(Link(tail + head, tail, head, 1, transit * 10**7) for tail, head, transit in links),
        Task("earliest-arrival", horizon=10**8),
        step=1,
    )
    spells = [(row.start, row.end) for row in solve(problem).flows if row.link == "ab"]
    assert spells == [(1e7, 2e7), (7e7, 8e7)]
