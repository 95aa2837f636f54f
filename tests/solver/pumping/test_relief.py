"""Fair shares, goods with their own deadlines and inflows, and goods of very different sizes."""

import random

import networkx as nx
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task, check_plan, problem_from_dict, problem_to_dict
from tests.support import solve_and_check


def towns(seed):
    pick = random.Random(seed)
    depots = [Node(f"d{number}", supply=pick.randint(5, 30)) for number in range(3)]
    places = [Node(f"t{number}", demand=pick.randint(15, 40)) for number in range(4)]
    ends = [(depot.id, place.id) for depot in depots for place in pick.sample(places, 2)]
    return Problem(
        (*depots, *places), tuple(Link(a + b, a, b, 8, pick.randint(0, 2), cost=1) for a, b in ends), step=1
    )


def fair_shares(problem):
    """The poorest group of places shares what its depots hold; then the same among the rest."""
    graph = nx.DiGraph((link.tail, link.head) for link in problem.links)
    left = {node.id: node.demand for node in problem.nodes if node.demand}
    stock, shares = {node.id: node.supply for node in problem.nodes if node.supply}, {}
    while left:

        def depots(group, stock=stock):
            return {depot for depot in stock if set(graph[depot]) & set(group)}

        groups = [
            [name for bit, name in enumerate(left) if mask >> bit & 1] for mask in range(1, 2 ** len(left))
        ]
        share, group = min(
            (sum(map(stock.get, depots(each))) / sum(map(left.get, each)), each) for each in groups
        )
        stock = {depot: held for depot, held in stock.items() if depot not in depots(group)}
        shares |= {name: min(share, 1) for name in group if left.pop(name)}
    return shares


@pytest.mark.parametrize("kind", ["quickest", "deadline", "max-flow", "min-cost", "continuous-min-cost"])
@pytest.mark.parametrize("seed", range(2))
def test_fair_shares_are_the_lexicographic_max_min(seed, kind):
    problem = replace(towns(seed), task=Task(kind, "fill", None if kind == "quickest" else 9, fair=True))
    plan = solve_and_check(problem)
    got = {node.id: -plan.terminals.get(node.id, 0) / node.demand for node in problem.nodes if node.demand}
    assert got == pytest.approx(fair_shares(problem), abs=1e-7)
    assert plan.status == {"quickest": "partial", "max-flow": "optimal"}.get(kind, "infeasible")


def relief(*nodes, **task):
    links = tuple(Link(node.id, "depot", node.id, 2, 1) for node in nodes[1:])
    return Problem(nodes, links, Task(goal="fill", **task), step=1)


def test_each_good_is_shared_by_itself():
    places = (
        Node(name, demand={"water": 10, "food": food}) for name, food in zip("abc", (1, 2, 30), strict=True)
    )
    plan = solve_and_check(relief(Node("depot", supply={"water": 19, "food": 40}), *places, fair=True))
    assert plan.stranded == pytest.approx(dict.fromkeys("abc", 11 / 3))
    assert set(plan.reasons.values()) == {"not enough supply"}
    assert "63.3 % of the water at a, b and c" in plan.notes[1]


def test_shares_heed_a_road_that_closes():
    problem = relief(
        Node("depot", supply=12), Node("a", demand=10), Node("b", demand=10), Node("c", demand=10), fair=True
    )
    closing = replace(problem.links[0], capacity=Profile.steps([(0, 2), (1, 0)]))
    plan = solve_and_check(replace(problem, links=(closing, *problem.links[1:])))
    assert plan.stranded == pytest.approx({"a": 8, "b": 5, "c": 5})


def test_urgent_medicine_goes_first():
    town = Node("town", demand={"water": 10, "medicine": 4}, deadline={"medicine": 3})
    problem = relief(Node("depot", supply=ANY), town)
    plan = solve_and_check(problem)
    assert (plan.horizon, [row.end for row in plan.flows if row.commodity == "medicine"]) == (8, [2])
    sooner = replace(problem, nodes=(problem.nodes[0], replace(town, deadline={"medicine": 2})))
    assert solve_and_check(sooner).stranded == {"town": 2}
    assert any("medicine: gets 2" in fault for fault in check_plan(sooner, plan))


@pytest.mark.parametrize("goods", [("light",), ("light", "heavy")])
def test_grades_flow_in_and_out_by_themselves(goods):
    pulse = Profile.steps([(0, 1), (2, 0)], repeat=4)
    field = Node("depot", inflow=dict.fromkeys(goods, pulse))
    works = Node("works", inflow=dict.fromkeys(goods, Profile.steps([(6, -1), (10, 0)])))
    problem = relief(field, works, kind="min-cost", horizon=12)
    assert problem_from_dict(problem_to_dict(problem)) == problem
    assert solve_and_check(problem).moved == 4 * len(goods)


@pytest.mark.parametrize("kind", ["deadline", "min-cost", "quickest"])
@pytest.mark.parametrize(("large", "small"), [(1e12, 1), (1e6, 1e-6), (1e9, 1e-3)])
@pytest.mark.parametrize("share", [0.5, 1])
def test_a_small_good_is_not_lost_beside_a_large_one(kind, large, small, share):
    nodes = (
        Node("depot", supply={"water": large, "serum": small}),
        Node("city", demand={"water": large}),
        Node("clinic", demand={"serum": small}),
    )
    links = (
        Link("main", "depot", "city", large / 4, 1, cost=1),
        Link("path", "depot", "clinic", share * small / 4, 1, cost=1),
    )
    plan = solve_and_check(Problem(nodes, links, Task(kind, "fill", 5), step=1))
    assert plan.is_complete == (share == 1)
    assert plan.stranded == pytest.approx({"clinic": small / 2} if share < 1 else {}, rel=1e-6, abs=0)
