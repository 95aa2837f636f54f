"""Each task against the time-expanded network, on networks with everything that the thesis excludes."""

import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model import reasons
from tests.solver.chains.networks import many_terminals, most_out_of, varied, with_some_unlimited, with_task
from tests.solver.reference import is_feasible, most_moved
from tests.support import EXPECTED, case, solve_and_check

CASES = ("max-flow", "priority", "fine-step", "transshipment", "shelters", "relief", "schedule")


def solve(problem):
    plan = solve_and_check(problem, method="chains")
    assert np.all(plan.flows.rate % 1 == 0)
    return plan


@pytest.mark.parametrize("name", [f"{family}-{number}" for family in CASES for number in (1, 2)])
def test_cases(name):
    plan = solve(case(name))
    assert plan.status == "optimal"
    assert {field: getattr(plan, field) for field in EXPECTED[name]} == EXPECTED[name]
    assert len(plan.flows) < 100


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("kind", "goal"), [("quickest", "clear"), ("quickest", "fill"), ("schedule", "clear")]
)
def test_the_most_moves_in_the_least_time(kind, goal, seed):
    problem = varied(seed, kind, goal)
    plan = solve(problem)
    steps = int(plan.horizon)
    assert plan.is_complete == is_feasible(problem, steps + 20)
    assert most_moved(problem, steps) == most_moved(problem, steps + 20)
    assert not steps or most_moved(problem, steps - 1) < most_moved(problem, steps)
    assert goal == "fill" or plan.moved == most_moved(problem, steps)


@pytest.mark.parametrize("seed", range(24))
def test_max_flow_keeps_within_supplies_and_demands(seed):
    problem = with_task(with_some_unlimited(varied(seed, "max-flow"), seed), horizon=3 + seed % 9)
    assert solve(problem).moved == most_moved(problem, problem.task.horizon)


@pytest.mark.parametrize("seed", range(20))
def test_priority_sends_the_most_out_of_every_leading_group(seed):
    problem = with_some_unlimited(varied(seed, "priority"), seed)
    order = [node.id for node in problem.nodes if node.supply or node.demand or node.inflow]
    random.Random(seed).shuffle(order)
    plan = solve(with_task(problem, horizon=9, order=tuple(order)))
    for count in range(1, len(order)):
        sent = sum(plan.terminals.get(node, 0) for node in order[:count])
        assert sent == most_out_of(problem, 9, order[:count])


@pytest.mark.parametrize("seed", range(8))
def test_exact_amounts_among_many_terminals(seed):
    problem = many_terminals(seed, 10)
    plan = solve(problem)
    assert plan.terminals == {n.id: n.supply - n.demand for n in problem.nodes if n.supply or n.demand}
    assert not is_feasible(problem, int(plan.horizon) - 1)


@pytest.mark.parametrize("stretch", [10**7, 10**11])
@pytest.mark.parametrize("seed", range(3))
def test_one_step_less_is_ruled_out_at_any_resolution(seed, stretch):
    problem = many_terminals(seed, 8, stretch)
    plan = solve(problem)
    assert plan.terminals == {n.id: n.supply - n.demand for n in problem.nodes if n.supply or n.demand}
    assert len(plan.flows) < 400
    assert solve(with_task(problem, kind="deadline", horizon=plan.horizon - 1)).status == "infeasible"


@pytest.mark.parametrize("seed", range(12))
def test_a_missed_deadline_names_a_set_that_holds_more_than_can_leave(seed):
    problem = many_terminals(seed, 6)
    steps = int(solve(problem).horizon) - 1 - seed % 3
    plan = solve(with_task(problem, kind="deadline", horizon=steps))
    held = sum(problem.node(node).supply - problem.node(node).demand for node in plan.violated_set)
    lack = sum(node.supply for node in problem.nodes) - most_moved(problem, steps)
    assert plan.status == "infeasible"
    assert held - most_out_of(problem, steps, plan.violated_set) == lack > 0


@pytest.mark.parametrize("seed", range(8))
def test_widening_every_link_outside_the_cut_gains_nothing(seed):
    problem = many_terminals(seed, 6, 1000)
    plan = solve(problem)
    links = [link if link.id in plan.cut_links else replace(link, capacity=99) for link in problem.links]
    assert 0 < len(plan.cut_links) < len(links) / 2
    assert solve(replace(problem, links=tuple(links))).horizon == plan.horizon


