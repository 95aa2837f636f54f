"""The invented week on a crude line: three costs in both solvers, long runs, an outage, a large system.

Run with `python -m tests.benchmarks.pumping`. `--large` adds a month on 60 nodes and 100 pumps.
"""

import sys

from msgspec.structs import replace

from solver import Profile, check_plan, solve
from tests.benchmarks.pipelines import timed
from tests.solver.continuous.networks import pipeline_system
from tests.solver.pumping.test_schedules import KINDS, WEEK, asked, with_links

COSTS = (({}, 138_425.97), ({"demand_charge": 3.5}, 205_981.73), ({"change_cost": 0.02}, 149_871.88))
MOST_SECONDS, MOST_SECONDS_FOR_RUNS, GAP = 5, 10, 0.01


def measure(name, problem):
    plan, seconds = timed(lambda: solve(problem))
    assert check_plan(problem, plan) == []
    gap = plan.cost / (plan.lower_bound or plan.cost) - 1
    print(
        f"{name:24} {problem.task.kind:20} {plan.status:12} {plan.cost:14,.2f} {gap:7.2%} {seconds:7.2f}",
        flush=True,
    )
    return plan, gap, seconds


def large_system(**fields):
    """Its costs become the tariffs of pumps on full lines, and its tanks get heels."""
    problem = pipeline_system(1)
    links = (
        replace(link, transit=0, cost=0, tariff=link.cost, power=((10_000, 10_000),), **fields)
        for link in problem.links
    )
    nodes = (
        replace(node, storage_cost=0, min_stock=node.supply / 10) if node.supply < 1e9 else node
        for node in problem.nodes
    )
    return replace(problem, nodes=tuple(nodes), links=tuple(links), step=1)


def main(is_large):
    solve(asked(WEEK, KINDS[1]))  # loads the libraries and kernels
    print(f"{'':24} {'task':20} {'status':12} {'cost':>14} {'gap':>7} {'CPU s':>7}")
    is_met = True
    for kind in KINDS:
        for fields, cost in COSTS:
            plan, _, seconds = measure(
                next(iter(fields), "the week"), asked(with_links(WEEK, **fields), kind)
            )
            is_met &= round(plan.cost, 2) == cost and seconds < MOST_SECONDS
        outage = Profile.steps([(0, 10_000), (56, 0), (128, 10_000)])
        is_met &= measure("72 h outage", asked(with_links(WEEK, "m2", capacity=outage), kind))[
            0
        ].cut_links == ("m2",)
        if is_large:
            measure("a month, 100 pumps", asked(large_system(), kind))
    links = tuple(replace(link, min_rate=0.4 * link.power[-1][0], min_run=6) for link in WEEK.links)
    _, gap, seconds = measure("6 h runs at 40 %", replace(WEEK, links=links))
    is_met &= gap <= GAP and seconds < MOST_SECONDS_FOR_RUNS
    print(
        f"Targets: each cost in {MOST_SECONDS} s, and runs to {GAP:.0%} in {MOST_SECONDS_FOR_RUNS} s:",
        "met" if is_met else "MISSED",
    )
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main("--large" in sys.argv))
