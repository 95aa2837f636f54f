"""An automatic exit must lead on."""

import math

import pytest
from msgspec.structs import replace

from planner_app.project.areas import exits
from planner_app.project.areas.area import Hazard, SafeArea, Zone
from planner_app.project.scenarios import Closure, Scenario
from solver import ANY
from tests.planner_app.project.sketches import box, grid, streets
from tests.support import solve_and_check

TOWN = Zone("Town", box(-500, -500, 500, 500), 100)
PLACES = {
    "town": (0, 0),
    "market": (300, -300),
    "gate": (1000, 0),
    "ford": (2000, 0),
    "far": (3000, 0),
    "edge": (5000, 0),
    "farm": (0, 800),
    "bend": (-100, -700),
    "lane": (200, -700),
}
ROADS = [
    "town market",
    "town gate",
    "gate ford",
    "ford far",
    "far edge",
    "town farm",
    "town bend",
    "bend lane",
    "lane market",
]
AT_THE_FORD = box(1900, -50, 2100, 50)


def village(*hazards):
    return replace(streets(PLACES, [road.split() for road in ROADS]), zones=(TOWN,), hazards=hazards)


def closing_times(project, scenario=""):
    return {node.id: node.deadline for node in project.problem(scenario).nodes if node.demand == ANY}


def rejected(project, scenario=""):
    return {each.node: each.reason for each in project.rejected_exits(scenario)}


def test_dead_ends_and_loops_are_rejected():
    assert closing_times(village()) == {"gate": math.inf}
    assert rejected(village()) == {"farm": exits.DEAD_END, "bend": exits.LEADS_BACK, "lane": exits.LEADS_BACK}


def test_an_exit_closes_when_the_road_beyond_can_no_longer_be_passed():
    project = village(Hazard("Flood", AT_THE_FORD, 20, 60))
    assert closing_times(project) == {"gate": pytest.approx(16), "far": math.inf}  # two links of two minutes
    late = replace(project, zones=(replace(TOWN, start=30),))
    plan = solve_and_check(late.problem())
    assert (plan.status, plan.terminals["far"]) == ("optimal", -100)
    assert plan.horizon > 60


def test_an_exit_that_is_flooded_or_cut_off_is_rejected_and_no_dead_end_takes_its_place():
    project = village(Hazard("Flood", AT_THE_FORD))
    assert (closing_times(project), rejected(project)["gate"]) == ({}, exits.CUT_OFF)
    project = village(Hazard("Fire", box(900, -50, 1100, 50), 200))
    assert (closing_times(project), rejected(project)["gate"]) == ({"ford": math.inf}, exits.IN_DANGER)


def test_a_scenario_that_closes_the_road_beyond_closes_the_exit():
    project = village().with_scenario(Scenario("Slip", (Closure("far>edge"),)))
    assert (closing_times(project, "Slip"), rejected(project, "Slip")["gate"]) == ({}, exits.CUT_OFF)


def test_hazards_move_nobody_from_home():
    homes = [
        [node.supply for node in each.problem().nodes]
        for each in (village(), village(Hazard("Flood", AT_THE_FORD)))
    ]
    assert homes[0] == homes[1]


def test_a_dead_end_on_high_ground_is_an_exit():
    project = village().with_safe_area(SafeArea("Hill", box(-50, 750, 50, 850)))
    assert closing_times(project).keys() == {"gate", "farm"}
    assert project.problem().node("farm").name == "Hill"
    assert "farm" not in rejected(project)


def test_every_road_into_a_safe_area_within_a_zone_is_an_exit_and_nobody_starts_there():
    zone = Zone("Coast", box(-50, -50, 650, 650), 500, makes_exits=False)
    problem = grid(7, 7).with_zone(zone).with_safe_area(SafeArea("Hill", box(150, 150, 450, 450))).problem()
    hill = [problem.node(f"{x},{y}") for x in (2, 3, 4) for y in (2, 3, 4)]
    assert [node.id for node in hill if node.demand != ANY or node.supply] == ["3,3"]
    assert solve_and_check(problem).moved == 500


def test_a_zone_leaves_out_its_holes_and_takes_in_its_other_parts():
    rings = (box(50, 50, 150, 150), box(450, -50, 550, 50))
    problem = grid(9, 5).with_zone(Zone("Town", box(-50, -50, 250, 250), 90, more_rings=rings)).problem()
    assert [problem.node(name).zone for name in ("0,0", "1,1", "5,0")] == ["Town", "", "Town"]
    assert not problem.node("1,1").demand
