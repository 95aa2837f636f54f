from itertools import combinations

import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, ProblemError, Task
from solver.analysis.contraflow import improving_advice
from solver.analysis.roads import Road, find_roads
from solver.analysis.score import measure
from tests.solver.analysis.street_maps import random_streets, street, two_banks
from tests.support import solve_and_check


def turned(problem, ids):
    links = (replace(k, tail=k.head, head=k.tail) if k.id in ids else k for k in problem.links)
    return replace(problem, links=tuple(links))


def loss(plan):
    return sum(plan.stranded.values()), plan.horizon


def advice_for(problem, **limits):
    return list(improving_advice(problem, **limits))[-1]


@pytest.mark.parametrize("seed", range(4))
def test_the_advice_is_the_best_and_shortest_of_every_case(seed):
    problem = random_streets(seed, roads=4)
    ids = list(problem.link_index)
    cases = {
        frozenset(case): measure(turned(problem, case)).loss
        for count in range(len(ids) + 1)
        for case in combinations(ids, count)
    }
    for most, protected in [(None, ""), (0, ""), (1, ""), (2, ""), (None, "s2"), (1, "s1")]:
        kept = {link.id for link in problem.links if link.name == protected}
        allowed = [case for case in cases if not case & kept and (most is None or len(case) <= most)]
        advice = advice_for(problem, most=most, protected=sorted(kept)[:1])
        assert frozenset(advice.links) in allowed
        assert (advice.after.loss, len(advice.links)) == min((cases[case], len(case)) for case in allowed)
        assert advice.after.loss == loss(solve_and_check(turned(problem, advice.links)))
        assert advice.before.loss == cases[frozenset()]
        assert advice.bound.loss <= min(cases[case] for case in cases if not case & kept)
        assert advice.is_best


def test_links_in_series_are_one_reversal_and_the_most_missed_comes_first():
    advice = advice_for(two_banks())
    assert [each.links for each in advice.reversals] == [("Bridge<",), ("Ford Lane<", "Ford<")]
    assert (advice.before.value, advice.after.value, advice.bound.value) == (34, 19, 19)
    assert [each.without.value for each in advice.reversals] == [28, 21]


def test_reversals_that_only_help_together_are_found_and_not_advised_singly():
    nodes = (Node("a", supply=40), Node("b", supply=1), Node("t", demand=ANY))
    problem = Problem(nodes, (*street("1", "a", "b"), *street("2", "b", "t")), step=1)
    assert advice_for(problem, most=1).links == ()
    assert set(advice_for(problem, most=2).links) == {"1<", "2<"}


def test_more_can_be_moved_within_a_horizon():
    nodes = (Node("a", supply=ANY), Node("t", demand=ANY))
    advice = advice_for(Problem(nodes, street("1", "a", "t", 2, back=3), Task("max-flow", horizon=5), step=1))
    assert (advice.links, advice.before.value, advice.after.value) == (("1<",), 8, 20)


def test_a_cost_task_is_refused():
    with pytest.raises(ProblemError, match="min-cost is about cost"):
        advice_for(replace(two_banks(), task=Task("min-cost", horizon=50)))


def test_roads_end_at_junctions_terminals_and_changes_of_direction():
    nodes = (Node("a", supply=1), *map(Node, "bcdxyz"), Node("t", demand=ANY))
    ring = (Link("xy", "x", "y"), Link("yz", "y", "z"), Link("zx", "z", "x"))
    links = (
        Link("dt", "d", "t"),
        Link("cd", "c", "d"),
        *street("2", "b", "c"),
        *street("1", "a", "b"),
        *ring,
    )
    assert set(find_roads(Problem(nodes, links))) == {
        Road(("cd", "dt")),
        Road(("2<", "1<"), ("1>", "2>")),
        Road(("xy", "yz", "zx")),
    }
