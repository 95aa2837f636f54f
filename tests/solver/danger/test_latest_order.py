"""The latest order time is exact to the step."""

import math
import os

import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task, solve
from solver.danger.latest_order import zone_safety
from solver.model.reshaping import delayed
from solver.orders.following import lost_if_later
from tests.solver.danger.exposure import dangerous_problem, most_saved


def valley(**task):
    fire = Profile.steps([(60, 1)])
    nodes = (
        Node("shore", supply=100, release=10, zone="Shore", danger=fire),
        Node("farm", supply=20, zone="Farm"),
        Node("hill", supply=50, zone="Hill"),
        Node("reeds", supply=5, release=70, zone="Reeds", danger=fire),
        Node("exit", demand=ANY),
    )
    links = (
        Link("1", "shore", "hill", 10, 2),
        Link("2", "farm", "hill", 10, 3, danger=Profile.steps([(90, 1)])),
        Link("3", "hill", "exit", 5, 1),
        Link("4", "reeds", "hill", 10, 1),
    )
    return Problem(nodes, links, Task(**task), time_unit="min")


@pytest.mark.parametrize("task", [{}, {"junctions": True}, {"kind": "deadline", "horizon": 200}], ids=str)
def test_each_zone_has_its_own_time(task):
    problem = valley(**task)
    assert [(*each[:6], each.spare) for each in zone_safety(problem, solve(problem))] == [
        ("Reeds", 5, 5, 70, 60, None, None),
        ("Shore", 100, 0, 10, 60, 50, 40),
        ("Farm", 20, 0, 0, math.inf, 85, 85),
        ("Hill", 50, 0, 0, math.inf, math.inf, math.inf),
    ]


def test_an_order_that_holds_a_zone_back_has_the_same_latest_times():
    problem = valley(splits=0)
    assert {each.zone: each.latest_order for each in zone_safety(problem, solve(problem))} == {
        "Reeds": None,
        "Shore": 50,
        "Farm": 85,
        "Hill": math.inf,
    }


def test_an_order_is_followed_as_it_is_worded():
    nodes = (
        Node("farm", supply=100, zone="Farm"),
        Node("ford", danger=Profile.steps([(60, 1)])),
        Node("exit", demand=ANY),
    )
    nodes += (Node("town", supply=100, release=45, zone="Town"),)
    links = (
        Link("1", "farm", "ford", 100, 1),
        Link("2", "ford", "exit", 10, 1),
        Link("3", "town", "exit", 10, 1),
    )
    problem = Problem(nodes, links, Task(splits=0), time_unit="min")
    plan = solve(problem)
    farm = zone_safety(problem, plan)[0]
    lost = lost_if_later(problem, plan)
    assert (farm.latest_order, lost("Farm", int(farm.spare)), lost("Farm", int(farm.spare) + 1)) == (
        49,
        0,
        10,
    )


def test_a_fire_that_is_days_away_needs_no_days_of_steps():
    fire = Profile.steps([(5000, 1)])
    homes = tuple(Node(str(number), supply=1, danger=fire) for number in range(200))
    links = (
        *(Link(home.id, home.id, "gate", 60, 0.1) for home in homes),
        Link("out", "gate", "exit", 100, 0.1),
    )
    problem = Problem(
        (*homes, Node("gate", danger=fire), Node("exit", demand=ANY)), links, time_unit="min", step=0.01
    )
    assert zone_safety(problem, solve(problem))[0].latest_order == pytest.approx(5000 - 2.1)


@pytest.mark.parametrize("seed", range(int(os.environ.get("CLEARWAY_SEEDS", 8))))
def test_one_step_later_loses_more_by_the_time_expanded_program(seed):
    problem = dangerous_problem(
        seed, features=("closures", "releases", "inflows", "deadlines", *["shelters"] * (seed % 2))
    )

    def later(danger):
        return danger and delayed(danger, 10)

    nodes = (
        replace(node, zone="AB"[place % 2], danger=later(node.danger))
        for place, node in enumerate(problem.nodes)
    )
    links = (replace(link, danger=later(link.danger)) for link in problem.links)
    problem = replace(problem, nodes=tuple(nodes), links=tuple(links))
    plan = solve(problem)

    def saved(zone, delay):
        nodes = (
            replace(node, release=node.release + delay, inflow=delayed(node.inflow, delay))
            if node.zone == zone
            else node
            for node in problem.nodes
        )
        return most_saved(replace(problem, nodes=tuple(nodes)), 130)

    for each in zone_safety(problem, plan):
        if each.spare is not None:
            assert saved(each.zone, min(each.spare, 30)) == plan.moved
            assert each.spare == math.inf or saved(each.zone, each.spare + 1) < plan.moved


def test_a_zone_that_is_told_late_learns_what_starting_at_once_would_save():
    home = Node("home", supply=100, release=3, zone="Low", danger=Profile.steps([(5, 1)]))
    problem = Problem((home, Node("hill", demand=ANY)), (Link("road", "home", "hill", 10, 1),), step=1)
    (low,) = zone_safety(problem, solve(problem))
    assert (low.caught, low.savable) == (80, 30)
