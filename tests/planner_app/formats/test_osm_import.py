import bz2
import gzip

import osmium
import pytest

from planner_app.errors import InputError
from planner_app.formats.networks.streets.osm_speeds import read_speed
from planner_app.formats.networks.streets.osm_tags import street_of, why_unusable
from tests.planner_app.formats.samples import ends, osm

ROAD = {"highway": "residential"}
TOWN = osm(([1, 2, 3, 4, 5], ROAD | {"name": "Bäckerweg"}), ([3, 7], {"highway": "primary", "oneway": "yes"}))


def test_shape_points_become_bends(folder):
    problem = folder.problem({"town.osm": TOWN})
    assert ends(problem) == [("1", "3"), ("3", "1"), ("3", "5"), ("3", "7"), ("5", "3")]
    link = problem.links[0]
    assert (link.name, link.bends, link.road_class) == ("Bäckerweg", ((0.002, 0),), "residential")
    assert (link.length, link.transit, link.capacity) == pytest.approx((222.639, 222.639 / 500, 10), rel=1e-5)
    assert "OpenStreetMap" in problem.credit


def test_every_packing_and_encoding_gives_the_same(folder):
    expected = folder.problem({"town.osm": TOWN})
    with osmium.SimpleWriter(folder.path / "made.pbf") as writer:
        for each in osmium.FileProcessor(folder.path / "town.osm"):
            writer.add(each)
    for name, data in {
        "town.osm.gz": gzip.compress(TOWN.encode()),
        "town.osm.bz2": bz2.compress(TOWN.encode()),
        "town.osm.pbf": (folder.path / "made.pbf").read_bytes(),
        "town.xml": TOWN.encode("utf-16"),
        "town": TOWN.replace("UTF-8", "windows-1252").encode("cp1252"),
    }.items():
        assert folder.problem({name: data}) == expected


def test_a_way_is_cut_at_missing_nodes_and_bollards(folder):
    bollard = '<node id="8" lat="0" lon="0.008"><tag k="barrier" v="bollard"/></node>'
    text = osm(([1, 2, 99, 4, 4, 5, 8, 9], ROAD | {"oneway": "yes"}), nodes=[1, 2, 4, 5, 9], extra=bollard)
    assert ends(folder.problem({"a.osm": text})) == [("1", "2"), ("4", "5")]
    assert "nodes that the file lacks: 1" in folder.notes
    assert ("4", "9") in ends(folder.problem({"a.osm": text}, travel="walking"))


def test_an_editors_file_with_new_nodes_last_and_a_deleted_way(folder):
    text = osm(([-1, 2], ROAD), ([2, 3], ROAD), nodes=[]).replace(
        '<way id="2"', "<way id='2' action='delete'"
    )
    nodes = "".join(f'<node id="{n}" lat="1" lon="{n}"/>' for n in (3, 2, -1))
    assert ends(folder.problem({"a.osm": text.replace("</osm>", nodes + "</osm>")})) == [
        ("-1", "2"),
        ("2", "-1"),
    ]


def test_a_map_without_roads_says_so(folder):
    with pytest.raises(InputError, match="no roads for driving; try walking"):
        folder.problem({"a.osm": osm(([1, 2], {"highway": "footway"}))})


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"lanes": "4"}, (2, 2)),
        ({"lanes": "1"}, (1, 1)),
        ({"lanes": "3", "lanes:forward": "2"}, (2, 1)),
        ({"lanes": "5", "lanes:both_ways": "1"}, (2, 2)),
        ({"lanes": "3;2", "oneway": "yes"}, (2, "shut")),
        ({"lanes": "2", "oneway": "-1"}, ("shut", 2)),
        ({"lanes": "999", "junction": "roundabout"}, (None, "shut")),
        ({"highway": "motorway"}, (None, "shut")),
        ({"highway": "motorway", "oneway": "no"}, (None, None)),
    ],
)
def test_directions_and_lanes(tags, lanes):
    assert tuple(link.lanes if link else "shut" for link in street_of(ROAD | tags, "driving")) == lanes


@pytest.mark.parametrize(
    ("text", "speed"),
    {
        "50": 50,
        "50 km/h": 50,
        "25mph": 40.2336,
        "10 knots": 18.52,
        "7,5": 7.5,
        "60;40": 40,
        "DE:urban": 50,
        "DE:zone30": 30,
        "GB:nsl_single": 97,
        "walk": 7,
        "none": None,
        "999": None,
        "0": None,
        "-50": None,
    }.items(),
)
def test_speeds_in_any_spelling(text, speed):
    assert read_speed(text) == pytest.approx(speed)


@pytest.mark.parametrize(
    ("tags", "users"),
    [
        ({"access": "private"}, ""),
        ({"access": "destination"}, "driving walking"),
        ({"access": "no", "motor_vehicle": "yes"}, "driving"),
        ({"access": "no", "foot": "designated"}, "walking"),
        ({"vehicle": "no"}, "walking"),
        ({"highway": "motorway"}, "driving"),
        ({"highway": "steps"}, "walking"),
        ({"highway": "track", "motorcar": "yes"}, "driving walking"),
        ({"highway": "construction"}, ""),
    ],
)
def test_access(tags, users):
    assert [each for each in ("driving", "walking") if not why_unusable(ROAD | tags, each)] == users.split()
