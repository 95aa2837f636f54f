"""Seeded small evacuations, and their true best under a limit on splits by a mixed-integer program."""

import math
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

from solver import ANY, Link, Node, Problem, Profile, Task
from solver.model.profile import value_at

FEATURES = ("curves", "closures", "shelters", "hazards")


def small_town(seed, features=(), size=7, **task):
    """Whole-numbered, with two-way streets and two exits."""
    pick, nodes = random.Random(seed), []
    for number in range(size):
        people, start = pick.choice([0, 6, 12, 18, 30]) if number else 12, pick.choice([0, 0, 3])
        fields = {"supply": people, "release": start}
        if "curves" in features and pick.random() < 0.5:
            fields = {"inflow": Profile.steps([(start, people / 6), (start + 6, 0)])}
        if "shelters" in features and number > 1 and pick.random() < 0.3:
            fields = {"demand": pick.choice([10, 25])}
        if "hazards" in features and pick.random() < 0.3:
            onset = pick.randint(4, 14)
            fields["danger"] = Profile.steps([(onset, 1), (onset + 4, 0)][: pick.randint(1, 2)])
        nodes.append(Node(f"n{number}", zone=f"zone {number % 3}", **fields))
    pairs = {(pick.randrange(number), number) for number in range(1, size)}
    pairs |= {tuple(sorted(pick.sample(range(size), 2))) for _ in range(size // 2)}
    ends = [(f"n{a}", f"n{b}") for pair in sorted(pairs) for a, b in (pair, pair[::-1])]
    ends += [(f"n{pick.randrange(size)}", sink) for sink in ("east", "west", "east")]
    links = []
    for number, (tail, head) in enumerate(ends):
        capacity = width = pick.randint(2, 6)
        if "closures" in features and pick.random() < 0.2:
            shut = pick.randint(2, 10)
            capacity = Profile.steps([(0, width), (shut, 0), (shut + 5, width)][: pick.randint(2, 3)])
        links.append(Link(str(number), tail, head, capacity, pick.randint(0, 3)))
    nodes += [Node("east", demand=ANY), Node("west", demand=ANY)]
    return Problem(tuple(nodes), tuple(links), Task(**task), step=1)


def most_saved(problem, splits, steps):
    """By any plan within so many steps, however finely it is timed. It knows nothing of danger."""
    nodes, links, index = problem.nodes, problem.links, problem.node_index
    ways = [(index[link.tail], link) for link in links] + [
        (n, None) for n, node in enumerate(nodes) if node.demand
    ]
    # A flow for each way and step; then whether each way is used; then whether each node divides.
    used, divides = len(ways) * steps, len(ways) * (steps + 1)
    count, time = divides + len(nodes), np.arange(steps)
    everyone = sum(node.supply + value_at(node.inflow, np.arange(99)).sum() for node in nodes)
    balance, choice = lil_array((len(nodes) * steps, count)), lil_array((len(ways) + len(nodes) + 1, count))
    upper, gain = np.ones(count), np.zeros(count)
    for way, (tail, link) in enumerate(ways):
        own = slice(way * steps, (way + 1) * steps)
        upper[own], gain[own] = value_at(link.capacity, time) if link else math.inf, not link
        for step in range(steps):
            balance[tail * steps + step : (tail + 1) * steps, way * steps + step] = 1
            if link and step + link.transit < steps:
                head = index[link.head] * steps
                balance[head + step + link.transit : head + steps, way * steps + step] = -1
        most = min(everyone, upper[own].sum(), math.inf if link else nodes[tail].demand)
        choice[way, own], choice[way, used + way] = 1, -most
        choice[len(ways) + tail, used + way], choice[len(ways) + tail, divides + tail] = 1, -len(ways)
    choice[-1, divides:] = 1
    ready = [node.supply * (time >= node.release) + value_at(node.inflow, time).cumsum() for node in nodes]
    constraints = [
        LinearConstraint(balance.tocsr(), ub=np.concatenate(ready)),
        LinearConstraint(choice.tocsr(), ub=[0] * len(ways) + [1] * len(nodes) + [splits]),
    ]
    whole = np.arange(count) >= used
    found = milp(-gain, bounds=Bounds(0, upper), integrality=whole, constraints=constraints)
    return -found.fun


def true_best(problem, splits, plan):
    """The fewest steps in which some plan saves as many as this one."""
    steps = round(plan.horizon)
    while steps > 1 and most_saved(problem, splits, steps - 1) >= plan.moved - 1e-3:
        steps -= 1
    return steps
