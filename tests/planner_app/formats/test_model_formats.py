"""GMNS, TNTP, MATSim and GraphML."""

import gzip
import math

import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source
from tests.planner_app.formats.samples import GMNS, GRAPHML, MATSIM, TNTP, ends
from tests.support import solve_and_check


def test_gmns(folder):
    problem = folder.problem(GMNS)
    assert ends(problem) == [("1", "2"), ("2", "3"), ("3", "2")]
    assert (problem.link("a").capacity, problem.link("a").transit) == pytest.approx((30, 1.4))
    assert (problem.name, problem.crs, problem.node("1").supply) == ("Tiny", "EPSG:4326", 42)
    assert ends(folder.problem(GMNS, travel="walking")) == [("1", "2"), ("1", "3"), ("2", "1"), ("3", "1")]


def test_gmns_that_says_miles_and_means_feet(folder):
    files = GMNS | {"link.csv": GMNS["link.csv"].replace("0.7", "3696").replace("false,1,", "false,5280,")}
    assert folder.problem(files).link("a").transit == pytest.approx(1.4)
    assert "Warning: The file says that lengths are in miles" in folder.notes
    assert folder.problem(files, answers={"length-unit": "mi"}).link("a").transit == pytest.approx(7392)
    assert "Feet would fit better" in folder.notes


def test_gmns_with_shapes_in_a_file_of_their_own_and_no_directions(folder):
    files = GMNS | {
        "link.csv": "link_id,from_node_id,to_node_id,directed,geometry_id\n1 2,1,2,,g\n",
        "geometry.csv": 'geometry_id,geometry\ng,"LINESTRING(10.011 0.001,10.005 0.002,10.001 0.001)"\n',
    }
    (link,) = folder.problem(files).links
    assert (link.id, link.bends) == ("1 2", ((10.005, 0.002),))


@pytest.mark.parametrize("files", [GMNS, TNTP], ids=["GMNS", "TNTP"])
def test_the_folder_or_any_of_its_files_gives_the_same(folder, files):
    expected = folder.problem(files)
    paths = folder.write(files)
    for chosen in ([folder.path], paths, *([path] for path in paths)):
        assert run_import(Request(tuple(map(Source, chosen)))).project.base == expected


def test_tntp_zones_cannot_be_passed_through(folder):
    problem = folder.problem(TNTP)
    assert (problem.node("1").supply, problem.node("4").x, problem.link("1").capacity) == (30, 3000, math.inf)
    nodes = tuple(replace(node, demand=math.inf) if node.id == "4" else node for node in problem.nodes)
    plan = solve_and_check(replace(problem, nodes=nodes, step=0.5))
    assert plan.horizon == pytest.approx(9 + 30 / 20)


def test_tntp_with_one_time_for_every_link_and_capacity_per_lane(folder):
    header = "<ORIGINAL HEADER>~\tfrom\tto\tcapacity (per lane)\tlength (km)\ttime\n<END OF METADATA>\n"
    header += "~ init term capacity length time b power speed critical_speed lanes\n"
    rows = "".join(f"{n} {n + 1} 600 {n} 0.75 0 4 60 40 2\n" for n in range(1, 31))
    link = folder.problem({"a_net.tntp": header + rows}).link("7")
    assert (link.transit, link.capacity) == pytest.approx((7, 20))
    assert "placeholder" in folder.notes


def test_tntp_faults(folder):
    with pytest.raises(InputError, match=r'Tiny_net.tntp, line 10, column "length": is missing'):
        folder.problem(
            TNTP | {"Tiny_net.tntp": TNTP["Tiny_net.tntp"].replace("600 1 1 0.15 4 0 0 1\n", "6\n")}
        )
    with pytest.raises(InputError, match=r"Tiny_trips.tntp, line 4"):
        folder.problem(TNTP | {"Tiny_trips.tntp": TNTP["Tiny_trips.tntp"].replace("5.0", "five")})


def test_matsim(folder):
    problem = folder.problem({"network.xml.gz": gzip.compress(MATSIM.encode())})
    (link,) = problem.links
    assert (link.tail, link.lanes, problem.crs) == ("-1", 2, "EPSG:32631")
    assert (link.capacity, link.transit) == pytest.approx((20, 100 / 60))


def test_a_coordinate_system_in_the_files_name(folder):
    text = MATSIM.replace("coordinateReferenceSystem", "other")
    assert folder.problem({"net-epsg32754.xml": text}).crs == "EPSG:32754"


def test_graphml_undirected_with_lists_as_text(folder):
    problem = folder.problem({"a.graphml": GRAPHML.encode("utf-16")})
    assert ends(problem) == [("2", "1"), ("2", "3"), ("3", "2")]
    link = problem.links[1]
    assert (link.name, link.road_class, link.lanes) == ("A / St John's", "tertiary", 2)
    assert (link.speed_limit, link.length) == pytest.approx((24.14016, 1113.19), rel=1e-5)


def test_xml_reads_no_dtd(folder):
    dtd = '<!ATTLIST link permlanes CDATA "7">'
    files = {
        "a.xml": MATSIM.replace(' permlanes="2"', "").replace("network_v2.dtd", str(folder.path / "a.dtd"))
    }
    assert folder.problem(files | {"a.dtd": dtd}).links[0].lanes is None


@pytest.mark.parametrize("root", ["network", "graphml", "osm"])
def test_xml_expands_no_entity(folder, root):
    with pytest.raises(InputError, match="line 2: defines an XML entity"):
        folder.problem({"a.xml": f'<!DOCTYPE {root} [\n<!ENTITY a "aaaa">]><{root}>&a;</{root}>'})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<network>" + "<a>" * 100, "nested more than 64"),
        ("<network>\n<nodes></network>", "line 2, column 10: is not valid XML"),
        (MATSIM.replace('to="2"', 'to="9"'), 'line 6, column "to": "9" is not the id of any node'),
        ("<html></html>", "is not in a format that can be imported"),
    ],
    ids=["deep", "broken", "bad link", "other"],
)
def test_bad_xml(folder, text, message):
    with pytest.raises(InputError, match=message):
        folder.problem({"a.xml": text})


@pytest.mark.parametrize(
    ("files", "note"),
    [
        (
            GMNS | {"demand.csv": "o_zone_id,d_zone_id,volume\n9,3,\n9,2,2\n"},
            "Trips with no volume: 1 (line 2)",
        ),
        (TNTP | {"Tiny_trips.tntp": ""}, "No trips were read from Tiny_trips.tntp"),
    ],
)
def test_missing_trips_are_reported(folder, files, note):
    folder.problem(files)
    assert note in folder.notes
