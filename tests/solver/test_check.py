"""The checker must find each kind of broken rule, in plans written by hand."""

import math

import pytest
from msgspec.structs import replace

from solver import ANY, Flows, Link, Node, Plan, Problem, Profile, Task, check_plan
from solver.analysis.ledger import Ledger
from solver.analysis.pricing import price
from solver.model.plan import FlowRow, Leg
from tests.support import solve_and_check

ROWS = (("in", 0, 2, 3), ("out", 1, 4, 2))


def problem(a=(), j=(), t=(), road=(), **task):
    """Six go from a by the junction j, where two wait, to t."""
    nodes = (
        Node("a", **{"supply": 6, **dict(a)}),
        Node("j", **dict(j)),
        Node("t", **{"demand": ANY, **dict(t)}),
    )
    links = (Link("in", "a", "j", 3, 1), Link("out", "j", "t", **{"capacity": 2, "transit": 2, **dict(road)}))
    return Problem(nodes, links, Task(**task), step=1)


def plan(rows=ROWS, transit=math.nan, **fields):
    flows = Flows.from_rows(FlowRow(*row, transit) for row in rows)
    return Plan(**{"status": "optimal", "horizon": 6, "moved": 6, "flows": flows, **fields})


def test_a_sound_plan_passes():
    assert check_plan(problem(j={"storage": 2}, t={"deadline": 6}), plan(terminals={"a": 6, "t": -6})) == []


@pytest.mark.parametrize(
    ("given", "written", "fault"),
    [
        (problem(road={"capacity": 1}), plan(), 'link "out", capacity: 2 enters from time 1'),
        (problem(road={"capacity": Profile.steps([(0, 2), (2, 0), (3, 2)])}), plan(), "enters from time 2"),
        (problem(), plan([*ROWS[:1], ("out", 1, 3, 1.5), ("out", 1, 3, 1.5)]), "capacity: 3 enters"),
        (problem(road={"min_flow": 1}), plan(), 'link "out", min_flow: 0 enters from time 0'),
        (problem(), plan(transit=1), "is not the link's transit time"),
        (problem(road={"transit": Profile.steps([(0, 2), (3, 4)])}), plan(), "after the horizon"),
        (problem(), plan(horizon=5), "after the horizon"),
        (problem(), plan([ROWS[0], ("out", 0, 3, 2)]), 'node "j": by time 1, 2 more has left'),
        (problem(a={"release": 1}), plan(), 'node "a": by time 1, 3 more has left'),
        (problem(j={"storage": 1}), plan(), 'node "j", storage: holds 1 too much at time 3'),
        (problem(a={"storage": 2}), plan(), 'node "a", storage: holds 1 too much at time 1'),
        (problem(t={"demand": 5}), plan(), 'node "t": 1 is left undelivered'),
        (problem(t={"deadline": 5}), plan(), 'node "t": 2 is left undelivered'),
        (problem(a={"supply": 7}), plan(), 'node "a": 1 is left undelivered'),
        (problem(a={"inflow": Profile.steps([(8, 1), (9, 0)])}), plan(), 'node "a": 1 is left undelivered'),
        (problem(t={"demand": 7}, goal="fill"), plan(), 'node "t": gets 6 of its demand of 7'),
        (problem(t={"inflow": Profile.steps([(0, -1), (1, 0)])}), plan(), 'node "t": by time 1, 1 more'),
        (problem(a={"speed": 0}, j={"speed": 0}, kind="schedule"), plan(), 'node "t": 3 is left'),
        (problem(kind="deadline", horizon=5), plan(), "the task allows 5"),
        (problem(road={"cost": 2}, budget=11), plan(cost=12), "budget: the flows cost 12"),
        (problem(road={"cost": 2}), plan(cost=11), "cost: is said to be 11"),
        (problem(), plan(moved=7), "moved: is said to be 7"),
        (problem(), plan(terminals={"a": 5}), 'node "a": is said to send 5'),
        (problem(), plan(stranded={"a": 1}), "status: is optimal, yet some are stranded"),
        (problem(), plan([*ROWS, ("lane", 0, 1, 1)]), 'link "lane": is not in the problem'),
        (problem(), plan([*ROWS, ("in", 3, 4, -1)]), "has a negative rate"),
        (problem(), plan([*ROWS, ("in", 3, 4, math.nan)]), "is not a finite number"),
        (problem(), plan([("in", 0.5, 2.5, 3), ROWS[1]]), "is not on the grid"),
    ],
)
def test_a_broken_rule_is_named(given, written, fault):
    assert fault in "\n".join(check_plan(given, written))


