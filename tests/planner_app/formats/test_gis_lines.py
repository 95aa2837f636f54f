import json
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

from planner_app.errors import InputError
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source
from tests.planner_app.formats.samples import ends, geojson

ACROSS = [(0, 0), (100, 0), (200, 0)]
UP = [(100, -100), (100, 0), (100, 100)]


def streets(folder, *features, **options):
    """The number of nodes and of two-way streets."""
    problem = folder.problem({"a.geojson": geojson(*features)}, **options)
    return len(problem.nodes), len(problem.links) / 2


def write_layer(path, shapes, kind="LineString", crs="EPSG:32631", names=("a",), **options):
    fields = [np.array(names, dtype=object)]
    pyogrio.raw.write(path, shapely.to_wkb(shapes), fields, ["name"], geometry_type=kind, crs=crs, **options)


@pytest.mark.parametrize(
    ("features", "expected"),
    {
        "at an inner vertex of both": ((ACROSS, UP), (5, 4)),
        "an end on a bare segment": ((ACROSS, [(50, 0), (50, 80)]), (4, 3)),
        "an end just short": ((ACROSS, [(50, 1.5), (50, 80)]), (4, 3)),
        "an end just past": ((ACROSS, [(50, 80), (50, -1)]), (4, 3)),
        "an end near a vertex": ((ACROSS, [(100.5, 1), (100, 80)]), (4, 3)),
        "two ends across a gap": ((ACROSS, [(201, 0), (300, 0)]), (3, 2)),
        "not across a wide gap": ((ACROSS, [(205, 0), (300, 0)]), (4, 2)),
        "a short line keeps its ends": ((ACROSS, [(200, 0), (201, 0)]), (3, 2)),
        "not where they only cross": ((ACROSS, [(50, -50), (50, 50)]), (4, 2)),
        "not under a bridge": ((ACROSS, (UP, {"bridge": "yes"})), (4, 2)),
        "not on another layer": ((ACROSS, (UP, {"layer": -1})), (4, 2)),
        "not at another height": (([(*p, 0) for p in ACROSS], [(*p, 6) for p in UP]), (4, 2)),
        "where a height is no data": (([(*p, 0) for p in ACROSS], [(*p, -3.4e38) for p in UP]), (5, 4)),
        "where a bridge lands": ((ACROSS, (UP[1:], {"bridge": "yes"})), (4, 3)),
        "no dead end onto a bridge": (((ACROSS, {"bridge": "T"}), [(50, 1), (50, 80)]), (4, 2)),
    }.values(),
)
def test_where_lines_meet(folder, features, expected):
    assert streets(folder, *features) == expected


def test_the_user_may_join_crossings_and_widen_the_gap(folder):
    assert streets(folder, ACROSS, [(50, -50), (50, 50)], answers={"crossings": "join"}) == (5, 4)
    assert streets(folder, ACROSS, [(205, 0), (300, 0)], answers={"gap": "6"}) == (3, 2)


def test_a_cut_line_shares_out_its_length_and_time(folder):
    files = {"a.geojson": geojson((ACROSS, {"length": 220, "minutes": 4}), [(50, 0), (50, 80)])}
    first, _, second, *_ = folder.problem(files).links
    assert (first.length, first.transit, second.transit) == pytest.approx((55, 1, 3))


def test_a_line_in_several_parts(folder):
    problem = folder.problem({"a.geojson": geojson([ACROSS, UP], kind="MultiLineString")})
    assert (len(problem.nodes), len({link.id for link in problem.links})) == (5, 8)


def test_a_compass_direction(folder):
    problem = folder.problem({"a.geojson": geojson((ACROSS, {"direction": "west"}))})
    assert [problem.node(link.head).x for link in problem.links] == [5e5]


def test_lines_that_name_their_nodes_are_whole_streets(folder):
    named = (ACROSS, {"start_node": "a", "end_node": "b"}), (UP, {"start_node": "c", "end_node": "d"})
    assert ends(folder.problem({"a.geojson": geojson(*named)})) == [
        tuple(each) for each in ("ab", "ba", "cd", "dc")
    ]


def test_lengths_are_true_in_a_distorting_system(folder):
    text = geojson([(0, 8399738), (1000, 8399738)], crs="urn:ogc:def:crs:EPSG::3857")
    assert folder.problem({"a.geojson": text}).links[0].length == pytest.approx(501, abs=1)


def test_geojson_that_names_no_system_is_in_degrees(folder):
    feature = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 0]]}}
    assert folder.problem({"a.json": json.dumps(feature)}).links[0].length == pytest.approx(111_319.5)


def test_a_table_with_only_wkt(folder):
    text = 'street,shape\nA,"LINESTRING (1 1, 5 1)"\nB,"LINESTRING (3 1, 3 4)"\n'
    assert len(folder.problem({"a.csv": text}).links) == 6


def test_the_line_layer_of_a_geopackage_is_found(folder):
    path = folder.path / "town.gpkg"
    write_layer(path, [shapely.box(0, 0, 1, 1)], "Polygon", layer="buildings")
    write_layer(path, [shapely.LineString(ACROSS)], layer="centres")
    assert len(run_import(Request((Source(path),))).project.base.links) == 2


@pytest.mark.parametrize("encoding", ["UTF-8", "cp1252"])
def test_a_zipped_shapefile_that_names_no_encoding(folder, encoding):
    write_layer(folder.path / "r.shp", [shapely.LineString(ACROSS)], names=["Rue Voilà"], encoding=encoding)
    with zipfile.ZipFile(folder.path / "made", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(folder.path / f"r.{suffix}", f"data/r.{suffix}")
    problem = folder.problem({"r.zip": (folder.path / "made").read_bytes()})
    assert (problem.links[0].name, problem.crs) == ("Rue Voilà", "EPSG:32631")


def test_a_file_that_only_claims_to_be_a_layer_is_not_opened(folder):
    for name in ("a.shp", "a.gpkg"):
        with pytest.raises(InputError, match="not the kind of file"):
            folder.problem({name: "<OGRVRTDataSource></OGRVRTDataSource>"})


def test_features_without_lines_are_counted_and_malformed_ones_named(folder):
    document = json.loads(geojson(ACROSS, UP))
    document["features"][1]["geometry"] = None
    folder.problem({"a.geojson": json.dumps(document)})
    assert "not lines: 1 (feature 2)" in folder.notes
    document["features"][1]["geometry"] = {"type": "LineString", "coordinates": [["a", 1], [2, 3]]}
    with pytest.raises(InputError, match="feature 2: its geometry is malformed"):
        folder.problem({"a.geojson": json.dumps(document)})
