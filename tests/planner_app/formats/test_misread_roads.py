"""Link tables, line layers and traffic models: the files of `faults`, and others of their kinds."""

import json

import pytest

from planner_app.errors import InputError
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source
from tests.planner_app.formats.samples import FAULTS, LINKS, NODES, ends, lines, workbook
from tests.support import solve_and_check

GMNS = {
    path.name: path.read_text()
    for path in map((FAULTS / "gmns-not-csv/as-csv").joinpath, ("link.csv", "node.csv", "config.csv"))
}
SEGMENTS = "segment_id,link_id,ref_node_id,start_lr,end_lr,lanes,l_lanes_added,free_speed,allowed_uses\n"


def values(problem, field):
    return [getattr(link, field) for link in problem.links]


@pytest.mark.parametrize("name", ["roads", "roads_with_highway"])
def test_a_streets_lanes_are_shared_between_its_directions(folder, name):
    assert values(folder.sample(f"lanes-doubled/{name}.geojson").base, "lanes") == [1, 1]


def test_sharing_lanes_is_a_stated_guess(folder):
    files = lines({"NumLanes": 4, "oneway": "B"}, {"NumLanes": 3, "oneway": "FT"})
    assert values(folder.problem(files), "lanes") == [2, 2, 3]
    assert "set lanes-of to direction" in folder.notes
    assert values(folder.problem(files, answers={"lanes-of": "direction"}), "lanes") == [4, 4, 3]


def test_no_lanes_is_a_blank(folder):
    assert values(folder.sample("lanes-zero-drops-road/roads.geojson").base, "lanes") == [
        1,
        1,
        None,
        None,
        1,
        1,
    ]
    assert values(folder.problem({"a.csv": "from,to,km,lanes\na,b,1,0.0\n"}), "capacity") == [10]
    assert '"lanes", taken as blank' in folder.notes


def test_classes_that_are_not_roads_or_not_known(folder):
    assert values(folder.sample("road-class-words/geofabrik.geojson").base, "name") == ["primary"]
    (link,) = folder.sample("road-class-words/county.geojson").base.links
    assert (link.name, link.road_class) == ("Non-Highway", "residential")
    assert "(Non-Highway)" in folder.warnings
    assert "not roads in use: 3 (Railroad, Ferry and Proposed Highway)" in folder.notes
    kinds = ("Light Rail", "Highway (under construction)", "4WD Track", "S1710", "S1100", "Not a freeway")
    problem = folder.problem(lines(*({"road_type": kind, "oneway": "yes"} for kind in kinds)))
    assert values(problem, "road_class") == ["motorway", "residential"]


def test_two_roads_between_the_same_nodes(folder):
    problem = folder.sample("two-way-twins").base
    assert [sum(60 * link.capacity for link in problem.links if link.tail == end) for end in "AB"] == [
        7000
    ] * 2
    twins = "from,to,minutes,capacity,two_way\na,b,1,900,yes\nb,a,1,{},yes\n"
    assert len(folder.problem({"a.csv": twins.format(600)}).links) == 4
    assert len(folder.problem({"a.csv": twins.format(900)}).links) == 2
    assert "way back is listed too" in folder.notes


def test_columns_for_each_direction(folder):
    problem = folder.sample("unread-columns/ab.csv").base
    assert [(link.tail, link.capacity, link.lanes) for link in problem.links] == [("1", 90, 3), ("2", 60, 2)]
    assert values(problem, "transit") == pytest.approx([0.75, 0.75])
    table = "from,to,km,AB_CAP,BA_CAP\na,b,1,600,1200\nb,c,1,0,600\nc,d,1,600,\n"
    problem = folder.problem({"a.csv": table})
    assert [(link.tail, link.head, link.capacity) for link in problem.links] == [
        ("a", "b", 10),
        ("b", "a", 20),
        ("c", "b", 10),
        ("c", "d", 10),
    ]
    assert not folder.warnings


def test_other_headings_are_read_or_named(folder):
    problem = folder.sample("unread-columns/streets.geojson").base
    assert (values(problem, "id"), values(problem, "speed_limit")) == (["1", "1r", "2"], [50] * 3)
    files = lines({"SIGN_SPD": 70, "TrafDir": "W", "lanes": 1, "LANES_PEAK": 2, "owner": "County"})
    folder.problem(files)
    assert [line.split('"')[1] for line in folder.warnings.split("\n")] == ["TrafDir", "SIGN_SPD"]
    assert 'Left out: Columns not read: "LANES_PEAK".' in folder.notes
    assert (
        folder.problem(files, answers={"speed": "SIGN_SPD", "direction": "none"}).links[0].speed_limit == 70
    )
    assert not folder.warnings


