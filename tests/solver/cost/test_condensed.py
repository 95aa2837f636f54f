"""`quickest` with `epsilon`: Fleischer and Skutella's condensed network."""

import random

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Task
from solver.analysis.ledger import Ledger
from solver.cost.retiming import Route, retimed
from tests.solver.cost import oracle
from tests.support import EXPECTED, case, solve_and_check


def finer(name, factor, epsilon, *, jitter=False):
    """On a grid so many times finer. Without jitter the least horizon grows by at most that factor."""
    problem, pick = case(name), random.Random(1)

    def scaled(amount):
        return (
            {good: part * factor for good, part in amount.items()}
            if isinstance(amount, dict)
            else amount * factor
        )

    nodes = tuple(replace(n, supply=scaled(n.supply), demand=scaled(n.demand)) for n in problem.nodes)
    links = tuple(
        replace(k, transit=k.transit * factor + jitter * pick.randrange(factor)) for k in problem.links
    )
    budget = problem.task.budget and problem.task.budget * factor
    return replace(problem, nodes=nodes, links=links, task=Task(budget=budget, epsilon=epsilon))


def most_held_on_the_way(problem, plan):
    ledger = Ledger(problem, plan)
    return max(
        np.abs(ledger.account(node.id).stock.values).max() for node in problem.nodes if not node.supply
    )


@pytest.mark.parametrize("name", ["budget-1", "budget-2", "commodities-2"])
def test_a_horizon_of_millions_of_steps_is_within_epsilon(name):
    factor, least = 10**6, EXPECTED[name]["horizon"]
    plan = solve_and_check(finer(name, factor, 0.2))
    assert (plan.method, plan.status) == ("condensed", "approximate")
    assert (least - 1) * factor < plan.horizon <= 1.2 * plan.lower_bound
    assert plan.lower_bound <= least * factor


@pytest.mark.parametrize(("name", "epsilon"), [("budget-1", 0.5), ("budget-2", 0.3), ("budget-1", 0.1)])
def test_the_bound_is_true_and_one_commodity_never_waits_on_the_way(name, epsilon):
    problem = finer(name, 7, epsilon, jitter=True)
    plan, exact = solve_and_check(problem), solve_and_check(problem, method="least-cost")
    assert (
        (plan.lower_bound or plan.horizon) <= exact.horizon <= plan.horizon <= (1 + epsilon) * exact.horizon
    )
    assert most_held_on_the_way(problem, plan) < 1e-9


@pytest.mark.parametrize("name", ["budget-1", "budget-2"])
def test_forbidding_storage_costs_nothing(name):
    """Theorem 3.1."""
    problem = replace(case(name), task=Task(budget=case(name).task.budget, epsilon=0.01))
    plan = solve_and_check(problem)
    assert (plan.status, plan.horizon) == ("optimal", EXPECTED[name]["horizon"])
    assert plan.cost == pytest.approx(oracle.least_cost(problem, round(plan.horizon)))
    assert most_held_on_the_way(problem, plan) == 0


def test_transit_times_between_steps_are_kept_as_they_are():
    nodes = (Node("a", supply=100), Node("b"), Node("t", demand=ANY))
    links = (Link("1", "a", "b", 4, 1.25), Link("2", "b", "t", 5, 2.4))
    plan = solve_and_check(Problem(nodes, links, Task(epsilon=0.1), step=1))
    assert {row.link: row.transit for row in plan.flows} == {"1": 1.25, "2": 2.4}
    assert 28.65 <= plan.horizon <= 28.65 * 1.1


def test_routes_that_clash_on_the_true_times_take_turns():
    """Section 4's example, reversed: both routes leave at once and reach the last link half a layer apart."""
    routes = [Route([0, 2], np.array([1, 0])), Route([1, 2], np.array([1, 0]))]
    spells = retimed(routes, transit=np.array([4, 8, 0]), capacity=np.ones(3, np.int64), width=8)
    assert spells.rate.max() == 1
    assert np.bincount(spells.link, spells.rate * (spells.end - spells.start)).tolist() == [8, 8, 16]


def test_a_horizon_that_no_plan_meets_is_infeasible():
    problem = finer("budget-1", 1000, 0.2)
    plan = solve_and_check(replace(problem, task=replace(problem.task, horizon=9000)))
    assert plan.status == "infeasible"
    assert plan.notes[0].startswith("Every plan takes at least")


def test_a_network_that_changes_is_solved_exactly():
    problem = case("closures-1")
    plan = solve_and_check(replace(problem, task=Task(budget=0, epsilon=0.5)))
    assert (plan.method, plan.status) == ("least-cost", "optimal")
