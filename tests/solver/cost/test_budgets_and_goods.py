"""`quickest` and `deadline` within a budget, and with several commodities."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import solver
from planner_app.assets import RESOURCES
from solver import ANY, Link, Node, Problem, ProblemError, Profile, Task
from solver.cost import tasks
from solver.cost.horizons import first_zero
from tests.solver.cost import oracle
from tests.support import EXPECTED, case, solve_and_check


@pytest.mark.parametrize("name", ["budget-1", "budget-2", "commodities-1", "commodities-2"])
def test_cases_take_the_expected_time(name):
    plan = solve_and_check(case(name))
    assert (plan.status, plan.horizon) == ("optimal", EXPECTED[name]["horizon"])


@pytest.mark.parametrize("name", ["budget-2", "commodities-2"])
def test_starting_from_the_engines_bound_changes_nothing(name, monkeypatch):
    monkeypatch.setattr(tasks, "_LARGE", 0)
    assert solve_and_check(case(name)).horizon == EXPECTED[name]["horizon"]


@pytest.mark.parametrize(
    ("features", "budget"),
    [
        (("closures", "transits", "releases", "deadlines", "convex"), 90),
        (("storage", "inflows", "dues", "least"), 200),
        (("goods", "closures", "storage", "halves"), None),
        (("discounts",), 60),
    ],
)
def test_quickest_agrees_with_trying_every_horizon(features, budget):
    solved = 0
    for seed in range(7):
        problem = oracle.priced_problem(seed, features, kind="quickest", budget=budget)
        plan = solve_and_check(problem)
        expected = oracle.quickest(problem, round(plan.horizon) if plan.is_complete else 9)
        assert expected == (plan.horizon if plan.is_complete else None), seed
        assert plan.is_complete or plan.notes
        solved += plan.is_complete
    assert solved >= 2


@pytest.mark.parametrize("name", ["budget-1", "commodities-2"])
def test_a_deadline_is_met_just_from_the_least_horizon(name):
    problem, least = case(name), EXPECTED[name]["horizon"]
    met, missed = (
        solve_and_check(replace(problem, task=replace(problem.task, kind="deadline", horizon=horizon)))
        for horizon in (least, least - 1)
    )
    assert (met.status, missed.status) == ("optimal", "infeasible")
    assert missed.violated_set if problem.commodities else "over the budget of 407" in missed.notes[0]


def test_a_plan_may_end_before_the_tank_would_overflow():
    nodes = (Node("well", inflow=2, storage=5), Node("town", demand=3))
    links = (Link("pipe", "well", "town", capacity=1, cost=1),)
    plan = solve_and_check(Problem(nodes, links, Task("deadline", "fill", horizon=30, budget=9), step=1))
    assert (plan.status, plan.horizon) == ("optimal", 3)


def test_the_step_is_fitted_to_the_horizon_that_the_budget_forces():
    nodes = (Node("a", supply=1000), Node("t", demand=ANY))
    links = (Link("air", "a", "t", 900, 0.3, cost=9), Link("road", "a", "t", 10, 1.7, cost=1))
    plan = solve_and_check(Problem(nodes, links, Task(budget=1000), time_unit="h"))
    assert plan.horizon == pytest.approx(101.7, rel=0.01)
    assert 250 < plan.horizon / plan.step < 1000


def test_an_endless_supply_cannot_be_cleared():
    nodes = (Node("a", supply=ANY), Node("t", demand=5))
    with pytest.raises(ProblemError, match='set the goal to "fill"'):
        solver.solve(Problem(nodes, (Link("1", "a", "t"),), Task(budget=1), step=1))


def test_an_endless_search_is_refused_for_memory_before_it_starts():
    nodes = (Node("a", supply=10**12), Node("t", demand=ANY))
    with pytest.raises(ProblemError, match="would fit"):
        solver.solve(Problem(nodes, (Link("1", "a", "t", capacity=1),), Task(budget=1), step=1))


def test_waiting_for_the_night_tariff():
    nodes = (Node("a", supply=4), Node("t", demand=ANY))
    links = (Link("1", "a", "t", capacity=2, cost=Profile.steps([(0, 10), (500, 1)])),)
    assert solve_and_check(Problem(nodes, links, Task(budget=22), step=1)).horizon == 501


def test_the_relief_example_is_held_back_by_its_budget():
    problem = solver.problem_from_dict(json.loads((RESOURCES / "examples" / "relief.json").read_text()))
    plan = solve_and_check(problem)
    assert plan.status == "optimal"
    assert {row.commodity for row in plan.flows} == {"water", "food", "medicine"}
    assert problem.task.budget < oracle.least_cost(problem, round(plan.horizon) - 1) < float("inf")


@given(st.integers(0, 10**6), st.integers(0, 50), st.sampled_from([0, 0.3, 1, 4]))
def test_the_search_finds_the_first_zero_in_few_looks(answer, start, power):
    looks = []

    def excess(trial):
        looks.append(trial)
        return (answer - trial) ** power if trial < answer else 0

    assert first_zero(excess, start, 10**9, lambda _: False) == max(answer, start)
    assert len(looks) <= 4 * answer.bit_length() + 2
