"""Nobody is inside a hazard while it lasts; the most are saved, and then as quickly as can be."""

import math
import os
import random

import pytest
from msgspec.structs import replace

from solver import (
    ANY,
    Flows,
    Link,
    Node,
    Plan,
    Problem,
    ProblemError,
    Profile,
    Task,
    check_plan,
    problem_from_dict,
    problem_to_dict,
    solve,
)
from solver.analysis.score import measure
from solver.danger import closed_problem, with_caught
from solver.dispatch import methods_for
from solver.model import reasons
from solver.model.plan import FlowRow
from solver.model.profile import scaled, stretched
from tests.solver.danger.exposure import dangerous_problem, most_saved, onset, program
from tests.solver.reference import read
from tests.support import solve_and_check

SEEDS = range(int(os.environ.get("CLEARWAY_SEEDS", 8)))
FEATURES = ("closures", "releases", "inflows", "transits", "shelters", "deadlines")
FLOOD = Profile.steps([(5, 1), (60, 0)])
EXIT = Node("exit", demand=ANY)


def flooded_homes(task=None, **fields):
    home = Node("home", danger=FLOOD, **fields or {"supply": 100})
    road = Link("road", "home", "exit", 10, 2, cost=1)
    return Problem((home, EXIT), (road,), task or Task(), time_unit="min", amount_unit="vehicles")


def caught(plan):
    return sum(amount for node, amount in plan.stranded.items() if plan.reasons[node] == reasons.CAUGHT)


def test_half_are_caught_and_the_rule_survives_a_problem_file():
    plan = solve_and_check(problem_from_dict(problem_to_dict(flooded_homes())))
    assert (plan.status, plan.moved, plan.horizon) == ("partial", 50, 7)
    assert (plan.stranded, plan.reasons) == ({"home": 50}, {"home": reasons.CAUGHT})
    assert plan.notes[0] == "50 vehicles cannot leave home before a hazard arrives."


@pytest.mark.parametrize(
    "task",
    [
        *(Task(kind, horizon=90) for kind in ("deadline", "max-flow", "min-cost", "continuous-min-cost")),
        *(Task("earliest-arrival", horizon=horizon) for horizon in (None, 90)),
        Task("priority", horizon=90, order=("home", "exit")),
        Task(budget=1000),
        Task(epsilon=0.1),
    ],
    ids=lambda task: task.kind,
)
def test_every_task_and_method_reports_the_same_caught_or_refuses(task):
    problem, solved = flooded_homes(task), 0
    for method in methods_for(task.kind):
        try:
            plan = solve_and_check(problem, method=method.name)
        except ProblemError as error:
            assert f"the {method.name} method cannot handle" in str(error)
        else:
            assert (plan.status, plan.moved, caught(plan)) == (
                "partial",
                pytest.approx(50),
                pytest.approx(50),
            )
            solved += 1
    assert solved


def test_those_who_are_not_ready_are_caught_even_if_the_water_goes_down():
    assert solve_and_check(flooded_homes(supply=7, release=70)).stranded == {"home": 7}
    assert solve_and_check(flooded_homes(inflow=Profile.steps([(0, 2), (80, 0)]))).stranded == {"home": 150}


def test_nobody_waits_through_a_danger_but_a_junction_opens_again():
    nodes = (Node("home", supply=10), Node("ford", danger=FLOOD), EXIT)
    late = Profile.steps([(0, 0), (30, 10)])
    first = Link("1", "home", "ford", Profile.steps([(0, 10), (3, 0), (70, 1)]), 1)
    plan = solve_and_check(Problem(nodes, (first, Link("2", "ford", "exit", late, 1)), step=1))
    assert (plan.status, plan.horizon, plan.flows.link_ids) == ("optimal", 82, ("1", "2"))


def test_a_shelter_that_is_reached_later_is_not_used():
    nodes = (Node("home", supply=4), Node("school", demand=9, danger=Profile.steps([(500, 1)])), EXIT)
    links = (Link("1", "home", "school", 9, 1), Link("2", "school", "exit", 1, 9))
    plan = solve_and_check(Problem(nodes, links, step=1))
    assert plan.terminals["exit"] == -4
    assert plan.notes[-1] == "Not used, since a hazard reaches there: school."


def test_the_endangered_take_the_last_places():
    nodes = (Node("hill", supply=10), Node("shore", supply=10, danger=FLOOD), Node("hall", demand=12))
    links = (Link("1", "hill", "hall", 10, 1), Link("2", "shore", "hall", 10, 4))
    plan = solve_and_check(Problem(nodes, links, step=1))
    assert (plan.stranded, plan.reasons, plan.horizon) == ({"hill": 8}, {"hill": reasons.SHELTERS_FULL}, 5)


