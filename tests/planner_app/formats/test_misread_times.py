"""Tariffs, outages and time zones: the files of `faults`, and others of their kinds."""

from datetime import datetime, time

import pytest

from planner_app.errors import InputError
from planner_app.project.project import Project
from solver import Link, Node, Problem, Task, solve
from solver.model.profile import value_at
from tests.planner_app.formats.samples import workbook


def pipe(start="2030-03-06T00:00", horizon=24):
    """The 6th is a Wednesday."""
    nodes, links = (Node("a"), Node("b")), (Link("pipe", "a", "b", capacity=10),)
    return Project(Problem(nodes, links, Task("min-cost", horizon=horizon), time_unit="h", start=start))


def prices(folder, table, hours, project=None, **answers):
    answers = {key.replace("_", "-"): value for key, value in answers.items()}
    problem = folder.problem({"tariff.csv": table}, project=project or pipe(), answers=answers)
    return [float(value_at(problem.links[0].cost, hour)) for hour in hours]


def closure(folder, row, project=None, **answers):
    answers = {key.replace("_", "-"): value for key, value in answers.items()}
    problem = folder.problem(
        {"outages.csv": f"link,start,end\npipe,{row}\n"}, project=project or pipe(), answers=answers
    )
    return [time for time, _ in problem.links[0].capacity.points[1:]]


def test_a_date_beside_an_hour(folder):
    problem = folder.sample("tariff-date-hour/p.json", profiles="tariff.csv").base
    assert [time for time, _ in problem.links[0].cost.points] == [0, 1, 2, 24, 25, 26]
    assert solve(problem).cost == pytest.approx(100)
    problem = folder.sample("tariff-date-hour/p.json", profiles="hour_ending.csv").base
    assert problem.links[0].cost.points == ((0, 10), (1, 11), (2, 12))


@pytest.mark.parametrize(
    "table",
    [
        "OPR_DT,HE,price\n2030-03-06,1,5\n2030-03-06,8,6\n2030-03-06,24,7\n",
        "date,hour,price\n2030-03-06,1,5\n2030-03-06,8,6\n2030-03-06,24,7\n",
        "Delivery Date,time,price\n2030-03-06,0000,5\n2030-03-06,0700,6\n2030-03-06,2300,7\n",
        "hour ending,price\n2030-03-06 01:00,5\n2030-03-06 08:00,6\n2030-03-07 00:00,7\n",
        "period,price\n00:00 - 07:00,5\n07:00–23:00,6\n11pm to 12am,7\n",
        "year,month,day,hour,price\n2030,3,5,7,9\n2030,3,6,0,5\n2030,3,6,7,6\n2030,3,6,23,7\n",
        "time,price\n,(USD)\n00:00,5\n07:00,6\n23:00,7\n",
        "HE,price\n1,5\n8,6\n24,7\n",
        "hours,price\n0-7,5\n7-23,6\n23-24,7\n",
        "date,time,price\n2030-03-06,00:00-07:00,5\n2030-03-06,07:00-23:00,6\n2030-03-06,23:00-00:00,7\n",
        "from,until,price\n0:00:00,6:59:59,5\n7:00:00,22:59:59,6\n23:00:00,23:59:59,7\n",
        "day,hour,price\nWed,0,5\nWed,7,6\nMon-Wed,23,7\nThu,7,9\n",
    ],
)
def test_one_tariff_in_many_layouts(folder, table):
    assert prices(folder, table, (0, 6.9999, 7, 22.9999, 23, 23.9999)) == [5, 5, 6, 6, 7, 7]
    assert not folder.warnings


def test_weekends_do_not_overwrite_weekdays(folder):
    assert solve(
        folder.sample("tariff-rows-overwrite/p.json", profiles="weekly.csv").base
    ).cost == pytest.approx(100)
    table = 'days,start,end,price\nMon-Fri,07:00,22:00,30\nMon-Fri,22:00,07:00,10\n"Sat, Sun",00:00,24:00,5\n'
    from_friday_noon = pipe("2030-03-08T12:00", 72)
    assert prices(folder, table, (0, 11, 13, 59, 61, 68), from_friday_noon) == [30, 10, 5, 5, 10, 30]
    with pytest.raises(InputError, match="no start date; set time-zero"):
        prices(folder, table, (), pipe(None))
    assert prices(folder, table, [9], pipe(None), time_zero="2030-03-09") == [5]


@pytest.mark.parametrize(
    ("name", "lines"), [("areas", "line 2 and line 3"), ("clock_change", "line 3 and line 4")]
)
def test_two_values_at_one_time_stop_the_import(folder, name, lines):
    with pytest.raises(InputError, match=f'{lines} give "pipe" two values'):
        folder.sample("tariff-rows-overwrite/p.json", profiles=f"{name}.csv")


