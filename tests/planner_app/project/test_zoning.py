import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from planner_app.project.areas.area import Zone
from planner_app.project.areas.departures import DepartureCurve, departure_rates
from solver import ANY
from solver.model.profile import integral
from tests.planner_app.project.sketches import box, grid, streets, with_link, with_node
from tests.support import solve_and_check


def zoned(project, *zones):
    return replace(project, zones=zones).problem()


def exits(problem):
    return {node.id for node in problem.nodes if node.demand == ANY}


def in_all(problem):
    return sum(node.supply + float(integral(node.inflow, 1e4)) for node in problem.nodes)


def test_people_are_shared_by_length_of_street_and_roads_out_become_exits():
    project = streets({"a": (0, 0), "b": (100, 0), "c": (400, 0), "d": (400, 900)}, ["ab", "bc", "cd"])
    problem = zoned(project, Zone("Town", box(-10, -10, 410, 10), population=2000, persons_per_vehicle=2.5))
    assert [node.supply for node in problem.nodes] == pytest.approx([100, 400, 300, 0], abs=25)
    assert [node.zone for node in problem.nodes] == ["Town", "Town", "Town", ""]
    assert (in_all(problem), exits(problem)) == (800, {"d"})


def test_nobody_lives_on_a_motorway_or_in_a_shelter():
    project = with_link(with_node(grid(4, 1), "1,0", demand=50), "0,0>1,0", road_class="motorway")
    problem = zoned(project, Zone("Town", box(-10, -10, 250, 10), 90))
    assert [node.supply for node in problem.nodes] == [0, 0, 90, 0]


corners = st.tuples(st.integers(-80, 480), st.integers(-80, 380))
any_zones = st.lists(
    st.builds(
        Zone,
        name=st.just("Zone"),
        outline=st.lists(corners, min_size=3, max_size=6).map(tuple),
        population=st.integers(0, 5000),
        persons_per_vehicle=st.sampled_from([1, 2.3]),
        start=st.sampled_from([0, 15]),
        curve=st.sampled_from(["", "Within an hour"]),
    ),
    min_size=1,
    max_size=3,
)


@settings(max_examples=80)
@given(any_zones)
def test_whatever_is_drawn_the_total_is_kept_in_whole_vehicles(zones):
    problem = zoned(with_node(grid(5, 4), "2,2", supply=7, release=5), *zones)
    assert in_all(problem) == pytest.approx(7 + sum(zone.vehicles for zone in zones))
    assert all(node.supply % 1 == 0 for node in problem.nodes)


def test_a_neighbouring_zone_and_the_gap_before_it_are_not_safe():
    west, east = Zone("West", box(-50, -50, 296, 250), 10), Zone("East", box(304, -50, 550, 250), 10)
    assert exits(zoned(grid(8, 3), west)) == {"3,0", "3,1", "3,2"}
    assert exits(zoned(grid(8, 3), west, east)) == {"6,0", "6,1", "6,2"}
    assert exits(zoned(grid(8, 3), west, replace(east, makes_exits=False))) == set()


def test_a_dead_end_just_over_the_line_is_an_exit_only_if_there_is_no_other():
    places = {"a": (0, 0), "stub": (0, 510), "far": (2000, 0)}
    town = Zone("Town", box(-500, -500, 500, 500), 10)
    assert exits(zoned(streets(places, [("a", "stub"), ("a", "far")]), town)) == {"far"}
    assert exits(zoned(streets(places, [("a", "stub")]), town)) == {"stub"}


@pytest.mark.parametrize(("length", "has_people"), [(10, False), (500, True)])
def test_a_scrap_of_road_gets_nobody_but_a_district_that_is_cut_off_keeps_its_people(length, has_people):
    places = {"a": (0, 0), "b": (900, 0), "far": (3000, 0), "x": (0, 50), "y": (length, 50)}
    problem = zoned(streets(places, ["ab", ("b", "far"), "xy"]), Zone("Town", box(-9, -9, 950, 99), 1000))
    assert (problem.node("x").supply > 0, in_all(problem)) == (has_people, 1000)


def test_a_shelter_outside_keeps_its_room():
    problem = zoned(with_node(grid(2, 1), "1,0", demand=40), Zone("Town", box(-9, -9, 9, 9), 10))
    assert problem.node("1,0").demand == 40


def test_the_inner_of_two_zones_has_its_own_stage():
    inner, outer = Zone("Inner", box(-9, -9, 9, 9), 10), Zone("Outer", box(-50, -50, 150, 50), 20, start=30)
    problem = zoned(grid(3, 1), inner, outer)
    assert [(node.zone, node.supply, node.release) for node in problem.nodes[:2]] == [
        ("Inner", 10, 0),
        ("Outer", 20, 30),
    ]
    plan = solve_and_check(replace(problem, step=0.2))
    assert plan.horizon == pytest.approx(30 + 20 / 10 + 0.2)


def test_a_departure_curve_becomes_an_inflow_in_the_projects_unit():
    curve = DepartureCurve("Slow", ((10, 25), (40, 100)))
    rates = departure_rates(curve, start=60, time_unit="s")
    assert integral(rates, [60, 660, 1560, 2460, 9999]) == pytest.approx([0, 0.25, 0.625, 1, 1])
    project = replace(grid(2, 1), departure_curves=(curve,))
    plan = solve_and_check(
        replace(zoned(project, Zone("Town", box(-9, -9, 9, 9), 80, curve="Slow")), step=0.2)
    )
    assert (plan.moved, plan.horizon) == pytest.approx((80, 40.2))


def test_with_commodities_a_zone_adds_to_the_first():
    project = with_node(grid(2, 1), "0,0", supply={"cars": 1, "buses": 2})
    assert zoned(project, Zone("Town", box(-9, -9, 9, 9), 10)).nodes[0].supply == {"cars": 11, "buses": 2}
