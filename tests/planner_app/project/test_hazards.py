import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.project.areas.area import Hazard
from solver import ANY, Profile
from solver.model.profile import value_at
from tests.planner_app.project.sketches import box, corner, with_link, with_node
from tests.support import solve_and_check

ACROSS = box(200, -20, 300, 20)  # crosses the street from a to b, and holds no node


def under(project, *hazards):
    return replace(project, hazards=hazards).problem()


def test_only_links_that_it_touches_are_closed():
    assert [link.capacity for link in under(corner(), Hazard("Fire", ACROSS)).links] == [0, 0, 10, 10]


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
    hazards = [Hazard("Hazard", ACROSS, start, start + length, speed) for start, length, speed in spells]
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
