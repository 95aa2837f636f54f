"""Variants that are mended from one plan, against solving each afresh on the time-expanded network."""

import math
import random

import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task, solve
from solver.analysis.variants import Variants
from solver.grid import build_grid
from solver.rerouting.rerouter import Rerouter, TooFar


def town(seed, **task):
    """With departure curves, shelters that fill, exits that close, closures and changing travel times."""
    pick = random.Random(seed)

    def place(name):
        return pick.choice(
            [
                Node(name),
                Node(name, supply=pick.randint(1, 30), release=pick.choice([0, 0, 4])),
                Node(name, inflow=Profile.steps([(1, pick.choice([0.5, 3])), (pick.randint(2, 9), 0)])),
                Node(
                    name,
                    supply=pick.choice([0, 5]),
                    demand=pick.randint(1, 20),
                    deadline=pick.choice([7, math.inf]),
                ),
            ]
        )

    def road(name):
        width, start = pick.choice([1, 2, 2.5, 6]), pick.randint(1, 8)
        closes, reopens = [(0, width), (start, 0)], [(start + pick.randint(1, 6), width)]
        capacity = pick.choice([width, width, Profile.steps(closes), Profile.steps(closes + reopens)])
        transit = pick.choice([0, 1, 1, 2, 3, Profile.steps([(0, 4), (start, 1), (start + 3, 3)])])
        return Link(name, *map(str, pick.sample(range(8), 2)), capacity, transit)

    exit_ = Node("7", demand=ANY, deadline=pick.choice([12, math.inf, math.inf]))
    nodes = (*(place(str(number)) for number in range(7)), exit_)
    return Problem(nodes, tuple(road(str(number)) for number in range(22)), Task(**task), step=1)


def without(problem, closed):
    links = (
        replace(link, capacity=0) if place in closed else link for place, link in enumerate(problem.links)
    )
    return replace(problem, links=tuple(links))


def afresh(problem, closed):
    plan = solve(without(problem, closed), method="engine")
    return plan.horizon, pytest.approx(sum(plan.stranded.values()))


@pytest.mark.parametrize("seed", range(12))
def test_closing_and_opening_links_gives_the_time_and_the_stranded_of_a_new_solve(seed):
    problem, pick = town(seed), random.Random(seed)
    first = solve(without(problem, pick.sample(range(22), 4)), method="engine")
    rerouter, mended = Rerouter(build_grid(problem, 1), first.flows, first.horizon), 0
    for _ in range(8):
        closed = pick.sample(range(22), pick.randint(0, 7))
        try:
            found = rerouter.rerouted(~np.isin(np.arange(22), closed))
        except TooFar:
            continue
        mended += 1
        assert found[:2] == afresh(problem, closed)
        assert not found.carried[closed].any()
    assert mended >= 1


@pytest.mark.parametrize("seed", range(4))
def test_variants_heed_danger(seed):
    problem = town(seed, method="engine")
    flood = Profile.steps([(3, 1), (6, 0)])
    nodes = (*(replace(node, danger=flood) for node in problem.nodes[:2]), *problem.nodes[2:])
    problem = replace(problem, nodes=nodes)
    variants = Variants(problem)
    assert variants.are_quick
    for closed in ([], [1, 2], [3, 5, 8, 13, 21]):
        score = variants.examine(closed).score
        assert (score.value, score.stranded) == afresh(problem, closed)
