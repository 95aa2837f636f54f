import json

import pytest
from msgspec.structs import replace

from planner_app.project.project import Project
from solver import Link, Node, Problem, Profile, Task
from solver.model.profile import value_at


def layer(*properties):
    lines = [[[-100, 35], [-99, 35], [-98, 35]], [[-99, 35], [-99, 36]]]
    features = [
        {"type": "Feature", "properties": own, "geometry": {"type": "LineString", "coordinates": line}}
        for own, line in zip(properties, lines, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.mark.parametrize(
    ("heading", "value"),
    [("Capacity (bbl/h)", 5000), ("capacity_bpd", 120_000), ("Capacity kbpd", 120), ("cap", 5000)],
)
def test_a_layer_of_pipelines_becomes_full_lines(folder, heading, value):
    trunk = {"Pipename": "Trunk", heading: value, "Power (MW)": 2}
    files = {"lines.geojson": layer(trunk, {"Pipename": "Spur", heading: None})}
    problem = folder.problem(files, answers={"ways": "one-way"})
    assert (problem.task.kind, problem.time_unit, problem.amount_unit) == ("continuous-min-cost", "h", "bbl")
    first, second, spur = problem.links
    assert (first.name, first.transit, first.road_class, spur.capacity) == ("Trunk", 0, "", float("inf"))
    assert (first.capacity, first.power[0][1] + second.power[0][1]) == pytest.approx((5000, 2000))
    assert first.length == pytest.approx(91_000, rel=0.01)
    assert {node.storage for node in problem.nodes} == {0}


def test_the_user_may_say_what_the_lines_are(folder):
    files = {"lines.geojson": layer({"name": "Pipe Lane"}, {"name": "Crude Street"})}
    assert folder.problem(files).amount_unit == "vehicles"
    assert folder.problem(files, answers={"lines": "pipes"}).amount_unit == "bbl"


def pumps(unit="h", **fields):
    links = (Link("main", "a", "b", 100, power=((100, 50),), **fields), Link("spur", "b", "a", 40))
    task = Task("min-cost", horizon=24)
    return Project(Problem((Node("a"), Node("b")), links, task, time_unit=unit, start="2030-03-06T00:00"))


@pytest.mark.parametrize(
    ("heading", "low", "high"),
    [
        ("price", 0.05, 0.2),
        ("Price ($/MWh)", 50, 200),
        ("price (c/kWh)", 5, 20),
        ("price per kWh", 0.05, 0.2),
    ],
)
def test_a_pump_gets_a_tariff_that_repeats(folder, heading, low, high):
    table = f"link,time,{heading},Demand charge ($/kW)\nmain,07:00,{high},3.5\nmain,22:00,{low},\n"
    link = folder.problem({"tariff.csv": table}, project=pumps(tariff=Profile.steps([(0, 9), (99, 8)]))).link(
        "main"
    )
    assert (link.tariff, link.demand_charge, link.cost) == (
        Profile.steps([(0, 0.05), (7, 0.2), (22, 0.05)], 24),
        3.5,
        0,
    )


def test_a_weekly_tariff_in_minutes_with_the_pump_s_power(folder):
    table = (
        "link,days,start,end,price,power (kW)\nspur,Mon-Fri,00:00,24:00,6,80\nspur,Weekend,00:00,24:00,3,80\n"
    )
    link = folder.problem({"tariff.csv": table}, project=pumps("min")).link("spur")
    assert (link.power, link.tariff.repeat) == (((40, 80),), 7 * 1440)
    assert value_at(link.tariff, [day * 1440 for day in (0, 3, 5, 73)]) == pytest.approx(
        [0.1, 0.05, 0.1, 0.05]
    )


def test_an_outage_is_laid_over_a_capacity_that_repeats(folder):
    project = pumps()
    tidal = replace(project.base.links[0], capacity=Profile.steps([(0, 9), (6, 5)], 12))
    project = replace(project, base=replace(project.base, links=(tidal,)))
    table = "link,start,end\nmain,2030-03-06 14:00,2030-03-06 20:00\n"
    capacity = folder.problem({"outages.csv": table}, project=project).link("main").capacity
    assert value_at(capacity, [1, 13, 15, 21, 120, 127]).tolist() == [9, 9, 0, 5, 9, 5]
