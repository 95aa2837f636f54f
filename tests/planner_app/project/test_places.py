import pytest

import clearway
from planner_app.preferences import preferred_conventions, settings_file
from planner_app.project.places import places_of
from planner_app.project.queries.search import Match, search
from solver import Link, Node, Problem
from solver.model import conventions, phrases
from solver.model.conventions import Conventions

SPOTS = {"1": (0, 0), "2": (0, 200), "3": (300, 0), "4": (-120, 200), "5": (900, 900), "6": (900, 990)}
STREETS = Problem(
    tuple(Node(name, *spot) for name, spot in SPOTS.items()),
    (
        Link("w1", "1", "2", name="Main Street"),
        Link("w2", "2", "1", name="Main Street"),
        Link("w3", "1", "3", name="Oak Avenue"),
        Link("w4", "2", "4"),
        Link("w5", "5", "6"),
    ),
    amount_unit="vehicles",
    time_unit="min",
    start="2030-03-06T23:30",
    extra={"coordinate_unit": "m"},
)


@pytest.fixture
def american():
    conventions.use(Conventions.of_country("US"))
    yield
    conventions.use(Conventions())


def test_places_are_named_by_their_streets():
    places = places_of(STREETS)
    assert [places.node(each) for each in "1245"] == [
        "Main Street / Oak Avenue",
        "Main Street 200 m north of Oak Avenue",
        "unnamed road off Main Street (120 m west)",
        "unnamed road off Main Street (1.1 km north-east)",
    ]
    assert [places.link(each) for each in ("w1", "w2", "w4")] == [
        "Main Street northbound at Oak Avenue",
        "Main Street southbound, 200 m north of Oak Avenue",
        "unnamed road off Main Street, westbound",
    ]
    assert places.stretch(["w1"]) == ("Main Street", "Oak Avenue", "200 m north of Oak Avenue")


def test_ids_serve_where_there_is_no_street_map():
    places = places_of(Problem((Node("7"), Node("T1"), Node("depot")), (Link("a", "7", "T1"),)))
    assert (places.node("7"), places.node("depot"), places.link("a")) == ("Node 7", "depot", "Node 7 → T1")


def test_miles_and_clock_times(american):
    assert places_of(STREETS).node("2") == "Main Street 660 ft north of Oak Avenue"
    assert (phrases.distance(2414), phrases.speed(40.2336)) == ("1.5 mi", "25 mph")
    assert phrases.when(STREETS, 10.5, up=False) == "at 11:40 pm"
    assert phrases.when(STREETS, 30.2) == "on Mar 7 at 12:01 am"


def test_times_to_the_minute_and_people_beside_vehicles():
    assert (phrases.minutes(STREETS, 97.1), phrases.minutes(STREETS, 0.1 * 30)) == ("1 h 38 min", "3 min")
    assert phrases.headcount(STREETS, 1200, 2.5) == "1,200 vehicles (about 3,000 people)"
    assert phrases.rate(STREETS, 30) == "1,800 vehicles/h"


def test_the_locale_gives_whatever_the_user_has_not_chosen(monkeypatch):
    monkeypatch.setenv("LC_ALL", "en_GB.UTF-8")
    assert preferred_conventions() == Conventions("mi", "24", "dmy", "a4")
    monkeypatch.setenv("LC_ALL", "en_US.UTF-8")
    settings_file().write_text("[conventions]\nclock=24\npaper=vellum\n")
    assert preferred_conventions() == Conventions("mi", "24", "mdy", "letter")


def test_an_extracts_towns_can_be_found_by_name(tmp_path):
    (path := tmp_path / "map.osm").write_text(
        """<osm version="0.6"><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.01"/>
        <node id="3" lat="0.001" lon="0.009"><tag k="place" v="village"/><tag k="name" v="Élan"/></node>
        <way id="9"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way></osm>""",
        encoding="utf-8",
    )
    assert search(clearway.import_network(path), "elan") == [Match("Élan (town)", nodes=frozenset("2"))]
