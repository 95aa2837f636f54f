from typing import Annotated

import msgspec
import pytest

from solver import (
    Link,
    Node,
    Plan,
    Problem,
    ProblemError,
    Profile,
    Task,
    problem_from_dict,
    problem_to_dict,
    solve,
)
from solver.dispatch import methods_for
from solver.model import Varying, rules
from solver.model.fields import RATE, TIME, Held, declarations, retimed
from solver.model.tasks import TASKS


class Gate(msgspec.Struct, frozen=True):
    opens: Annotated[float, Held(rules.size, TIME)] = 2
    passes: Annotated[Varying, Held(rules.size, RATE)] = Profile.steps([(0, 120), (1, 60)])
    width: Annotated[float | None, Held(rules.positive, "m")] = 3


def test_a_declaration_gives_the_form_the_rule_and_the_change_of_unit():
    fields = declarations(Gate)
    assert [field.form for field in fields.values()] == ["number", "profile", "number"]
    assert "at time 1 must not be negative" in fields["passes"].rule(Profile.steps([(0, 1), (1, -1)]))
    assert (fields["width"].rule(None), fields["width"].rule(0)) == (None, "must be more than 0")
    assert retimed(Gate(), 60) == Gate(120, Profile.steps([(0, 2), (60, 1)]), 3)


def test_a_number_with_no_unit_is_refused():
    class Careless(msgspec.Struct):
        delay: float = 0

    with pytest.raises(TypeError, match=r"Careless\.delay"):
        retimed(Careless(5), 60)


@pytest.mark.parametrize("kind", TASKS)
def test_each_kind_of_task_has_a_method_and_names_real_fields(kind):
    assert methods_for(kind)
    assert {*TASKS[kind].needs, *TASKS[kind].takes} <= set(declarations(Task))


def test_problems_and_plans_print_as_summaries():
    problem = Problem((Node("a"), Node("b")), (Link("1", "a", "b"),), name="Lane")
    assert repr(problem) == "<Problem 'Lane': quickest, 2 nodes, 1 links>"
    assert (
        str(Plan("partial", 9, 1200, stranded={"a": 3}))
        == "<Plan: partial, horizon 9, moved 1,200, stranded 3>"
    )


def lane(**link):
    nodes = [{"id": "a", "supply": 1}, {"id": "b", "demand": "any"}]
    return {"nodes": nodes, "links": [{"id": "1", "from": "a", "to": "b", **link}]}


@pytest.mark.parametrize(
    "own",
    [
        {"tariff": "Schedule 4"}, {"tariff": "4"}, {"tariff": {"plan": "B"}}, {"Tariff": 3}, {"tarif": 3},
        {"power": 500}, {"power": ["diesel"]}, {"danger": 3}, {"min_run": True},
    ],
    ids=str,
)  # fmt: skip
def test_a_users_field_under_a_later_name_is_kept_and_named(own):
    problem = problem_from_dict(lane(**own))
    assert problem.links == (Link("1", "a", "b", extra=own),)
    assert problem_to_dict(problem)["links"] == lane(**own)["links"]
    assert any("kept as your own field" in note for note in solve(problem).notes)


@pytest.mark.parametrize("tariff", [0, 2])
def test_a_users_field_that_looks_like_ours_survives_a_problem_file(tariff):
    problem = Problem((Node("a"), Node("b")), (Link("1", "a", "b", extra={"tariff": 3}, tariff=tariff),))
    assert problem_from_dict(problem_to_dict(problem)) == problem


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ({"min_run": -1}, "must not be negative"),
        ({"power": [[1, 5], [2, 6]]}, "flattens before 2"),
        ({"tariff": {"steps": 3}}, "must be a number, "),
        ({"danger": {"steps": [[0, 2]]}}, "must be 0 or 1"),
    ],
)
def test_a_wrong_value_of_a_later_field_is_refused(link, cause):
    with pytest.raises(ProblemError, match=cause):
        problem_from_dict(lane(**link))
