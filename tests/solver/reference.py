"""An independent answer: the time-expanded network, written out plainly as a linear program.

For problems that are whole on a step of 1. It shares no code with the solvers.
"""

import math
import random

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from solver import ANY, Link, Node, Problem, Profile, Task


def read(quantity, step):
    if not isinstance(quantity, Profile):
        return quantity
    return next((value for time, value in reversed(quantity.points) if time <= step), 0)


class Expansion:
    """Variables by name, and for each (node, step) the terms that must add up to nothing."""

    def __init__(self, problem, steps, *, strict=False, junction_waits=True):
        """With `strict` all that appears enters the network, and may stay to the end under `fill`."""
        self.bounds, self.terms, self.limits = {}, {}, []
        self.problem, self.steps = problem, steps
        for step in range(steps):
            for link in problem.links:
                arrival = step + read(link.transit, step)
                if arrival < steps:
                    least, most = read(link.min_flow, step), read(link.capacity, step)
                    self.arc(("link", link.id, step), (link.tail, step), (link.head, arrival), least, most)
            for node in problem.nodes:
                self.add_node(node, step, strict, junction_waits)
        for node in problem.nodes:
            if problem.task.kind != "schedule" and node.demand < ANY:
                self.limits.append((self.names("take", node.id), node.demand))

    def add_node(self, node, step, strict, junction_waits):
        here, task = (node.id, step), self.problem.task
        inflow = read(node.inflow, step)
        if node.supply == ANY and step >= node.release:
            self.arc(("appear", node.id, step), None, here, 0, ANY)
        else:
            amount = max(inflow, 0) + (node.supply if step == node.release else 0)
            self.arc(("appear", node.id, step), None, here, amount if strict else 0, amount)
        self.arc(("due", node.id, step), here, None, max(-inflow, 0) if strict else 0, max(-inflow, 0))
        if step < node.deadline and (node.demand or task.kind == "schedule"):
            self.arc(("take", node.id, step), here, None, 0, node.speed if task.kind == "schedule" else ANY)
        if junction_waits or node.supply or node.inflow:
            if step + 1 < self.steps:
                self.arc(("hold", node.id, step), here, (node.id, step + 1), 0, read(node.storage, step))
            elif strict and task.goal == "fill":
                self.arc(("stay", node.id, step), here, None, 0, read(node.storage, step))

    def arc(self, name, tail, head, least, most):
        self.bounds[name] = (least, None if most == math.inf else most)
        for vertex, sign in ((tail, -1), (head, 1)):
            if vertex is not None:
                self.terms.setdefault(vertex, []).append((name, sign))

    def names(self, kind, owner=None, before=math.inf):
        return [
            name for name in self.bounds if name[0] == kind and owner in (None, name[1]) and name[2] < before
        ]

    def best(self, gains, at_least=()):
        """The most of the weighted variables, given (names, least sum) pairs; None if infeasible."""
        if not self.bounds:
            return 0 if all(least <= 0 for _, least in at_least) else None
        column = {name: index for index, name in enumerate(self.bounds)}
        sums = [(names, 1, most) for names, most in self.limits]
        sums += [(names, -1, -least) for names, least in at_least]

        def matrix(rows):
            cells = [(row, column[name], sign) for row, terms in enumerate(rows) for name, sign in terms]
            row, place, sign = np.array(cells, int).reshape(-1, 3).T
            return coo_array((sign, (row, place)), (len(rows), len(column)))

        balance = matrix(list(self.terms.values()))
        limits = matrix([[(name, sign) for name in names] for names, sign, _ in sums] + [[]])
        result = linprog(
            [-gains.get(name, 0) for name in column],
            limits,
            [bound for _, _, bound in sums] + [0],
            balance,
            [0] * len(self.terms),
            list(self.bounds.values()),
        )
        assert result.status in (0, 2), result.message
        return None if result.status else round(-result.fun, 6)


def most_moved(problem, steps):
    """The most that sinks can take within so many steps. Under `fill`, open exits do not count."""
    network = Expansion(problem, steps)
    counts = [n.id for n in problem.nodes if n.demand < ANY or problem.task.goal != "fill"]
    wanted = [name for name in network.names("take") if name[1] in counts] + network.names("due")
    return network.best(dict.fromkeys(wanted, 1))


def is_feasible(problem, steps):
    """Whether a full plan of exactly this horizon exists."""
    is_fill = problem.task.goal == "fill"
    for node in problem.nodes:
        later = [read(node.inflow, step) for step in range(steps, steps + 100)]
        if min(later) < 0 or (not is_fill and (max(later) > 0 or (node.supply and node.release >= steps))):
            return False
    network = Expansion(problem, steps, strict=True)
    needs = [(network.names("take", n.id), n.demand) for n in problem.nodes if is_fill and n.demand < ANY]
    return network.best({}, needs) is not None


def random_problem(seed, kind="quickest", goal="clear", features=()):
    """A small network with parallel and opposite links, loops and links of no length.

    Features: closures, transits, releases, inflows, deadlines, storage, shelters, dues, least.
    """
    pick = random.Random(seed)

    def sometimes(feature, chance=0.35):
        return feature in features and pick.random() < chance

    def profile(values, last=None):
        times = [0, *sorted(pick.sample(range(1, 10), 2))]
        levels = [pick.choice(values), pick.choice(values), pick.choice(values) if last is None else last]
        return Profile.steps(zip(times, levels, strict=True))

    count = pick.randint(3, 8)
    nodes = []
    for index in range(count):
        fields = {"speed": pick.randint(0, 2)} if kind == "schedule" else {}
        if index == 0 or pick.random() < 0.3:
            fields |= {"supply": pick.randint(1, 12), "release": pick.randint(1, 6) * sometimes("releases")}
        if index == count - 1 or pick.random() < 0.2:
            fields["demand"] = pick.randint(1, 20) if sometimes("shelters", 0.8) else ANY
            fields["deadline"] = pick.randint(0, 12) if sometimes("deadlines") else math.inf
        if sometimes("inflows", 0.25):
            fields["inflow"] = profile([0, 1, 2, 3], last=0)
        elif sometimes("dues", 0.2):
            fields["inflow"] = Profile.steps([(pick.randint(3, 6), -1), (pick.randint(7, 9), 0)])
        if sometimes("storage", 0.2 if "supply" in fields else 0.6):
            fields["storage"] = pick.choice([0, 1, 2, 8, profile([0, 2, 9])])
        nodes.append(Node(f"n{index}", **fields))
    ends = [(index, pick.randrange(index + 1, count)) for index in range(count - 1) if pick.random() < 0.9]
    ends += [(pick.randrange(count), pick.randrange(count)) for _ in range(pick.randint(1, 2 * count))]
    links = [
        Link(
            f"e{index}",
            f"n{tail}",
            f"n{head}",
            capacity=profile([0, 0, 1, 3])
            if sometimes("closures")
            else pick.choice([1, 1, 2, 3, 4, math.inf]),
            transit=profile([0, 1, 2, 5]) if sometimes("transits") else pick.choice([0, 0, 1, 1, 2, 3]),
            min_flow=profile([0, 1], last=0) if sometimes("least", 0.1) else 0,
        )
        for index, (tail, head) in enumerate(ends)
    ]
    return Problem(tuple(nodes), tuple(links), Task(kind, goal), step=1)
