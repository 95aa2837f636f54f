"""An independent answer for tanks and pumps, with a step of 1, and small random pipelines to try.

It models things differently from the solvers: power by the line that a rate lies on, and least runs by
one implication for each pair of steps.
"""

import math
import random
from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task
from tests.solver.cost.oracle import Program


def read(quantity, time):
    if not isinstance(quantity, Profile):
        return quantity
    time %= quantity.repeat or math.inf
    return next((value for start, value in reversed(quantity.points) if start <= time), 0)


def part(amount, good, default=0):
    return amount.get(good, default) if isinstance(amount, dict) else amount


def least_cost(problem):
    return _program(problem, lenient=False).least_cost()


def least_loss(problem):
    """With leave to go short, to spill and to miss demands and closing stocks."""
    return _program(problem, lenient=True).least_cost()


def _program(problem, lenient):
    program, steps, goods = Program(), int(problem.task.horizon), problem.commodities or (None,)
    priced, arriving = not lenient, defaultdict(list)

    def loss(most=math.inf):
        return program.variable(0, most if lenient else 0, cost=1)

    for link in problem.links:
        rates = [program.variable(cost=priced * read(link.cost, step)) for step in range(steps)]
        for step, rate in enumerate(rates):
            shares = [program.variable(0, _room(link, step, steps)) for _ in goods]
            program.require([(rate, -1), *((share, 1) for share in shares)], 0, 0)
            program.require([(rate, 1)], 0, _room(link, step, steps))
            for good, share in zip(goods, shares, strict=True):
                arriving[good, link.tail, step].append((share, -1))
                arriving[good, link.head, step + link.transit].append((share, 1))
        if priced:
            _charge(program, link, rates)
        if link.min_rate:
            _switch(program, link, rates)
    for node in problem.nodes:
        held = [[program.variable(cost=priced * node.storage_cost) for _ in goods] for _ in range(steps)]
        for step, stocks in enumerate(held):
            least = max(read(node.min_stock, step), read(node.min_stock, min(step + 1, steps - 1)))
            program.require([(stock, 1) for stock in stocks], least, read(node.storage, step))
        program.require([(loss(), 1), *((stock, 1) for stock in held[-1])], node.closing_stock, math.inf)
        for index, good in enumerate(goods):
            supply, demand, taken = part(node.supply, good), part(node.demand, good), []
            for step in range(steps):
                inflow, is_open = read(part(node.inflow, good), step), step < part(node.deadline, good, ANY)
                taken.append((program.variable(0, demand if is_open else 0), -1))
                terms = [*arriving[good, node.id, step], taken[-1], (held[step][index], -1)]
                terms += [
                    (loss(max(-inflow, 0)), 1),
                    (loss(ANY if node.supply else 0), -1),
                    *[(held[step - 1][index], 1)] * (step > 0),
                ]
                own = inflow + (supply if step == 0 and supply < ANY else 0)
                program.require(terms + [(program.variable(), 1)] * (supply == ANY), -own, -own)
            if 0 < demand < ANY:
                program.require([*taken, (loss(), -1)], -demand, -demand)
    return program


def _room(link, step, steps):
    if step + link.transit >= steps:
        return 0
    return min(read(link.capacity, step), link.power[-1][0] if link.power else ANY)


def _charge(program, link, rates):
    peak = program.variable(cost=link.demand_charge)
    for step, rate in enumerate(rates) if link.power else ():
        power = program.variable(cost=read(link.tariff, step))
        program.require([(peak, 1), (power, -1)], 0, math.inf)
        lines = [program.variable(0, 1, whole=True) for _ in link.power]
        program.require([(line, 1) for line in lines], 1, 1)
        for line, ((low, drawn), (high, more)) in zip(lines, pairwise([(0, 0), *link.power]), strict=True):
            slope = (more - drawn) / (high - low)
            above = [(power, 1), (rate, -slope)]
            program.require(above, drawn - slope * low, math.inf)
            if read(link.tariff, step) < 0:
                program.require([*above, (line, 100)], -math.inf, drawn - slope * low + 100)
    for before, after in pairwise(rates):
        change = program.variable(cost=link.change_cost)
        for sign in (1, -1):
            program.require([(change, 1), (before, sign), (after, -sign)], 0, math.inf)


def _switch(program, link, rates):
    steps = len(rates)
    on = [program.variable(0, 1, whole=True) for _ in rates]
    for step, rate in enumerate(rates):
        program.require([(rate, 1), (on[step], -link.min_rate)], 0, math.inf)
        program.require([(rate, 1), (on[step], -100)], -math.inf, 0)
        starts, is_cut = [(on[step], 1), *[(on[step - 1], -1)] * (step > 0)], False
        for later in range(step + 1, min(step + int(link.min_run), steps)):
            is_cut = is_cut or _room(link, later, steps) < link.min_rate
            program.require([*starts, (on[later], -1)], -1, 1 if is_cut else 0)  # a rest lasts, and a run


def random_pipeline(seed, features):
    """Features: holding, charges, switches, rebates, goods."""
    pick, steps = random.Random(seed), 8

    def profile(values):
        times = [0, *sorted(pick.sample(range(1, 5), 2))]
        return Profile.steps([(time, pick.choice(values)) for time in times], pick.choice([None, 5]))

    def tank(name, **fields):
        supply = pick.randint(5, 9)
        return Node(
            name,
            supply=supply,
            storage=supply + pick.randint(3, 12),
            min_stock=pick.choice([0, 2, profile([0, 1, 3])]),
            closing_stock=pick.choice([0, supply, 3.5]),
            storage_cost=pick.choice([0, 0.1]) * ("holding" in features),
            **fields,
        )

    def pump(tail, head):
        link = Link(
            tail + head,
            tail,
            head,
            capacity=pick.choice([ANY, 5, 4, profile([0, 2, 6, 6])]),
            transit=pick.choice([0, 0, 1]),
            cost=pick.choice([0, 1]),
            power=pick.choice([((6, 3),), ((2, 1), (4, 4), (5.5, 9))]),
            tariff=profile([0, 1, 2, 5] + [-2] * ("rebates" in features)),
        )
        if "charges" in features:
            link = replace(link, demand_charge=pick.choice([0, 2]), change_cost=pick.choice([0, 0.5]))
        if "switches" in features and pick.random() < 0.6:
            link = replace(link, min_rate=pick.choice([1.5, 3]), min_run=pick.choice([0, 2, 3]))
        return link

    nodes = [
        tank("a", inflow=pick.choice([1, 2, profile([0, 3])])),
        tank("b"),
        Node("j", storage=0),
        tank("c", inflow=pick.choice([-1, profile([0, -2])])),
        Node("s", demand=pick.randint(1, 6), deadline=pick.choice([ANY, 5]), storage=0),
        Node("m", supply=pick.choice([0, ANY])),
    ]
    if "goods" in features:
        for place, node in enumerate(nodes[:4]):
            inflow = {"light": node.inflow, "heavy": 0.5 if node.id == "a" else 0} if node.inflow else 0
            nodes[place] = replace(
                node, supply={"light": node.supply - 2, "heavy": 2} if node.supply else 0, inflow=inflow
            )
        nodes[4] = replace(nodes[4], demand={"light": 2, "heavy": 3}, deadline={"heavy": pick.randint(2, 5)})
    links = [pump(*ends) for ends in ("ab", "aj", "bj", "jc", "js", "mc")]
    return Problem(tuple(nodes), tuple(links), Task("min-cost", "fill", steps), time_unit="h", step=1)