def test_people_and_closures_in_columns_that_were_not_read(folder):
    links = "from,to,minutes,status,access_year\na,b,1,Open,1990\nb,a,1,Closed,1991\n"
    files = {"links.csv": links, "nodes.csv": "id,Est_Pop\na,40\nb,0\n"}
    folder.problem(files)
    assert [line.split('"')[1] for line in folder.warnings.split("\n")] == ["Est_Pop", "status"]
    assert folder.problem(files, answers={"supply": "Est_Pop"}).nodes[0].supply == 40


def test_files_of_a_folder_that_were_not_read_are_named(folder):
    folder.write(
        {"links.csv": LINKS, "nodes.csv": NODES, "README.txt": "a", "flood.kml": "", "b.csv": "a\n1\n"}
    )
    folder.last = run_import(Request((Source(folder.path),)))
    assert folder.warnings == "Files of the folder that were not read: 1 (flood.kml)."
    assert "Left out: Files of the folder that were not read: 1 (b.csv)." in folder.notes


@pytest.mark.parametrize(
    ("name", "warning"),
    {
        "daily.csv": "1 with 15,000",
        "unit_net.tntp": "capacity is 1 an hour",
        "fast_net.tntp": "144 km/h",
    }.items(),
)
def test_implausible_values(folder, name, warning):
    folder.sample(f"implausible-values-unflagged/{name}")
    assert warning in folder.warnings


@pytest.mark.parametrize(
    ("row", "warning"),
    {
        "1,120,900,local": "1 at 120 km/h",
        "1,2,900,local": "speed is 2 km/h",
        "1,30,600,local\nb,c,1,30,600,local\nc,d,1,30,9000,local": "3 with 9,000",
        "1,120,4000,freeway": "",
    }.items(),
)
def test_what_is_plausible_depends_on_the_road(folder, row, warning):
    folder.problem({"a.csv": f"from,to,km,kph,capacity,type\na,b,{row}\n"})
    assert warning in folder.warnings if warning else not folder.warnings


def test_speeds_are_in_miles_where_the_signs_are(folder):
    assert folder.sample("us-speed-as-kmh/roads.geojson").base.links[0].transit == pytest.approx(
        1.09, abs=0.005
    )
    for crs, origin, heading, speed in (
        ("EPSG:26916", (0, 4e6), "SPEED", 55 * 1.609344),  # Tennessee
        ("EPSG:27700", (-1e5, 3e5), "speed_limit", 55 * 1.609344),
        ("EPSG:26916", (0, 4e6), "maxspeed", 55),
        ("EPSG:26917", (1.3e5, 4.835e6), "SPEED", 55),  # Toronto
    ):
        problem = folder.problem(lines({heading: 55, "osm_id": 7}, crs=crs, origin=origin))
        assert problem.links[0].speed_limit == pytest.approx(speed)


def test_node_ids_that_differ_only_in_spelling(folder):
    assert [node.id for node in folder.sample("node-id-case/links.csv").base.nodes] == [
        "harbour",
        "square",
        "hill",
    ]
    assert '"square" / "Square"' in folder.warnings
    assert len(folder.problem({"a.csv": "from,to,minutes\na,Old Mill,1\nold_mill,7,1\n7.0,b,1\n"}).nodes) == 4
    assert len(folder.problem({"a.csv": "from,to,minutes\na,b,1\nB,c,1\n"}).nodes) == 4
    assert "kept apart" in folder.warnings


def test_a_road_across_the_antimeridian(folder):
    problem = folder.sample("antimeridian-split/road.geojson", people="people.csv", shelters="exits.csv").base
    assert (len(problem.nodes), solve_and_check(problem).moved) == (3, 50)
    nodes = "id,lon,lat\na,179.99,1\nb,180,1\nc,-180,1\nd,-179.99,1\n"
    assert ends(folder.problem({"links.csv": "from,to\na,b\nc,d\n", "nodes.csv": nodes})) == [
        ("a", "b"),
        ("b", "d"),
    ]


def test_esri_json_as_a_network(folder):
    path = [[1e6, 0, 0], [1.001e6, 0, 77]]
    reply = {
        "hasM": True,
        "spatialReference": {"wkid": 102100},
        "features": [{"attributes": {"ONEWAY": "FT"}, "geometry": {"paths": [path]}}],
        "exceededTransferLimit": True,
    }
    problem = folder.problem({"a.json": json.dumps(reply)})
    assert (problem.crs, values(problem, "length")) == ("EPSG:3857", pytest.approx([1000]))
    assert "the rest are missing" in folder.warnings


def test_gmns_segments_and_times_of_day(folder):
    (link,) = folder.sample("gmns-overrides").base.links
    assert (link.id, 60 * link.capacity) == ("1", 1800)


