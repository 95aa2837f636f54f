"""Small awkward problems for the chain methods, and their plain time-expanded answers."""

import math
import random
from itertools import pairwise

from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Task
from tests.solver.reference import Expansion, random_problem

CHANGES = ("closures", "transits", "releases", "inflows", "deadlines", "shelters")


def with_task(problem, **task):
    return replace(problem, task=replace(problem.task, **task))


def varied(seed, kind, goal="clear"):
    """Every second problem has timed links and inflows."""
    return random_problem(seed, kind, goal, CHANGES if seed % 2 else ("releases", "deadlines", "shelters"))


def with_some_unlimited(problem, seed):
    """Some supplies become "any", and every link gets a capacity so that the flow is bounded."""
    pick = random.Random(seed)
    nodes = [
        replace(node, supply=ANY) if node.supply and not node.demand and pick.random() < 0.6 else node
        for node in problem.nodes
    ]
    links = [replace(link, capacity=5) if link.capacity == math.inf else link for link in problem.links]
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def one_pair(seed, supply=ANY, demand=ANY, most_capacity=4, most_transit=4, **task):
    """From "s" to "t" through a tangle in which quick paths block each other."""
    pick = random.Random(seed)
    names = ["s", *(f"n{index}" for index in range(pick.randint(3, 6))), "t"]
    ends = [(pick.choice(names), pick.choice(names)) for _ in range(3 * len(names))]
    ends += [*pairwise(names), ("s", names[2]), (names[-3], "t")]
    links = [
        Link(f"e{index}", tail, head, pick.randint(1, most_capacity), transit, cost=2 * transit)
        for index, (tail, head) in enumerate(ends)
        for transit in [pick.randint(0, most_transit)]
    ]
    nodes = (Node("s", supply=supply), *map(Node, names[1:-1]), Node("t", demand=demand))
    return Problem(nodes, tuple(links), Task(**task), step=1)


def many_terminals(seed, count, stretch=1):
    """A ring with chords and exact demands; `stretch` multiplies all times and amounts."""
    pick = random.Random(seed)
    size = count + 4
    ends = [(node, (node + 1) % size) for node in range(size)]
    ends += [(pick.randrange(size), pick.randrange(size)) for _ in range(2 * size)]
    links = [
        Link(f"e{index}", f"n{tail}", f"n{head}", pick.randint(1, 4), pick.randint(0, 4 * stretch))
        for index, (tail, head) in enumerate(ends)
    ]
    supplies = [pick.randint(5 * stretch, 25 * stretch) for _ in range(count // 2)]
    marks = [0, *sorted(pick.sample(range(1, sum(supplies)), count - len(supplies) - 1)), sum(supplies)]
    roles = [{"supply": supply} for supply in supplies]
    roles += [{"demand": after - before} for before, after in pairwise(marks)]
    roles += [{}] * (size - count)
    pick.shuffle(roles)
    return Problem(tuple(Node(f"n{index}", **role) for index, role in enumerate(roles)), tuple(links), step=1)


def most_out_of(problem, steps, members):
    """The most that these nodes together can send, net, in the time-expanded network."""
    network = Expansion(problem, steps)
    gains = {"appear": 1, "take": -1}
    return network.best(
        {name: gains[name[0]] for name in network.bounds if name[0] in gains and name[1] in members}
    )
