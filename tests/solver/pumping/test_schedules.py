"""Tanks and pumps in both solvers, against an independent program."""

import json
import math
import os
from pathlib import Path

import pytest
from msgspec.structs import replace

from solver import (
    ANY,
    Link,
    Node,
    Problem,
    ProblemError,
    Profile,
    Task,
    Verdict,
    cancel_cycle,
    check_optimality,
    check_plan,
    problem_from_dict,
    solve,
)
from tests.solver.pumping import oracle
from tests.support import solve_and_check

WEEK = problem_from_dict(json.loads(Path(__file__).with_name("week.json").read_text()))
KINDS = ("min-cost", "continuous-min-cost")
SEEDS = range(int(os.environ.get("CLEARWAY_SEEDS", 3)))


def asked(problem, kind, **task):
    return replace(problem, task=replace(problem.task, kind=kind, **task))


def with_links(problem, only=None, **fields):
    return replace(
        problem,
        links=tuple(replace(each, **fields) if only in (None, each.id) else each for each in problem.links),
    )


def assert_agrees(problem, plan):
    if (expected := oracle.least_cost(problem)) < math.inf:
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(expected, abs=1e-5))
    else:
        assert plan.status == "infeasible"
        if all(each.kind != "min_stock" for each in plan.shortfalls):
            assert sum(plan.stranded.values()) == pytest.approx(oracle.least_loss(problem), abs=1e-5)


