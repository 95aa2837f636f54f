import csv
import math

import pytest

from planner_app.cli.main import main
from planner_app.files import open_project, save_project
from planner_app.project.project import Project
from planner_app.project.scenarios import Closure, Scenario
from planner_app.study import weakest
from solver import Task
from tests.solver.analysis.street_maps import two_banks


@pytest.fixture
def project(tmp_path):
    path = tmp_path / "banks.clearway"
    save_project(path, Project(two_banks(), scenarios=(Scenario("=Rain", capacity_factor=0.5),)))
    return path


def study(kind, project, *options):
    where = [] if kind == "scenario" else ["--cores", "1", "--out", str(project.parent / "out")]
    return main(["study", kind, str(project), *options, *where])


def column(project, table, name):
    with (project.parent / "out" / f"{table}.csv").open(encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_scenarios_are_created_copied_renamed_and_deleted_with_their_plans(project, capsys):
    changes = [
        "--close",
        "ford",
        "5",
        "9",
        "--zone",
        "east",
        "150",
        "--shelter",
        "farm",
        "any",
        "--delay",
        "2",
    ]
    assert study("scenario", project, "Flood", *changes, "--task", '{"kind": "earliest-arrival"}') == 0
    assert study("compare", project, "--save", "--scenario", "flood") == 0
    assert (
        study("scenario", project, "Worse", "--copy-of", "flood", "--speed", "50%", "--reopen", "Ford>") == 0
    )
    assert study("scenario", project, "flood", "--rename", "Spate") == 0
    assert study("scenario", project, "=Rain", "--delete") == 0
    opened, plans = open_project(project)
    assert opened.scenarios[0] == Scenario(
        "Spate",
        (Closure("Ford>", 5, 9), Closure("Ford<", 5, 9)),
        zone_factors={"East": 1.5},
        departure_delay=2,
        shelter_room={"farm": math.inf},
        task=Task("earliest-arrival"),
    )
    assert (opened.scenarios[1].closures, opened.scenarios[1].speed_factor) == (
        (Closure("Ford<", 5, 9),),
        0.5,
    )
    assert list(plans) == ["Spate"]
    capsys.readouterr()
    assert study("scenario", project) == 0
    assert capsys.readouterr().out.startswith("Spate: Ford closed; East 150 %; leaving 2 min later")


def test_compare_writes_its_tables_and_pictures(project):
    assert study("compare", project) == 0
    assert column(project, "compare", "scenario") == ["Base", "'=Rain"]
    assert column(project, "compare", "horizon") == ["34", "64"]
    assert column(project, "clearance", "Base 100 %")[:2] == ["34", "34"]
    assert {path.name for path in (project.parent / "out").glob("*.png")} == {
        "compare.png",
        "compare-map-2.png",
    }


def test_contraflow_advice_becomes_a_scenario(project, capsys):
    assert study("contraflow", project, "--protect", "bridge", "--save-as", "One way") == 0
    assert "from 34 min to 28 min, which saves 6 min" in capsys.readouterr().out
    assert column(project, "contraflow", "links") == ["Ford Lane< Ford<"]
    assert open_project(project)[0].scenarios[-1] == Scenario(
        "One way", reversed_links=("Ford Lane<", "Ford<")
    )


def test_sensitivity_and_spread_study_a_scenario(project):
    assert (
        study("sensitivity", project, "--scenario", "=rain", "--vary", "capacity", "--values", "100", "200")
        == 0
    )
    assert column(project, "sensitivity", "horizon") == ["64", "34"]
    assert study("spread", project, "--draws", "3", "--population", "0", "--capacity", "0") == 0
    assert column(project, "spread", "horizon") == ["34"] * 3


def test_an_interrupted_study_keeps_what_was_finished(project, monkeypatch):
    solves, without = [], weakest._without

    def interrupted_at_the_third(*case):
        solves.append(case)
        if len(solves) == 3:
            raise KeyboardInterrupt
        return without(*case)

    monkeypatch.setattr(weakest, "_without", interrupted_at_the_third)
    assert study("weakest", project) == 130
    assert column(project, "weakest", "road") == ["Bridge", "Highway", "Farm Track"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["weakest", "--scenario", "Snow"], 'no scenario "Snow"'),
        (["contraflow", "--protect", "Tunnel"], 'No link has "Tunnel"'),
        (["contraflow", "--save-as", "=rain"], "is taken"),
        (["sensitivity", "--vary", "delay"], "needs --values"),
        (["scenario", "X", "--close", "Ford", "9", "5"], "a later end"),
        (["scenario", "X", "--zone", "North", "5"], "There are East and West"),
        (["scenario", "X", "--shelter", "farm", "nan"], "not a number"),
        (["scenario", "X", "--task", '{"kind": "deadline"}'], "horizon: is missing"),
        (["scenario", "Base", "--speed", "50"], "not a scenario"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(project, capsys, words, cause):
    before = project.read_bytes()
    assert study(words[0], project, *words[1:]) == 2
    assert cause in capsys.readouterr().err
    assert project.read_bytes() == before
