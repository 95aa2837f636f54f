"""The explanation names the true cause of the time, and shelters that do not serve are named too."""

import pytest
from msgspec.structs import replace

from planner_app.project.areas.area import Hazard, SafeArea, Zone
from planner_app.results.explanation import explanation
from planner_app.results.review import Review
from solver import ANY, Link, Node, Problem, Profile, solve
from tests.planner_app.project.sketches import box, grid, with_node

SLOWLY = Profile.steps([(0, 18), (10, 0.2), (110, 0)])


def two_villages(quay=None, road=None, hall=0):
    nodes = (
        Node("quay", zone="Quay", **quay or {"supply": 200}),
        Node("mill", supply=10, zone="Mill"),
        Node("hall", demand=hall, name="Hall"),
        Node("out", demand=ANY),
    )
    links = (
        replace(Link("1", "quay", "out", 20, 2, name="Bridge"), **road or {}),
        Link("2", "mill", "out", 20, 1, name="Mill Lane"),
        Link("3", "quay", "hall", 100, 1, name="Hall Street"),
    )
    problem = Problem(nodes, links, time_unit="min", step=1)
    return Review(problem, solve(problem))


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({}, "bottleneck", "behind Bridge"),
        ({"quay": {"inflow": SLOWLY}}, "last", "Nine in ten have arrived after 12 min. No road holds"),
        (
            {"quay": {"supply": 20, "release": 60}},
            "stage",
            "Quay is not told to go until 1 h after the start",
        ),
        ({"quay": {"supply": 200, "release": 60}}, "stage", "With no stages it would take 1 h less"),
        ({"road": {"danger": Profile.steps([(5, 1), (50, 0)])}}, "closure", "wait for Bridge to open again"),
        (
            {"road": {"capacity": Profile.steps([(0, 20), (2, 2)])}},
            "closure",
            "cannot count on Bridge throughout",
        ),
        (
            {"road": {"transit": 40}, "hall": 150},
            "shelter",
            "With more room at Hall, it would take 40 min less",
        ),
        ({"quay": {"supply": 20}, "road": {"transit": 30}}, "drive", "the longest way, from Quay"),
    ],
)
def test_each_cause_is_told_from_the_others(changes, kind, words):
    review = two_villages(**changes)
    assert review.cause.kind == kind
    assert words in explanation(review)


def test_a_full_road_is_not_blamed_where_widening_it_gains_nothing():
    review = two_villages({"inflow": Profile.steps([(0, 40), (4, 0.2), (110, 0)])})
    assert review.usage.time_full[0] > 0
    assert (review.cause.kind, review.bottlenecks) == ("last", [])


def test_shelters_and_safe_areas_that_do_not_serve_are_named():
    project = grid(9, 3)
    for place, name in (("0,0", "School"), ("8,0", "Church"), ("8,2", "Barn")):
        project = with_node(project, place, demand=5, name=name)
    project = project.with_zone(Zone("Town", box(-50, -50, 250, 250), 90))
    project = project.with_hazard(Hazard("Fire", box(790, 190, 810, 210), 45))
    project = project.with_safe_area(SafeArea("Knoll", box(420, 20, 480, 80)))
    review = Review(project.problem(), solve(project.problem()), project)
    assert [each.text.split(". ")[0] for each in review.warnings] == [
        "The shelter at School is inside Town, which is being evacuated.",
        "The shelter at Barn is not used: a hazard reaches it 45 min after the start.",
        "The safe area Knoll holds no junction, so nobody can go there",
        "Nobody goes to Church, since the exits from the zones come first",
    ]
