"""Warnings stay with a project, gravest first, until they are marked as resolved."""

import json
import shutil
import subprocess

import pytest

import clearway
from planner_app.cli.main import main
from planner_app.files import open_project, save_project
from planner_app.project.cautions import Caution
from planner_app.project.project import Project
from tests.planner_app.formats.samples import FAULTS
from tests.support import one_street

TOWN = FAULTS / "layer-larger-than-map"


@pytest.mark.parametrize("name", ["a.clearway", "a.json"])
def test_they_are_saved_added_to_and_shown_with_each_solve(tmp_path, capsys, name):
    path, people = str(tmp_path / name), tmp_path / "people.csv"
    people.write_text("lon,lat,people\n10,50,5\n10.02,50,7\n")
    assert main(["import", str(TOWN / "town.osm"), "--people", str(people), "--out", path]) == 0
    assert capsys.readouterr().out.startswith("Warning: 7 people are more than")
    assert main(["import", path, "--shelters", str(TOWN / "shelters.csv"), "--out", path]) == 0
    project = open_project(tmp_path / name)[0]
    assert [each.source for each in project.warnings] == ["shelters.csv", "people.csv"]
    assert project.base.extra is None
    assert main(["solve", path, "--out", str(tmp_path / "plan")]) == 0
    assert "Warning: Shelters that are off the map" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_they_reach_the_report_and_the_key_figures(tmp_path):
    project = Project(one_street(), warnings=(Caution("blocks.csv", "12 people are off the map."),))
    result = clearway.solve(project)
    result.save_report(tmp_path / "a.pdf")
    result.save_tables(tmp_path)
    report = subprocess.run(
        ["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, text=True, check=True
    )
    for text in (report.stdout, (tmp_path / "key_figures.csv").read_text(encoding="utf-8")):
        assert "blocks.csv: 12 people are off the map." in text


def test_a_null_capacity_opens_with_a_warning(tmp_path, caplog):
    links = [{"id": "bridge", "from": "a", "to": "b", "Capacity": None, "cost": None}]
    document = {"nodes": [{"id": "a"}, {"id": "b"}], "links": links, "import_warnings": "the user's own"}
    (path := tmp_path / "a.json").write_text(json.dumps(document))
    project = open_project(path)[0]
    (warning,) = project.warnings
    assert warning.text == 'Links whose "capacity" is null, taken as no limit: 1 (bridge).'
    assert warning.text in caplog.text
    save_project(path, project)
    assert open_project(path)[0].base.extra == {"import_warnings": "the user's own"}
