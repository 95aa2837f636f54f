"""A problem with no full plan says where, when and why."""

import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model import reasons
from tests.support import solve_and_check


def pipeline(field, refinery, capacity, goal="fill"):
    nodes = (Node("f", name="East Field", **field), Node("r", name="Refinery North", **refinery))
    pipe = Link("p", "f", "r", capacity, transit=2, cost=1, name="Main line")
    return Problem(nodes, (pipe,), Task("min-cost", goal, 240), time_unit="h", step=1, amount_unit="bbl")


def relief(*links, **task):
    nodes = (Node("depot", supply={"water": 6, "food": 4}), Node("a", demand={"water": 6}))
    return Problem((*nodes, Node("b", demand={"food": 4})), links, Task(**task), step=1, amount_unit="t")


def test_a_refinery_runs_short_as_late_as_it_can():
    outage = Profile.steps([(0, 100), (128, 0), (144, 100)])
    plan = solve_and_check(pipeline({"supply": ANY}, {"inflow": -100, "supply": 600, "storage": 600}, outage))
    assert plan.status == "infeasible"
    assert plan.notes == (
        "Refinery North is 1,200 bbl short from day 6, 14:00.",
        "What limits the plan is the capacity of Main line.",
    )
    assert (plan.stranded, plan.reasons, plan.cut_links) == ({"r": 1200}, {"r": reasons.TOO_LATE}, ("p",))


def test_an_overflowing_tank_is_named_with_its_date():
    problem = pipeline({"inflow": 110, "storage": 500}, {"demand": ANY}, 100)
    plan = solve_and_check(replace(problem, start="2030-03-01T00:00"))
    assert plan.notes[0] == "East Field overflows by 2,100 bbl from 3 Mar 02:00."
    assert "the storage at East Field" in plan.notes[1]
    assert plan.reasons == {"f": reasons.NO_ROOM}


def test_stock_left_at_the_end_points_to_the_goal():
    problem = pipeline({"supply": 900}, {"demand": 700}, 100, "clear")
    plan = solve_and_check(problem)
    assert plan.notes[0].startswith("East Field still holds 200 bbl at day 11, 00:00")
    assert 'set the goal to "fill"' in plan.notes[-1]
    assert solve_and_check(replace(problem, task=replace(problem.task, goal="fill"))).cost == 700


def test_too_little_supply_is_told_from_too_little_time():
    assert solve_and_check(pipeline({"supply": 5}, {"demand": 9}, 100)).reasons == {"r": reasons.NO_SUPPLY}
    assert solve_and_check(pipeline({"supply": 900}, {"demand": 900}, 1)).reasons == {"r": reasons.TOO_LATE}


def test_a_least_flow_above_the_capacity_is_named():
    problem = pipeline({"supply": ANY}, {"demand": ANY}, Profile.steps([(0, 9), (24, 0), (26, 9)]))
    plan = solve_and_check(replace(problem, links=(replace(problem.links[0], min_flow=5),)))
    assert plan.notes[0] == "Link Main line falls 10 bbl below its least flow from day 2, 00:00."


@pytest.mark.parametrize("epsilon", [None, 0.1])
def test_goods_that_can_be_delivered_are(epsilon):
    plan = solve_and_check(relief(Link("1", "depot", "a", 2, 1), goal="fill", epsilon=epsilon))
    assert (plan.status, plan.horizon, plan.moved, plan.stranded) == ("partial", 4, 6, {"b": 4})
    assert plan.notes[0] == "4 t cannot be delivered to b (no road). That is 4 t of food."


def test_a_road_that_closes_for_good_ends_the_search():
    closing = Link("2", "depot", "b", Profile.steps([(0, 1), (3, 0)]))
    plan = solve_and_check(relief(Link("1", "depot", "a", 2, 1), closing))
    assert (plan.status, plan.stranded, plan.reasons) == (
        "partial",
        {"depot": 1},
        {"depot": reasons.CLOSES_TOO_EARLY},
    )


@pytest.mark.parametrize("epsilon", [None, 0.1])
def test_a_hopeless_budget_is_seen_without_trying_a_horizon(epsilon):
    stages = []
    links = (Link("1", "depot", "a", 1e-6, 10**6, cost=3), Link("2", "depot", "b", cost=1))
    problem = replace(relief(*links, budget=20, epsilon=epsilon), currency="EUR")
    plan = solve_and_check(problem, progress=lambda progress: stages.append(progress.stage))
    assert plan.notes[0] == "Every plan costs at least 22 EUR, which is over the budget of 20 EUR."
    assert not any(stage.startswith("Trying") for stage in stages)


def test_storage_costs_that_outrun_the_budget_end_the_search():
    nodes = (Node("a", supply=10, storage_cost=1), Node("t", demand=ANY))
    plan = solve_and_check(Problem(nodes, (Link("1", "a", "t", capacity=1),), Task(budget=44), step=1))
    assert plan.notes == ("Every plan costs at least 45, which is over the budget of 44.",)


def test_a_search_that_gives_up_says_so():
    nodes = (Node("a", supply=5), Node("t", demand=ANY))
    link = Link("1", "a", "t", capacity=4, cost_curve=((1, 10), (4, 13)))
    plan = solve_and_check(Problem(nodes, (link,), Task(budget=20), step=1))
    assert plan.status == "infeasible"
    assert "no proof" in plan.notes[1]
