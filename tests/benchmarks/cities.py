"""The engine beside OR-Tools' maximum flow on the time-expanded network, told the best horizon.

    python -m tests.benchmarks.cities [CITY ...] [--no-peer] [--growth]

Each solve runs in a process of its own, which gives its peak memory. The peer's time leaves out
building its network; ours is all of `solve_seconds`. Needs the `benchmarks` extra.
"""

import argparse
import json
import multiprocessing
import statistics
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
from msgspec.structs import replace

import solver
from solver.grid import build_grid
from solver.grid.expanded import holding_arcs, intake_arcs, link_arcs
from tests.support import SHARED

TARGETS = {"chicago-sketch": 15, "gold-coast": 80, "chicago-regional": 10, "sydney": 10}


def city(name):
    return solver.problem_from_dict(json.loads((SHARED / f"benchmarks/{name}.json").read_text()))


def ours(problem, check=True):
    """The median seconds of up to five solves, then the peak GB and the results of one before them."""
    peak, done = [0], threading.Event()

    def watch():
        while not done.wait(0.01):
            peak[0] = max(peak[0], psutil.Process().memory_info().rss)

    threading.Thread(target=watch).start()
    plan = solver.solve(problem, method="engine")
    done.set()
    seconds = []
    while len(seconds) < 5 and sum(seconds) < 30:
        seconds.append(solver.solve(problem, method="engine").solve_seconds)
    assert not check or solver.check_plan(problem, plan) == []
    flows, exits = plan.flows, [node.id for node in problem.nodes if node.demand]
    is_arrival = np.isin([link.head for link in problem.links], exits)[flows.link]
    step_sum = flows.amount[is_arrival] @ ((flows.start + flows.end - 1) / 2 + flows.transit)[is_arrival]
    results = {"horizon": plan.horizon, "moved": plan.moved, "arrival_step_sum": step_sum}
    return statistics.median(seconds), peak[0] / 1e9, results


def peer(problem, steps):
    from ortools.graph.python.max_flow import SimpleMaxFlow

    grid = build_grid(problem, 1)
    source, sink, everyone = grid.node_count * steps, grid.node_count * steps + 1, grid.supply.sum()
    network, sources, intake = SimpleMaxFlow(), np.flatnonzero(grid.supply), intake_arcs(grid, steps)
    for arcs in (
        link_arcs(grid, steps),
        holding_arcs(grid, steps),
        intake._replace(head=0 * intake.head + sink),
    ):
        network.add_arcs_with_capacity(arcs.tail, arcs.head, np.minimum(arcs.upper, everyone))
    network.add_arcs_with_capacity(0 * sources + source, sources * steps, grid.supply[sources])
    started = time.perf_counter()
    network.solve(source, sink)
    assert network.optimal_flow() == everyone
    return time.perf_counter() - started


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def with_finer_steps(problem, factor):
    return replace(problem, step=problem.step / factor)


def on_a_departure_curve(problem, steps):
    """Supply appears over so many steps, most of it in the middle half."""
    shares = ((0, 0.1), (0.25, 0.4), (0.75, 0.1), (1, 0))

    def spread(node):
        rates = [(part * steps, share * node.supply / (steps / 4)) for part, share in shares]
        return replace(node, supply=0, inflow=solver.Profile.steps(rates))

    return replace(problem, nodes=tuple(spread(node) if node.supply else node for node in problem.nodes))


def in_a_row(problem, copies):
    """So many copies of the city, each joined to the next by two-way roads at twenty junctions."""
    junctions = [node.id for node in problem.nodes if not node.supply and not node.demand]
    joins = junctions[:: len(junctions) // 20]
    nodes = [replace(node, id=f"{copy}/{node.id}") for copy in range(copies) for node in problem.nodes]
    links = [
        replace(link, id=f"{copy}/{link.id}", tail=f"{copy}/{link.tail}", head=f"{copy}/{link.head}")
        for copy in range(copies)
        for link in problem.links
    ]
    links += [
        solver.Link(f"{here}>{there}/{node}", f"{here}/{node}", f"{there}/{node}", 30, 5)
        for copy in range(copies - 1)
        for here, there in ((copy, copy + 1), (copy + 1, copy))
        for node in joins
    ]
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def compare(names, with_peer):
    expected = json.loads((SHARED / "benchmarks/expected.json").read_text())
    print(f"{'city':18}{'ours s':>8}{'GB':>6}{'peer s':>8}{'ratio':>7}{'target':>7}")
    for name in names:
        problem = city(name)
        seconds, memory, results = apart(ours, problem)
        assert expected[name].items() <= results.items(), results
        theirs = apart(peer, problem, expected[name]["horizon"]) if with_peer else float("nan")
        print(
            f"{name:18}{seconds:8.2f}{memory:6.2f}{theirs:8.1f}{theirs / seconds:7.1f}{TARGETS[name]:7}",
            flush=True,
        )


def growth():
    base = city("chicago-sketch")
    for title, problem in (
        ("chicago-sketch", base),
        ("10 x links", in_a_row(base, 10)),
        ("10 x steps", with_finer_steps(base, 10)),
        ("departure curve", on_a_departure_curve(base, 500)),
    ):
        seconds, memory, _ = apart(ours, problem, False)
        print(f"{title:18}{seconds:8.2f}{memory:6.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cities", nargs="*", default=list(TARGETS))
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--growth", action="store_true", help="ten times the links and the steps instead")
    options = parser.parse_args()
    growth() if options.growth else compare(options.cities, not options.no_peer)
