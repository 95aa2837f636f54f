"""Known answers, and small networks that each show one promise."""

import json
import math
import random
import re
import subprocess
import sys

import pytest
from msgspec.structs import replace

import solver
from planner_app.examples import TOWN
from solver import ANY, Cancelled, Link, Node, Problem, ProblemError, Profile, Task, check_plan
from solver.analysis.ledger import Ledger
from solver.analysis.routes import find_routes
from solver.evacuation.run import run
from solver.grid import memory
from solver.progress import ignore
from tests.support import EXPECTED, case, one_street, shared_file, solve_and_check

KINDS = ("earliest-arrival", "transshipment", "shelters", "relief", "closures", "schedule")
both_solvers = pytest.mark.parametrize("small", [-1, 10**9], ids=["labels", "expanded"])


def network(nodes, links, **task):
    return Problem(
        tuple(nodes), tuple(Link(f"{a}-{b}", a, b, *rest) for a, b, *rest in links), Task(**task), step=1
    )


def solved(problem, small=-1):
    plan = run(problem, ignore, small)
    assert check_plan(problem, plan) == []
    return plan


def arrival_step_sum(problem, plan):
    arrived = Ledger(problem, plan).delivered().at(range(1, int(plan.horizon)), just_before=True)
    return round(float((plan.moved - arrived).sum()))


def streets(size, seed, kind="quickest"):
    """A street grid in real seconds and vehicles a second, with exits at two corners."""
    pick = random.Random(seed)
    places = [(x, y) for x in range(size) for y in range(size)]
    nodes = [Node(str(place), supply=pick.randint(0, 40)) for place in places]
    nodes[0], nodes[-1] = Node(nodes[0].id, demand=ANY), Node(nodes[-1].id, demand=ANY)
    links = [
        Link(f"{(x, y)}{other}", str((x, y)), str(other), pick.uniform(500, 1500) / 3600, pick.uniform(8, 40))
        for x, y in places
        for other in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
        if other in places
    ]
    return Problem(tuple(nodes), tuple(links), Task(kind), time_unit="s")


@both_solvers
@pytest.mark.parametrize("name", [f"{kind}-{number}" for kind in KINDS for number in (1, 2)])
def test_known_answers(name, small):
    problem, expected = case(name), EXPECTED[name]
    plan = solved(problem, small)
    assert (plan.status, plan.horizon) == ("optimal", expected["horizon"])
    assert all(plan.flows.rate % 1 == 0)
    if "arrival_step_sum" in expected:
        assert arrival_step_sum(problem, plan) == expected["arrival_step_sum"]


@both_solvers
@pytest.mark.parametrize("name", ["priority-1", "priority-2"])
def test_known_priorities(name, small):
    assert solved(case(name), small).terminals == EXPECTED[name]["terminals"]


def test_chicago_sketch():
    problem = solver.problem_from_dict(json.loads(shared_file("benchmarks/chicago-sketch.json").read_text()))
    expected = json.loads(shared_file("benchmarks/expected.json").read_text())["chicago-sketch"]
    plan = solve_and_check(problem)
    assert {
        "horizon": plan.horizon,
        "moved": plan.moved,
        "arrival_step_sum": arrival_step_sum(problem, plan),
    } == expected


def test_one_street_is_one_row():
    plan = solve_and_check(one_street())
    assert (plan.horizon, [row[:4] for row in plan.flows]) == (8, [("1", 0, 5, 2)])
    assert (plan.cut_links, plan.cut_sources) == (("1",), ("a",))


@both_solvers
def test_the_stranded_are_named_with_the_reason_and_the_rest_get_a_plan(small):
    nodes = [Node(name, supply=5) for name in ("free", "island", "flooded", "crowded")]
    nodes += [Node("exit", demand=ANY, deadline=10**9), Node("hall", demand=3)]
    closing = Profile.steps([(0, 1), (2, 0)])
    links = [
        ("free", "exit", 1, 1),
        ("flooded", "exit", closing, 1),
        ("crowded", "hall", 1, 1),
        ("island", "exit", 0),
    ]
    plan = solved(network(nodes, links), small)
    assert (plan.status, plan.horizon, plan.moved) == ("partial", 6, 10)
    assert plan.stranded == {"island": 5, "flooded": 3, "crowded": 2}
    assert plan.reasons == {
        "island": "no road",
        "flooded": "road closes too early",
        "crowded": "shelters full",
    }


def test_a_road_that_reopens_late_is_waited_for():
    reopening = Profile.steps([(0, 0), (700, 5)])
    plan = solved(network([Node("a", supply=5), Node("t", demand=ANY)], [("a", "t", reopening, 1)]))
    assert (plan.status, plan.horizon) == ("optimal", 702)


@both_solvers
def test_a_full_shelter_hands_on_to_an_exit_that_has_since_closed(small):
    nodes = [
        Node("near", supply=2),
        Node("far", supply=2),
        Node("hall", demand=2),
        Node("t", demand=ANY, deadline=3),
    ]
    plan = solved(network(nodes, [("near", "hall", 2, 0), ("near", "t", 2, 2), ("far", "hall", 2, 9)]), small)
    assert (plan.status, plan.horizon) == ("optimal", 10)


