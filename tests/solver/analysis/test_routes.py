import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Flows, Link, Node, Plan, Problem, Profile, Task
from solver.analysis.ledger import Ledger
from solver.analysis.routes import find_routes, measure_drives
from solver.analysis.runs import find_runs
from solver.analysis.whole_numbers import apportion, round_table
from solver.model.plan import FlowRow
from tests.solver.reference import random_problem
from tests.support import case, one_street, solve_and_check

CASES = ["closures-1", "commodities-2", "fine-step-1", "min-cost-1", "relief-2", "schedule-1", "thesis-3.4"]


def assert_routes_add_up(problem, plan):
    routes = find_routes(problem, plan)
    carried = np.bincount(Ledger(problem, plan).link_of_row, plan.flows.amount, len(problem.links))
    assert routes.link_totals(len(problem.links)) == pytest.approx(carried, rel=1e-7, abs=1e-7)
    for route in range(len(routes)):
        links = [problem.links[link] for link in routes.path(route)]
        assert links[0].tail == problem.nodes[routes.source[route]].id
        assert links[-1].head == problem.nodes[routes.destination[route]].id
        assert all(one.head == other.tail for one, other in pairwise(links))
    assert routes.windows.amount.sum() == pytest.approx(routes.amount.sum())
    assert (routes.batches.first_arrival >= routes.batches.start).all()
    return routes


def scattered_trips(seed):
    """Trips that wander, wait and cross at random, on a small network with parallel links and loops."""
    pick = random.Random(seed)
    ends = [(node, pick.randrange(6)) for node in [*range(6)] * 3]
    links = tuple(Link(f"e{n}", f"n{tail}", f"n{head}") for n, (tail, head) in enumerate(ends))
    rows = []
    for _ in range(12):
        node, time, length, rate = (
            pick.randrange(6),
            pick.randrange(8),
            pick.randint(1, 5),
            pick.randint(1, 9) / 7,
        )
        for _ in range(pick.randint(1, 5)):
            link = pick.choice([n for n, (tail, _) in enumerate(ends) if tail == node])
            transit = pick.choice([1, 2]) if ends[link][1] <= node else pick.choice([0, 0, 3])
            rows.append(FlowRow(f"e{link}", time, time + length, rate, transit))
            node, time = ends[link][1], time + transit + pick.choice([0, 0, 0, 2])
    problem = Problem(tuple(Node(f"n{n}") for n in range(6)), links, step=1)
    return problem, Plan("optimal", 60, flows=Flows.from_rows(rows), step=1)


@pytest.mark.parametrize("seed", range(40))
def test_runs_add_up_to_the_flow_in_every_step(seed):
    problem, plan = scattered_trips(seed)
    difference = np.zeros((len(problem.links), 60))
    for row in plan.flows:
        difference[problem.link_index[row.link], int(row.start) : int(row.end)] += row.rate
    runs = find_runs(Ledger(problem, plan))
    for run, start, end, rate in zip(*runs.departures, strict=True):
        own = slice(runs.first[run], runs.first[run + 1])
        for link, delay in zip(
            runs.links[own], np.cumsum(runs.transits[own]) - runs.transits[own], strict=True
        ):
            difference[link, int(start + delay) : int(end + delay)] -= rate
    assert np.abs(difference).max() < 1e-9
    assert_routes_add_up(problem, plan)


@pytest.mark.parametrize("name", CASES)
def test_routes_add_up_for_every_kind_of_task(name):
    problem = case(name)
    assert len(assert_routes_add_up(problem, solve_and_check(problem)))


@pytest.mark.parametrize("seed", range(25))
def test_each_source_sends_what_the_plan_says(seed):
    problem = random_problem(seed, features=("closures", "transits", "releases", "shelters"))
    plan = solve_and_check(problem)
    routes, sent = assert_routes_add_up(problem, plan), Counter()
    for source, destination, count in zip(routes.source, routes.destination, routes.count, strict=True):
        sent.update({problem.nodes[source].id: count})
        sent.update({problem.nodes[destination].id: -count})
    assert {node: sent[node] for node in plan.terminals} == plan.terminals


def test_one_street_is_one_window():
    routes = find_routes(one_street(), solve_and_check(one_street()))
    assert [column.tolist() for column in routes.windows] == [[0], [0], [5], [3], [8], [10]]


