"""Small runs of the real SUMO, and stand-ins for one that is missing, old, failing or hanging."""

import json
import subprocess
import sys
from importlib.util import find_spec
from xml.etree.ElementTree import parse

import psutil
import pytest
from msgspec.structs import replace

import clearway
from planner_app.cli.main import main
from planner_app.formats.problem_file import write_problem
from planner_app.traffic import sumo
from solver import Profile
from tests.solver.junctions.crossroads import crossroads

needs_sumo = pytest.mark.skipif(not find_spec("sumo"), reason="needs the extra `traffic`")
needs_scripts = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
NAME = "O'Neil's <b>\"Way\"</b> & ]]> \x07"
MERGE = crossroads(
    {"west": 150, "south": 150}, ["east"], links={"west-centre": {"name": NAME}}, control="all-way-stop"
)


def arrivals(folder):
    return [(trip.get("id"), trip.get("arrival")) for trip in parse(folder / "arrivals.xml").getroot()]


@needs_sumo
def test_the_plan_holds_beats_no_plan_and_runs_again_in_plain_sumo(tmp_path, capsys):
    write_problem(tmp_path / "merge.json", MERGE)
    out = tmp_path / "out"
    assert main(["simulate", str(tmp_path / "merge.json"), "--out", str(out), "--compare", "--pictures"]) == 0
    said, figures = capsys.readouterr().out, json.loads((out / "simulation.json").read_text())
    assert figures["time_100"] == pytest.approx(figures["planned"], rel=0.1)
    assert [figures[key] for key in ("vehicles", "unfinished", "teleported", "posts")] == [
        300,
        0,
        0,
        ["centre"],
    ]
    assert "holds" in said and "The plan saves" in said
    assert (out / "simulation.png").exists() and (out / "queues.png").exists()

    first, (config,) = arrivals(out), out.rglob("*.sumocfg")
    (out / "arrivals.xml").unlink()
    subprocess.run(
        [sumo.find_sumo().folder / "sumo", "-c", config], check=True, capture_output=True, timeout=60
    )
    assert arrivals(out) == first
    assert NAME.replace("\x07", "\ufffd") in {
        edge.get("name") for edge in parse(out / "network.net.xml").iter("edge")
    }
    assert not list(parse(out / "vehicles.rou.xml").iter("vType"))


@needs_sumo
def test_a_closure_closes_the_road_and_those_left_are_counted():
    shut = {"centre-east": {"capacity": Profile.steps([(0, 30), (3, 0)])}}
    problem = crossroads({"west": 200}, ["east"], links=shut)
    simulation = clearway.simulate(problem, no_plan=True)
    figures = simulation.summary
    assert figures["planned"] is figures["time_100"] is None
    assert 100 < figures["unfinished"] < 160 and "never arrive" in repr(simulation)


@needs_sumo
def test_undirected_drivers_fill_a_shelter_no_further_and_seeds_differ(tmp_path):
    problem = crossroads(
        {"west": 60}, ["east", "north"], links={"centre-east": {"transit": 2, "length": 2000}}
    )
    problem = replace(problem, nodes=(*problem.nodes[:-1], replace(problem.nodes[-1], demand=20)))
    figures = clearway.simulate(problem, no_plan=True, mesoscopic=True, seeds=2, out=tmp_path).summary
    ends = [trip.get("arrivalLane").split("_")[0] for trip in parse(tmp_path / "arrivals.xml").getroot()]
    assert (ends.count("e1"), ends.count("e2")) == (40, 20)
    assert len({run["time_100"] for run in figures["runs"]}) == 2


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    def install(version, otherwise):
        for program in ("sumo", "netconvert"):
            telling = f'[ "$1" = --version ] && echo "Eclipse SUMO sumo Version {version}" && exit'
            (tmp_path / program).write_text(f"#!/bin/sh\n{telling}\n{otherwise}\n")
            (tmp_path / program).chmod(0o755)

    monkeypatch.setattr(sumo, "_folders", lambda: [tmp_path] if (tmp_path / "sumo").exists() else [])
    return install


def test_without_sumo_it_says_how_to_install_it(stand_in):
    with pytest.raises(clearway.InputError, match=r"not found.*pip install eclipse-sumo"):
        clearway.simulate(MERGE)


@needs_scripts
@pytest.mark.parametrize(
    ("version", "script", "message"),
    [
        ("1.8.0", "", "is version 1.8.0, and .* or later is needed"),
        ("1.29.0", "echo 'Error: no such lane'; echo Quitting; exit 3", "exit code 3. Error: no such lane"),
        ("1.29.0", "true", "without leaving its results"),
    ],
)
def test_a_sumo_that_will_not_do_is_named(stand_in, version, script, message):
    stand_in(version, script)
    with pytest.raises(clearway.InputError, match=message):
        clearway.simulate(MERGE, no_plan=True)


@needs_scripts
@pytest.mark.parametrize("ending", [clearway.InputError, clearway.Cancelled])
def test_a_sumo_that_hangs_or_is_cancelled_leaves_no_process(stand_in, tmp_path, monkeypatch, ending):
    record = tmp_path / "ids"
    stand_in("1.29.0", f"sleep 60 & echo $$ $! > {record}.new; mv {record}.new {record}; wait")
    monkeypatch.setattr(sumo, "SILENCE", 1 if ending is clearway.InputError else 30)

    def progress(_):
        if ending is clearway.Cancelled and record.exists():
            raise clearway.Cancelled

    with pytest.raises(ending):
        clearway.simulate(MERGE, no_plan=True, progress=progress)
    left = [
        psutil.Process(number) for number in map(int, record.read_text().split()) if psutil.pid_exists(number)
    ]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in psutil.wait_procs(left, 0.5)[1])


def test_people_on_foot_are_refused():
    with pytest.raises(clearway.InputError, match="moves people on foot"):
        clearway.simulate(replace(MERGE, amount_unit="people"))
