import math

import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task
from solver.analysis.bottlenecks import find_bottlenecks, try_widening
from solver.analysis.ledger import Ledger
from solver.analysis.usage import link_usage
from tests.support import one_street, solve_and_check

TOWN = Problem(
    (
        Node("east", supply=60),
        Node("a"),
        Node("b"),
        Node("c"),
        Node("west", supply=4),
        Node("out", demand=ANY),
    ),
    (
        Link("lane", "east", "a", 20, 1),
        Link("bridge 1", "a", "b", 4, 1, name="Bridge", lanes=2),
        Link("bridge 2", "b", "c", 4, 1, name="Bridge", lanes=2),
        Link("road", "c", "out", 30, 1),
        Link("slip", "west", "out", 1, 1),
    ),
    step=1,
)


def bottlenecks(problem, plan):
    return find_bottlenecks(problem, plan, link_usage(Ledger(problem, plan)))


def test_the_cut_names_the_whole_bridge_and_not_the_full_slip_road():
    plan = solve_and_check(TOWN)
    [found] = bottlenecks(TOWN, plan)
    assert (found.stretch, found.carried, found.time_full) == (("bridge 1", "bridge 2"), 60, 15)


def test_without_a_cut_the_fullest_come_first():
    plan = replace(solve_and_check(TOWN), cut_links=(), cut_sources=())
    assert [each.stretch[0] for each in bottlenecks(TOWN, plan)] == ["bridge 1", "slip"]


@pytest.mark.parametrize("task", [Task("quickest"), Task("deadline", horizon=40)])
def test_a_third_lane_saves_a_third_of_the_queue(task):
    problem = replace(TOWN, task=task)
    [tried] = try_widening(problem, solve_and_check(problem), bottlenecks(TOWN, solve_and_check(TOWN)))
    assert (tried.before.value, tried.after.value) == (60 / 4 + 4, 60 / 6 + 4)


def test_use_follows_a_capacity_that_changes():
    capacity = Profile.steps([(0, 2), (2, 0), (4, 3), (20, 0)])
    problem = replace(one_street(), links=(Link("1", "a", "t", capacity, 3),))
    usage = link_usage(Ledger(problem, solve_and_check(problem)))
    assert list(zip(usage.full.start, usage.full.end, strict=True)) == [(0, 2), (4, 6)]
    assert list(zip(usage.closed.start, usage.closed.end, strict=True)) == [(2, 4), (20, math.inf)]
