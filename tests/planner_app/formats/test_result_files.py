import csv
import json

import numpy as np
import pytest
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.result_files import read_plan, write_results
from solver import Flows, Link, Node, Plan, Problem, check_plan
from solver.model.plan import FlowRow, Leg
from tests.support import one_street

STREET = one_street()
PLAN = Plan(
    "optimal", 8, 10, flows=Flows.from_rows([FlowRow("1", 0, 5, 2, 3)]), terminals={"a": 10, "t": -10}
)


def foreign(folder, flows, encoding="utf-8"):
    summary = {"status": "optimal", "horizon": 8, "moved": 10, "cost": None, "author": "someone else"}
    (folder / "summary.json").write_text(json.dumps(summary))
    (folder / "flows.csv").write_text(flows, encoding=encoding)
    return folder


def test_the_files_are_as_the_contract_says(tmp_path):
    write_results(tmp_path / "out", STREET, PLAN)
    assert (tmp_path / "out/flows.csv").read_bytes() == b"link,start,end,rate,transit\n1,0,5,2,3\n"
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert {"cost", "stranded", "violated_set", "solve_seconds", "lower_bound"} <= set(summary)
    assert (summary["status"], repr(summary["horizon"]), summary["terminals"]["t"]) == ("optimal", "8", -10)


def test_awkward_ids_and_numbers_come_back_exactly(tmp_path):
    ids = ["=1+1", "+x", "-y", "@z", "-3", "'=q", 'a,"b"', "007", "7", "東京", "two\nlines", " gap "]
    problem = Problem((Node("a", supply={"=water": 1, "food": 1}),), tuple(Link(i, "a", "a") for i in ids))
    rows = [FlowRow(link, 0.1 * n, 1e9 / 3, 1e-7 / 3, 0.3, "=water") for n, link in enumerate(ids)]
    plan = replace(
        PLAN,
        flows=Flows.from_rows(rows, ids, problem.commodities),
        notes=("Żółć",),
        bounds=((-np.inf, 2.5),),
        route=(Leg("7", 0, 1, 2),),
    )
    write_results(tmp_path, problem, plan)
    assert read_plan(tmp_path, problem) == plan
    with (tmp_path / "flows.csv").open(encoding="utf-8", newline="") as file:
        written = list(csv.DictReader(file))
    assert list(written[0])[:5] == ["link", "start", "end", "rate", "commodity"]
    assert [row["link"] for row in written[:4]] == ["'=1+1", "'+x", "'-y", "'@z"]


def test_a_plan_without_flow_comes_back(tmp_path):
    write_results(tmp_path, STREET, Plan("infeasible", violated_set=("a",)))
    plan = read_plan(tmp_path, STREET)
    assert (plan.status, plan.violated_set, len(plan.flows)) == ("infeasible", ("a",), 0)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("link,start,end,rate\n1,0,5,2\n", "utf-8"),
        ("link;start;end;rate\r\n1;0;5;1,5\r\n1;0;5;0,5\r\n;;;\r\n", "utf-8-sig"),
        ("Rate\tLink\tStart\tEnd\n2\t1\t0\t5\n", "utf-16"),
    ],
)
def test_someone_elses_plan_passes_the_check(tmp_path, text, encoding):
    plan = read_plan(foreign(tmp_path, text, encoding), STREET)
    assert np.isnan(plan.flows.transit).all()
    assert check_plan(STREET, plan) == []


def test_an_id_that_a_spreadsheet_made_a_number_is_found(tmp_path):
    problem = replace(STREET, links=(replace(STREET.links[0], id="007"),))
    plan = read_plan(foreign(tmp_path, "link,start,end,rate\n7,0,5,2\n"), problem)
    assert [row.link for row in plan.flows] == ["007"]


def test_an_unknown_link_is_left_for_the_checker(tmp_path):
    plan = read_plan(foreign(tmp_path, "link,start,end,rate\nx,0,5,2\n"), STREET)
    assert check_plan(STREET, plan) == ['link "x": is not in the problem']


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link,start,end\n1,0,5\n", 'has no column "rate"'),
        ("link,start,end,rate\n1,0,5,2\n1,5,6,many\n", 'line 3, column "rate": "many" is not a number'),
        ("link,start,end,rate\n1,0,,2\n", 'line 2, column "end": is empty'),
    ],
)
def test_faults_are_placed(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(foreign(tmp_path, text), STREET)


def test_a_bad_summary_names_the_field(tmp_path):
    foreign(tmp_path, "link,start,end,rate\n")
    (tmp_path / "summary.json").write_text('{"status": "optimal", "horizon": "soon"}')
    with pytest.raises(InputError, match=r"summary\.json.*horizon"):
        read_plan(tmp_path, STREET)
