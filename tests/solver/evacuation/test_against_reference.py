"""Both of the engine's solvers against a plain linear program, on seeded random networks."""

import os

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, check_plan
from solver.analysis.ledger import Ledger
from solver.evacuation.run import run
from solver.evacuation.state.network import build_network
from solver.grid import build_grid
from solver.progress import ignore
from tests.solver.reference import Expansion, is_feasible, most_moved, random_problem

SEEDS = range(int(os.environ.get("CLEARWAY_SEEDS", "15")))
TIMED = ("closures", "transits", "releases", "inflows", "deadlines")
FOR_EVER = 40  # steps after the plan's end in which the reference looks for more

both_solvers = pytest.mark.parametrize("small", [-1, 10**9], ids=["labels", "expanded"])


def solved(problem, small):
    plan = run(problem, ignore, small)
    assert check_plan(problem, plan) == []
    return plan


def arrived(problem, plan):
    return (
        Ledger(problem, plan)
        .delivered()
        .at(np.arange(1, plan.horizon + 1), just_before=True)
        .round(6)
        .tolist()
    )


@both_solvers
@pytest.mark.parametrize("features", [(), TIMED, (*TIMED, "storage")], ids=["steady", "timed", "storage"])
def test_earliest_arrival_has_the_most_at_every_step(features, small):
    for seed in SEEDS:
        problem = random_problem(seed, "earliest-arrival", features=features)
        plan = solved(problem, small)
        steps = int(plan.horizon)
        assert arrived(problem, plan) == [most_moved(problem, step) for step in range(1, steps + 1)], seed
        assert plan.moved == most_moved(problem, steps + FOR_EVER), seed
        assert (plan.status == "optimal") == is_feasible(problem, steps), seed


@both_solvers
@pytest.mark.parametrize(
    ("kind", "goal", "features"),
    [
        ("quickest", "clear", ("shelters",)),
        ("quickest", "clear", ("shelters", *TIMED)),
        ("quickest", "clear", ("shelters", "storage", *TIMED)),
        ("quickest", "fill", ("shelters", *TIMED)),
        ("schedule", "clear", TIMED),
    ],
)
def test_delivers_all_that_can_be_in_the_least_time(kind, goal, features, small):
    for seed in SEEDS:
        problem = random_problem(seed, kind, goal, features)
        plan = solved(problem, small)
        steps = int(plan.horizon)
        assert plan.moved == most_moved(problem, steps + FOR_EVER), seed
        assert steps == 0 or most_moved(problem, steps - 1) < plan.moved, seed
        assert (plan.status == "optimal") == is_feasible(problem, steps), seed
        assert plan.reasons.keys() == plan.stranded.keys()


@both_solvers
@pytest.mark.parametrize("goal", ["clear", "fill"])
def test_duties_and_storage_give_the_first_feasible_horizon(goal, small):
    for seed in SEEDS:
        problem = random_problem(seed, "quickest", goal, ("shelters", "storage", "dues", "least", "inflows"))
        plan = solved(problem, small)
        trials = range(int(plan.horizon) + (1 if plan.is_complete else 15))
        first = next((steps for steps in trials if is_feasible(problem, steps)), None)
        assert first == (plan.horizon if plan.is_complete else None), seed


@both_solvers
def test_earliest_arrival_with_shelters_is_optimal_only_if_it_has_the_most(small):
    for seed in SEEDS:
        problem = random_problem(seed, "earliest-arrival", features=("shelters", "closures"))
        plan = solved(problem, small)
        most = [most_moved(problem, step) for step in range(1, int(plan.horizon) + 1)]
        says_it_trails = any("never more than" in note for note in plan.notes)
        assert says_it_trails == (arrived(problem, plan) != most), seed
        assert (plan.status == "optimal") == (not says_it_trails and not plan.stranded), seed


@both_solvers
def test_a_missed_deadline_names_terminals_that_hold_too_much(small):
    missed = 0
    for seed in SEEDS:
        problem = random_problem(seed, "deadline", features=("shelters", "closures", "releases"))
        problem = replace(problem, task=replace(problem.task, horizon=seed % 9))
        plan = solved(problem, small)
        assert plan.moved == most_moved(problem, seed % 9), seed
        assert plan.is_complete == is_feasible(problem, seed % 9), seed
        inside = [problem.node(node_id) for node_id in plan.violated_set]
        if not plan.is_complete and not any(node.supply and node.demand for node in problem.nodes):
            missed += 1
            nodes = [
                replace(node, supply=ANY if node.supply else 0, demand=0)
                if node in inside
                else replace(node, supply=0, demand=ANY if node.demand else 0)
                for node in problem.nodes
            ]
            can_leave = most_moved(replace(problem, nodes=tuple(nodes)), seed % 9)
            assert sum(node.supply - node.demand for node in inside) > can_leave, seed
    assert missed


@both_solvers
def test_max_flow(small):
    for seed in SEEDS:
        problem = random_problem(seed, "max-flow", features=("shelters", "storage", *TIMED))
        problem = replace(problem, task=replace(problem.task, horizon=seed % 12))
        assert solved(problem, small).moved == most_moved(problem, seed % 12), seed


@both_solvers
@pytest.mark.parametrize("features", [(), ("closures", "transits", "releases")], ids=["steady", "timed"])
def test_nobody_waits_at_a_junction_unless_the_network_forces_it(features, small):
    for seed in SEEDS:
        problem = random_problem(seed, "earliest-arrival", features=features)
        plan = solved(problem, small)
        ledger = Ledger(problem, plan)
        waits = any(ledger.account(n.id).stock.values.max() > 1e-9 for n in problem.nodes if not n.supply)
        if waits:
            assert features, seed
            assert any("wait on the way" in note for note in plan.notes), seed
            nodes = tuple(node if node.supply else replace(node, storage=0) for node in problem.nodes)
            # Driving into a dead end and back is no better than waiting.
            links = tuple(problem.links[link] for link in set(build_network(build_grid(problem, 1)).link))
            network = Expansion(replace(problem, nodes=nodes, links=links), int(plan.horizon))
            curve = [
                (network.names("take", before=step), most)
                for step, most in enumerate(arrived(problem, plan), 1)
            ]
            assert network.best({}, curve) is None, seed
