"""Whatever is done to a file, the import gives a valid problem or a message. Set MUTATIONS for a long run."""

import os
import random
import re
from collections import Counter
from contextlib import suppress
from io import BytesIO
from zipfile import ZipFile

import openpyxl
import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.networks.exchange.export import WRITERS
from planner_app.formats.problem_file import read_problem, write_problem
from planner_app.formats.result_files import read_plan, write_results
from solver import check_plan, solve
from solver.model.validation import validate
from tests.planner_app.formats.samples import FAULTS, GMNS, GRAPHML, LINKS, MATSIM, NODES, TNTP, geojson, osm
from tests.support import case, one_street


def sample(name):
    return (FAULTS / name).read_text()


ROUNDS = int(os.environ.get("MUTATIONS", 25))
TABLES = {"links.csv": LINKS, "nodes.csv": NODES}
LINES = geojson(([(0, 0, 1), (9, 0, 1), (900, 0, 1)], {"highway": "primary", "lanes": 2}), [(9, 1), (9, 90)])
AREA = [[(0, -9), (50, -9), (50, 9), (0, -9)]]
# The files named to the import, and those beside them.
SAMPLES = {
    "tables": ({"links.csv": LINKS}, {"nodes.csv": NODES}),
    "wkt": (
        {"a.csv": 'from;to;oneway;wkt\na;b;yes;LINESTRING (1 1, 2 3, 5 1)\nb;c;0;"LINESTRING (5 1, 7 7)"\n'},
        {},
    ),
    "gmns": (GMNS, {}),
    "tntp": (TNTP, {}),
    "matsim": ({"a.xml": MATSIM}, {}),
    "graphml": ({"a.graphml": GRAPHML}, {}),
    "osm": ({"a.osm": osm(([1, 2, 3], {"highway": "primary", "maxspeed": "30 mph"}), nodes=[1, 2, 3])}, {}),
    "lines": ({"a.geojson": LINES}, {}),
    "places": (
        {"people.csv": "lon,lat,pop\n10.001,0.002,5\n", "shelters.csv": "node,room\nc,9\n", **TABLES},
        {},
    ),
    "areas": (
        {
            "pop.geojson": geojson((AREA, {"pop": 3}), kind="Polygon"),
            "flood.geojson": geojson((AREA, {"start": "14:30"}), kind="Polygon"),
            "shelters.geojson": geojson((400, 5), kind="Point"),
            "a.geojson": LINES,
        },
        {},
    ),
    "overpass": ({"a.json": sample("ordinary-files-refused/overpass.json")}, {}),
    "out geom": ({"a.osm": sample("ordinary-files-refused/out_geom.osm")}, {}),
    "esri": (
        {
            "shelters.json": sample("ordinary-files-refused/arcgis.json"),
            "a.osm": sample("ordinary-files-refused/town.osm"),
        },
        {},
    ),
    "tags": ({"a.geojson": sample("gis-osm-lines/lines.geojson")}, {}),
    "two sides": ({"a.csv": sample("unread-columns/ab.csv")}, {}),
    "gmns overrides": (
        {
            f"{name}.csv": sample(f"gmns-overrides/{name}.csv")
            for name in ("link", "segment", "link_tod", "node")
        },
        {},
    ),
    "calendar": (
        {
            "prices.csv": "date,hour ending,price\n2030-03-06,1,5\n2030-03-06,24,6\n",
            "tariff.csv": "days,time,price\nMon-Fri,07:00-21:59,3\nWeekday,22:00-06:59,2\nSat & Sun,0-24,1\n",
            **TABLES,
        },
        {},
    ),
    "profiles": (
        {
            "outages.csv": "link,start,end\n1,13/03/2030 22:00,2030-03-14T02:00+01:00\n",
            "tariff.csv": "time,1,2\n07:00,1.5,2\n9pm,1,1\n",
            **TABLES,
        },
        {},
    ),
}
SPLINTERS = [
    *(
        each.encode()
        for each in ("", "0", "-1", "1e999", "1e-320", "9" * 30, "1e17", "nan", "inf", "null", "any")
    ),
    *(
        each.encode()
        for each in ('"', "\n", ",", ";", "[]", "{}", "[[]]", "true", "<a>", "&x;", "é", "²", "1,000")
    ),
    b"\0",
    b"\xff",
]


