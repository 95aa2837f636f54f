"""From files to a report where there is danger: a fire at Roxborough, and two floods at Brawley.

Run with `python -m tests.benchmarks.danger`, which takes about a minute. Roxborough is timed with the
kernels loaded, and Brawley as a whole process. The target of each is 10 s. The data is in ../shared.
"""

import contextlib
import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from planner_app.cli.main import main as clearway
from planner_app.files import open_project
from planner_app.results.review import Review
from solver import solve
from tests.support import SHARED

FIRE = SHARED / "data" / "wildfire" / "roxborough"
BRAWLEY = SHARED / "benchmarks" / "brawley.clearway"


@contextlib.contextmanager
def timed(label):
    wall, before = time.perf_counter(), sum(os.times()[:4])
    yield
    used = sum(os.times()[:4]) - before
    print(f"{label:<48}{used:6.1f} processor s {time.perf_counter() - wall:6.1f} s", flush=True)


def roxborough(folder):
    project = folder / "roxborough.clearway"
    inputs = {"people": "big_population.csv", "departures": "Observed_average.csv"}
    inputs |= {"hazards": "TOA.asc", "shelters": "exits.csv"}
    roles = [f"--{role}={FIRE / name}" for role, name in inputs.items()]
    roads = str(FIRE / "filtered_colorado-latest.osm.pbf")
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert not clearway(
            ["import", roads, *roles, "--set", "hazards.crs=EPSG:32613", "--out", str(project)]
        )
        clearway(["solve", str(project), "--out", str(folder / "fire"), "--report"])
    assert (folder / "fire" / "report.pdf").exists()


def brawley(folder, *options):
    command = [sys.executable, "-m", "planner_app", "solve", str(BRAWLEY), "--out", str(folder), *options]
    subprocess.run(command, capture_output=True, check=False)
    assert (folder / "summary.json").exists()


def main():
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        roxborough(Path(first))
        with timed("Roxborough: import, solve and report"):
            roxborough(Path(second))
        for options in (["--tables"], ["--tables", "--report"]):
            with timed(f"Brawley: solve {' '.join(options)}"):
                brawley(Path(second) / options[-1], *options)
    problem = open_project(BRAWLEY)[0].problem()
    with timed("Brawley: the plan alone"):
        review = Review(problem, solve(problem))
    with timed("Brawley: its latest order times and its cause"):
        assert review.zone_safety
        assert review.cause


if __name__ == "__main__":
    main()
