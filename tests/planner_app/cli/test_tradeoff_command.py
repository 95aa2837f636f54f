import pytest

from planner_app.cli.main import main
from tests.support import CASES

BUDGET = str(CASES / "budget-1.json")


def test_the_curve_is_written_and_printed(tmp_path, capsys):
    target = tmp_path / "new" / "curve.csv"
    assert main(["tradeoff", BUDGET, "--out", str(target), "--horizon", "12"]) == 0
    lines = target.read_text().splitlines()
    assert (lines[0], lines[-1]) == ("horizon,cost,lower_bound", "12,398,398")
    assert "12 min  398" in capsys.readouterr().out


def test_with_no_plan_it_says_why_and_writes_nothing(tmp_path, capsys):
    assert main(["tradeoff", BUDGET, "--out", str(tmp_path / "curve.csv"), "--horizon", "2"]) == 1
    assert "(not enough time)" in capsys.readouterr().out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "options"), [("project.json", []), ("curve.csv", ["--horizon", "-1"])])
def test_bad_options_are_refused(tmp_path, name, options):
    assert main(["tradeoff", BUDGET, "--out", str(tmp_path / name), *options]) == 2
    assert not list(tmp_path.iterdir())