def test_demands_that_cannot_be_met_in_time_are_said_in_words():
    nodes = (Node("depot", supply=ANY), Node("camp", demand=90), Node("clinic", demand=4))
    links = (Link("1", "depot", "camp", 2, 5), Link("2", "depot", "clinic", 2, 5))
    plan = solve(Problem(nodes, links, Task("deadline", "fill", horizon=15), step=1))
    assert (plan.status, plan.stranded) == ("infeasible", {"camp": 70})
    assert plan.notes[0] == "camp: this place needs 90 and at most 20 can arrive by then."


def two_districts(**task):
    return Problem(
        (
            Node("a", supply=3000, name="Harbour"),
            Node("b", supply=2200, name="Old Town"),
            Node("c", supply=10),
            Node("bridge"),
            Node("t", demand=ANY),
        ),
        (
            Link("1", "a", "bridge"),
            Link("2", "b", "bridge"),
            Link("3", "bridge", "t", capacity=100, transit=4),
            Link("4", "c", "t", capacity=5, transit=1),
        ),
        Task(**task),
        step=1,
    )


def test_a_missed_deadline_is_said_in_words():
    plan = solve(two_districts(kind="deadline", horizon=45))
    assert plan.violated_set == ("a", "b")
    assert "Harbour and Old Town" in plan.notes[0]
    assert "hold 5,200 and at most 4,100 can leave by then" in plan.notes[0]


def test_a_deadline_that_is_met_gets_the_quickest_plan_and_its_bottleneck():
    plan = solve(two_districts(kind="deadline", horizon=10**15))
    assert (plan.status, plan.horizon, plan.cut_links) == ("optimal", 56, ("3",))
    assert {"a", "b"} <= set(plan.cut_sources)


def test_those_who_cannot_get_out_are_named_and_the_rest_go():
    floods = Profile.steps([(0, 1), (10**7, 0)])
    problem = Problem(
        (
            *(Node(name, supply=3 * 10**7) for name in ("island", "shore", "hill", "vale", "town")),
            Node("exit", demand=ANY),
            Node("school", demand=5),
            Node("ferry", demand=ANY, deadline=9),
        ),
        (
            Link("1", "shore", "exit", floods, 10**6),
            Link("2", "hill", "school", 1, 1),
            Link("3", "vale", "ferry", 1, 2),
            Link("4", "town", "exit", 2, 7),
        ),
        step=1,
    )
    plan = solve(problem)
    assert (plan.status, plan.horizon) == ("partial", 15 * 10**6 + 7)
    assert plan.stranded == {"island": 3e7, "shore": 2e7, "hill": 3e7 - 5, "vale": 3e7 - 7}
    assert plan.reasons == {
        "island": reasons.NO_ROAD,
        "shore": reasons.CLOSES_TOO_EARLY,
        "hill": reasons.SHELTERS_FULL,
        "vale": reasons.TOO_LATE,
    }


def test_flow_waits_for_a_road_that_opens_later():
    closes, opens = Profile.steps([(0, 2), (10**6, 0)]), Profile.steps([(0, 0), (10**8, 4)])
    nodes = (Node("s", supply=10**6), Node("pier"), Node("t", demand=ANY))
    plan = solve(
        Problem(nodes, (Link("1", "s", "pier", closes, 5), Link("2", "pier", "t", opens, 3)), step=1)
    )
    assert plan.horizon == 10**8 + 250_000 + 3


def test_no_flow_goes_round_a_cycle_of_no_length():
    ring = [Link(f"{a}{b}", a, b, 3, 0) for a, b in ("ab", "bc", "ca", "ba", "cb", "ac")]
    ways = [
        Link("1", "s", "a", 2, 1),
        Link("2", "r", "c", 2, 3),
        Link("3", "b", "t", 3, 1),
        Link("4", "a", "u", 1),
    ]
    nodes = (
        Node("s", supply=30),
        Node("r", supply=21),
        *map(Node, "abc"),
        Node("t", demand=40),
        Node("u", demand=11),
    )
    rows = list(solve(Problem(nodes, (*ring, *ways), step=1)).flows)
    for step in range(math.ceil(max(row.end for row in rows))):
        used = {row.link for row in rows if row.start <= step < row.end}
        for cycle in ({"ab", "ba"}, {"bc", "cb"}, {"ac", "ca"}, {"ab", "bc", "ca"}, {"ba", "ac", "cb"}):
            assert not cycle <= used
