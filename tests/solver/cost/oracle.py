"""An independent answer: the rules of the problem file as a plainly written mixed-integer program.

For a step of 1 and whole transit times. It shares no code with the solvers, and models a cost curve
differently: one yes-or-no variable picks the straight line that the amount lies on.
"""

import math
import random
from collections import defaultdict
from itertools import pairwise

from msgspec.structs import replace
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from solver import ANY, Profile
from tests.solver.reference import random_problem, read

GOODS = ("water", "food")
MOST_IN_A_STEP = 400


class Program:
    def __init__(self):
        self.columns, self.rows = [], []

    def variable(self, least=0, most=math.inf, cost=0, whole=False):
        self.columns.append((least, most, cost, whole))
        return len(self.columns) - 1

    def require(self, terms, least, most):
        self.rows.append((terms, least, most))

    def least_cost(self):
        """Infinite if infeasible, and minus infinity if unbounded."""
        if any(least > most for _, least, most in self.rows):
            return math.inf
        self.require([(self.variable(0, 0), 1)], 0, 0)
        matrix = dok_array((len(self.rows), len(self.columns)))
        for row, (terms, _, _) in enumerate(self.rows):
            for column, factor in terms:
                matrix[row, column] += factor
        least, most, costs, whole = zip(*self.columns, strict=True)
        rules = LinearConstraint(matrix.tocsr(), [row[1] for row in self.rows], [row[2] for row in self.rows])
        given = {"integrality": whole, "bounds": Bounds(least, most), "constraints": rules}
        result = milp(costs, **given, options={"mip_rel_gap": 0})
        if result.status == 0:
            return result.fun
        return -math.inf if milp([0] * len(costs), **given).status == 0 else math.inf


def least_cost(problem, steps):
    """Of a full plan of exactly so many steps."""
    if _has_duties_after(problem, steps):
        return math.inf
    program, goods = Program(), problem.commodities or (None,)
    arriving = defaultdict(list)  # by commodity, node and step: the terms, leaving ones negative
    for step in range(steps):
        for link in problem.links:
            arrival = step + read(link.transit, step)
            if arrival < steps:
                shares = [program.variable(cost=read(link.cost, step)) for _ in goods]
                program.require(_all(shares), read(link.min_flow, step), read(link.capacity, step))
                _add_curve(program, link.cost_curve, shares)
                for good, share in zip(goods, shares, strict=True):
                    arriving[good, link.tail, step].append((share, -1))
                    arriving[good, link.head, arrival].append((share, 1))
        for node in problem.nodes if step + 1 < steps or problem.task.goal == "fill" else ():
            shares = [program.variable(cost=read(node.storage_cost, step)) for _ in goods]
            program.require(_all(shares), 0, read(node.storage, step))
            for good, share in zip(goods, shares, strict=True):
                arriving[good, node.id, step].append((share, -1))
                arriving[good, node.id, step + 1].append((share, 1))
    for good in goods:
        for node in problem.nodes:
            _add_node(program, problem, steps, node, good, arriving)
    return program.least_cost()


def quickest(problem, longest):
    """The least horizon within the budget, by trying each in turn; None if none is that short."""
    budget = math.inf if problem.task.budget is None else problem.task.budget + 1e-6
    return next((steps for steps in range(longest + 1) if least_cost(problem, steps) < budget), None)


def _add_node(program, problem, steps, node, good, arriving):
    supply, demand, taken = _share(node.supply, good), _share(node.demand, good), []
    for step in range(steps):
        terms = arriving[good, node.id, step]
        appears = read(node.inflow, step) + (supply if step == node.release and supply < ANY else 0)
        if supply == ANY and step >= node.release:
            terms.append((program.variable(), 1))
        if demand and step < node.deadline:
            taken.append(program.variable())
            terms.append((taken[-1], -1))
        program.require(terms, -appears, -appears)
    program.require(_all(taken), demand if problem.task.goal == "fill" and demand < ANY else 0, demand)


def _add_curve(program, curve, shares):
    if not curve:
        return
    picks, amounts = [], []
    for (start, spent), (end, cost) in pairwise([(0, 0), *curve]):
        slope = (cost - spent) / (end - start)
        picks.append(program.variable(0, 1, spent - slope * start, whole=True))
        amounts.append(program.variable(cost=slope))
        reach = MOST_IN_A_STEP if end == curve[-1][0] else end
        program.require([(amounts[-1], 1), (picks[-1], -start)], 0, math.inf)
        program.require([(amounts[-1], 1), (picks[-1], -reach)], -math.inf, 0)
    program.require(_all(picks), 1, 1)
    program.require(_all(amounts) + [(share, -1) for share in shares], 0, 0)


def _has_duties_after(problem, steps):
    is_clear = problem.task.goal == "clear"
    for node in problem.nodes:
        supplies = [_share(node.supply, good) for good in problem.commodities or (None,)]
        if is_clear and node.release >= steps and any(0 < supply < ANY for supply in supplies):
            return True
        later = [read(node.inflow, step) for step in range(steps, steps + 20)]
        if problem.task.kind != "min-cost" and (min(later) < 0 or (is_clear and max(later) > 0)):
            return True
    return False


def _share(amount, good):
    return amount.get(good, 0) if isinstance(amount, dict) else amount


def _all(variables):
    return [(variable, 1) for variable in variables]


def priced_problem(seed, features=(), **task):
    """A `random_problem` with costs. Further features: rebates, convex, discounts, goods, wells, halves."""
    pick = random.Random(-seed)
    goal = task.pop("goal", None) or pick.choice(["clear", "fill"])
    is_single = "goods" not in features
    features = [*(each for each in features if is_single or each not in ("inflows", "dues"))]
    base = random_problem(seed, goal=goal, features=features + ["shelters"] * (goal == "fill"))
    unit = 0.35 if "halves" in features else 1

    def sometimes(feature, chance):
        return feature in features and pick.random() < chance

    def price(least, most):
        levels = [pick.randint(least, most) * unit for _ in range(3)]
        return pick.choice([levels[0], Profile.steps(zip((0, 2, 7), levels, strict=True))])

    def curve():
        if sometimes("discounts", 0.35):
            return pick.choice(
                [((1, 6), (3, 8)), ((1, 1), (2, 7), (4, 9)), ((2, 8), (3, 9), (4, 15), (6, 16))]
            )
        return pick.choice([((1, 1), (2, 4), (3, 9)), ((1.5 * unit, 0), (4, 9))]) * sometimes("convex", 0.5)

    def amount(whole, most):
        if whole in (0, ANY) or is_single:
            return whole * unit
        return {good: pick.randint(1, most) * unit for good in pick.choice([GOODS, GOODS, GOODS[:1]])}

    nodes = []
    for node in base.nodes:
        supply = ANY if node.supply and sometimes("wells", 0.4) else amount(node.supply, 7)
        demand = amount(
            math.ceil(node.demand / 3) if goal == "fill" and node.demand < ANY else node.demand, 3
        )
        may_earn = not demand and supply != ANY and sometimes("rebates", 0.2)
        holding = price(-may_earn, 2) if pick.random() < 0.5 else 0
        nodes.append(replace(node, supply=supply, demand=demand, storage_cost=holding))
    links = [
        replace(link, cost=price(-3 * sometimes("rebates", 0.3), 6), cost_curve=curve())
        for link in base.links
    ]
    return replace(base, nodes=tuple(nodes), links=tuple(links), task=replace(base.task, **task))
