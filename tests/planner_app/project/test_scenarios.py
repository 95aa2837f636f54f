import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.project.editing import scenario_edits as edits
from planner_app.project.project import Project
from planner_app.project.scenarios import BASE, Closure, Scenario, apply_scenario
from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model.profile import value_at
from solver.model.reshaping import closed_between
from solver.model.validation import validate
from tests.solver.analysis.street_maps import two_banks


def changed(problem=None, **changes):
    result = apply_scenario(problem or two_banks(), Scenario("What if", **changes))
    validate(result)
    return result


def test_no_change_gives_an_equal_problem():
    assert changed() == two_banks()


def test_changes_to_things_since_deleted_do_nothing():
    gone = {
        "closures": (Closure("x"),),
        "reversed_links": ("x",),
        "zone_factors": {"x": 2},
        "shelter_room": {"x": 0},
    }
    assert changed(**gone) == two_banks()


def test_weather_closures_and_reversals_combine():
    problem = changed(
        speed_factor=0.5,
        capacity_factor=0.8,
        closures=(Closure("Bridge<", 5, 9),),
        reversed_links=("Bridge<",),
    )
    assert problem.link("Bridge<") == Link(
        "Bridge<", "east", "west", Profile.steps([(0, 2.4), (5, 0), (9, 2.4)]), 4, name="Bridge"
    )


def test_population_and_delay_reach_supplies_and_departure_curves():
    curve = Node("curve", inflow=Profile.linear([(0, 0), (10, 4), (20, 0)]), zone="East")
    base = replace(two_banks(), nodes=(*two_banks().nodes, curve, Node("hall", demand=50)))
    problem = changed(base, population_factor=1.1, zone_factors={"East": 2}, departure_delay=5)
    assert [(node.supply, node.release) for node in problem.nodes[:3]] == [(264, 5), (0, 0), (22, 5)]
    assert problem.node("curve").inflow == Profile.linear([(5, 0), (15, 8.8), (25, 0)])
    assert problem.node("hall").demand == 50


def test_where_demands_are_filled_more_people_need_more_and_stocks_stay():
    nodes = (Node("depot", supply={"water": 90}), Node("camp", demand={"water": 10}), Node("ward", inflow=-2))
    problem = changed(Problem(nodes, task=Task(goal="fill")), population_factor=1.5, departure_delay=3)
    assert [(n.supply, n.demand, n.inflow) for n in problem.nodes] == [
        ({"water": 90}, 0, 0),
        (0, {"water": 15}, 0),
        (0, 0, -3),
    ]


def test_shelters_shut_and_open_and_the_task_is_replaced():
    problem = changed(shelter_room={"exit": 0, "farm": 30, "mid": ANY}, task=Task("deadline", horizon=9))
    assert [node.demand for node in problem.nodes] == [0, ANY, 0, 0, 30]
    assert problem.task.horizon == 9


@given(
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 5)), max_size=4, unique_by=lambda point: point[0]),
    st.booleans(),
    st.integers(0, 10),
    st.one_of(st.integers(0, 12), st.just(math.inf)),
)
def test_a_closure_is_nought_inside_and_changes_nothing_outside(points, is_linear, start, end):
    profile, times = Profile(((0, 3), *sorted(points)), is_linear), np.arange(0, 14, 0.25)
    closed = closed_between(profile, start, end)
    validate(Problem((Node("a"),), (Link("1", "a", "a", closed),)))
    expected = np.where((start <= times) & (times < end), 0, value_at(profile, times))
    assert value_at(closed, times) == pytest.approx(expected)


def test_a_change_to_the_base_reaches_every_scenario():
    project = Project(two_banks(), scenarios=(Scenario("Busy", population_factor=2),))
    grown = replace(two_banks(), nodes=(replace(two_banks().nodes[0], supply=500), *two_banks().nodes[1:]))
    assert replace(project, base=grown).problem("Busy").nodes[0].supply == 1000


def test_names_are_unique_whatever_their_case():
    project = Project(scenarios=(Scenario("Night"), Scenario("Rain")))
    assert [edits.find_scenario(project, typed) for typed in (" NIGHT", "base", "")] == ["Night", BASE, BASE]
    assert [edits.free_name(project, name) for name in ("night", "Base", "Day")] == [
        "night 2",
        "Base 2",
        "Day",
    ]
    assert edits.with_changed_scenario(project, "Night", Scenario("NIGHT")).scenarios[0].name == "NIGHT"
    for name in ("rain", "Base", " "):
        with pytest.raises(InputError):
            edits.with_changed_scenario(project, "Night", Scenario(name))
    with pytest.raises(InputError, match='This project has "Base", "Night", "Rain"'):
        edits.find_scenario(project, "Snow")
