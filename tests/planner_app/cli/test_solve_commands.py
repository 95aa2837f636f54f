"""`solve`, `check` and `convert`, as a script would use them."""

import csv
import json

import pytest

import solver
from planner_app.cli.main import main
from tests.support import CASES, EXPECTED, one_street


def clearway(*words):
    return main([str(word) for word in words])


@pytest.fixture
def street(tmp_path):
    def write(node=(), link=(), **task):
        document = solver.problem_to_dict(one_street(**task))
        document["nodes"][0].update(node)
        document["links"][0].update(link)
        path = tmp_path / "street.json"
        path.write_text(json.dumps(document))
        return path

    return write


def test_solve_writes_the_two_result_files(street, tmp_path, capsys):
    assert clearway("solve", street(), "--out", tmp_path / "out") == 0
    assert "8 min" in capsys.readouterr().out
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["status"], summary["horizon"], summary["terminals"]) == (
        "optimal",
        8,
        {"a": 10, "t": -10},
    )
    (row,) = csv.DictReader((tmp_path / "out/flows.csv").read_text().splitlines())
    assert list(row.items())[:4] == [("link", "1"), ("start", "0"), ("end", "5"), ("rate", "2")]


@pytest.mark.parametrize("name", EXPECTED)
def test_every_case_solves_checks_and_converts(name, tmp_path):
    source, project, again = CASES / f"{name}.json", tmp_path / "case.clearway", tmp_path / "again.json"
    assert clearway("convert", source, project) == clearway("convert", project, again) == 0
    assert solver.problem_from_dict(json.loads(again.read_text())) == solver.problem_from_dict(
        json.loads(source.read_text())
    )
    assert clearway("solve", project, "--out", tmp_path) == clearway("check", source, tmp_path) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    for field in EXPECTED[name].keys() - {"arrival_step_sum"}:
        assert summary[field] == pytest.approx(
            EXPECTED[name][field], rel=2e-6 if field == "cost" else 0, abs=0
        )


def test_check_names_the_broken_rule(street, tmp_path, capsys):
    clearway("solve", street(), "--out", tmp_path)
    assert clearway("check", street(link={"capacity": 1}), tmp_path) == 1
    assert 'link "1", capacity' in capsys.readouterr().out


def test_no_full_plan_is_status_1(street, tmp_path):
    assert clearway("solve", street(kind="deadline", horizon=7), "--out", tmp_path) == 1
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["violated_set"], summary["stranded"]) == (
        "infeasible",
        ["a"],
        {"a": 2},
    )


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"link": {"transit": -1}}, [], 'street.json: link "1", transit: must not be negative'),
        ({"node": {"supply": 2**63 - 1}}, [], 'street.json: node "a", supply'),
        ({}, ["--step", "0"], "step: must be more than 0"),
        ({}, ["--method", "magic"], "method: must be one of"),
        ({}, ["--scenario", "storm"], "storm"),
    ],
)
def test_bad_input_is_status_2_with_one_line(street, tmp_path, capsys, changes, options, message):
    assert clearway("solve", street(**changes), "--out", tmp_path / "out", *options) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_missing_file_is_named_and_not_created(tmp_path, capsys):
    assert clearway("solve", tmp_path / "gone.clearway", "--out", tmp_path / "out") == 2
    assert "gone.clearway" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_window_needs_a_display(monkeypatch, capsys):
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert clearway() == 2
    assert "no display" in capsys.readouterr().err
