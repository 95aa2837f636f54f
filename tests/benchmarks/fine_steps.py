"""The quickest transshipment on Sioux Falls at ever finer steps, and with ever more terminals.

Run with `python -m tests.benchmarks.fine_steps`. The network is LeBlanc, Morlok and Pierskalla's, from
the Transportation Networks for Research collection. Supplies and exact demands are drawn from a seed.
"""

import random
import statistics
import sys

from msgspec.structs import replace

from planner_app.formats.networks.readers import tntp
from planner_app.formats.sources import Reading, Source
from solver import Link, Node, Task, check_plan, solve
from solver.model.problem import SECONDS_PER_UNIT
from tests.support import SHARED

STEPS = {"1 min": 60, "1 s": 1, "1 ms": 0.001}
TERMINALS = (2, 4, 8, 12, 16, 20, 24, 30, 45, 60)
SEEDS = range(3)
VEHICLES = 120_000
MOST_SECONDS, MOST_RATIO = 10, 5
MOST_ENGINE_STEPS = 20_000


def sioux_falls():
    return tntp.read(Reading(Source(SHARED / "data/tntp/SiouxFalls/SiouxFalls_net.tntp")))


def with_terminals(network, count, seconds, seed=0):
    """Half send and half receive. Those beyond the 24 junctions get a side road of their own."""
    pick, unit = random.Random(seed), SECONDS_PER_UNIT[network.time_unit]
    junctions = [node.id for node in network.nodes]
    places = pick.sample(junctions, min(count, len(junctions)))
    side_roads = {f"side {number}": pick.choice(junctions) for number in range(count - len(places))}
    places += side_roads
    pick.shuffle(places)
    roles = {}
    for field, group in (("supply", places[::2]), ("demand", places[1::2])):
        weights = [pick.randint(1, 3) for _ in group]
        amounts = [VEHICLES * weight // sum(weights) for weight in weights]
        amounts[0] += VEHICLES - sum(amounts)
        roles |= {place: {field: amount} for place, amount in zip(group, amounts, strict=True)}
    links = [
        Link(f"{tail} to {head}", tail, head, capacity=20_000 / 3600 * unit, transit=60 / unit)
        for ends in side_roads.items()
        for tail, head in (ends, ends[::-1])
    ]
    nodes = tuple(Node(place, **roles.get(place, {})) for place in [*junctions, *side_roads])
    return replace(network, nodes=nodes, links=(*network.links, *links), task=Task(), step=seconds / unit)


def by_chains(problem):
    plan = solve(problem, method="chains")
    if faults := check_plan(problem, plan) or (plan.status != "optimal" and [plan.status]):
        sys.exit(f"chains: {faults[0]}")
    return plan


def by_step(network):
    print(f"{'Step':8}{'Steps':>12}{'Horizon':>12}{'Rows':>7}{'Chains':>10}{'Engine':>10}")
    seconds, agree = [], True
    for name, step in STEPS.items():
        problem = with_terminals(network, 8, step)
        plan = min((by_chains(problem) for _ in range(3)), key=lambda plan: plan.solve_seconds)
        seconds.append(plan.solve_seconds)
        steps = round(plan.horizon / problem.step)
        engine = "   not run"
        if steps <= MOST_ENGINE_STEPS:
            peer = solve(problem, method="engine")
            is_same = (peer.status, peer.horizon) == (plan.status, plan.horizon)
            agree &= is_same
            engine = f"{peer.solve_seconds:8.3f} s" + ("" if is_same else f"  DIFFERS: {peer.status}")
        sizes = f"{steps:12,}{plan.horizon:12.5f}{len(plan.flows):7}"
        print(f"{name:8}{sizes}{plan.solve_seconds:8.3f} s{engine}", flush=True)
    ratio = seconds[-1] / seconds[0]
    print(f"\nThe finest takes {seconds[-1]:.3f} s (target: under {MOST_SECONDS} s)")
    print(f"and {ratio:.1f} times the coarsest (target: at most {MOST_RATIO}).\n")
    return agree and seconds[-1] < MOST_SECONDS and ratio <= MOST_RATIO


def by_terminals(network):
    print(f"At 1 ms, over {len(SEEDS)} draws\n{'Terminals':10}{'Median':>10}{'Slowest':>10}{'Rows':>7}")
    for count in TERMINALS:
        plans = [by_chains(with_terminals(network, count, STEPS["1 ms"], seed)) for seed in SEEDS]
        seconds = [plan.solve_seconds for plan in plans]
        rows = max(len(plan.flows) for plan in plans)
        print(f"{count:<10}{statistics.median(seconds):8.3f} s{max(seconds):8.3f} s{rows:7}", flush=True)


def main():
    network = sioux_falls()
    print(f"Sioux Falls, {VEHICLES:,} vehicles, 8 terminals; horizons in {network.time_unit}")
    meets_targets = by_step(network)
    by_terminals(network)
    return 0 if meets_targets else 1


if __name__ == "__main__":
    sys.exit(main())