def test_a_single_route_waits_outside_the_danger():
    nodes = (Node("a", release=4, storage_cost=1), Node("b", danger=FLOOD), Node("c"))
    links = (Link("1", "a", "b", transit=2), Link("2", "b", "c", transit=1))
    problem = Problem(nodes, links, Task("cheapest-route", horizon=90, origin="a", destination="c"))
    plan = solve_and_check(problem)
    assert [(leg.link, leg.enter) for leg in plan.route] == [("1", 58), ("2", 60)]
    unaware = solve(replace(problem, nodes=(nodes[0], Node("b"), nodes[2])))
    assert "during its danger" in check_plan(problem, unaware)[0]


def test_what_cannot_be_in_danger_is_refused_with_a_cause():
    with pytest.raises(ProblemError, match="a machine cannot be in danger"):
        solve(flooded_homes(Task("schedule")))
    with pytest.raises(ProblemError, match="fall due"):
        solve(flooded_homes(Task("min-cost", horizon=9), inflow=-1))


@pytest.mark.parametrize(
    ("rows", "stranded", "fault"),
    [
        ([("1", 0, 5, 2, 1), ("2", 1, 6, 2, 1)], 0, "flow passes from time 1"),
        ([("1", 0, 1, 10, 1), ("2", 60, 61, 10, 1)], 0, "still here when its danger begins"),
        ([("1", 70, 71, 10, 1), ("2", 71, 72, 10, 1)], 0, "leave afterwards"),
        ([("1", 0, 1, 4, 1), ("2", 1, 2, 4, 1)], 6, "6 are caught here, but 0 are said to be"),
        ([("3", 3, 4, 10, 2)], 0, "is on it during its danger"),
    ],
)
def test_the_checker_sees_each_way_of_breaking_the_rule(rows, stranded, fault):
    nodes = (
        Node("home", supply=10, danger=Profile.steps([(20, 1), (30, 0)])),
        Node("ford", danger=FLOOD),
        EXIT,
    )
    links = (Link("1", "home", "ford", 10, 1), Link("2", "ford", "exit", 10, 1))
    problem = Problem(nodes, (*links, Link("3", "home", "exit", 10, 2, danger=FLOOD)), step=1)
    plan = Plan("optimal", 80, 10 - stranded, flows=Flows.from_rows(FlowRow(*row) for row in rows), step=1)
    if stranded:
        plan = replace(plan, status="partial", stranded={"home": stranded}, reasons={"home": reasons.NO_ROAD})
    assert any(fault in each for each in check_plan(problem, plan))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_saved_the_caught_and_the_time_agree_with_the_time_expanded_program(seed):
    problem = dangerous_problem(seed, features=FEATURES)
    plan = solve_and_check(problem)
    assert plan.moved == most_saved(problem)
    homes = [node for node in problem.nodes if onset(node) < math.inf]
    everyone = sum(node.supply + sum(read(node.inflow, step) for step in range(20)) for node in homes)
    rescued = most_saved(problem, homes={node.id for node in homes})
    assert caught(plan) == everyone - rescued
    assert measure(problem).stranded == sum(plan.stranded.values())
    if sooner := int(plan.horizon) - 1 if plan.moved else 0:
        shorter = program(problem, sooner)
        theirs = [name for name in shorter.names("appear") if name[1] in {node.id for node in homes}]
        assert (shorter.best(dict.fromkeys(shorter.names("take"), 1), [(theirs, rescued)]) or 0) < plan.moved


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("kind", "goal"),
    [("max-flow", "clear"), ("deadline", "clear"), ("min-cost", "clear"), ("quickest", "fill")],
)
def test_other_tasks_keep_the_rule(kind, goal, seed):
    problem = dangerous_problem(seed, kind, goal, FEATURES)
    problem = replace(problem, task=replace(problem.task, horizon=16))
    plan = solve_and_check(problem)
    if goal == "clear" and (kind != "min-cost" or plan.status != "infeasible"):
        assert plan.moved == most_saved(problem, 16)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_rule_holds_where_nothing_is_whole_on_the_grid(seed):
    problem, pick = dangerous_problem(seed), random.Random(seed)

    def blurred(part, **fields):
        return replace(part, danger=part.danger and stretched(part.danger, pick.uniform(0.9, 1.4)), **fields)

    links = tuple(
        blurred(link, transit=scaled(link.transit, pick.uniform(0.3, 1.5))) for link in problem.links
    )
    nodes = tuple(map(blurred, problem.nodes))
    problem = replace(problem, nodes=nodes, links=links, time_unit="min", step=pick.choice([None, 0.7]))
    plan = solve_and_check(problem)
    cautious = with_caught(problem, solve(closed_problem(replace(problem, step=plan.step))))
    assert check_plan(problem, cautious) == []
    assert cautious.moved <= plan.moved + 1e-6
