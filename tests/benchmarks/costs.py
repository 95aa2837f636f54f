"""Least-cost planning on a grid, against HiGHS on the plain time-expanded program.

Run with `python -m tests.benchmarks.costs`. The peer's time is HiGHS's alone, without building its
program. For a least horizon the peer is told the answer, and only has to confirm it with two solves.
Times are processor seconds.
"""

import math
import random
import time

from msgspec.structs import replace

import solver
from solver import ANY, Link, Node, Problem, Profile, Task
from tests.solver.cost import oracle


def lattice(side, link_fields, node_fields, task, *, both_ways=True):
    """Columns 0 to side - 1, with links up, down, east and perhaps west."""
    pick, nodes, links = random.Random(1), [], []
    for x in range(side):
        for y in range(side):
            nodes.append(Node(f"{x},{y}", **node_fields(pick, x, y)))
            for east, north in [(x + 1, y), (x, y + 1), (x, y - 1), (x - 1, y)][: 3 + both_ways]:
                if 0 <= east < side and 0 <= north < side:
                    links.append(Link(str(len(links)), nodes[-1].id, f"{east},{north}", **link_fields(pick)))
    return Problem(tuple(nodes), tuple(links), task, step=1)


def road(pick):
    return {"capacity": pick.randint(8, 25), "transit": pick.randint(1, 3), "cost": pick.randint(1, 9)}


def pipelines(side=7, hours=720):
    def pipe(pick):
        fields = road(pick)
        tariff = [(hour, fields["cost"] * pick.choice([1, 1.5, 2.25])) for hour in range(0, hours, 4)]
        return fields | {"cost": Profile.steps(tariff)}

    def site(pick, x, y):
        if x == 0:
            return {"inflow": 10, "supply": 200, "storage": 500}
        if x == side - 1:
            return {"inflow": Profile.steps([(0, 0), (4 * side, -10)]), "storage": 500}
        return {"storage": pick.choice([0, 0, 200]), "storage_cost": pick.choice([0, 0.01])}

    return lattice(side, pipe, site, Task("min-cost", "fill", hours), both_ways=False)


def streets(side, task, most=300):
    def corner(pick, x, y):
        if x == side - 1:
            return {"demand": ANY}
        return {"supply": pick.randint(1, most)} if pick.random() < 0.2 else {}

    return lattice(side, road, corner, task)


def relief(side=6, amount=500):
    goods = ("water", "food", "fuel", "tents")
    ends = [((0, 0), (side - 1, side - 2)), ((0, side - 1), (side - 1, 1)), ((1, 0), (2, side - 1))]
    ends.append(((side - 2, 0), (0, side // 2)))

    def place(pick, x, y):
        fields = {}
        for good, (source, sink) in zip(goods, ends, strict=True):
            fields |= {"supply": {good: amount}} if (x, y) == source else {}
            fields |= {"demand": {good: amount}} if (x, y) == sink else {}
        return fields

    return lattice(side, road, place, Task("quickest"))


def discounts(side, sinks, horizon):
    def haul(pick):
        price = pick.randint(2, 9)
        return {"transit": pick.randint(0, 1), "cost_curve": ((2, 4 * price), (6, 6 * price))}

    chosen = random.Random(2).sample([(x, y) for x in range(1, side) for y in range(side)], sinks)

    def place(pick, x, y):
        return {"supply": 3 * sinks} if (x, y) == (0, 0) else {"demand": 3 * ((x, y) in chosen)}

    return lattice(side, haul, place, Task("min-cost", horizon=horizon))


def stretched(problem, factor, epsilon):
    """The same network on a grid that is so many times finer, with transit times that use it."""
    pick = random.Random(3)
    nodes = tuple(replace(node, supply=node.supply * factor) for node in problem.nodes)
    links = tuple(replace(k, transit=k.transit * factor + pick.randrange(factor)) for k in problem.links)
    task = replace(problem.task, budget=problem.task.budget * factor, epsilon=epsilon)
    return replace(problem, nodes=nodes, links=links, task=task)


def within(problem, share):
    """The problem with a budget that is so far above the least cost of all."""
    slow = solver.solve(replace(problem, task=Task("min-cost", horizon=400)))
    return replace(problem, task=Task("quickest", budget=round(slow.cost * (1 + share))))


def ours(problem, **options):
    started = time.process_time()
    plan = solver.solve(problem, **options)
    seconds = time.process_time() - started
    assert solver.check_plan(problem, plan) == []
    return plan, seconds


def highs(problem, plan):
    seconds, real = 0.0, oracle.milp

    def timed(*arguments, **options):
        nonlocal seconds
        started = time.process_time()
        result = real(*arguments, **options)
        seconds += time.process_time() - started
        return result

    oracle.milp = timed
    try:
        is_quickest = problem.task.kind == "quickest"
        steps = round(plan.horizon if is_quickest else problem.task.horizon)
        assert math.isclose(oracle.least_cost(problem, steps), plan.cost, rel_tol=1e-6)
        if is_quickest:
            assert oracle.least_cost(problem, steps - 1) > (problem.task.budget or 1e18)
    finally:
        oracle.milp = real
    return seconds


def main():
    budgeted = within(streets(12, Task()), 0.03)
    ours(budgeted)  # loads the engine's kernels
    print(f"{'Problem':<52}{'Answer':>22}{'Clearway':>10}{'HiGHS':>9}")
    for title, problem, has_peer in (
        ("Tariffs: 49 nodes, 126 pipes, 720 steps", pipelines(), True),
        (
            "Streets at least cost: 400 nodes, 100 steps",
            streets(20, Task("min-cost", horizon=100), 100),
            True,
        ),
        ("Quickest within a budget: 144 nodes", budgeted, True),
        ("Quickest with 4 goods: 36 nodes", relief(), True),
        ("Discounts by tree: 900 nodes, 10 sinks", discounts(30, 10, 200), False),
        ("Budget, epsilon 0.1: 144 nodes, grid 1,000 times finer", stretched(budgeted, 1000, 0.1), False),
    ):
        plan, seconds = ours(problem)
        answer = f"{plan.horizon:,.0f} steps" if problem.task.kind == "quickest" else f"{plan.cost:,.0f}"
        answer += f" (+{plan.horizon / plan.lower_bound - 1:.1%})" if plan.lower_bound else ""
        peer = f"{highs(problem, plan):.2f}" if has_peer else "-"
        print(f"{title:<52}{answer:>22}{seconds:>10.2f}{peer:>9}", flush=True)


if __name__ == "__main__":
    main()
