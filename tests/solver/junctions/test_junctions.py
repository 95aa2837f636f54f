"""Junction limits: by hand on one crossroads, and against a network with a link for every turn."""

import itertools

import numpy as np
import pytest
from msgspec.structs import replace

from solver import (
    ANY,
    Link,
    Node,
    Problem,
    ProblemError,
    Profile,
    Task,
    check_plan,
    problem_from_dict,
    problem_to_dict,
    solve,
)
from solver.analysis.routes import find_routes
from solver.junctions import turn_table
from solver.junctions.posts import find_posts
from tests.solver.junctions.crossroads import crossroads, road


def solved(problem):
    plan = solve(problem)
    assert check_plan(problem, plan) == []
    return plan


def hourly(problem):
    plan = solved(problem)
    return 60 * plan.moved / (plan.horizon - 0.6)


def unlimited(problem):
    return solve(replace(problem, task=Task()))


@pytest.mark.parametrize(
    ("problem", "rate"),
    [
        (crossroads({"west": 900}, ["east"]), 1350),
        (crossroads({"west": 900}, ["north"]), 1200),
        (crossroads({"west": 450, "south": 450}, ["east"]), 1350),
        (crossroads({"west": 900}, ["east"], control="signal", post="never"), 900),
        (crossroads({"west": 450, "south": 450}, ["east", "north"], junction_capacity=10), 600),
        (crossroads({"west": 450, "south": 450}, ["east", "north"]), 2700),
        (replace(crossroads({"west": 900}, ["north"]), junction_defaults={"turn": 600}), 600),
    ],
)
def test_capacity_follows_angle_control_and_the_planners_figures(problem, rate):
    assert hourly(problem) == pytest.approx(rate, rel=0.01)
    assert check_plan(problem, unlimited(problem))


def test_streams_that_must_cross_share_the_junction():
    bans = [("west", "north"), ("south", "east")]
    problem = crossroads({"west": 900, "south": 450}, ["east", "north"], bans=bans)
    plan = solved(problem)
    assert plan.horizon == pytest.approx(60.6, abs=0.2)
    assert (plan.status, plan.lower_bound) == ("approximate", pytest.approx(40.6))
    too_quick = solve(replace(problem, links=tuple(replace(k, no_turns=()) for k in problem.links)))
    assert "crosses" in " ".join(check_plan(problem, too_quick))


def test_only_an_officer_allows_a_forbidden_turn():
    problem = crossroads({"west": 100}, ["north"], bans=[("west", "north")])
    plan = solved(problem)
    assert plan.stranded == {"west": 100} and "officer" in plan.notes[-1]
    assert "is forbidden" in check_plan(problem, unlimited(problem))[-1]
    staffed = crossroads({"west": 100}, ["north"], bans=[("west", "north")], post="always")
    (post,) = find_posts(staffed, solved(staffed))
    assert (post.node, post.loss, post.movements[0].is_banned) == ("centre", np.inf, True)


def test_a_shelter_at_the_junction_is_no_way_round_a_ban():
    problem = crossroads({"west": 100}, ["north"], bans=[("west", "north")], demand=30, supply=20)
    assert solved(problem).stranded == {"west": 70}


def town(seed):
    """A grid of two-way streets of mixed sizes, with forbidden turns, shelters and a closure."""
    chance = np.random.default_rng(seed)
    places = {f"{x}{y}": (300 * x, 300 * y) for x, y in np.ndindex(3, 3)}
    nodes = [Node(name, *at, supply=int(chance.choice([0, 60, 200]))) for name, at in places.items()]
    nodes[0], nodes[5] = replace(nodes[0], demand=ANY), replace(nodes[5], demand=int(chance.choice([0, 150])))
    links = []
    for a, b in itertools.combinations(places, 2):
        if np.hypot(*np.subtract(places[a], places[b])) == 300:
            size = [(10, 1), (25, 1), (50, 2)][chance.integers(3)]
            links += [road(a, b, *size), road(b, a, *size)]
    links = [
        replace(k, no_turns=tuple(on.id for on in links if on.tail == k.head and chance.random() < 0.15))
        for k in links
    ]
    return Problem(tuple(nodes), tuple(links), Task(junctions=True), time_unit="min", step=0.3)