def test_one_unit_too_many_is_found_in_a_hundred_million_steps():
    huge = Problem((Node("a", supply=10**8), Node("t", demand=ANY)), (Link("in", "a", "t", 1),), step=1)
    assert check_plan(huge, plan([("in", 0, 10**8, 1)], horizon=10**8, moved=10**8)) == []
    assert check_plan(huge, plan([("in", 0, 10**8 + 1, 1)], horizon=10**8 + 1, moved=10**8 + 1))


def test_holding_is_charged_on_each_step_or_on_the_area_under_the_stock():
    on_grid = problem(j={"storage_cost": Profile.linear([(0, 0), (6, 6)])})
    assert price(Ledger(on_grid, plan())).total == pytest.approx(1 * 1.5 + 2 * 2.5)
    continuous = replace(on_grid, task=Task("continuous-min-cost", horizon=6))
    assert price(Ledger(continuous, plan())).total == pytest.approx(14 / 3 + 10 / 3)


def test_where_the_most_is_to_move_only_what_comes_on_time_is_consumed():
    given = problem(t={"demand": 0, "inflow": -2}, kind="max-flow", horizon=6)
    assert check_plan(given, plan()) == []
    assert "flows deliver 6" in check_plan(given, plan(moved=12))[0]
    too_slow = problem(t={"demand": 0, "inflow": -1}, kind="max-flow", horizon=6)
    assert 'node "t": 3 has come and is still here' in check_plan(too_slow, plan(moved=3))[0]


SWINGS = Profile.steps([(0, 3), (2, -2), (3, 2), (5, 0)])


@pytest.mark.parametrize(
    "given",
    [
        problem(a={"supply": ANY, "demand": 5}, kind="max-flow", horizon=6),
        problem(j={"inflow": SWINGS}, kind="max-flow", horizon=9),
        problem(j={"inflow": SWINGS}, kind="priority", horizon=9, order=("t", "a")),
        problem(a={"inflow": -1, "release": 2}, kind="earliest-arrival", horizon=8),
        replace(problem(j={"inflow": SWINGS}, road={"capacity": 0}), step=2),
    ],
)
def test_nodes_that_both_give_and_take_are_read_as_the_solvers_mean_them(given):
    solve_and_check(given)


def test_a_large_inflow_that_comes_too_late_is_stranded_to_within_rounding():
    late = Profile.steps([(36, 2621833.47359377), (72, 0)])
    nodes, links = (Node("a", inflow=late), Node("t", demand=ANY)), (Link("1", "a", "t", math.pi),)
    problem = Problem(nodes, links, step=1)
    plan = Plan("partial", step=1, stranded={"a": 94386005}, reasons={"a": "road closes too early"})
    assert check_plan(problem, plan) == []
    assert "left undelivered" in check_plan(problem, replace(plan, stranded={"a": 94380000}))[0]


def test_a_transit_time_may_vanish_beside_a_vast_step():
    solve_and_check(replace(problem(), step=1e12))


@pytest.mark.parametrize(
    ("changes", "last_arrives", "fault"),
    [
        ({}, 3, ""),
        ({"a": {"release": 1}}, 3, 'leg 1, link "in": sets out before the release'),
        ({"t": {"deadline": 2}}, 3, "route: arrives at 3, after the deadline"),
        ({}, math.inf, 'leg 2, link "out": has a time that is not a finite number'),
    ],
)
def test_a_route_keeps_its_release_and_deadline(changes, last_arrives, fault):
    given = problem(**changes, kind="cheapest-route", horizon=9, origin="a", destination="t")
    legs = (Leg(link="in", wait=0, enter=0, arrive=1), Leg(link="out", wait=0, enter=1, arrive=last_arrives))
    assert "".join(check_plan(given, Plan("optimal", 3, route=legs))) == fault
