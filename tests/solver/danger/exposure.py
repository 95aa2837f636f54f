"""An independent answer with danger: the time-expanded program, with the forbidden variables held at 0."""

import math
import random

from msgspec.structs import replace

from solver import Profile
from tests.solver.reference import Expansion, random_problem, read

STEPS = 100  # by which every random problem has delivered all that it ever will


def covered(part, step):
    return part.danger is not None and read(part.danger, step) == 1


def onset(node):
    return next((step for step in range(STEPS) if covered(node, step)), math.inf)


def program(problem, steps):
    network = Expansion(problem, steps)
    for name in network.bounds:
        kind, owner, step = name
        if kind == "link":
            link = problem.link(owner)
            arrival = step + read(link.transit, step)
            is_barred = any(covered(link, each) for each in range(step, arrival + 1))
            is_barred |= covered(problem.node(link.tail), step) or covered(problem.node(link.head), arrival)
        else:
            node = problem.node(owner)
            is_barred = {
                "appear": step >= onset(node),
                "take": onset(node) < math.inf,
                "hold": covered(node, step) or covered(node, step + 1),
            }.get(kind, False)
        if is_barred:
            network.bounds[name] = (0, 0)
    return network


def most_saved(problem, steps=STEPS, homes=None):
    """Of everyone, or of those from these nodes."""
    network = program(problem, steps)
    names = [name for name in network.names("appear") if homes is None or name[1] in homes]
    return network.best(dict.fromkeys(names, 1))


def dangerous_problem(seed, kind="quickest", goal="clear", features=("closures", "releases", "inflows")):
    problem, pick = random_problem(seed, kind, goal, features), random.Random(-seed)

    def exposed(part, chance):
        if pick.random() > chance:
            return part
        times = sorted(pick.sample(range(14), pick.choice([1, 1, 2, 2, 3, 4])))
        return replace(part, danger=Profile.steps((time, 1 - turn % 2) for turn, time in enumerate(times)))

    nodes = tuple(exposed(node, 0.1 if node.demand else 0.5) for node in problem.nodes)
    return replace(problem, nodes=nodes, links=tuple(exposed(link, 0.3) for link in problem.links))
