"""A profile that repeats means the same as one that is written out, wherever it is read."""

import math
import random

import numpy as np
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
    problem_from_dict,
    problem_to_dict,
    solve,
)
from solver.model.fields import retimed
from solver.model.profile import integral, value_at
from solver.model.reshaping import closed_between, combined, delayed
from tests.support import solve_and_check

TIMES = np.arange(0, 200, 0.5) + 0.25


def by_hand(profile, times):
    return value_at(replace(profile, repeat=None), times % profile.repeat)


def some_profile(pick, is_linear):
    period = pick.choice([4, 6, 7.5])
    times = [0, *sorted(pick.sample([1, 2, 2.5, 3, 4], 2))]
    return Profile(tuple((time, pick.randint(0, 9)) for time in times), is_linear, period)


@pytest.mark.parametrize("seed", range(12))
def test_reading_and_reshaping(seed):
    pick = random.Random(seed)
    one, other = some_profile(pick, seed % 2 == 1), some_profile(pick, False)
    values = by_hand(one, TIMES)
    assert value_at(one, TIMES) == pytest.approx(values)
    assert integral(one, 200) == pytest.approx(values.sum() / 2)
    assert value_at(delayed(one, 3), TIMES + 3) == pytest.approx(values)
    assert value_at(combined(one, other, np.add), TIMES) == pytest.approx(values + by_hand(other, TIMES))
    for end in (31, math.inf):
        is_open = (TIMES < 9) | (end <= TIMES)
        assert value_at(closed_between(one, 9, end), TIMES) == pytest.approx(values * is_open)


def ferry(capacity, cost=0, **task):
    nodes = (Node("isle", supply=60), Node("port", demand=ANY))
    return Problem(nodes, (Link("ferry", "isle", "port", capacity, 2, cost=cost),), Task(**task), step=1)


@pytest.mark.parametrize(
    "task",
    [
        {},
        {"method": "chains"},
        {"kind": "earliest-arrival"},
        {"budget": 100},
        {"kind": "max-flow", "horizon": 33},
        {"kind": "min-cost", "horizon": 90},
        {"kind": "continuous-min-cost", "horizon": 90},
        {"kind": "cheapest-route", "horizon": 90, "origin": "isle", "destination": "port"},
    ],
)
def test_every_task_heeds_it(task):
    sailings, fares = Profile.steps([(0, 0), (3, 5), (4, 0)], 6), Profile.steps([(0, 2), (4, 1)], 9)
    written = (Profile.steps(enumerate(by_hand(each, np.arange(100)).tolist())) for each in (sailings, fares))
    plan, expected = solve_and_check(ferry(sailings, fares, **task)), solve(ferry(*written, **task))
    assert plan.status == "optimal"
    assert (plan.horizon, plan.moved, plan.cost) == pytest.approx(
        (expected.horizon, expected.moved, expected.cost)
    )


def test_an_inflow_that_repeats_needs_a_horizon():
    problem = ferry(5)
    tide = replace(problem.nodes[0], inflow=Profile.steps([(0, 1), (1, 0)], 4))
    with pytest.raises(ProblemError, match='"isle", inflow: repeats for ever'):
        solve(replace(problem, nodes=(tide, problem.nodes[1])))


def test_its_spelling_and_its_unit():
    document = problem_to_dict(ferry(1))
    document["links"][0]["cost"] = {"steps": [[0, 1], [7, 3]], "repeat": 24}
    problem = problem_from_dict(document)
    assert problem_to_dict(problem) == document
    assert retimed(problem.links[0], 60).cost == Profile.steps([(0, 1), (420, 3)], 1440)
    document["links"][0]["cost"]["repeat"] = 5
    with pytest.raises(ProblemError, match="starts again at time 5"):
        problem_from_dict(document)


@pytest.mark.parametrize(
    ("cost", "bill"), [(Profile.steps([(0, 1), (1, 5)]), 16), (Profile.linear([(0, 0), (4, 4)]), 8)]
)
def test_a_price_that_changes_within_a_step_is_paid(cost, bill):
    nodes = (Node("a", supply=4), Node("b", demand=ANY))
    problem = Problem(nodes, (Link("1", "a", "b", cost=cost),), Task("min-cost", horizon=4), step=4)
    assert solve_and_check(problem).cost == bill