@pytest.mark.parametrize(
    ("rows", "capacity", "transit"),
    [
        ("1,1,1,600,720,,1,,\n", 90, 0.72),
        ("1,1,1,0,720,,1,,\n", 120, 0.72),
        ("1,1,1,0,720,1,,,\n2,1,2,0,360,2,,30,\n3,1,1,0,360,2,,,\n", 60, 1.08),
        ("1,1,1,100,200,,-2,,\n", 30, 0.72),
    ],
    ids=["a turning pocket", "a lane added all along", "inner segments prevail", "lanes dropped"],
)
def test_a_gmns_link_carries_what_its_narrowest_part_does(folder, rows, capacity, transit):
    link = folder.problem(GMNS | {"segment.csv": SEGMENTS + rows}).link("1")
    assert (link.capacity, link.transit) == pytest.approx((capacity, transit))


def test_gmns_changes_at_certain_times_need_the_time(folder):
    files = GMNS | {
        "link_tod.csv": "link_tod_id,link_id,time_day,timeday_id,lanes\n"
        "1,1,01111100_0700_0930,,2\n2,2,,night,0\n",
        "time_set_definitions.csv": "timeday_id,sunday,start_time,end_time\nnight,true,22:00,09:00\n",
        "lane.csv": "lane_id\n1\n",
    }
    assert values(folder.problem(files), "capacity") == [90, 90]
    assert "time-of-day is set" in folder.warnings
    assert "GMNS tables that were not read: 1 (lane)" in folder.notes
    assert values(folder.problem(files, answers={"time-of-day": "Mon 08:00"}), "capacity") == [60]
    assert values(folder.problem(GMNS | {"segment.csv": SEGMENTS + "1,1,1,0,9,,,,bus\n"}), "id") == ["2"]


def test_gmns_in_any_kind_of_table(folder):
    expected = folder.sample("gmns-not-csv/as-csv").base
    assert values(expected, "capacity") == [90, 90]
    assert folder.sample("gmns-not-csv/gmns.xlsx").base == expected
    books = {
        name.replace(".csv", "s.xlsx"): workbook({"Sheet1": text.split()}) for name, text in GMNS.items()
    }
    assert folder.problem(books) == expected


def test_gmns_dir_flag(folder):
    assert values(folder.sample("gmns-dir-flag").base, "id") == ["1", "1r", "2"]
    assert "Assumed: Links with a dir_flag of 0" in folder.notes
    links = "link_id,from_node_id,to_node_id,directed,dir_flag\n1,1,2,true,0\n2,2,3,,0\n"
    assert values(folder.problem(GMNS | {"link.csv": links}), "id") == ["1", "2", "2r"]


def test_matsim_modes_and_fast_links(folder):
    assert values(folder.sample("matsim-modes/network.xml").base, "id") == ["1"]
    problem = folder.sample("matsim-fast-link/network.xml").base
    assert values(problem, "transit") == pytest.approx([100 / 60, 0, 1 / 60])
    assert not folder.warnings
    text = (FAULTS / "matsim-modes/network.xml").read_text().replace("artificial", "bike, car")
    assert values(folder.problem({"a.xml": text.replace('"rail"', '"carsharing"')}), "id") == ["1", "3"]


def test_graphml_edges_keep_their_ids(folder):
    problem = folder.sample("graphml-edge-ids/net.graphml", profiles="outages.csv").base
    assert [(link.tail, link.head) for link in problem.links if link.capacity != 10] == [("b", "c")]
    text = (FAULTS / "graphml-edge-ids/net.graphml").read_text()
    assert values(folder.problem({"a.graphml": text.replace('id="0"', "")}), "id") == ["row 1", "1", "2"]
    assert values(folder.problem({"a.graphml": text.replace('id="1"', 'id="0"')}), "id") == ["1", "2", "3"]


def test_a_formula_that_was_never_computed(folder):
    with pytest.raises(InputError, match="cell D2 holds a formula with no stored value"):
        folder.sample("excel-formula/links.xlsx")
    rows = ["from,to,minutes,remark", "a,b,1,=C2*2"]
    assert len(folder.problem({"a.xlsx": workbook({"links": rows})}).links) == 1
    with pytest.raises(InputError, match="cell A3 holds a formula"):
        folder.problem({"a.xlsx": workbook({"links": [*rows, "=B2,c,1"]})})


def test_an_id_that_a_spreadsheet_made_a_date(folder):
    files = {"links.csv": "from,to,minutes\n2-Jul,b,1\nb,2030-03-04,1\n", "nodes.csv": "id\n7-2\nb\n3-4\n"}
    assert ends(folder.problem(files)) == [("7-2", "b"), ("b", "3-4")]
