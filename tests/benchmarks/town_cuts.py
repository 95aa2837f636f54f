"""Seeded cuts of Imperial Valley's towns, with random curves, shelters, closures and steps, beside OR-Tools.

    python -m tests.benchmarks.town_cuts [FIRST_SEED] [COUNT] [--peer-above SECONDS] [--ratio RATIO]

It looks for a case that takes the peer over a second and us longer. So by default the peer runs only where
we need over a second, and is stopped once it has taken three times as long. Any range of seeds can be run
by itself. Needs the `benchmarks` extra.
"""

import argparse
import math
import random

from msgspec.structs import replace

import solver
from solver import ANY, Node, Profile
from solver.evacuation.warm_up import warm_up
from tests.benchmarks.cities import city, peer, timed


def town_cut(valley, seed):
    """The roads round a random home. Those that leave the cut end at exits, of which a few stay open."""
    pick = random.Random(seed)
    centre = pick.choice([node for node in valley.nodes if node.supply])
    nearest = sorted(valley.nodes, key=lambda node: _apart(node, centre))
    inside = {node.id: node for node in nearest[: round(200 * 12 ** pick.random())]}
    links = [link for link in valley.links if link.tail in inside and link.head in inside]
    ways_out = [link for link in valley.links if link.tail in inside and link.head not in inside]
    ways_out = sorted(ways_out, key=lambda link: -link.capacity * pick.uniform(1, 2))[: pick.randint(2, 10)]
    exits = [Node(head, demand=ANY) for head in dict.fromkeys(link.head for link in ways_out)]

    crowding, length = pick.uniform(0.5, 2), pick.choice([0, 30, 60, 90, 150, 240])
    vehicles = {name: round(node.supply * crowding) for name, node in inside.items() if node.supply}
    knots = [0, *sorted(pick.sample(range(1, length), pick.randint(1, 5))), length] if length else []
    weights = [pick.randint(1, 10) for _ in knots[1:]]
    curve = [
        (start, weight / sum(weights) / (end - start))
        for start, end, weight in zip(knots, knots[1:], weights, strict=False)
    ]
    shelters = pick.sample([name for name in inside if name not in vehicles], pick.choice([0, 1, 3, 6]))
    places = round(sum(vehicles.values()) * pick.uniform(0.05, 0.4) / max(len(shelters), 1))

    def peopled(node):
        count = vehicles.get(node.id, 0)
        node = replace(node, supply=0, demand=places if node.id in shelters else node.demand)
        if count and curve:
            return replace(
                node, inflow=Profile.steps([*((at, count * share) for at, share in curve), (length, 0)])
            )
        return replace(node, supply=count)

    links = _with_closures(pick, inside, links + ways_out) if pick.random() < 0.7 else links + ways_out
    nodes = (*map(peopled, inside.values()), *exits)
    return replace(valley, nodes=nodes, links=tuple(links), step=pick.choice([0.2, 0.25, 0.5, 1]))


def _with_closures(pick, inside, links):
    """A hazard spreads from one place. Behind it roads stay closed, or open again after a while."""
    origin = pick.choice(list(inside.values()))
    reached = sorted(inside, key=lambda name: _apart(inside[name], origin))
    reached = reached[: round(len(reached) * pick.uniform(0.01, 0.15))]
    start, spread, lasts = pick.randint(5, 90), pick.randint(0, 60), pick.choice([None, None, 20, 60])
    closes = {name: start + spread * place // len(reached) for place, name in enumerate(reached)}

    def closed(link):
        at = closes[link.tail]
        reopens = [(at + lasts, link.capacity)] if lasts else []
        return replace(link, capacity=Profile.steps([(0, link.capacity), (at, 0), *reopens]))

    return [closed(link) if link.tail in closes else link for link in links]


def _apart(node, other):
    return math.hypot((node.x - other.x) * math.cos(math.radians(node.y)), node.y - other.y)


def sweep(seeds, peer_above, ratio):
    valley, worst = city("imperial-valley"), (math.inf, None)
    warm_up()
    print(f"{'seed':>5}{'links':>7}{'steps':>7}{'stranded':>9}{'ours s':>8}{'peer s':>8}{'ratio':>7}")
    for seed in seeds:
        problem = town_cut(valley, seed)
        seconds, plan = timed(problem)
        assert solver.check_plan(problem, plan) == [], seed
        line = f"{seed:5}{len(problem.links):7}{plan.horizon / plan.step:7.0f}"
        line += f"{sum(plan.stranded.values()):9.0f}{seconds:8.2f}"
        if seconds > peer_above:
            theirs, moved = peer(problem, plan.horizon, ratio * seconds)
            assert moved is None or math.isclose(moved, plan.moved, rel_tol=1e-6), (seed, moved)
            line += f"{theirs:8.1f}{'>' if moved is None else '':>2}{theirs / seconds:5.1f}"
            worst = min(worst, (theirs / seconds, seed)) if theirs > 1 else worst
        print(line, flush=True)
    if worst[1] is not None:
        print(f"The worst is seed {worst[1]}, at {worst[0]:.2f} times the peer's speed.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", nargs="?", type=int, default=0)
    parser.add_argument("count", nargs="?", type=int, default=200)
    parser.add_argument("--peer-above", type=float, default=1, help="our seconds above which the peer runs")
    parser.add_argument("--ratio", type=float, default=3, help="at which the peer is stopped")
    options = parser.parse_args()
    sweep(range(options.first, options.first + options.count), options.peer_above, options.ratio)
