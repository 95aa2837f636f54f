import json

import pytest

from planner_app.cli.main import main
from planner_app.formats.problem_file import read_problem, write_problem
from planner_app.formats.result_files import write_results
from tests.solver.continuous.networks import awkward_loop, with_task
from tests.support import CASES, case, solve_and_check

THESIS = str(CASES / "thesis-3.4.json")


def test_the_offered_rounding_can_be_accepted(tmp_path, capsys):
    awkward, rounded = tmp_path / "awkward.json", tmp_path / "rounded.json"
    write_problem(awkward, awkward_loop())
    assert main(["solve", str(awkward), "--out", str(tmp_path / "plan")]) == 2
    refusal = capsys.readouterr().err
    assert main(["round", str(awkward), "--out", str(rounded)]) == 0
    assert capsys.readouterr().out.splitlines()[0] in refusal
    assert main(["round", str(awkward), "--out", str(rounded), "--to", "0.5"]) == 0
    assert [link.transit for link in read_problem(rounded).links] == [7.5, 11.5, 5]
    assert main(["round", THESIS, "--out", str(rounded)]) == 2


def test_improve_proves_the_optimum_and_betters_a_grid_plan(tmp_path, capsys):
    problem, best, grid, better = (
        case("thesis-3.4"),
        *(tmp_path / name for name in ("best", "grid", "better")),
    )
    write_results(best, problem, solve_and_check(problem))
    assert main(["improve", THESIS, str(best)]) == 0
    assert "no plan is cheaper" in capsys.readouterr().out

    on_grid = with_task(problem, kind="min-cost")
    write_results(grid, on_grid, solve_and_check(on_grid))
    assert main(["improve", THESIS, str(grid), "--out", str(better)]) == 0
    saving = float(capsys.readouterr().out.splitlines()[0].split()[-1].rstrip("."))
    assert json.loads((better / "summary.json").read_text())["cost"] == pytest.approx(
        123.76 - saving, abs=1e-3
    )
    assert main(["check", THESIS, str(better)]) == 0