@both_solvers
def test_where_no_earliest_arrival_plan_exists_the_plan_says_so(small):
    nodes = [Node("a", supply=1), Node("b", supply=1), Node("near", demand=1), Node("far", demand=1)]
    links = [("a", "near", 1, 0), ("a", "far", 1, 2), ("b", "near", 1, 2)]
    plan = solved(network(nodes, links, kind="earliest-arrival"), small)
    assert (plan.status, plan.horizon, plan.lower_bound) == ("approximate", 3, 3)
    assert "most arrived at every moment" in plan.notes[0]


def test_huge_amounts_do_not_pass_a_sliver_back_and_forth():
    wide = 10**12
    links = [
        ("s", "a", wide),
        ("s", "b", wide),
        ("a", "b", 1),
        ("b", "a", 1),
        ("a", "t", wide),
        ("b", "t", wide),
    ]
    nodes = [Node("s", supply=6 * wide), Node("a"), Node("b"), Node("t", demand=ANY)]
    assert solved(network(nodes, links)).horizon == 3


@pytest.mark.parametrize("kind", ["quickest", "earliest-arrival"])
def test_real_streets_get_a_plan_without_waits_on_a_step_that_is_fine_enough(kind):
    problem = streets(9, seed=1, kind=kind)
    plan = solve_and_check(problem)
    assert plan.status == "optimal"
    assert plan.moved == sum(node.supply for node in problem.nodes)
    assert not any("wait" in note for note in plan.notes)
    assert solve_and_check(replace(problem, step=plan.step / 2)).horizon == pytest.approx(
        plan.horizon, rel=0.01
    )


def test_drives_are_nearly_the_shortest_and_routes_are_few():
    problem = replace(streets(6, seed=2), step=15)
    plan, best = solved(problem), solved(problem, 10**9)
    assert plan.horizon == best.horizon
    assert plan.flows.amount @ plan.flows.transit <= 1.1 * (best.flows.amount @ best.flows.transit)
    routes = find_routes(problem, plan)
    assert (routes.count > 0).sum() <= 3 * len(set(routes.source))


def test_a_small_plan_keeps_its_departure_windows_whole():
    problem = solver.problem_from_dict(json.loads(TOWN.with_name("render-farm.json").read_text()))
    routes = find_routes(problem, solve_and_check(problem, method="engine"))
    assert len(routes.windows.route) < 2 * len(routes)


def test_the_town_with_awkward_capacities_ends():
    town = solver.problem_from_dict(json.loads(TOWN.read_text(encoding="utf-8")))
    links = [
        replace(each, capacity=each.capacity * math.pi / 3)
        if not isinstance(each.capacity, Profile)
        else each
        for each in town.links
    ]
    assert solve_and_check(replace(town, links=tuple(links), step=0.5)).status == "optimal"


def test_cancelling_from_the_callback_stops_the_solve():
    def cancel(progress):
        if progress.fraction:
            raise Cancelled

    with pytest.raises(Cancelled):
        solver.solve(streets(5, seed=3), progress=cancel)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (Node("a", supply=ANY), 'node "a", supply: "any" can never be cleared'),
        (Node("a", inflow=1), 'node "a", inflow: never stops'),
        (Node("a", supply=10**15), "would fit"),
    ],
)
def test_what_cannot_be_attempted_is_refused_at_once(source, message):
    with pytest.raises(ProblemError, match=message):
        solver.solve(network([source, Node("t", demand=ANY)], [("a", "t", 1, 1)]), method="engine")


def test_the_step_that_would_fit_is_worked_out_from_the_whole_plan(monkeypatch):
    monkeypatch.setattr(memory, "steps_that_fit", lambda _: 1000)
    nodes = [Node("a", supply=10**9), Node("b"), Node("t", demand=ANY)]
    problem = network(nodes, [("a", "b", 100, 1), ("b", "t", 10**5, 1)])
    with pytest.raises(ProblemError) as refusal:
        solver.solve(problem, method="engine")
    step = float(re.search(r"a step of (\S+) would fit", str(refusal.value))[1])
    assert solver.solve(replace(problem, step=step), method="engine").is_complete


def test_a_link_that_carries_too_little_to_count_is_named():
    plan = solver.solve(network([Node("a", supply=1), Node("t", demand=ANY)], [("a", "t", 1e-13, 1)]))
    assert "too little to count" in plan.notes[-1]


def test_a_plan_that_moves_nothing_still_pays_for_storage():
    nodes = [Node("a", supply=5, storage_cost=1), Node("t", demand=ANY)]
    assert solve_and_check(network(nodes, [("a", "t", 1, 9)], kind="max-flow", horizon=3)).moved == 0


def test_a_profile_may_be_given_as_lists():
    nodes = [Node("a", inflow=Profile([[0, 2], [3, 0]])), Node("t", demand=ANY)]
    assert solve_and_check(network(nodes, [("a", "t", Profile([(0, 2), (9, 1)]), 1)])).horizon == 4


def test_an_unbounded_flow_is_refused():
    problem = network(
        [Node("a", supply=ANY), Node("t", demand=ANY)], [("a", "t")], kind="max-flow", horizon=3
    )
    with pytest.raises(ProblemError, match="more can move than can be counted"):
        solver.solve(problem, method="engine")


def test_warming_up_leaves_nothing_to_compile_for_an_evacuation():
    script = """
import gc, numba
from solver.evacuation.warm_up import warm_up
warm_up()
for each in gc.get_objects():
    if isinstance(each, numba.core.dispatcher.Dispatcher) and "evacuation" in each.__module__:
        if not each.signatures:
            print(each.__name__)
"""
    unused = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert set(unused.split()) == {"_link_edges", "_phase"}, "only storage limits that bind need more"
