import math

import pytest

from planner_app.study.sensitivity import Sensitivity, Spread
from planner_app.study.study import run_study
from solver import Link, Node, Problem, Task
from tests.support import one_street


def scores(study):
    return [trial.score for trial in run_study(study, cores=1)]


@pytest.mark.parametrize(
    ("parameter", "values", "horizons"),
    [
        ("population", [0.4, 1, 2], [5, 8, 13]),
        ("capacity", [0.5, 2.5], [13, 5]),
        ("speed", [0.5, 3], [11, 6]),
        ("delay", [0, 7], [8, 15]),
    ],
)
def test_the_clearance_time_follows_each_input(parameter, values, horizons):
    assert [each.value for each in scores(Sensitivity(one_street(), parameter, values))] == horizons


def test_the_cost_of_logistics_follows_demand():
    nodes = (Node("depot", supply=100), Node("camp", demand=10))
    links = (Link("rail", "depot", "camp", 2, cost=1), Link("road", "depot", "camp", cost=4))
    problem = Problem(nodes, links, Task("min-cost", "fill", horizon=5), step=1)
    assert [each.value for each in scores(Sensitivity(problem, "population", [0.5, 1, 2]))] == [5, 10, 50]


def test_draws_are_seeded_within_their_limits_and_solved():
    study = Spread(one_street(), draws=12, seed=5, population=0.5, capacity=0.2, delay=3)
    trials = list(run_study(study, cores=1))
    for _, changes, score in trials:
        people, capacity, delay = changes.zone_factors[""], changes.capacity_factor, changes.departure_delay
        assert 0.5 <= people <= 1.5 and 0.8 <= capacity <= 1.2 and 0 <= delay <= 3
        assert score.value == math.ceil(delay) + math.ceil(round(5 * people / capacity, 9)) + 3
    assert list(run_study(study._replace(draws=4), cores=1)) == trials[:4]
    assert list(run_study(study._replace(draws=4, seed=6), cores=1)) != trials[:4]
    assert f"median clearance time is {sorted(t.score.value for t in trials)[5]:g} min" in study.headline(
        trials
    )
