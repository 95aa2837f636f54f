"""Small street networks for the tests of studies."""

import random
from itertools import combinations

from solver import ANY, Link, Node, Problem, Profile, Task


def street(name, start, end, capacity=1, transit=1, back=None):
    """The two links of a two-way street: `name>` from the start, and `name<` back to it."""
    return (
        Link(f"{name}>", start, end, capacity, transit, name=name),
        Link(f"{name}<", end, start, capacity if back is None else back, transit, name=name),
    )


def random_streets(seed, nodes=4, roads=5):
    """Someone lives at every junction. Some streets are one-way, some flood, and there may be a shelter."""
    pick = random.Random(seed)
    places = [
        Node(f"n{n}", supply=pick.choice([1, 3, 12, 30]), zone=f"Zone {n % 2}") for n in range(nodes - 1)
    ]
    if pick.random() < 0.4:
        places[0] = Node("n0", demand=pick.randint(5, 20))
    pairs = [(n, pick.randrange(n + 1, nodes)) for n in range(nodes - 1)]
    pairs += pick.sample(sorted(set(combinations(range(nodes), 2)) - set(pairs)), roads - len(pairs))
    links = []
    for number, (start, end) in enumerate(pairs):
        capacity = pick.randint(1, 3)
        if pick.random() < 0.2:
            capacity = Profile.steps([(0, capacity), (pick.randint(2, 8), 0)])
        both = street(f"s{number}", f"n{start}", f"n{end}", capacity, pick.randint(1, 4), pick.randint(1, 3))
        links += both if pick.random() < 0.65 else [pick.choice(both)]
    return Problem((*places, Node(f"n{nodes - 1}", demand=ANY)), tuple(links), Task("quickest"), step=1)


def two_banks():
    """East must cross a bridge or a longer, narrower ford to reach the exit beyond West."""
    nodes = (
        Node("east", 900, 0, supply=120, zone="East"),
        Node("mid", 600, 300),
        Node("west", 300, 0, supply=20, zone="West"),
        Node("exit", 0, 0, demand=ANY, name="Exit"),
        Node("farm", 300, -300),
    )
    links = (
        *street("Bridge", "east", "west", 3, 2),
        *street("Ford", "east", "mid", 1, 2),
        *street("Ford Lane", "mid", "west", 1, 2),
        *street("Highway", "west", "exit", 20, 1),
        *street("Farm Track", "farm", "west"),
    )
    return Problem(
        nodes, links, Task("quickest"), name="Two banks", time_unit="min", step=1, amount_unit="vehicles"
    )
