import math
from datetime import datetime

import openpyxl
import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source
from planner_app.project.project import Project
from solver import Profile, Task
from tests.planner_app.formats.samples import geojson
from tests.support import one_street, solve_and_check

# Nodes 1 to 31 along a street, 100 m apart, and an island 40 m north of its start.
STREET = [[(x, 0), (x + 100, 0)] for x in range(0, 3000, 100)]
ISLAND = [(0, 40), (100, 40)]


@pytest.fixture
def town(folder):
    return folder.project({"roads.geojson": geojson(*STREET, ISLAND)}, travel="walking")


def points(*features):
    return geojson(*features, kind="Point")


def supplies(problem):
    return {node.id: node.supply for node in problem.nodes if node.supply}


def box(left, right, bottom=-20, top=20):
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def test_from_three_files_to_a_plan(folder):
    files = {
        "a.geojson": points((0, 5), (10, 5), (2990, 9)),
        "b.geojson": geojson(*STREET),
        "c.geojson": points(((3000, 20), {"name": "School", "capacity": 50})),
    }
    problem = folder.problem(files, named=3, travel="walking")
    assert supplies(problem) == {"1": 2, "31": 1}
    assert (problem.node("31").name, problem.node("31").demand) == ("School", 50)
    plan = solve_and_check(problem)
    assert (plan.moved, plan.horizon) == pytest.approx((3, 40), rel=0.05)


def test_one_workbook_with_everything(folder):
    workbook = openpyxl.Workbook()
    sheets = {"Shelters": ["node", "b"], "Roads": ["from,to", "a,b"], "Population": ["node,people", "a,6"]}
    for name, lines in sheets.items():
        sheet = workbook.create_sheet(name)
        for line in lines:
            sheet.append(line.split(","))
    workbook.save(folder.path / "made")
    problem = folder.problem({"town.xlsx": (folder.path / "made").read_bytes()})
    assert (supplies(problem), problem.node("b").demand) == ({"a": 6}, math.inf)


def test_people_reached_twice_are_counted_once(folder):
    _, people = folder.write({"roads.geojson": geojson(*STREET), "people.geojson": points((0, 5))})
    imported = run_import(Request((Source(folder.path), Source(people, "people"))))
    assert supplies(imported.project.base) == {"1": 1}


def test_a_scrap_of_road_is_passed_over_and_the_far_off_are_flagged(folder, town):
    problem = folder.problem({"people.geojson": points((0, 39), (500, 900))}, project=town)
    assert supplies(problem) == {"1": 1, "6": 1}
    assert "no way out to one nearby: feature 1 by 39" in folder.notes
    assert "feature 2 by 9" in folder.notes


def test_islands_can_be_dropped(folder):
    assert (
        len(folder.problem({"a.geojson": geojson(*STREET, ISLAND)}, answers={"islands": "drop"}).nodes) == 31
    )


def test_polygons_keep_their_totals_in_whole_numbers(folder, town):
    districts = ([box(150, 450)], {"POP2020": 100, "name": "West"}), ([box(1010, 1020)], {"POP2020": 7})
    problem = folder.problem({"blocks.geojson": geojson(*districts, kind="Polygon")}, project=town)
    assert supplies(problem) == {"3": 34, "4": 33, "5": 33, "11": 7}
    assert problem.node("4").zone == "West"


def test_a_table_in_degrees_goes_on_a_projected_network_and_into_vehicles(folder):
    files = {"homes.csv": "Lat;Lon;Residents\n0,0001;3,0009;1.001\n", "roads.geojson": geojson(*STREET)}
    assert supplies(folder.problem(files, named=2, persons_per_vehicle=2)) == {"2": 501}


def test_tables_that_name_nodes(folder, town):
    files = {
        "people.csv": "node,people\n2,5\n2,6\nTotal,11\n",
        "shelters.csv": "node,capacity\n9,8\n9,4\n4,\n",
    }
    problem = folder.problem(files, named=2, project=town)
    assert (supplies(problem), problem.node("9").demand, problem.node("4").demand) == (
        {"2": 11},
        12,
        math.inf,
    )


