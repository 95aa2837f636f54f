import math

import pytest

from planner_app.errors import InputError
from planner_app.project.areas.area import Hazard, Zone
from planner_app.project.fields.entry import read_value, value_text
from planner_app.project.fields.jobs import as_shown
from planner_app.project.fields.labels import HAZARD, LINK, NODE, PROBLEM, TASK, ZONE
from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model import conventions
from tests.support import EXPECTED, case

MINUTES = Problem(
    nodes=(Node("a", name="School"), Node("b", name="Mill"), Node("c", name="mill")), time_unit="min"
)


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        (NODE["supply"], " 15,000 ", 15000),
        (NODE["supply"], "15\u202f000", 15000),
        (NODE["supply"], "1’200.5", 1200.5),
        (NODE["supply"], "1.234,5", 1234.5),
        (NODE["supply"], "2,5", 2.5),
        (NODE["supply"], "0,125", 0.125),
        (NODE["supply"], "", 0),
        (NODE["demand"], "Any", ANY),
        (NODE["supply"], "water: 1,000, food: any", {"water": 1000, "food": ANY}),
        (NODE["release"], "1 h 30 min", 90),
        (NODE["release"], "2 hours", 120),
        (NODE["deadline"], "", math.inf),
        (NODE["inflow"], "Linear 0: −2; 1 h: 60/h", Profile.linear([(0, -2), (60, 1)])),
        (LINK["capacity"], "1,800 veh/h", 30),
        (LINK["capacity"], "0: any; 5: 0;", Profile.steps([(0, ANY), (5, 0)])),
        (LINK["transit"], "90s", 1.5),
        (LINK["cost_curve"], "10: 5; 20: 30", ((10, 5), (20, 30))),
        (LINK["tail"], "school", "a"),
        (LINK["id"], "007", "007"),
        (TASK["epsilon"], "5%", 0.05),
        (PROBLEM["start"], "2030-03-06 14:00", "2030-03-06T14:00"),
        (PROBLEM["crs"], "2056", "EPSG:2056"),
    ],
)
def test_values_as_people_type_them(field, text, value):
    assert read_value(field, text, MINUTES) == value


def test_the_locale_decides_only_what_is_ambiguous():
    read = [
        read_value(NODE["supply"], text, MINUTES, decimal_comma=True) for text in ("1,500", "1,500.5", "2.5")
    ]
    assert read == [1.5, 1500.5, 2.5]


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        (NODE["supply"], "lots", "must be a number, not “lots”"),
        (NODE["supply"], "12.5,3", "must be a number"),
        (NODE["supply"], "1_000", "must be a number"),
        (NODE["supply"], "nan", "must be a number"),
        (NODE["supply"], "-1", "must not be negative"),
        (NODE["supply"], "water:", "needs pairs"),
        (NODE["id"], " ", "must not be empty"),
        (LINK["transit"], "any", "must be finite"),
        (LINK["transit"], "1:30", "starts at time 1"),
        (LINK["capacity"], "0: 1; 9: 2; 5: 3", "times must rise"),
        (LINK["head"], "MILL", "2 are called"),
        (PROBLEM["step"], "0", "more than 0"),
        (PROBLEM["start"], "Monday", "date and time"),
        (PROBLEM["crs"], "flat", "known system"),
        (ZONE["persons_per_vehicle"], "0", "at least"),
        (ZONE["population"], "1e30", "at most"),
        (HAZARD["speed_factor"], "2", "at most 1"),
    ],
)
def test_bad_values_are_refused_with_the_cause(field, text, words):
    with pytest.raises(InputError, match=words):
        read_value(field, text, MINUTES)


def test_every_value_of_every_case_survives_being_shown():
    for problem in map(case, EXPECTED):
        for known, records in ((NODE, problem.nodes), (LINK, problem.links)):
            for name, field in known.items():
                for value in {repr(v := getattr(record, name)): v for record in records}.values():
                    assert read_value(field, value_text(field, value), problem) == value


def test_every_field_of_the_model_can_be_set():
    set_elsewhere = {"extra", "bends", "outline", "nodes", "links", "task", "kind", "order"}
    set_elsewhere |= {"arrows", "exits", "staged", "search"}
    set_elsewhere |= {"danger", "no_turns", "junction_defaults"}
    set_elsewhere |= {"more_rings", "spread"}
    for kind, known in (
        (Node, NODE),
        (Link, LINK),
        (Task, TASK),
        (Problem, PROBLEM),
        (Zone, ZONE),
        (Hazard, HAZARD),
    ):
        assert set(kind.__struct_fields__) - set_elsewhere == set(known)


@pytest.fixture
def american():
    conventions.use(conventions.Conventions.of_country("US"))
    yield Problem(time_unit="min", start="2030-03-06T22:00", amount_unit="vehicles")
    conventions.use(conventions.Conventions())


@pytest.mark.parametrize(
    ("field", "typed", "stored", "shown"),
    [
        (LINK["capacity"], "1,800", 30, "1800 vehicles/h"),
        (LINK["capacity"], "30/min", 30, "1800 vehicles/h"),
        (LINK["capacity"], "0: 600; 11 pm: 0", Profile.steps([(0, 10), (60, 0)]), "0: 600; 60: 0 vehicles/h"),
        (LINK["speed_limit"], "25", pytest.approx(40.2336), "25 mph"),
        (LINK["speed_limit"], "80.4672 km/h", 80.4672, "50 mph"),
        (LINK["length"], "0.5 mi", 804.672, "2640 ft"),
        (ZONE["start"], "10:45 PM", 45, "45 min"),
        (ZONE["start"], "1 a.m.", 180, "180 min"),
        (HAZARD["end"], "3/8 22:00", 2880, "2880 min"),
        (PROBLEM["start"], "3/4/2031 2:05 pm", "2031-03-04T14:05", "Mar 4, 2031 2:05 pm "),
        (PROBLEM["start"], "Mar 4, 2031 12:05 am", "2031-03-04T00:05", "Mar 4, 2031 12:05 am "),
    ],
)
def test_an_american_planner_types_and_reads_their_own_units(american, field, typed, stored, shown):
    field = as_shown(field, american)
    value = read_value(field, typed, american)
    assert (value, f"{value_text(field, value)} {field.unit_in(american)}") == (stored, shown)


@pytest.mark.parametrize(
    ("text", "words"),
    [("11:30", "needs am or pm"), ("3/5 9 pm", "before the plan"), ("13 pm", "like Mar 26")],
)
def test_a_doubtful_clock_time_is_refused(american, text, words):
    with pytest.raises(InputError, match=words):
        read_value(ZONE["start"], text, american)