def mutated(data, chance):
    for _ in range(chance.choice((1, 1, 2, 3))):
        pattern = chance.choice((rb"[\w.]+", rb"-?\d[\d.]*", rb"[^\n]+\n", rb"\[[^\[\]]*\]", rb"(?s)."))
        if not (spans := [match.span() for match in re.finditer(pattern, data)]):
            continue
        (start, end), other = chance.choice(spans), slice(*chance.choice(spans))
        new = chance.choice((chance.choice(SPLINTERS), chance.choice(SPLINTERS), data[other], b""))
        data = data[:start] + new + (data[end:] if chance.random() < 0.95 else b"")
    return data


def fuzz(folder, named, beside):
    folder.problem(named | beside, named=len(named))
    for seed in range(ROUNDS):
        chance, files = random.Random(seed), named | beside
        name = chance.choice(list(files))
        files[name] = mutated(files[name].encode(), chance)
        options = {"travel": chance.choice(("driving", "walking"))}
        options["answers"] = {"bad-rows": chance.choice(("stop", "skip"))}
        try:
            problem = folder.project(files, named=len(named), **options).problem()
        except InputError:
            continue
        except Exception as error:
            error.add_note(f"seed {seed}, {options}, {name}: {files[name]!r}")
            raise
        validate(problem)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_mutated_import(folder, sample):
    fuzz(folder, *SAMPLES[sample])


@pytest.mark.parametrize("kind", WRITERS)
def test_a_mutated_export(folder, kind):
    WRITERS[kind](folder.path / "a.geojson" if kind == "geojson" else folder.path, case("closures-1"))
    fuzz(folder, {path.name: path.read_text() for path in sorted(folder.path.iterdir())}, {})


def test_a_mutated_problem_file(tmp_path):
    path = tmp_path / "a.json"
    write_problem(path, case("thesis-3.4"))
    clean = path.read_bytes()
    for seed in range(4 * ROUNDS):
        path.write_bytes(mutated(clean, random.Random(seed)))
        with suppress(InputError):
            validate(read_problem(path))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["closures-1", "commodities-1", "thesis-3.4", "route"])
def test_mutated_result_files(tmp_path, name):
    route = one_street(kind="cheapest-route", horizon=9, origin="a", destination="t")
    problem = route if name == "route" else case(name)
    write_results(tmp_path, problem, replace(solve(problem), solve_seconds=0))
    clean = {path: path.read_bytes() for path in sorted(tmp_path.iterdir())}
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        path = chance.choice(list(clean))
        path.write_bytes(mutated(clean[path], chance))
        with suppress(InputError):
            check_plan(problem, read_plan(tmp_path, problem))
        path.write_bytes(clean[path])


def test_a_mutated_workbook(folder):
    workbook = openpyxl.Workbook()
    for line in (LINKS + "3,c,007,#REF!,40,900,Lane").splitlines():
        workbook.active.append(line.split(","))
    workbook.save(clean := BytesIO())
    expected, outcomes = folder.problem({"a.xlsx": clean.getvalue()}, answers={"bad-rows": "skip"}), Counter()
    assert len(expected.links) == 2
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        with ZipFile(clean) as whole, ZipFile(changed := BytesIO(), "w") as archive:
            for name in whole.namelist():
                data = whole.read(name)
                if "worksheets" in name or "sharedStrings" in name:
                    # Most changes to the markup only break the XML, so most rounds change cells instead.
                    data = mutated(data, chance) if seed % 4 == 0 else with_cells_mutated(data, chance)
                archive.writestr(name, data)
        try:
            problem = folder.problem({"a.xlsx": changed.getvalue()}, answers={"bad-rows": "skip"})
        except InputError as error:
            assert "a.xlsx" in str(error)
            outcomes["refused"] += 1
        else:
            validate(problem)
            outcomes["same" if problem == expected else "changed"] += 1
    assert outcomes["refused"] and outcomes["changed"]


def with_cells_mutated(sheet, chance):
    def cell(match):
        return mutated(match[0], chance) if chance.random() < 0.1 else match[0]

    return re.sub(rb"(?<=<[tv]>)[^<]+", cell, sheet)
