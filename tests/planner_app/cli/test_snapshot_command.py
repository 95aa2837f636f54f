"""`clearway snapshot`, on one street that ten people enter two at a time."""

import pytest

from planner_app.cli.main import main
from planner_app.formats.problem_file import write_problem
from tests.support import CASES, one_street


@pytest.fixture
def street(tmp_path):
    write_problem(tmp_path / "street.json", one_street())
    return str(tmp_path / "street.json")


@pytest.mark.parametrize(("time", "printed"), [("4.5", "2 per min\n"), ("5", "0 per min\n")])
def test_it_prints_the_rate(street, capsys, time, printed):
    assert main(["snapshot", street, "--link", "1", "--time", time]) == 0
    assert capsys.readouterr().out == printed


@pytest.mark.parametrize(
    ("link", "time", "cause"), [("9", "1", 'link "9": is not in'), ("1", "nan", "must be 0 or later")]
)
def test_a_bad_question_names_the_file_and_the_cause(street, capsys, link, time, cause):
    assert main(["snapshot", street, "--link", link, "--time", time]) == 2
    message = capsys.readouterr().err
    assert "street.json" in message and cause in message


def test_several_limited_sources_are_refused(capsys):
    assert main(["snapshot", str(CASES / "earliest-arrival-1.json"), "--link", "e0", "--time", "1"]) == 2
    assert "several limited supplies" in capsys.readouterr().err
