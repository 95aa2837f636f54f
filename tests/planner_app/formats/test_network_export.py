import json

import pytest
from msgspec.structs import replace

from planner_app.formats.importing import Request, run_import
from planner_app.formats.networks.exchange.export import WRITERS
from planner_app.formats.sources import Source
from solver import Link, Node, Problem
from tests.planner_app.formats.samples import GMNS, LINKS, NODES, geojson
from tests.support import EXPECTED, case

AWKWARD = Problem(
    (Node("007", name="=SUM(1,5)", extra={"note": [1]}), Node("a b c", zone="NULL"), Node("-1", 1.234, 5)),
    (
        Link("#1", "007", "007", bends=((1.5, 2),), name='Line\n"two"; é'),
        Link("+2", "-1", "a b c", 1.234, 1e-9),
    ),
    name="'@home",
    extra={"description": "Kept"},
)


def exported(folder, kind, problem):
    path = folder.path / ("out.geojson" if kind == "geojson" else "out")
    WRITERS[kind](path, problem)
    return path


def imported(path):
    return run_import(Request((Source(path),))).project.base


@pytest.mark.parametrize("kind", WRITERS)
def test_a_network_comes_back_the_same(folder, kind):
    projected = folder.problem({"a.geojson": geojson([(0, 0), (10.1, 70), (90, 0)], [(90, 0), (99, 9)])})
    for problem in (AWKWARD, projected, folder.problem(GMNS), *map(case, EXPECTED)):
        assert imported(exported(folder, kind, problem)) == problem


def test_a_name_is_not_a_formula(folder):
    assert "'=SUM" in (exported(folder, "csv", AWKWARD) / "nodes.csv").read_text()


def test_geojson_is_in_degrees(folder):
    path = exported(folder, "geojson", folder.problem({"a.geojson": geojson([(0, 0), (90, 0)])}))
    assert json.loads(path.read_text())["features"][0]["geometry"]["coordinates"] == pytest.approx([3, 0])


@pytest.mark.parametrize("kind", WRITERS)
def test_the_standard_part_alone_gives_the_same_roads(folder, kind):
    problem = folder.problem({"links.csv": LINKS + "3,c,Café,1200,40,900,Quay\n", "nodes.csv": NODES})
    path = exported(folder, kind, problem)
    marked = path if kind == "geojson" else path / "config.csv"
    marked.write_text(marked.read_text().replace("clearway", "other"))
    values = [(link.capacity, link.transit, link.length) for link in imported(path).links]
    assert values == [pytest.approx((link.capacity, link.transit, link.length)) for link in problem.links]


def test_an_edit_of_a_gmns_column_counts(folder):
    problem = folder.problem(GMNS)
    path = exported(folder, "gmns", problem) / "link.csv"
    path.write_text(path.read_text().replace(",2,900,", ",3,900,"))
    assert imported(path).links == (replace(problem.links[0], lanes=3, capacity=45), *problem.links[1:])


def test_a_spreadsheet_is_kept_from_making_dates_of_ids(folder):
    ids = ("7-2", "MAR1", "1E5", "'7-2", "may", "Süd")
    problem = Problem(tuple(map(Node, ids)), tuple(Link(each, each, "Süd") for each in ids[:-1]))
    WRITERS["csv"](folder.path, problem)
    written = (folder.path / "nodes.csv").read_text(encoding="utf-8").split()
    assert [line.split(",")[0] for line in written] == [
        "\ufeffid",
        "'7-2",
        "'MAR1",
        "'1E5",
        "''7-2",
        "may",
        "Süd",
    ]
    assert run_import(Request((Source(folder.path),))).project.base == problem
