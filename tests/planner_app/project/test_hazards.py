import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.project.areas.area import Drift, Hazard
from planner_app.project.scenarios import Scenario
from solver import ANY, Profile
from solver.model.profile import value_at
from tests.planner_app.project.sketches import box, corner, with_link, with_node
from tests.support import solve_and_check

ACROSS = box(200, -20, 300, 20)  # crosses the street from a to b, and holds no node


def under(project, *hazards):
    return replace(project, hazards=hazards).problem()


def test_only_links_that_it_touches_are_closed():
    assert [link.capacity for link in under(corner(), Hazard("Works", ACROSS, only_blocks=True)).links] == [
        0,
        0,
        10,
        10,
    ]


def test_a_hazard_is_dangerous_from_its_arrival_less_the_margin():
    fire = Hazard("Fire", box(600, -20, 700, 20), 10, 90, margin=3, spread=Drift(3, 270))
    problem = under(corner(), fire, Hazard("Flood", ACROSS, 80, 120))
    assert [node.danger and node.danger.points for node in problem.nodes] == [
        ((19, 1), (90, 0)),
        ((9, 1), (90, 0)),
        None,
        None,
    ]
    assert (problem.links[0].danger.points, problem.links[0].capacity) == (((9, 1), (120, 0)), 10)


def test_slowing_and_blocking_catch_nobody():
    project = with_node(with_node(corner(), "a", supply=100), "c", demand=ANY)
    around = box(-50, -50, 50, 50)
    for hazard, caught in (
        (Hazard("Smoke", around, 5, 60, 0.5), {}),
        (Hazard("Works", around, 5, 60, only_blocks=True), {}),
        (Hazard("Flood", around, 5, 60), {"a": 60}),
    ):
        assert solve_and_check(under(project, hazard)).stranded == pytest.approx(caught, abs=1)


def test_a_scenario_has_hazards_of_its_own():
    project = corner().with_scenario(Scenario("East")).with_hazard(Hazard("Fire", ACROSS, scenario="East"))
    assert [bool(project.problem(name).links[0].danger) for name in ("", "East")] == [False, True]


def test_the_worse_of_two_slow_downs_counts():
    problem = under(corner(), Hazard("Smoke", ACROSS, 10, 30, 0.5), Hazard("Water", ACROSS, 20, 40, 0.25))
    assert value_at(problem.links[0].transit, [5, 15, 25, 35, 45]).tolist() == [1, 2, 4, 4, 1]
    assert problem.links[0].capacity == 10


def test_the_last_vehicle_is_through_as_the_road_closes():
    project = with_node(with_node(corner(), "a", supply=100), "b", demand=ANY)
    plan = solve_and_check(replace(under(project, Hazard("Flood", ACROSS, 5, 20)), step=1))
    assert [(row.start, row.end) for row in plan.flows] == [(0, 4), (20, 26)]


spells = st.tuples(st.integers(0, 30), st.sampled_from([1, 7, math.inf]), st.sampled_from([0, 0, 0.5, 0.125]))
transits = st.sampled_from([3, Profile.steps([(0, 9), (12, 2)]), Profile.linear([(0, 1), (20, 6)])])


@settings(max_examples=120)
@given(st.lists(spells, min_size=1, max_size=3), transits)
def test_a_link_is_shut_for_whoever_would_be_on_it_during_a_closure(spells, transit):
    hazards = [
        Hazard("Hazard", ACROSS, start, start + length, speed, only_blocks=True)
        for start, length, speed in spells
    ]
    link = under(with_link(corner(), "a>b", transit=transit), *hazards).links[0]
    entries = np.arange(0.125, 50, 0.25)
    leaves = entries + value_at(link.transit, entries)
    caught = np.zeros(len(entries), dtype=bool)
    for hazard in hazards:
        caught |= (leaves > hazard.start) & (entries < hazard.end) & (hazard.speed_factor == 0)
    is_shut = value_at(link.capacity, entries) == 0
    assert is_shut[caught].all()
    if not (isinstance(transit, Profile) and transit.is_linear):
        assert not is_shut[~caught].any()
