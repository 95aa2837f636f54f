import pytest
from msgspec.structs import replace

from planner_app.project.roads import RoadClass, with_changed_classes, with_changed_road, with_road_values
from solver import Link, Problem, Profile
from solver.model.reshaping import closed_between

LANE, AVENUE = RoadClass("lane", 30, 600), RoadClass("avenue", 60, 1200, 2)
LINK = with_road_values(Link("1", "a", "b", length=1000), LANE, "min")


def after_edit(link):
    problem = Problem(links=(link,), time_unit="min")
    return with_changed_classes(problem, [LANE], [RoadClass("lane", 60, 900)]).links[0]


def test_links_follow_their_class():
    assert (LINK.transit, LINK.capacity) == pytest.approx((2, 10))
    assert (after_edit(LINK).transit, after_edit(LINK).capacity) == pytest.approx((1, 15))


def test_closures_and_typed_values_stay():
    link = after_edit(replace(LINK, transit=7, capacity=closed_between(LINK.capacity, 5, 9)))
    assert (link.transit, link.capacity) == (7, Profile.steps([(0, 15), (5, 0), (9, 15)]))


def test_a_link_given_another_class_or_its_first():
    for old in (LINK, Link("1", "a", "b", length=1000)):
        new = with_changed_road(old, replace(old, road_class="avenue"), [LANE, AVENUE], "min")
        assert (new.transit, new.capacity) == pytest.approx((1, 40))
