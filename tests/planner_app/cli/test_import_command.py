import pytest

from planner_app.cli.main import main
from planner_app.files import open_project
from tests.planner_app.formats.samples import GMNS, LINKS, NODES, Folder
from tests.support import shared_file, solve_and_check


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Folder(tmp_path)


def base(folder, name):
    return open_project(folder.path / name)[0].base


def test_a_folder_to_either_kind_of_file(folder, capsys):
    folder.write(GMNS)
    for out in ("network.json", "a.clearway"):
        assert main(["import", ".", "--out", out]) == 0
    assert base(folder, "network.json") == base(folder, "a.clearway")
    assert "Left out: Links that are not for driving: 1 (walk)." in capsys.readouterr().out


def test_attaching_to_a_project_with_corrections(folder, capsys):
    folder.write(
        {"links.csv": LINKS, "nodes.csv": NODES, "a.csv": "node,day,night\n007,9,30\n", "b.csv": "node\nc"}
    )
    assert main(["import", "links.csv", "--out", "a.json"]) == 0
    options = ["--people", "a.csv", "--shelters", "b.csv", "--persons-per-vehicle", "3", "--choices"]
    settings = ["--set", "people.count=night", "--set", "colour=red"]
    assert main(["import", "a.json", "--out", "a.json", *options, *settings]) == 0
    assert solve_and_check(base(folder, "a.json")).moved == 10
    printed = capsys.readouterr()
    assert "--set people.count=night" in printed.out
    assert "--set colour was not needed" in printed.err


def test_a_failed_import_leaves_the_old_file(folder, capsys):
    folder.write({"links.csv": LINKS.replace("900", "x"), "a.json": "old"})
    assert main(["import", "links.csv", "--out", "a.json"]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert 'links.csv, line 3, column "capacity (veh/h)"' in message
    assert "--set bad-rows=skip" in message
    assert (folder.path / "a.json").read_text() == "old"


@pytest.mark.parametrize(
    "target", [["--out", "b.geojson"], ["--out", "b"], ["--out", "b", "--format", "gmns"]]
)
def test_export_and_back(folder, target):
    folder.write(GMNS)
    assert main(["import", "link.csv", "--out", "a.json"]) == 0
    assert main(["export", "a.json", *target]) == 0
    assert main(["import", target[1], "--out", "c.json"]) == 0
    assert base(folder, "c.json") == base(folder, "a.json")


def test_a_real_study_from_its_folder(folder):
    study = shared_file("data/shapefile/seaside-oregon")
    assert main(["import", str(study), "--travel", "walking", "--out", "a.json"]) == 0
    nodes = base(folder, "a.json").nodes
    assert (sum(node.supply for node in nodes), sum(bool(node.demand) for node in nodes)) == (4502, 8)
