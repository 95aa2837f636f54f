"""`min-cost` on a grid: the cases, an independent program, prices, and data that is not whole."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

import solver
from solver import ANY, Link, Node, Problem, ProblemError, Profile, Task
from solver.model.profile import value_at
from tests.solver.cost import oracle
from tests.support import EXPECTED, case, solve_and_check


def two_roads(horizon=4, step=1, **cheap):
    return Problem(
        (Node("a", supply=10), Node("t", demand=ANY)),
        (Link("cheap", "a", "t", **{"capacity": 2, "cost": 1, **cheap}), Link("dear", "a", "t", cost=5)),
        Task("min-cost", horizon=horizon),
        step=step,
    )


@pytest.mark.parametrize(
    "name", ["thesis-2.5", *(f"{kind}-{n}" for kind in ("min-cost", "convex", "concave") for n in (1, 2))]
)
def test_cases_cost_what_is_expected_in_whole_numbers(name):
    plan = solve_and_check(case(name))
    assert (plan.status, plan.cost) == ("optimal", EXPECTED[name]["cost"])
    assert np.all(plan.flows.rate % 1 == 0)


@pytest.mark.parametrize(
    "features",
    [
        ("closures", "transits", "releases", "deadlines"),
        ("inflows", "storage", "dues"),
        ("rebates", "wells", "closures"),
        ("convex", "least", "halves"),
        ("goods", "storage", "convex"),
    ],
    ids="-".join,
)
def test_agrees_with_a_plain_program(features):
    solved = 0
    for seed in range(10):
        problem = oracle.priced_problem(seed, features, kind="min-cost", horizon=10)
        expected = oracle.least_cost(problem, 10)
        if expected == -math.inf:
            with pytest.raises(ProblemError, match="every plan can be made cheaper"):
                solver.solve(problem)
            continue
        plan = solve_and_check(problem)
        assert (plan.cost if plan.is_complete else math.inf) == pytest.approx(expected), seed
        solved += plan.is_complete
    assert solved >= 2


def test_a_convex_corner_between_whole_amounts_is_met_exactly():
    plan = solve_and_check(two_roads(capacity=ANY, cost=0, cost_curve=((4 / 3, 0), (2, 100))))
    assert plan.cost == pytest.approx(5 * (10 - 4 * 4 / 3), rel=1e-11)


def test_irrational_amounts_that_just_balance_are_feasible():
    field = Node("field", inflow=Profile.steps([(0, math.pi), (7, 0)]))
    plant = Node("plant", inflow=Profile.steps([(7, -7 * math.pi / 3), (10, 0)]))
    pipe = Link("pipe", "field", "plant", cost=math.e)
    plan = solve_and_check(Problem((field, plant), (pipe,), Task("min-cost", horizon=10), step=1))
    assert plan.cost == pytest.approx(7 * math.pi * math.e)


@pytest.mark.parametrize("step", [None, 0.25, 0.5])
def test_rates_and_storage_costs_are_per_unit_of_time(step):
    tank, plant = Node("tank", supply=6, storage_cost=1), Node("plant", demand=6)
    pipe = Link("pipe", "tank", "plant", capacity=3, transit=0.5, cost=2)
    plan = solve_and_check(
        Problem((tank, plant), (pipe,), Task("min-cost", horizon=3), time_unit="h", step=step)
    )
    assert plan.horizon == 2.5
    assert plan.cost == pytest.approx(6 * 2 + 6 * (2 - plan.step) / 2)


def test_curves_with_no_step_price_each_unit_of_time_and_say_so():
    plan = solve_and_check(replace(two_roads(step=None, cost_curve=((1, 0), (2, 9))), time_unit="h"))
    assert (plan.step, plan.cost) == (1, 4 + 6 * 5)
    assert "what enters in 1 h" in plan.notes[0]


def test_free_loops_are_not_driven_and_steady_flow_is_one_row():
    nodes = (Node("a", supply=8), Node("b"), Node("t", demand=ANY))
    links = (Link("out", "a", "b"), Link("back", "b", "a"), Link("exit", "a", "t", capacity=2, transit=1))
    plan = solve_and_check(Problem(nodes, links, Task("min-cost", horizon=50), step=1))
    assert [row[:4] for row in plan.flows] == [("exit", 0, 4, 2)]
    assert plan.horizon == 5


def test_worth_of_a_link_is_what_more_capacity_saves():
    plan = solve_and_check(two_roads(horizon=3))
    assert plan.link_worth == {"cheap": plan.cost - solver.solve(two_roads(horizon=3, capacity=3)).cost}
    assert value_at(plan.prices["t"], 1) - value_at(plan.prices["a"], 1) == 5


def test_worth_of_a_tank_is_what_more_room_saves():
    def with_tank(room):
        nodes = (Node("well", supply=ANY), Node("plant", inflow=-4, storage=room))
        pipe = Link("pipe", "well", "plant", cost=Profile.steps([(0, 1), (1, 6)]))
        return solve_and_check(Problem(nodes, (pipe,), Task("min-cost", horizon=2), step=1))

    assert with_tank(2).storage_worth == {"plant": with_tank(2).cost - with_tank(3).cost} == {"plant": 5}


@pytest.mark.parametrize("supply", [1, {"water": 1, "food": 1}])
def test_an_endless_rebate_is_named(supply):
    nodes = (Node("a", supply=supply), Node("t", demand=ANY))
    links = (Link("on", "a", "t", cost=1), Link("rebate", "t", "a", cost=Profile.steps([(0, 0), (2, -2)])))
    with pytest.raises(ProblemError, match='link "rebate", cost: is negative at step 2'):
        solver.solve(Problem(nodes, links, Task("min-cost", horizon=3), step=1))


def test_a_grid_too_large_for_memory_is_refused_with_a_step_that_fits():
    with pytest.raises(ProblemError, match=r"a step of .* would fit"):
        solver.solve(two_roads(horizon=10**11))


@pytest.mark.parametrize(
    ("sink", "cause"),
    [
        (Node("t", demand=ANY, storage_cost=-1), "cannot be negative at a sink"),
        (Node("t", demand={"water": 1, "food": 1}, inflow=-1), "names no commodity"),
    ],
)
def test_what_a_plan_cannot_express_is_refused(sink, cause):
    with pytest.raises(ProblemError, match=cause):
        solver.solve(replace(two_roads(), nodes=(Node("a", supply=ANY), sink)))
