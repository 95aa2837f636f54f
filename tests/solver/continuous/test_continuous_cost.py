import math

import numpy as np
import pytest
from msgspec.structs import replace

import solver
from solver import ANY, Cancelled, Link, Node, Problem, ProblemError, Profile
from solver.continuous import stages
from solver.model.profile import value_at
from tests.solver.continuous.fine_grid import grid_cost
from tests.solver.continuous.networks import (
    continuous,
    in_other_units,
    pipeline_system,
    random_problem,
    with_task,
)
from tests.support import EXPECTED, case, solve_and_check

STAGES_FOR_ALL = {
    "_SMALL": 0,
    "_VERY_LARGE": 0,
    "_BLUR": 2,
    "_FEW_RUNS": 2,
    "_WINDOW_CELLS": 2,
    "_WINDOW_TRANSITS": 1,
    "_WORK_PER_PULSE": 50,
}
METHODS = ("adaptive", "uniform", "descent")
# The uniform rows of the thesis's tables 3.1 and 3.2: AP, then DP.
TABLES = {
    "thesis-3.4": [
        (123.36, 124.16),
        (123.52, 123.76),
        (123.6, 123.64),
        (123.61, 123.62),
        (123.6125, 123.615),
    ],
    "thesis-3.5": [
        (102.78, 102.96),
        (102.87, 102.96),
        (102.9125, 102.92625),
        (102.91906, 102.92312),
        (102.91992, 102.92156),
    ],
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", TABLES)
def test_thesis_examples(name, method):
    plan = solve_and_check(case(name), method=method)
    assert plan.cost == pytest.approx(EXPECTED[name]["cost"], rel=1e-6)
    assert plan.cost * (1 - 1e-6) <= plan.lower_bound <= EXPECTED[name]["cost"] + 1e-6
    assert (plan.method, plan.step, plan.notes) == (method, None, ())


@pytest.mark.parametrize("name", TABLES)
def test_uniform_rows_of_the_thesis_tables(name):
    plan = solve_and_check(case(name), method="uniform")
    assert np.array(plan.bounds[:5]) == pytest.approx(np.array(TABLES[name]), abs=1e-5)


def test_example_3_4_is_solved_exactly_with_the_switching_times_of_the_thesis():
    plan = solve_and_check(case("thesis-3.4"))
    assert (plan.status, plan.method) == ("optimal", "adaptive")
    assert plan.cost == pytest.approx(123.61333333333, abs=1e-9)
    assert np.union1d(plan.flows.start, plan.flows.end) == pytest.approx([0, 2, 3.5, 16 / 3, 6, 22 / 3, 8])


def test_a_plan_is_approximate_until_the_bounds_meet():
    plan = solve_and_check(with_task(case("thesis-3.5"), gap=0.01))
    assert plan.status == "approximate"
    assert plan.lower_bound == pytest.approx(102.78)


@pytest.mark.parametrize("seed", range(70))
def test_agrees_with_a_fine_grid(seed, monkeypatch):
    if seed % 4 < 2:
        # Put even these small networks through every stage of the simplex.
        for name, value in STAGES_FOR_ALL.items():
            monkeypatch.setattr(stages, name, value)
    problem = random_problem(seed)
    plan = solve_and_check(problem, method=METHODS[seed % 3 if seed % 2 else 0])
    reference = grid_cost(problem, 1 / 16)
    if reference is None:
        assert plan.status == "infeasible"
        assert plan.stranded or "least flow" in plan.notes[0] or "capacity" in plan.notes[0]
        return
    assert all(lower <= reference + 1e-8 for lower, _ in plan.bounds)
    assert plan.cost - plan.lower_bound <= 1e-4 * abs(plan.cost) + 1e-8
    assert reference <= plan.cost + 0.02


@pytest.mark.parametrize("sloping", [False, True])
def test_a_network_large_enough_for_stages_agrees_with_a_linear_program(sloping):
    problem = pipeline_system(5, sloping=sloping, days=3, gap=0.02)
    plan = solve_and_check(problem, method="uniform")
    assert plan.bounds[0][1] == pytest.approx(grid_cost(problem, 1), rel=1e-9)
    assert plan.lower_bound < plan.cost < plan.bounds[0][1]


def two_tanks(**link):
    return continuous(
        [Node("a", supply=6), Node("b", demand=ANY)], [Link("ab", "a", "b", **{"capacity": 2, **link})], 10
    )


def test_ties_give_one_run_as_early_as_can_be():
    problem = two_tanks(cost=1, transit=1)
    dear = Link("dear", "a", "b", cost=Profile.steps((hour, 2 + hour) for hour in range(10)))
    flows = solve_and_check(replace(problem, links=(*problem.links, dear))).flows
    assert [row[:4] for row in flows] == [("ab", 0, 3, 2)]


def test_a_tree_takes_any_transit_times():
    nodes = [Node("a", supply=6), Node("b", storage=0), Node("c", demand=2), Node("d", demand=4)]
    links = [
        Link("ab", "a", "b", 2, math.sqrt(2), cost=Profile.linear([(0, 0), (10, 10)])),
        Link("bc", "b", "c", transit=math.pi),
        Link("bd", "b", "d", transit=0.3333333333),
    ]
    assert solve_and_check(continuous(nodes, links, 10)).cost == pytest.approx(9, rel=1e-4)


def test_an_unlimited_link_comes_as_near_to_an_instant_as_the_gap_asks():
    plan = solve_and_check(
        with_task(two_tanks(capacity=math.inf, cost=Profile.linear([(0, 5), (4, 1), (10, 3)])), gap=1e-6)
    )
    assert plan.lower_bound == pytest.approx(6, abs=1e-12)
    assert 6 < plan.cost <= 6 * (1 + 1e-6)


def test_a_loop_that_costs_exactly_nothing_is_not_an_endless_gain():
    problem = two_tanks(cost=1)
    loop = (
        Link("out", "a", "c", cost=-1 / 3),
        Link("back", "c", "a", cost=1 / 3),
        Link("far", "a", "c", cost=1e6),
    )
    problem = replace(problem, nodes=(*problem.nodes, Node("c")), links=(*problem.links, *loop))
    assert solve_and_check(problem).cost == pytest.approx(6)


@pytest.mark.parametrize("seed", [0, 5, 13, 17, 18, 20, 23, 40, 165])
def test_the_units_do_not_matter(seed):
    problem, (time, amount, cost) = random_problem(seed), (math.pi, 12345.678, 1 / 3)
    plan, scaled = solve_and_check(problem), solve_and_check(in_other_units(problem, time, amount, cost))
    assert scaled.cost == pytest.approx(plan.cost * amount * cost, rel=2e-4)


def test_a_gap_that_cannot_be_reached_is_owned_up_to():
    plan = solve_and_check(
        with_task(two_tanks(capacity=math.inf, cost=Profile.linear([(0, 0), (10, 3)])), gap=0)
    )
    assert plan.status == "approximate"
    assert "not reached" in plan.notes[0]


def test_prices_and_worths_are_what_a_little_more_would_save():
    nodes = [Node("well", supply=ANY), Node("tank", storage=3), Node("plant", inflow=-1, storage=0)]
    tariff = Profile.steps([(0, 1), (4, 5)])
    links = [
        Link("main", "well", "tank", cost=tariff),
        Link("spur", "well", "tank", 0.5, cost=2),
        Link("feed", "tank", "plant"),
    ]
    problem = continuous(nodes, links, 12, goal="fill")
    plan = solve_and_check(problem)
    assert value_at(plan.prices["plant"], [2, 8]) == pytest.approx([1, 5])
    wider = replace(problem, links=(links[0], replace(links[1], capacity=0.51), links[2]))
    larger = replace(problem, nodes=(nodes[0], replace(nodes[1], storage=3.01), nodes[2]))
    assert plan.link_worth == pytest.approx({"spur": (plan.cost - solve_and_check(wider).cost) / 0.01})
    assert plan.storage_worth["tank"] == pytest.approx((plan.cost - solve_and_check(larger).cost) / 0.01)


def test_cancel_gives_the_best_plan_so_far():
    problem, reported = case("thesis-3.5"), []

    def watch(progress):
        if progress.plan is not None:
            reported.append(progress.plan)
        if len(reported) == 2:
            raise Cancelled

    plan = solve_and_check(problem, progress=watch)
    assert [solver.check_plan(problem, each) for each in reported] == [[], []]
    assert (plan.status, plan.cost) == ("approximate", reported[-1].cost)
    assert plan.lower_bound == pytest.approx(102.87)


def test_cancel_before_any_plan_is_passed_on():
    def stop(progress):
        raise Cancelled

    with pytest.raises(Cancelled):
        solver.solve(case("thesis-3.4"), progress=stop)


@pytest.mark.parametrize(
    "problem",
    [
        Problem((Node("a"),), (), solver.Task("continuous-min-cost", horizon=5)),
        continuous([Node("a", supply=2, demand=2), Node("b")], [Link("ab", "a", "b", cost=1)], 0),
        continuous(
            [Node("a", supply={"crude": 2}), Node("b", demand={"crude": 2})], [Link("ab", "a", "b")], 3
        ),
        continuous(
            [Node("a", supply=2, release=9), Node("b")], [Link("ab", "a", "b", transit=7)], 3, goal="fill"
        ),
    ],
)
def test_trivial_problems_cost_nothing(problem):
    plan = solve_and_check(problem)
    assert (plan.status, plan.cost) == ("optimal", 0)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ({"capacity": Profile.linear([(0, 1), (5, 2)])}, 'the sloping capacity of link "ab"'),
        ({"cost_curve": ((1, 1), (2, 3))}, 'the cost curve of link "ab"'),
    ],
)
def test_what_has_no_meaning_here_is_refused(link, cause):
    with pytest.raises(ProblemError, match=cause):
        solver.solve(two_tanks(**link))
