"""Seeded problems in continuous time."""

import math
import random

from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, Profile, Task


def pipeline_system(seed, *, sloping=False, days=30, gap=1e-3):
    """10 fields, 24 tank farms, 16 junctions and 10 refineries, and 100 pipes with hourly tariffs."""
    rng, hours = random.Random(seed), 24 * days
    fields = [
        Node(
            f"field {n}",
            supply=20_000,
            inflow=rng.randrange(700, 1000, 50),
            storage=90_000,
            storage_cost=2e-4,
        )
        for n in range(10)
    ]
    tanks = [
        Node(
            f"tank {n}",
            supply=rng.randrange(0, 30_000, 1000),
            storage=rng.randrange(40_000, 120_000, 10_000),
            storage_cost=rng.randrange(1, 6) * 1e-4,
        )
        for n in range(24)
    ]
    middle = tanks + [Node(f"junction {n}", storage=0) for n in range(16)]
    rng.shuffle(middle)
    refineries = [
        Node(
            f"refinery {n}",
            supply=60_000,
            inflow=-rng.randrange(750, 1000, 50),
            storage=100_000,
            storage_cost=4e-4,
        )
        for n in range(10)
    ]
    layers = [fields, *(middle[first : first + 10] for first in range(0, 40, 10)), refineries]
    pairs = [(layers[depth][n], layers[depth + 1][n]) for depth in range(5) for n in range(10)]
    pairs += [
        (layers[depth][n], layers[depth + 1][(n + rng.randint(1, 3)) % 10])
        for depth in range(5)
        for n in range(10)
    ]
    markets = [
        [
            1 + 0.45 * math.sin((hour - 9 - shift) * math.pi / 12) + rng.uniform(-0.15, 0.15)
            for hour in range(hours)
        ]
        for shift in range(4)
    ]
    links = []
    for number, (tail, head) in enumerate(pairs):
        energy, market, capacity = rng.uniform(0.1, 0.4), rng.choice(markets), rng.randrange(1200, 2400, 100)
        tariff = Profile(
            tuple((hour, round(energy * price, 4)) for hour, price in enumerate(market)), sloping
        )
        stop = rng.randrange(24, hours - 24)
        outage = Profile.steps([(0, capacity), (stop, 0), (stop + 18, capacity)])
        links.append(
            Link(
                f"pipe {number}",
                tail.id,
                head.id,
                outage if number % 10 == 0 else capacity,
                rng.randint(2, 12),
                cost=tariff,
            )
        )
    task = Task("continuous-min-cost", "fill", horizon=hours, gap=gap)
    return Problem((*fields, *middle, *refineries), tuple(links), task, time_unit="h", amount_unit="bbl")


def random_problem(seed, gap=1e-4):
    """A small problem with whole-numbered times, in which any field may be in use. It may have no plan."""
    rng = random.Random(seed)
    horizon, count = rng.randint(5, 8), rng.randint(3, 5)

    def steps(values, chance=0.4):
        if rng.random() > chance:
            return rng.choice(values)
        return Profile.steps(
            (time, rng.choice(values)) for time in [0, *sorted(rng.sample(range(1, horizon), 2))]
        )

    def slopes(low, high):
        times = [0, *sorted(rng.choices(range(1, horizon + 1), k=rng.randint(1, 3)))]
        return Profile(tuple((time, rng.randint(low, high)) for time in times), is_linear=rng.random() < 0.7)

    def node(number):
        is_first, is_last = number == 0, number == count - 1
        return Node(
            str(number),
            supply=rng.choice([3, 5, 6, ANY] if is_first else [0, 0, 0, 0, 1]),
            release=rng.choice([0, 0, 0, 1]),
            demand=rng.choice([4, 6, 8, ANY] if is_last else [0, 0, 0, 0, 2 * (not is_first)]),
            deadline=rng.choice([math.inf, math.inf, horizon - 1]),
            inflow=Profile.steps([(rng.randint(1, 3), rng.choice([-0.3, 0.5])), (4, 0)])
            if rng.random() < 0.3
            else 0,
            storage=rng.choice(
                [math.inf, slopes(6, 9)] if is_first else [math.inf, slopes(0, 3), slopes(1, 3), 0]
            ),
            storage_cost=steps([0, 0, 0.2, 1]),
        )

    pairs = [(n, n + 1) for n in range(count - 1)] + [(0, count - 1)]
    pairs += [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(1, 3))]
    links = [
        Link(
            f"L{number}",
            str(tail),
            str(head),
            capacity=steps([0, 1, 1.5, 2, 2, 3]),
            transit=steps([0, 1, 1, 2], 0.25),
            min_flow=Profile.steps([(2, 0.25), (3, 0)]) if rng.random() < 0.1 else 0,
            cost=slopes(-1, 9),
        )
        for number, (tail, head) in enumerate(pairs)
    ]
    task = Task("continuous-min-cost", rng.choice(["clear", "fill"]), horizon=horizon, gap=gap)
    return Problem(tuple(map(node, range(count))), tuple(links), task, time_unit="h")


def continuous(nodes, links, horizon, **task):
    task = Task(**{"kind": "continuous-min-cost", "horizon": horizon, **task})
    return Problem(tuple(nodes), tuple(links), task, time_unit="h", amount_unit="bbl", currency="USD")


def with_task(problem, **changes):
    return replace(problem, task=replace(problem.task, **changes))


def awkward_loop():
    """Three ways between two tanks, whose transit times have no useful common divisor."""
    links = [
        Link(f"way {number}", "a", "b", 1, transit, cost=number)
        for number, transit in enumerate((7.310457, 11.742913, 5.000171))
    ]
    return continuous([Node("a", 0, 0, supply=100), Node("b", 100, 0, demand=ANY)], links, 72)


def in_other_units(problem, time, amount, cost):
    def scaled(record, **factors):
        fields = {}
        for name, factor in factors.items():
            old = getattr(record, name)
            is_profile = isinstance(old, Profile)
            fields[name] = (
                replace(old, points=tuple((t * time, v * factor) for t, v in old.points))
                if is_profile
                else old * factor
            )
        return replace(record, **fields)

    rate, times = amount / time, {"release": time, "deadline": time}
    amounts = {"supply": amount, "demand": amount, "storage": amount}
    return replace(
        problem,
        nodes=tuple(
            scaled(node, inflow=rate, storage_cost=cost / time, **amounts, **times) for node in problem.nodes
        ),
        links=tuple(
            scaled(link, capacity=rate, min_flow=rate, transit=time, cost=cost) for link in problem.links
        ),
        task=scaled(problem.task, horizon=time),
    )
