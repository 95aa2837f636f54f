"""Towns of some hundred steps, in which timetables run and are replaced, against SciPy's maximum flow."""

import itertools
import os
import random

import networkx as nx
import numpy as np
import pytest
from msgspec.structs import replace
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from solver import ANY, Link, Node, Problem, Profile, Task, check_plan
from solver.analysis.ledger import Ledger
from solver.evacuation.augmenting.growth import grow
from solver.evacuation.run import run
from solver.evacuation.state.network import build_network
from solver.evacuation.steady.parametric import new_tree, raise_share
from solver.evacuation.steady.replanning import Replanner
from solver.grid import build_grid
from solver.progress import ignore
from tests.solver.reference import read

SEEDS = range(int(os.environ.get("CLEARWAY_SEEDS", "4")))
PLENTY = 10**6


def random_town(seed, kind="earliest-arrival", features=()):
    pick = random.Random(seed)

    def sometimes(feature, chance):
        return feature in features and pick.random() < chance

    def during(inside, outside):
        start = pick.randint(1, 60)
        return Profile.steps([(0, outside), (start, inside), (start + pick.randint(1, 60), outside)])

    places = list(itertools.product(range(pick.randint(4, 7)), repeat=2))
    sinks = pick.sample(places, 4)
    nodes = []
    for place in places:
        if place in sinks:
            fields = {
                "demand": pick.randint(20, 150) if "shelters" in features and sinks.index(place) else ANY
            }
        elif sometimes("inflows", 0.6):
            fields = {"inflow": during(pick.randint(1, 2), 0)}
        else:
            fields = {
                "supply": pick.randint(0, 60),
                "release": pick.randint(1, 70) * sometimes("releases", 0.5),
            }
        nodes.append(Node(str(place), **fields))
    links = []
    for tail, head in itertools.permutations(places, 2):
        if abs(tail[0] - head[0]) + abs(tail[1] - head[1]) == 1:
            capacity, transit = pick.randint(1, 3), pick.randint(0, 4)
            capacity = during(0, capacity) if sometimes("closures", 0.2) else capacity
            transit = during(transit + 3, transit) if sometimes("transits", 0.1) else transit
            links.append(Link(f"{tail}{head}", str(tail), str(head), capacity, transit))
    return Problem(tuple(nodes), tuple(links), Task(kind), step=1)


def most_moved(problem, steps):
    numbers, arcs = {"in": 0, "out": 1}, []

    def add(tail, head, capacity):
        ends = [numbers.setdefault(end, len(numbers)) for end in (tail, head)]
        arcs.append((*ends, min(capacity, PLENTY)))

    for node, step in itertools.product(problem.nodes, range(steps)):
        add("in", (node.id, step), read(node.inflow, step) + node.supply * (step == node.release))
        add((node.id, step), (node.id, step + 1), node.storage)
        add((node.id, step), node.id, PLENTY)
    for node in problem.nodes:
        add(node.id, "out", node.demand)
    for link, step in itertools.product(problem.links, range(steps)):
        add((link.tail, step), (link.head, step + read(link.transit, step)), read(link.capacity, step))
    tail, head, capacity = np.array(arcs, np.int32).T
    return maximum_flow(csr_array((capacity, (tail, head)), (len(numbers),) * 2), 0, 1).flow_value


