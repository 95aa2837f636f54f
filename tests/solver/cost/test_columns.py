"""Column generation, against HiGHS on the whole program."""

import random

import numpy as np
import pytest

from solver import Link, Node, Problem, Profile, Task
from solver.cost.columns import minimise_by_columns
from solver.cost.linear import Optimum, best
from solver.cost.network import network_of
from solver.cost.priced_grid import price_grid


def crowded(seed):
    pick, goods = random.Random(seed), ("water", "food", "fuel")

    def amounts():
        return {good: pick.randint(1, 25) for good in goods if pick.random() < 0.4}

    nodes = [
        Node(str(n), supply=amounts(), demand=amounts(), storage=pick.choice([np.inf, 30, 3]))
        for n in range(5)
    ]
    nodes[0] = Node("0", supply=dict.fromkeys(goods, 9))
    links = [
        Link(
            str(number),
            *map(str, pick.sample(range(5), 2)),
            capacity=pick.choice([1, 2, 4, Profile.steps([(0, 3), (4, 0)])]),
            transit=pick.randint(0, 2),
            cost=pick.randint(0, 5),
        )
        for number in range(14)
    ]
    return Problem(tuple(nodes), tuple(links), Task(goal=pick.choice(["clear", "fill"])), step=1)


@pytest.mark.parametrize("seed", range(25))
def test_the_least_loss_and_the_flows_that_reach_it_are_those_of_the_whole_program(seed):
    network = network_of(price_grid(crowded(seed), 1), 4 + seed % 7)
    ours = Optimum(network, *minimise_by_columns(network, network.loss_weights))
    whole = best(network, network.loss_weights)
    assert network.losses(ours.flow).sum() == pytest.approx(network.losses(whole.flow).sum(), abs=1e-6)
    cheapest = [best(each.face(), network.arcs.cost).flow for each in (ours, whole)]
    assert network.losses(cheapest[0]).sum() == pytest.approx(network.losses(whole.flow).sum(), abs=1e-6)
    assert network.cost(cheapest[0]) == pytest.approx(network.cost(cheapest[1]), abs=1e-5)
