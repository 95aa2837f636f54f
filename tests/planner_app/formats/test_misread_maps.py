"""OpenStreetMap, and tables made from it: the files of `faults`, and others of their kinds."""

import json

import pytest

from planner_app.errors import InputError
from planner_app.formats.networks.streets.osm_speeds import read_speed, speed_of
from planner_app.formats.networks.streets.osm_tags import is_barrier, street_of, why_unusable
from tests.planner_app.formats.samples import FAULTS, by_name, ends, lines, osm

ROAD = {"highway": "primary"}


def tags(text):
    return dict(pair.split("=") for pair in text.split())


def test_blocked_roads_are_cut(folder):
    with pytest.raises(InputError, match=r"no roads for driving.*cut at a barrier or a locked gate"):
        folder.sample("osm-blocked-roads/barriers.osm")
    assert [*by_name(folder.sample("osm-blocked-roads/impassable.osm").base)] == ["ford=yes"]
    assert "Impassable ways: 1" in folder.notes
    assert "Fords, taken to be passable: 1 (way 2)" in folder.notes


@pytest.mark.parametrize(
    ("text", "stopped"),
    {
        "barrier=lift_gate locked=yes": "driving walking",
        "barrier=gate locked=yes foot=yes": "driving",
        "barrier=gate access=private motor_vehicle=unknown": "driving walking",
        "barrier=log": "driving",
        "barrier=wall": "driving walking",
        "barrier=chain motorcar=yes": "",
        "barrier=gate locked=no": "",
    }.items(),
)
def test_whom_a_barrier_stops(text, stopped):
    assert [each for each in ("driving", "walking") if is_barrier(tags(text), each)] == stopped.split()


def test_open_gates_fords_ferries_and_unknown_values_are_counted(folder):
    nodes = "".join(
        f'<node id="{n}" lat="0" lon="{n / 1000}"><tag k="{key}" v="{value}"/></node>'
        for n, key, value in ((2, "barrier", "gate"), (3, "ford", "yes"), (8, "barrier", "gate"))
    )
    ways = (
        ([1, 2, 3, 4], ROAD | {"maxspeed": "fast"}),
        ([4, 5], {"route": "ferry"}),
        ([4, 5], {"highway": "lane"}),
    )
    assert len(folder.problem({"a.osm": osm(*ways, nodes=[1, 4, 5], extra=nodes)}).links) == 2
    for note in (
        "be open: 1 (node 2)",
        "passable: 1 (node 3)",
        "Ferries: 1",
        "kind: 1 (lane)",
        "(maxspeed=fast)",
    ):
        assert note in folder.notes


def test_private_roads_can_be_opened(folder):
    files = {"a.osm": osm(([1, 2], ROAD), ([2, 3], ROAD | {"access": "private"}))}
    assert [len(folder.problem(files, answers={"private": each}).links) for each in ("closed", "open")] == [
        2,
        4,
    ]


def test_directions_and_lanes_for_cars_alone(folder):
    links = folder.sample("osm-car-direction-lanes/a.osm").base.links
    assert [(link.tail, link.lanes) for link in links] == [("1", each) for each in (None, None, 2, 1, 2)]


@pytest.mark.parametrize(
    ("text", "lanes"),
    {
        "oneway:motorcar=-1": ("shut", None),
        "oneway=yes oneway:motor_vehicle=no": (None, None),
        "oneway:bicycle=yes": (None, None),
        "vehicle:forward=no": ("shut", None),
        "vehicle:forward=no motorcar=yes": (None, None),
        "lanes=2 lanes:forward=0": ("shut", 2),
        "lanes=4 lanes:psv=2": (1, 1),
        "lanes=5 lanes:forward=3 lanes:bus:forward=1": (2, 2),
        "lanes=3 lanes:backward=1 lanes:psv:backward=1": (2, "shut"),
        "oneway=yes lanes=3 bus:lanes=||designated": (2, "shut"),
        "oneway=yes lanes=3 lanes:backward=1 lanes:bus=1": (2, "shut"),
        "oneway=yes lanes=2 motor_vehicle:lanes=yes|no|yes": (2, "shut"),
        "oneway=yes lanes=3 motor_vehicle:lanes=yes|yes|no": (2, "shut"),
        "oneway=yes lanes=0": (None, "shut"),
    }.items(),
)
def test_other_spellings_of_directions_and_lanes(text, lanes):
    assert tuple(link.lanes if link else "shut" for link in street_of(ROAD | tags(text), "driving")) == lanes