def test_a_shelter_halfway_along_a_long_road_gets_its_own_node(folder):
    files = {"roads.geojson": geojson([(0, 0), (4000, 0)]), "shelters.geojson": points((1000, 30))}
    problem = folder.problem(files, named=2)
    (shelter,) = (node.id for node in problem.nodes if node.demand)
    arriving = {link.tail: link.transit for link in problem.links if link.head == shelter}
    assert arriving == pytest.approx({"1": 2, "2": 6}, rel=1e-3)


def test_places_on_another_continent_are_refused(folder, town):
    with pytest.raises(InputError, match="nothing in it is within"):
        folder.problem({"people.csv": "lon,lat\n0.0001,3.0009\n"}, project=town)


def test_a_hazard_spares_the_high_ground_inside_it(folder, town):
    flood = ([box(50, 950, -30, 30), box(250, 550)], {"name": "Flood", "start (h)": 1})
    project = folder.project({"zones.geojson": geojson(flood, kind="Polygon")}, project=town)
    assert [(each.name, each.start, each.end) for each in project.hazards] == [("Flood", 60, math.inf)]
    closed = {link.id for link in project.problem().links if link.danger}
    assert {"2", "8"} <= closed
    assert closed.isdisjoint({"4", "5", "12"})


@pytest.fixture
def pipe():
    problem = replace(
        one_street(), time_unit="h", start="2030-03-06T00:00", task=Task("min-cost", horizon=48)
    )
    return Project(problem)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2030-03-06T22:00", "2030-03-13 06:30:00"),
        ("06/03/2030 22:00", "13/03/2030 06:30"),
        ("3/6/2030 10:00 PM", "3/13/2030 6:30 AM"),
        ("6.3.2030 22:00", "13.3.2030 6:30"),
        ("6 March 2030 22:00", "13-Mar-30 06:30"),
        ("2030/03/06 22:00", "47555.2708333333"),
        ("22", "174.5"),
    ],
)
def test_an_outage_in_any_spelling(folder, pipe, start, end):
    problem = folder.problem({"outages.csv": f"link,start,end\n1,{start},{end}\n"}, project=pipe)
    assert problem.link("1").capacity == Profile.steps([(0, 2), (22, 0), (174.5, 2)])


def test_an_ambiguous_date_is_asked_about(folder, pipe):
    files = {"outages.csv": "link,from,to\n1,07/03/2030,08/03/2030\n"}
    with pytest.raises(InputError, match='line 2, column "from": "07/03/2030" may start with the day'):
        folder.problem(files, project=pipe)
    capacity = folder.problem(files, project=pipe, answers={"dates": "day-first"}).link("1").capacity
    assert capacity.points[1:] == ((24, 0), (48, 2))


def test_a_tariff_by_the_clock_repeats_daily(folder, pipe):
    cost = folder.problem({"a.csv": "time,price\n7am,3\n22:00,1\n"}, project=pipe).link("1").cost
    assert cost.points[:5] == ((0, 1), (7, 3), (22, 1), (31, 3), (46, 1))


def test_an_outage_by_the_clock_runs_past_midnight(folder, pipe):
    problem = folder.problem({"a.csv": "link,start,end\n1,23:00,01:00\n"}, project=pipe)
    assert problem.link("1").capacity.points == ((0, 2), (23, 0), (25, 2))


def test_demands_with_a_column_for_each_node_in_a_workbook(folder, pipe):
    workbook = openpyxl.Workbook()
    for row in (
        ["Date", "Time", "t (per day)"],
        [datetime(2030, 3, 7), "06:00", 48],
        [datetime(2030, 3, 8), "0:00", 0],
    ):
        workbook.active.append(row)
    workbook.save(folder.path / "made")
    undated = Project(replace(pipe.base, start=None))
    problem = folder.problem({"demands.xlsx": (folder.path / "made").read_bytes()}, project=undated)
    assert (problem.start, problem.node("t").inflow.points) == (
        "2030-03-07T00:00",
        ((0, 0), (6, -2), (24, 0)),
    )