def with_a_link_for_every_turn(problem):
    turns, links = turn_table(problem), []
    nodes = [replace(node, demand=0) for node in problem.nodes]
    nodes += [Node(f"in {node.id}", demand=node.demand) for node in problem.nodes]
    nodes += [Node(f"{end} {link.id}") for link in problem.links for end in ("start", "end")]
    ways = [(node.id, f"in {node.id}", ANY) for node in problem.nodes]
    for link, most in zip(problem.links, turns.most, strict=True):
        links.append(Link(link.id, f"start {link.id}", f"end {link.id}", most, link.transit))
        ways += [(link.tail, f"start {link.id}", ANY), (f"end {link.id}", f"in {link.head}", ANY)]
    for approach, onward, capacity in zip(turns.approach, turns.onward, turns.capacity, strict=True):
        ways.append((f"end {problem.links[approach].id}", f"start {problem.links[onward].id}", capacity))
    links += [Link(str(number), *way) for number, way in enumerate(ways)]
    return replace(problem, nodes=tuple(nodes), links=tuple(links), task=Task())


@pytest.mark.parametrize("seed", range(10))
def test_as_quick_as_a_network_of_turns_and_by_allowed_turns_only(seed):
    problem = town(seed)
    plan, reference = solved(problem), solve(with_a_link_for_every_turn(problem))
    assert plan.moved == pytest.approx(reference.moved)
    assert (plan.lower_bound if plan.status == "approximate" else plan.horizon) == pytest.approx(
        reference.horizon
    )
    routes = find_routes(problem, plan)
    assert routes.link_totals(len(problem.links)) == pytest.approx(plan.flows.link_totals(), abs=1e-3)
    for route in np.flatnonzero(routes.amount > 1e-3):
        for before, after in itertools.pairwise(problem.links[link] for link in routes.path(route)):
            assert before.head == after.tail and after.id not in before.no_turns


def test_posts_stand_only_where_time_would_be_lost():
    wide = {name: {"lanes": 2, "capacity": 50} for name in ("west-centre", "centre-north", "centre-east")}
    cases = {
        "a stream alone": (crossroads({"west": 900}, ["east"]), False),
        "a trickle that gives way": (crossroads({"west": 900, "south": 3}, ["east"]), False),
        "a busy side road": (
            crossroads(
                {"west": 300, "south": 600},
                ["east"],
                links={"west-centre": {"capacity": 10}},
                control="all-way-stop",
            ),
            True,
        ),
        "a corner of two lanes": (
            crossroads({"west": 900}, ["north", "east"], links=wide | {"centre-east": {"capacity": 0}}),
            True,
        ),
        "signals": (crossroads({"west": 900}, ["east"], control="signal"), True),
    }
    for name, (problem, is_needed) in cases.items():
        posts = find_posts(problem, solved(problem))
        assert [(post.node, post.loss > 5) for post in posts] == [("centre", True)] * is_needed, name


def test_the_fields_are_kept_in_a_problem_file():
    problem = crossroads(
        {"west": 9}, ["north"], bans=[("west", "north")], control="stop", junction_capacity=5
    )
    problem = replace(problem, driving_side="left", junction_defaults={"lane": 1500})
    assert problem_from_dict(problem_to_dict(problem)) == problem


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_unit": "step"}, "time unit must be"),
        ({"junction_defaults": {"lnae": 1}}, 'has no "lnae"'),
        ({"junction_defaults": {"lane": 0}}, "lane must be more than 0"),
        ({"task": Task("schedule", junctions=True)}, "cannot be used with schedule"),
    ],
)
def test_what_cannot_have_junctions_is_refused(change, message):
    with pytest.raises(ProblemError, match=message):
        solve(replace(crossroads({"west": 9}, ["east"]), **change))


@pytest.mark.parametrize("seed", range(4))
def test_an_order_keeps_the_limits_and_points_into_no_forbidden_turn(seed):
    problem = replace(town(seed), task=Task(junctions=True, splits=2))
    plan = solved(problem)
    used = [link for link, amount in zip(problem.links, plan.flows.link_totals(), strict=True) if amount > 0]
    assert used and not [link.id for link in used if plan.order.arrows.get(link.head) in link.no_turns]


def test_a_junction_limits_its_own_people_too():
    problem = crossroads({}, ["east", "north"], supply=300, junction_capacity=10)
    assert solved(problem).horizon == pytest.approx(30.3)


def test_traffic_may_wait_past_a_turn_for_its_road_to_open():
    spells = {"west-centre": [(0, 30), (5, 0)], "centre-north": [(0, 0), (6, 30)]}
    links = {name: {"capacity": Profile.steps(points)} for name, points in spells.items()}
    problem = crossroads({"west": 100}, ["north"], links=links)
    assert find_routes(problem, solved(problem)).amount.sum() == pytest.approx(100)