def test_a_billion_steps_cost_nothing():
    plan = Plan("optimal", 2e9, flows=Flows.from_rows([FlowRow("1", 0, 1e9, 2, 1e9)]), step=1)
    assert find_routes(one_street(), plan).windows.amount.tolist() == [2e9]


def test_a_forced_wait_is_part_of_one_route():
    gate = Profile.steps([(0, 0), (6, 4)])
    problem = Problem(
        (Node("a", supply=4), Node("m"), Node("t", demand=ANY)),
        (Link("1", "a", "m", Profile.steps([(0, 2), (2, 0)]), 1), Link("2", "m", "t", gate, 1)),
        step=1,
    )
    routes = find_routes(problem, solve_and_check(problem))
    assert routes.path(0).tolist() == [0, 1]
    assert [column.tolist() for column in routes.waits] == [[0], [1], [1], [7], [4]]


def test_crossing_streams_are_not_mixed():
    nodes = tuple(Node(name) for name in "abmxy")
    links = tuple(Link(ends, *ends) for ends in ("am", "bm", "mx", "my"))
    rows = [
        FlowRow("am", 0, 9, 3, 1),
        FlowRow("bm", 2, 5, 1, 1),
        FlowRow("my", 1, 10, 3, 1),
        FlowRow("mx", 3, 6, 1, 1),
    ]
    routes = find_routes(Problem(nodes, links), Plan("optimal", 11, flows=Flows.from_rows(rows), step=1))
    assert sorted(routes.path(route).tolist() for route in range(len(routes))) == [[0, 3], [1, 2]]


def test_a_trickle_does_not_circle_with_a_large_circulation():
    nodes = tuple(Node(name) for name in "abt")
    links = tuple(Link(ends, *ends) for ends in ("ab", "ba", "bt"))
    rows = [FlowRow("ab", 0, 1, 1e6 + 1, 0), FlowRow("ba", 0, 1, 1e6, 0), FlowRow("bt", 0, 1, 1, 0)]
    routes = find_routes(Problem(nodes, links), Plan("optimal", 1, flows=Flows.from_rows(rows), step=1))
    assert len(routes.links) <= 4
    assert routes.amount.tolist() == [1]


def test_fractions_of_a_vehicle_become_whole_numbers_that_add_up():
    sources = [Node(f"s{n}", supply=7 + 3 * n) for n in range(5)]
    sinks = [Node("shelter", demand=11), Node("exit", demand=ANY)]
    links = [
        Link(f"{a.id}{b.id}", a.id, b.id, 0.37 + 0.11 * n, 1 + 9 * (b.id == "exit"))
        for n, a in enumerate(sources)
        for b in sinks
    ]
    problem = Problem((*sources, *sinks), tuple(links), Task("quickest"), step=1)
    routes = assert_routes_add_up(problem, solve_and_check(problem))
    windows = routes.windows
    assert (routes.amount % 1 != 0).any()
    assert (windows.amount % 1 == 0).all()
    assert np.bincount(routes.source[windows.route], windows.amount).tolist() == [7, 10, 13, 16, 19]
    assert routes.count[routes.destination == 5].sum() <= 11


@pytest.mark.parametrize("seed", range(10))
def test_rounding_keeps_every_total(seed):
    table = np.random.default_rng(seed).dirichlet(np.ones(5), 12) * np.arange(1, 13)[:, None]
    row, column = (each.ravel() for each in np.indices(table.shape))
    whole = round_table(row, column, table.ravel()).reshape(table.shape)
    assert np.abs(whole - table).max() < 1
    assert whole.sum(axis=1).tolist() == list(range(1, 13))
    assert np.abs(whole.sum(axis=0) - table.sum(axis=0)).max() < 1
    assert np.bincount(row, apportion(row, table.ravel(), whole.sum(axis=1))).tolist() == list(range(1, 13))


def test_the_mean_drive_stands_beside_the_shortest():
    street = one_street()
    problem = replace(street, links=(*street.links, Link("long way", "a", "t", 4, 5)))
    plan = solve_and_check(replace(problem, task=Task("earliest-arrival")))
    by_link = dict(zip(plan.flows.link_ids, plan.flows.link_totals(), strict=True))
    drives = measure_drives(Ledger(problem, plan), find_routes(problem, plan))
    assert drives == pytest.approx(((3 * by_link["1"] + 5 * by_link["long way"]) / 10, 3))
    assert drives.mean > 3