def test_alternating_traffic_has_under_half_and_a_wait(folder):
    links = by_name(folder.sample("osm-single-track/town.osm").base)
    usual = links["two lanes"][0]
    assert [link.capacity / usual.capacity for link in links["alternating"]] == pytest.approx([0.4, 0.4])
    assert [link.transit - usual.transit for link in links["alternating"]] == pytest.approx([0.5, 0.5])
    assert [link.tail for link in (*links["zero back"], *links["fwd no"])] == ["4", "6"]
    in_a_layer = folder.problem(lines(ROAD | {"oneway": "alternating"}))
    assert [link.capacity for link in in_a_layer.links] == pytest.approx([10, 10])


def test_walkers_do_not_climb_and_may_use_a_busway(folder):
    names = by_name(folder.sample("osm-walk/town.osm", travel="walking").base)
    assert {*names} == {"", "escalator", "oneway footway", "busway"}
    assert why_unusable(tags("highway=path sac_scale=alpine_hiking foot=yes"), "walking")
    assert not why_unusable(tags("highway=path sac_scale=mountain_hiking"), "walking")
    assert all(why_unusable(tags("highway=busway"), each) for each in ("walking", "driving"))
    assert why_unusable(tags("highway=busway foot=yes"), "driving")


def test_implied_speeds_follow_the_country(folder):
    links = by_name(folder.sample("osm-implicit-speeds/town.osm").base)
    expected = {"DE:rural": 100, "RU:urban": 60, "BE-VLG:rural": 70, "BE-BRU:urban": 30, "none": None}
    assert {name: links[name][0].speed_limit for name in expected} == expected
    assert [*map(read_speed, ("IT:rural", "BE-WAL:rural", "DE-BY:rural", "XX:urban"))] == [90, 90, 100, 50]
    assert speed_of(tags("source:maxspeed=AT:rural"), "forward") == 100


def test_a_reply_that_was_cut_short_is_the_gravest_warning(folder):
    folder.sample("overpass-file-remark/town.osm")
    assert folder.warnings.startswith('The server gave up before the end ("runtime error: Query timed out')
    reply = json.loads((FAULTS / "ordinary-files-refused/overpass.json").read_text())
    folder.problem({"a.json": json.dumps(reply | {"remark": "runtime error: Query ran out of memory"})})
    assert "roads are missing" in folder.warnings


def test_every_form_of_an_overpass_reply(folder):
    expected = folder.sample("ordinary-files-refused/town.osm").base.links
    for name in ("out_geom.osm", "overpass.json"):
        assert folder.sample(f"ordinary-files-refused/{name}").base.links == expected
    places = [{"lat": 50, "lon": 10 + n / 100} for n in range(3)]
    ways = [
        {
            "type": "way",
            "id": n + 1,
            "geometry": [*places[n : n + 2], None],
            "tags": ROAD | {"name": 'A & "B"'},
        }
        for n in range(2)
    ]
    problem = folder.problem({"a.json": json.dumps({"osm3s": {"copyright": "x"}, "elements": ways})})
    assert (len(problem.nodes), len(problem.links), problem.links[0].name) == (3, 4, 'A & "B"')


def test_gdals_layer_of_lines(folder):
    (link,) = folder.sample("gis-osm-lines/lines.geojson").base.links
    assert (link.id, link.tail, link.lanes, link.speed_limit) == ("1", "1", 2, 30)
    files = lines({"tags": ROAD | {"oneway": "-1", "name": "St John's"}}, {"tags": {"power": "line"}})
    (link,) = folder.problem(files).links
    assert (link.tail, link.name, link.road_class) == ("2", "St John's", "primary")


def test_one_closed_part_closes_a_merged_way(folder):
    assert ends(folder.sample("merged-access/g.graphml").base) == [("2", "3")]
    merged = [
        {"motor_vehicle": "['yes' 'private']"},
        {"service": ["alley", "driveway"]},
        {"access": "no;yes"},
    ]
    assert [link.id for link in folder.problem(lines(*(ROAD | each for each in merged))).links] == ["3", "3r"]


@pytest.mark.parametrize("name", ["directed", "undirected", "one-direction-removed"])
def test_osmnx_edges_keep_their_own_direction(folder, name):
    links = by_name(folder.sample(f"osmnx-directions/{name}.graphml").base)
    assert [(link.tail, link.lanes) for link in links["Asym"]] == [("1", 2), ("2", 1)]
    assert [link.tail for link in links["Side"]] == (["2"] if name.startswith("one") else ["2", "5"])
    assert [link.tail for link in links["Against"]] == ["3"]


def test_osmnx_edges_in_a_table(folder):
    rows = "1,2,primary,False,False,3,2,500\n2,1,primary,False,True,3,2,500\n"
    problem = folder.problem(
        {"edges.csv": "u,v,highway,oneway,reversed,lanes,lanes:forward,length_m\n" + rows}
    )
    assert [(link.tail, link.lanes) for link in problem.links] == [("1", 2), ("2", 1)]
