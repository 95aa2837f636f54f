"""The engine beside OR-Tools' maximum flow on the time-expanded network, told the best horizon.

    python -m tests.benchmarks.cities [PLACE ...] [--patience SECONDS] [--growth]

Times are processor seconds. Each solve runs in a process of its own, which gives its peak memory. The
peer's time leaves out building its network; ours is all of `solve`. A peer that runs out of patience is
stopped, and its ratio is then a lower bound. Needs the `benchmarks` extra.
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
from solver.evacuation.warm_up import warm_up
from solver.grid import UNLIMITED, build_grid
from solver.grid.expanded import holding_arcs, intake_arcs, link_arcs
from tests.support import SHARED

TARGETS = {
    "el-centro": 20,
    "el-centro-curve": 5,
    "el-centro-full": 3,
    "imperial-valley-full": 3,
    "philadelphia": 3,
    "chicago-sketch": 28,
    "gold-coast": 86,
    "chicago-regional": 49,
    "sydney": 12,
}
_HORIZONS = {"el-centro": 86, "el-centro-curve": 159.5, "el-centro-full": 159.5, "philadelphia": 64}


def city(name):
    return solver.problem_from_dict(json.loads((SHARED / f"benchmarks/{name}.json").read_text()))


def timed(problem):
    started = time.process_time()
    plan = solver.solve(problem)
    return time.process_time() - started, plan


def ours(problem, check=True):
    """The median seconds of up to five solves, the peak GB of the first, and its results."""
    peak, done = [0], threading.Event()

    def watch():
        while not done.wait(0.02):
            peak[0] = max(peak[0], psutil.Process().memory_info().rss)

    warm_up()
    threading.Thread(target=watch).start()
    first, plan = timed(problem)
    done.set()
    seconds = [first]
    while len(seconds) < 5 and sum(seconds) < 5:
        seconds.append(timed(problem)[0])
    assert not check or solver.check_plan(problem, plan) == []
    flows, exits = plan.flows, [node.id for node in problem.nodes if node.demand]
    is_arrival = np.isin([link.head for link in problem.links], exits)[flows.link]
    step_sum = flows.amount[is_arrival] @ ((flows.start + flows.end - 1) / 2 + flows.transit)[is_arrival]
    results = {"horizon": plan.horizon, "moved": plan.moved, "arrival_step_sum": step_sum, "rows": len(flows)}
    return statistics.median(seconds), peak[0] / 1e9, results


def peer(problem, horizon, patience):
    """Its seconds and the amount that it moves; or, if it had to be stopped, the seconds and None."""
    mine, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(target=_max_flow, args=(problem, horizon, theirs))
    process.start()
    theirs.close()
    started = mine.recv()
    while not mine.poll(0.1):
        if (spent := sum(psutil.Process(process.pid).cpu_times()[:2]) - started) > patience:
            process.kill()
            return spent, None
    return mine.recv()


def _max_flow(problem, horizon, pipe):
    from ortools.graph.python.max_flow import SimpleMaxFlow

    grid = build_grid(problem, problem.step or 1)
    steps, nodes = round(horizon / grid.step), grid.node_count
    source, sink = nodes * (steps + 1), nodes * (steps + 1) + 1
    appears = grid.inflow.dense(steps)
    in_time = np.flatnonzero(grid.release < steps)
    appears[in_time, grid.release[in_time]] += grid.supply[in_time]
    network, intake = SimpleMaxFlow(), intake_arcs(grid, steps)
    intake = intake._replace(head=np.where(grid.demand[intake.owner] < UNLIMITED, intake.head, sink))
    for arcs in (link_arcs(grid, steps), holding_arcs(grid, steps), intake):
        network.add_arcs_with_capacity(arcs.tail, arcs.head, np.minimum(arcs.upper, appears.sum()))
    places, shelters = np.flatnonzero(appears), np.flatnonzero((grid.demand > 0) & (grid.demand < UNLIMITED))
    network.add_arcs_with_capacity(0 * places + source, places, appears.ravel()[places])
    network.add_arcs_with_capacity(nodes * steps + shelters, 0 * shelters + sink, grid.demand[shelters])
    started = time.process_time()
    pipe.send(started)
    network.solve(source, sink)
    pipe.send((time.process_time() - started, grid.amount(network.optimal_flow())))


def apart(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def in_a_row(problem, copies):
    """So many copies of the city, each joined to the next by two-way roads at twenty junctions."""
    junctions = [node.id for node in problem.nodes if not (node.supply or node.inflow or node.demand)]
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


def compare(names, patience):
    expected = json.loads((SHARED / "benchmarks/expected.json").read_text())
    expected |= {name: {"horizon": horizon} for name, horizon in _HORIZONS.items()}
    print(
        f"{'place':22}{'horizon':>8}{'rows':>9}{'ours s':>8}{'GB':>6}{'peer s':>8}{'ratio':>8}{'target':>7}"
    )
    for name in names:
        problem = city(name)
        seconds, memory, results = apart(ours, problem)
        assert expected.get(name, {}).items() <= results.items(), results
        theirs, moved = peer(problem, results["horizon"], patience) if patience else (0, None)
        assert moved in (None, results["moved"]), moved
        ratio = f"{'>' if moved is None else ''}{theirs / seconds:.1f}"
        print(
            f"{name:22}{results['horizon']:8g}{results['rows']:9,}{seconds:8.2f}{memory:6.2f}"
            f"{theirs:8.1f}{ratio:>8}{TARGETS.get(name, ''):>7}",
            flush=True,
        )


def growth():
    base = city("el-centro-full")
    for title, problem in (
        ("el-centro-full", base),
        ("10 x links", in_a_row(base, 10)),
        ("10 x steps", replace(base, step=base.step / 10)),
    ):
        seconds, memory, _ = apart(ours, problem, False)
        print(f"{title:18}{seconds:8.2f} s{memory:6.2f} GB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*", default=list(TARGETS))
    parser.add_argument("--patience", type=float, default=600, help="seconds for the peer; 0 leaves it out")
    parser.add_argument("--growth", action="store_true", help="ten times the links and the steps instead")
    options = parser.parse_args()
    growth() if options.growth else compare(options.places, options.patience)