def test_the_user_may_say_which_rows_count(folder):
    project = folder.sample(
        "tariff-rows-overwrite/p.json", profiles="areas.csv", answers={"rows": "area=south"}
    )
    assert project.base.links[0].cost.points == ((0, 90), (1, 91))
    nested = "start,end,price\n00:00,24:00,1\n00:00,07:00,2\n"
    with pytest.raises(InputError, match="set overlaps to shorter"):
        prices(folder, nested, ())
    assert prices(folder, nested, (1, 8), overlaps="shorter") == [2, 1]
    assert prices(folder, "start,price\n00:00,1\n00:00,1\n", [0]) == [1]


def test_ranges_and_inclusive_ends(folder):
    cost = folder.sample("tariff-time-ranges/p.json", profiles="ranges.csv").base.links[0].cost
    assert cost.points[:3] == ((0, 10), (7, 30), (12, 20))
    assert "which are free then" in folder.warnings
    assert solve(
        folder.sample("tariff-time-ranges/m.json", profiles="inclusive.csv").base
    ).cost == pytest.approx(100)


def test_a_dash_may_be_before_a_zone(folder):
    arizona = pipe("2030-03-06T00:00-07:00")
    table = "time,price\n" + "".join(f"2030-03-06 0{hour}:00-07:00,{hour}\n" for hour in range(4))
    assert prices(folder, table, (1, 2, 9), arizona) == [1, 2, 3]
    with pytest.raises(InputError, match="may be a period, or a time with its zone"):
        prices(folder, "time,price\n2030-03-06 01:00-07:00,1\n", (), arizona)


def test_time_zones(folder):
    bridge = folder.sample("time-zones/problem.json", profiles="outages.csv").base.links[0]
    assert bridge.capacity.points == ((0, 5), (120, 0), (180, 5))
    project = folder.sample("time-zones/town.osm", hazards="flood.geojson")
    assert ([each.start for each in project.hazards], project.base.start) == (
        [840] * 5,
        "2030-03-06T00:00+02:00",
    )
    with pytest.raises(InputError, match="has none; set time-zone"):
        folder.sample(
            "time-zones/town.osm", hazards="flood-utc.geojson", answers={"time-zero": "2030-03-06 11:00"}
        )


@pytest.mark.parametrize(
    "start",
    [
        "2030-03-06T12:00:00.000Z",
        "20300306T120000Z",
        "1899028800000",
        "2030-03-06 17:30 GMT+5:30",
        "2030-03-06 09:00 UTC-3",
        "6 March 2030 4:00 AM PST",
        "2030-03-06 4am PST",
        "2030-03-06 13:00 Europe/Berlin",
        "Wed Mar 06 13:00:00 CET 2030",
        "Wed Mar 06 2030 13:00:00 GMT+0100 (Central European Time)",
    ],
)
def test_noon_at_greenwich(folder, start):
    assert closure(folder, f"{start},2030-03-06 13:00 UTC", pipe("2030-03-06T00:00+00:00")) == [12, 13]


def test_a_zone_in_doubt_is_asked_about_or_warned_of(folder):
    row = "2030-03-06 06:00 CST,2030-03-06 07:00 CST"
    with pytest.raises(InputError, match='"CST" is not the name of one time zone; set zone-cst'):
        closure(folder, row, pipe("2030-03-06T00:00Z"))
    assert closure(folder, row, pipe("2030-03-06T00:00Z"), zone_cst="-06:00") == [12, 13]
    assert closure(folder, "2030-03-06T06:00+01:00,2030-03-06T07:00+01:00") == [6, 7]
    assert "taken to be in UTC+0100" in folder.warnings
    across_the_change = "2030-03-31T00:00Z,2030-03-31 04:00"
    assert closure(folder, across_the_change, pipe("2030-03-31T00:00"), time_zone="Europe/Paris") == [1, 3]


def test_the_end_of_the_day_in_a_workbook(folder):
    project = folder.sample("excel-times/town.osm", profiles="outage-2400.xlsx")
    assert project.base.link("w1-1").capacity.points[1:] == ((22 * 60, 0), (24 * 60, 25))
    book = workbook({"outages": ["link,start,end", ["pipe", time(22), datetime(1900, 1, 1, 6)]]})
    assert folder.problem({"outages.xlsx": book}, project=pipe()).links[0].capacity.points[1:] == (
        (22, 0),
        (30, 10),
    )


def test_a_table_that_misses_the_plan(folder):
    folder.problem({"outages.csv": "link,start,end\npipe,2029-03-06,2029-03-07\n"}, project=pipe())
    assert "outside the plan" in folder.warnings