@pytest.mark.parametrize(
    "features", ["holding", "charges", "charges switches", "rebates charges", "goods charges"]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_grid_agrees_with_a_plain_program(seed, features):
    problem = oracle.random_pipeline(f"{seed}{features}", features)
    assert_agrees(problem, solve_and_check(problem))


@pytest.mark.parametrize("features", ["", "charges"])
@pytest.mark.parametrize("seed", SEEDS)
def test_continuous_time_agrees_where_all_changes_are_on_the_grid(seed, features):
    problem = oracle.random_pipeline(f"{seed}-{features}", features)
    assert_agrees(problem, solve_and_check(asked(problem, KINDS[1])))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_continuous_bound_holds_with_sloping_tariffs_and_holding_costs(seed):
    problem = oracle.random_pipeline(seed, "charges holding")
    problem = with_links(problem, "jc", tariff=Profile.linear([(0, 4), (3, 0.5), (5, 3)], repeat=6))
    plan = solve_and_check(asked(problem, KINDS[1], gap=1e-3))
    fine = solve_and_check(replace(problem, step=0.125))
    assert plan.is_complete == fine.is_complete
    if plan.is_complete:
        # The grid charges holding on the stock at the end of a step, and not on its mean.
        true_cost = cancel_cycle(asked(problem, KINDS[1]), fine, Verdict(False)).cost
        assert plan.lower_bound <= true_cost + 1e-6
        assert plan.lower_bound <= plan.cost <= plan.lower_bound * (1 + 1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("fields", "cost"),
    [({}, 138_425.97), ({"demand_charge": 3.5}, 205_981.73), ({"change_cost": 0.02}, 149_871.88)],
)
def test_the_week(kind, fields, cost):
    plan = solve_and_check(asked(with_links(WEEK, **fields), kind))
    assert (plan.status, round(plan.cost, 2)) == ("optimal", cost)
    assert len(plan.flows) < 100


def test_the_week_in_long_runs():
    links = tuple(replace(link, min_rate=0.4 * link.power[-1][0], min_run=6) for link in WEEK.links)
    plan = solve_and_check(replace(WEEK, links=links))
    assert 138_425 < plan.lower_bound <= plan.cost <= 1.01 * plan.lower_bound


@pytest.mark.parametrize("kind", KINDS)
def test_of_the_cheapest_schedules_the_steadiest_is_chosen(kind):
    nodes = (Node("a", supply=ANY), Node("b", closing_stock=60))
    link = Link("pipe", "a", "b", power=((10, 5),), tariff=Profile.steps([(0, 1), (8, 1), (12, 1)]))
    plan = solve_and_check(Problem(nodes, (link,), Task(kind, "fill", 24), time_unit="h"))
    assert [(row.start, row.end, row.rate) for row in plan.flows] == [(0, 24, 2.5)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_outage_is_named_and_the_rest_is_scheduled(kind):
    outage = Profile.steps([(0, 10_000), (40, 0), (150, 10_000)])
    plan = solve_and_check(asked(with_links(WEEK, "m2", capacity=outage), kind))
    assert (plan.status, plan.cut_links) == ("infeasible", ("m2",))
    assert plan.notes[1].startswith("The cause is the outage of Main Line 2 from 5 Mar 16:00 to 10 Mar 06:00")
    assert {each.kind for each in plan.shortfalls} >= {"overflow", "closing_stock"}
    assert len(plan.flows)


def test_an_outage_is_blamed_where_there_are_no_pumps_either():
    outage = Profile.steps([(0, 10_000), (56, 0), (128, 10_000)])
    links = [
        replace(link, power=(), tariff=0, cost=1) for link in with_links(WEEK, "m2", capacity=outage).links
    ]
    nodes = [
        replace(
            n, supply=n.supply - n.min_stock, storage=n.storage - n.min_stock, min_stock=0, closing_stock=0
        )
        for n in WEEK.nodes
    ]
    nodes[6] = replace(nodes[6], supply=50_000, storage=50_000)
    plan = solve_and_check(replace(WEEK, nodes=tuple(nodes), links=tuple(links)))
    assert plan.cut_links[0] == "m2"
    for link in plan.cut_links:
        wider = solve(
            with_links(replace(WEEK, nodes=tuple(nodes), links=tuple(links)), link, capacity=100_000)
        )
        assert sum(wider.stranded.values()) < sum(plan.stranded.values())


def test_a_shortage_begins_at_the_moment_that_the_tank_reaches_its_heel():
    nodes = (Node("a", supply=ANY), Node("b", supply=1000, storage=1000, min_stock=150, inflow=-100))
    link = Link("pipe", "a", "b", Profile.steps([(0, 200), (10, 0), (30, 200)]))
    (shortage,) = solve_and_check(
        Problem(nodes, (link,), Task(KINDS[1], "fill", 48), time_unit="h")
    ).shortfalls
    assert (shortage.kind, shortage.start, shortage.end, shortage.amount) == pytest.approx(
        ("shortage", 18.5, 30, 1150)
    )


@pytest.mark.parametrize(
    ("tank", "lost"),
    [({"storage": 100}, 50), ({"storage": 100, "min_stock": 5}, 50), ({"min_stock": 160}, 10)],
)
@pytest.mark.parametrize("kind", KINDS)
def test_an_opening_stock_outside_the_limits_is_infeasible(kind, tank, lost):
    nodes = (Node("a", supply=150, **tank), Node("b", demand=ANY))
    plan = solve_and_check(Problem(nodes, (Link("1", "a", "b", 80),), Task(kind, "fill", 9), time_unit="h"))
    assert (plan.status, plan.stranded) == ("infeasible", pytest.approx({"a": lost}))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sink", [{"demand": ANY}, {"demand": 20}])
def test_a_heel_stays_when_all_else_is_cleared(kind, sink):
    nodes = (Node("a", supply=20, min_stock=5), Node("b", supply=2, min_stock=2, storage_cost=1, **sink))
    plan = solve_and_check(
        Problem(nodes, (Link("1", "a", "b", 4, cost=1),), Task(kind, horizon=9), time_unit="h")
    )
    assert (plan.moved, plan.cost) == pytest.approx((15, 15 + 2 * 9))


@pytest.mark.parametrize(
    ("link", "node", "field"),
    [
        ({"power": ((3, 1),)}, {}, "power"),
        ({"min_rate": 5}, {}, "min_rate"),
        ({"min_rate": 1, "min_run": 3}, {}, "min_run"),
        ({"power": ((9, 9),), "tariff": 1}, {}, "cost"),
        ({"power": ((9, 9),), "demand_charge": 1}, {}, "cost"),
        ({"change_cost": 1}, {}, "cost"),
        ({}, {"min_stock": 3}, "min_stock"),
        ({}, {"closing_stock": 3}, "closing_stock"),
    ],
)
def test_the_checker_holds_each_rule(link, node, field):
    def problem(link, node):
        pipe = Link("1", "a", "b", 4, cost=Profile.steps([(0, 1), (2, 9)]), **link)
        return Problem(
            (Node("a", supply=10, **node), Node("b", demand=8)), (pipe,), Task("min-cost", "fill", 6)
        )

    (fault,) = check_plan(problem(link, node), solve_and_check(problem({}, {})))
    assert f"{field}:" in fault


def test_the_checker_holds_an_infeasible_schedule_to_its_shortfalls():
    problem = with_links(WEEK, "m2", capacity=2000)
    plan = solve_and_check(problem)
    for place in (0, -1):
        halved = list(plan.shortfalls)
        halved[place] = replace(halved[place], amount=halved[place].amount / 2)
        assert len(check_plan(problem, replace(plan, shortfalls=tuple(halved)))) > 1


def test_other_tasks_keep_within_the_power_curve_and_refuse_what_they_cannot_heed():
    link = Link("1", "a", "b", power=((2, 1), (4, 5)), tariff=2, demand_charge=1)
    problem = Problem((Node("a", supply=12), Node("b", demand=ANY)), (link,))
    plan = solve_and_check(problem)
    assert (plan.horizon, plan.cost) == (3, 35)
    assert solve_and_check(asked(with_links(problem, demand_charge=0), "quickest", budget=12)).horizon == 6
    with pytest.raises(ProblemError, match='min_rate of link "1"'):
        solve(with_links(problem, min_rate=1))
    with pytest.raises(ProblemError, match=r"min_rate .*, nor can another; use min-cost on a grid$"):
        solve(asked(with_links(problem, min_rate=1), KINDS[1], horizon=9))


def test_a_dearer_schedule_is_led_to_the_cheapest():
    problem = asked(with_links(WEEK, demand_charge=3.5), KINDS[1])
    dearer = solve(WEEK)
    cheaper = cancel_cycle(problem, dearer, check_optimality(problem, dearer))
    assert (round(cheaper.cost, 2), check_plan(problem, cheaper)) == (205_981.73, [])
    assert check_optimality(problem, cheaper).is_optimal
