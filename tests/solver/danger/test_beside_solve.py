"""The functions that do not go through `solve` heed danger too, or refuse it."""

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
    check_optimality,
    snapshot,
    solve,
    tradeoff,
)

FROM_5 = Profile.steps([(0, 0), (5, 1)])


def two_roads(task, home_danger=None):
    """Thirty can take the cheap road before it floods."""
    nodes = Node("home", supply=100, danger=home_danger), Node("out", demand=ANY)
    links = (
        Link("cheap", "home", "out", 10, 2, cost=1, danger=FROM_5),
        Link("dear", "home", "out", 10, 2, cost=5),
    )
    return Problem(nodes, links, task, time_unit="min", step=1)


def test_the_trade_off_keeps_off_a_road_in_danger():
    problem = two_roads(Task("min-cost", horizon=20))
    assert tradeoff(problem).points[-1].cost == solve(problem).cost == 30 + 70 * 5


def test_the_trade_off_has_no_curve_where_some_are_caught():
    curve = tradeoff(two_roads(Task(), FROM_5))
    assert not curve.points
    assert "before a hazard arrives" in curve.notes[0]


def test_the_trade_off_says_that_it_leaves_out_an_order():
    assert "no limit on splits" in tradeoff(two_roads(Task(splits=0))).notes[-1]


def test_no_saving_leads_into_danger():
    problem = two_roads(Task("continuous-min-cost", horizon=20))
    assert not check_optimality(problem, solve(problem)).cycle


def test_a_snapshot_refuses_what_it_cannot_heed():
    problem = two_roads(Task("earliest-arrival", horizon=20))
    with pytest.raises(ProblemError, match="cannot handle a hazard"):
        snapshot(problem, "cheap", 7)
    safe = replace(problem, links=problem.links[1:], task=replace(problem.task, junctions=True))
    with pytest.raises(ProblemError, match="cannot handle junctions"):
        snapshot(safe, "dear", 7)
