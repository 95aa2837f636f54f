"""Concave and mixed cost curves: the tree method and the mixed-integer program."""

import math
import random

import pytest
from msgspec.structs import replace

import solver
from solver import Cancelled, Link, Node, Problem, ProblemError, Task
from solver.cost import discounts
from tests.solver.cost import oracle
from tests.support import EXPECTED, case, solve_and_check


def haulage(seed, horizon=4, capacity=math.inf):
    pick = random.Random(seed)
    demands = [0, 0, *(pick.randint(1, 5) for _ in range(3))]
    nodes = [Node(str(index), demand=demand) for index, demand in enumerate(demands)]
    nodes[0] = Node("0", supply=sum(demands))
    ends = [(pick.randrange(index), index) for index in range(1, 5)]
    ends += [(pick.randrange(5), pick.randrange(5)) for _ in range(5)]
    links = []
    for tail, head in ends:
        price = pick.randint(0, 6)
        curve = ((2, 4 * price), (6, 6 * price))
        transit = int(pick.random() < 0.3)
        links.append(
            Link(str(len(links)), str(tail), str(head), capacity, transit, 0, pick.randint(0, 1), curve)
        )
    return Problem(tuple(nodes), tuple(links), Task("min-cost", horizon=horizon), step=1)


@pytest.mark.parametrize("seed", range(8))
def test_the_tree_is_as_cheap_as_any_plan(seed):
    plan = solve_and_check(haulage(seed))
    assert (plan.method, plan.status) == ("tree", "optimal")
    assert plan.cost == pytest.approx(oracle.least_cost(haulage(seed), 4))


def test_the_tree_does_not_care_how_long_the_horizon_is():
    problem = case("concave-1")
    plan = solve_and_check(replace(problem, task=Task("min-cost", horizon=10**9)))
    assert (plan.method, plan.cost) == ("tree", EXPECTED["concave-1"]["cost"])


def test_a_tree_that_arrives_too_late_gives_way_to_the_program():
    problem = replace(case("concave-2"), task=Task("min-cost", horizon=8))
    plan = solve_and_check(problem)
    assert plan.method == "least-cost"
    assert plan.cost == pytest.approx(oracle.least_cost(problem, 8))
    assert plan.cost > EXPECTED["concave-2"]["cost"]


def test_the_tree_says_what_it_cannot_handle():
    with pytest.raises(ProblemError, match="links that cannot take everything at once"):
        solver.solve(haulage(0, capacity=2), method="tree")


@pytest.mark.parametrize("features", [("convex", "storage"), ("least", "rebates"), ("goods",)], ids="-".join)
def test_curves_of_any_shape_agree_with_a_plain_program(features):
    solved = 0
    for seed in range(8):
        problem = oracle.priced_problem(seed, ("discounts", *features), kind="min-cost", horizon=6)
        plan = solve_and_check(problem)
        assert (plan.cost if plan.status == "optimal" else math.inf) == pytest.approx(
            oracle.least_cost(problem, 6), abs=1e-4
        )
        solved += plan.is_complete
    assert solved >= 2


def test_cancelling_gives_the_plan_so_far_with_a_true_bound():
    def cancel(progress):
        if progress.plan:
            raise Cancelled

    plan = solve_and_check(case("concave-1"), method="least-cost", progress=cancel)
    assert plan.status == "approximate"
    assert plan.lower_bound <= EXPECTED["concave-1"]["cost"] <= plan.cost


def test_running_out_of_time_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(discounts, "SEARCH_SECONDS", (0,))
    plan = solve_and_check(case("concave-1"), method="least-cost")
    assert plan.status == "approximate"
    assert plan.lower_bound <= EXPECTED["concave-1"]["cost"] <= plan.cost


def test_the_search_stops_at_the_gap_asked_for():
    problem = replace(case("concave-1"), task=Task("min-cost", horizon=16, gap=0.5))
    plan = solve_and_check(problem, method="least-cost")
    assert plan.lower_bound <= EXPECTED["concave-1"]["cost"] <= plan.cost <= 1.5 * plan.lower_bound
