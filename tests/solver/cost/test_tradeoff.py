"""The curve of cost against time."""

import math
from itertools import pairwise

import pytest
from msgspec.structs import replace

from solver import Cancelled, Task, tradeoff
from tests.solver.cost import oracle
from tests.support import case, one_street


@pytest.mark.parametrize("name", ["budget-1", "commodities-2"])
def test_each_point_is_the_least_cost_from_the_quickest_plan_on(name):
    problem = case(name)
    points = tradeoff(problem, points=5).points
    assert 2 <= len(points) <= 5
    assert oracle.least_cost(problem, round(points[0].horizon) - 1) == math.inf
    for point in points:
        assert (
            point.cost == point.lower_bound == pytest.approx(oracle.least_cost(problem, round(point.horizon)))
        )
    assert all(early.horizon < late.horizon and early.cost > late.cost for early, late in pairwise(points))


def test_the_curve_ends_where_time_stops_saving_money():
    problem = case("budget-1")
    last = tradeoff(problem, points=100).points[-1]
    before, long_after = (oracle.least_cost(problem, round(last.horizon) + more) for more in (-1, 30))
    assert before > last.cost == pytest.approx(long_after)


def test_the_curve_ends_at_the_tasks_horizon():
    assert tradeoff(replace(case("budget-2"), task=Task(horizon=30))).points[-1].horizon == 30


def test_free_travel_has_one_point_and_no_plan_has_none():
    assert tradeoff(one_street()).points == ((8, 0, 0),)
    late = tradeoff(one_street(horizon=7))
    assert late.points == ()
    assert late.notes[0] == "2 cannot get out of a (not enough time)."


def test_cancelling_keeps_the_points_so_far():
    def cancel(progress):
        if (progress.fraction or 0) >= 0.1:
            raise Cancelled

    assert len(tradeoff(case("budget-2"), progress=cancel).points) == 2
