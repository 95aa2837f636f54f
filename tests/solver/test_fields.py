from typing import Annotated

import msgspec
import pytest

from solver import Link, Node, Plan, Problem, Profile, Task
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
