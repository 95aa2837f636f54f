"""What the command loads, and what it writes to a log."""

import subprocess
import sys

import solver
from planner_app.cli import progress
from solver.compiled import COMPILING
from tests.support import CASES


def loaded_by(code):
    script = f"{code}\nimport sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()[-1].split())


def test_importing_the_solver_loads_no_method():
    heavy = {"numba", "scipy", "networkx", "solver.cost", "solver.continuous", "solver.chains"}
    assert not heavy & loaded_by("import solver")


def test_every_public_name_can_be_reached():
    assert all(getattr(solver, name) is not None and name in dir(solver) for name in solver.__all__)


def test_a_plain_solve_loads_only_what_it_needs(tmp_path):
    words = ["solve", str(CASES / "shelters-1.json"), "--out", str(tmp_path)]
    heavy = {"PySide6", "matplotlib", "networkx", "pyproj", "shapely", "sqlalchemy", "tqdm"}
    assert not heavy & loaded_by(f"from planner_app.cli.main import main; main({words!r})")


def test_a_log_gets_whole_lines_now_and_then(monkeypatch, capsys):
    now = 0
    monkeypatch.setattr(progress, "monotonic", lambda: now)
    with progress.progress_bar() as report:
        report(solver.Progress(COMPILING))
        for now in range(1, 12):
            report(solver.Progress("Routing", now / 20))
    assert capsys.readouterr().err == f"{COMPILING}...\nRouting: 25%\nRouting: 50%\n"
