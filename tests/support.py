"""Small named problems and checks that tests share."""

import json
from pathlib import Path

import pytest

import solver

CASES = Path(__file__).parent / "cases"
SHARED = Path(__file__).parents[2] / "shared"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def case(name):
    return solver.problem_from_dict(json.loads((CASES / f"{name}.json").read_text()))


def shared_file(relative):
    """A file of public data kept beside the project; skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs {relative}")
    return path


def solve_and_check(problem, **options):
    plan = solver.solve(problem, **options)
    assert solver.check_plan(problem, plan) == []
    return plan


def one_street(**task):
    return solver.Problem(
        nodes=(solver.Node("a", 0, 0, supply=10), solver.Node("t", 90, 0, demand=solver.ANY)),
        links=(solver.Link("1", "a", "t", capacity=2, transit=3),),
        task=solver.Task(**task),
        name="One street",
        time_unit="min",
        step=1,
    )


def write_town(folder):
    """town.osm, people.csv and shelters.csv: a street of four junctions, with 90 people and a school."""
    nodes = "".join(f'<node id="{n}" lat="50" lon="8.0{n}"/>' for n in range(1, 5))
    tags = '<tag k="highway" v="residential"/><tag k="name" v="High Street"/>'
    ways = "".join(f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>{tags}</way>' for n in range(1, 4))
    (folder / "town.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>')
    (folder / "people.csv").write_text("lon,lat,people\n8.01,50,90\n")
    (folder / "shelters.csv").write_text("name,lon,lat,capacity\nSchool,8.04,50,100\n")
