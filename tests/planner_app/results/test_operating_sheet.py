import csv

import pytest
from msgspec.structs import replace

import clearway
from planner_app.results.pumping.bills import pump_bills, together
from planner_app.results.pumping.sheets import day_sheets, overview_sheets
from planner_app.results.review import Review
from solver import ANY, Link, Node, Problem, Profile, Task, solve


def line(capacity=200, kind="continuous-min-cost", **fields):
    """The works draw 100 an hour, and power is cheap from 22:00 to 10:00."""
    tariff = Profile.steps([(0, 0.1), (4, 0.3), (16, 0.1)], repeat=24)
    works = Node(
        "works", supply=1000, storage=2000, min_stock=100, closing_stock=1000, inflow=-100, name="Works"
    )
    pump = Link(
        "main", "field", "works", capacity, name="Main", power=((200, 50),), tariff=tariff, demand_charge=0.2
    )
    timing = {"time_unit": "h", "start": "2030-03-04T06:00", "amount_unit": "bbl", **fields}
    return Problem(
        (Node("field", supply=ANY, name="Field"), works), (pump,), Task(kind, "fill", 48), **timing
    )


def reviewed(problem):
    return Review(problem, solve(problem))


@pytest.mark.parametrize("kind", ["min-cost", "continuous-min-cost"])
def test_each_day_has_its_starts_stops_and_levels(kind):
    monday, tuesday, _ = day_sheets(reviewed(line(kind=kind)))
    assert (monday.title, tuesday.title) == ("Monday 4 Mar", "Tuesday 5 Mar")
    pumps, tanks = tuesday.listings()
    assert [row[1:] for row in pumps.rows] == [
        ["00:00", "Keep running", "200", "", "400"],
        ["10:00", "Stop", "", "", "1,400"],
        ["22:00", "Start", "200", "", "200"],
    ]
    assert tanks.rows == [["Works", "400", "200", "1,400", "400", "100", "2,000"]]


def test_the_bill_stands_beside_steady_pumping():
    review = reviewed(line())
    whole = together(review, pump_bills(review))
    assert whole.bill == pytest.approx((24 * 50, 50, 120, 10, 0))
    assert whole.steady == pytest.approx(25 * 48 * 0.2 + 5)
    assert overview_sheets(review)[0].lead.endswith("would be 245. This schedule saves 115, or 46.9 %.")


def test_without_a_calendar_the_days_are_numbered():
    sheets = day_sheets(reviewed(line(start=None)))
    assert [sheet.title for sheet in sheets] == ["Day 1", "Day 2"]
    assert [row[1] for row in sheets[1].listings()[0].rows] == ["00:00", "04:00", "16:00"]


def test_shortages_and_overflows_are_listed_apart():
    problem = line(Profile.steps([(0, 200), (2, 0), (20, 200)]))
    field = replace(problem.nodes[0], supply=0, inflow=100, storage=1000)
    review = reviewed(replace(problem, nodes=(field, problem.nodes[1])))
    listed = {each.title: each.rows for each in overview_sheets(review)[0].listings()}
    assert listed["Shortages"] == [["Works", "900", "4 Mar 17:00", "5 Mar 02:00"]]
    assert listed["Overflows"] == [["Field", "800", "4 Mar 18:00", "5 Mar 02:00"]]
    assert day_sheets(review)[0].lead == "Shortages: Works. Overflows: Field."


def test_a_script_gets_the_sheet_and_its_tables(tmp_path):
    result = clearway.solve(line())
    result.save_tables(tmp_path)
    result.export("sheet", tmp_path / "sheet.pdf")
    with (tmp_path / "operating_sheet.csv").open(encoding="utf-8-sig") as file:
        assert [row["Order"] for row in csv.DictReader(file)][:3] == ["Start", "Stop", "Start"]
    assert (tmp_path / "energy.csv").exists() and not (tmp_path / "shortfalls.csv").exists()
    assert (tmp_path / "sheet.pdf").read_bytes().count(b"/Type /Page ") == 3


def test_an_evacuation_by_a_ferry_that_repeats_has_all_its_tables(tmp_path):
    sailings = Profile.steps([(0, 0), (3, 5), (4, 0)], repeat=6)
    nodes, links = (
        (Node("isle", supply=20), Node("port", demand=ANY)),
        (Link("ferry", "isle", "port", sailings, 2),),
    )
    result = clearway.solve(Problem(nodes, links, time_unit="min", step=1))
    result.save_tables(tmp_path)
    assert (result.plan.horizon, (tmp_path / "key_figures.csv").exists()) == (24, True)