@pytest.mark.parametrize(
    "features", [(), ("inflows",), ("closures", "transits", "releases"), ("shelters", "inflows", "closures")]
)
def test_the_horizon_and_the_arrivals_are_the_best(features):
    for seed in SEEDS:
        problem = random_town(seed, "quickest" if "shelters" in features else "earliest-arrival", features)
        plan = run(problem, ignore, small=-1)
        assert plan.is_complete
        assert check_plan(problem, plan) == [], seed
        horizon = int(plan.horizon)
        assert most_moved(problem, horizon - 1) < plan.moved == most_moved(problem, horizon + 9), seed
        if "shelters" not in features:
            steps = [horizon * part // 5 for part in range(1, 5)]
            arrived = Ledger(problem, plan).delivered().at(np.array(steps), just_before=True)
            assert arrived.round(6).tolist() == [most_moved(problem, step) for step in steps], seed


@pytest.mark.parametrize("features", [("inflows",), ("inflows", "closures", "shelters")])
def test_storage_limits_that_bind_still_give_the_most_in_the_least_time(features):
    bound = 0
    for seed in SEEDS[::3]:
        free = random_town(seed, "quickest", features)
        nodes = (replace(node, storage=node.supply // 2 + seed % 3) for node in free.nodes)
        problem = replace(free, nodes=tuple(nodes))
        plan = run(problem, ignore, small=-1)
        assert check_plan(problem, plan) == [], seed
        horizon = int(plan.horizon)
        assert most_moved(problem, horizon - 1) < plan.moved == most_moved(problem, horizon + 30), seed
        bound += most_moved(free, horizon) > plan.moved
    assert bound


def test_places_in_shelters_go_to_those_who_have_nowhere_else():
    nodes = (
        Node("near", supply=30),
        Node("far", supply=30),
        Node("hall", demand=30),
        Node("exit", demand=ANY),
    )
    links = (
        Link("1", "near", "hall", 5, 1),
        Link("2", "far", "hall", 1, 9),
        Link("3", "near", "exit", 1, 20),
    )
    plan = run(Problem(nodes, links, step=1), ignore, small=-1)
    assert (plan.status, plan.horizon, plan.terminals["exit"]) == ("optimal", 50, -30)


def test_a_steady_inflow_gives_one_row_for_each_link():
    homes = [Node(f"home {place}", inflow=Profile.steps([(0, 1), (200, 0)])) for place in range(6)]
    links = [Link(home.id, home.id, "junction", 9, 2) for home in homes]
    links += [Link("short", "junction", "exit", 4, 1), Link("long", "junction", "exit", 9, 1)]
    problem = Problem((*homes, Node("junction"), Node("exit", demand=ANY)), tuple(links), step=1)
    flows = run(problem, ignore, small=-1).flows
    assert len(flows) == len(set(flows.link))


def test_the_steady_flow_has_the_greatest_even_share_at_the_least_cost():
    for seed in SEEDS:
        network = build_network(build_grid(random_town(seed), 1))
        capacity = np.minimum(network.capacity.first, PLENTY).astype(float)
        length = np.random.default_rng(seed).integers(1, 10**6, len(capacity)).astype(float)
        supply = np.append(network.supply.totals(), 0)
        tree = new_tree(network, supply, capacity, length, network.room > 0, 1)
        while not raise_share(tree):
            pass
        shares, rates = tree.vertices["share"], tree.room[network.undo_edge]

        # In millionths, since networkx wants whole numbers.
        graph, arcs = nx.DiGraph(), zip(network.tail, network.head, capacity, length, strict=True)
        graph.add_edges_from((a, b, {"capacity": int(c * 1e6), "weight": int(w)}) for a, b, c, w in arcs)

        def carried(shares, graph=graph, supply=supply):
            offers = (supply * shares * 1e6).astype(int).tolist()
            graph.add_edges_from(("in", node, {"capacity": offer}) for node, offer in enumerate(offers))
            flow = nx.max_flow_min_cost(graph, "in", len(offers) - 1)
            return sum(flow["in"].values()) == sum(offers), nx.cost_of_flow(graph, flow) / 1e6

        assert carried(shares) == (True, pytest.approx(rates @ length, rel=1e-4)), seed
        assert not carried(1.01 * shares[supply > 0].min())[0], seed


def test_the_timetable_sends_most_of_a_steady_town():
    planned = moved = 0
    for seed in SEEDS:
        grid = build_grid(random_town(seed), 1)
        network = build_network(grid)
        replanner = Replanner(grid, network, ignore)
        timetable = replanner.timetable
        moved += grow(grid, network, None, ignore, replanner=replanner).gains.sum()
        planned += timetable.as_planned[0]
    assert planned > 0.7 * moved
