"""What one junction passes in SUMO, when every approach has a queue: the figures behind the defaults.

Run with `python -m tests.benchmarks.lanes`, which takes about 20 seconds.
"""

import math
import tempfile
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from planner_app.traffic.case import Case, run_case, write_case
from planner_app.traffic.network import Network
from planner_app.traffic.outcome import Run, read_run
from planner_app.traffic.sumo import find_sumo
from planner_app.traffic.trips import undirected_trips
from solver import ANY, Link, Node, Problem, Profile
from solver.junctions.posts import Movement, Post
from solver.progress import ignore

WARM_UP, MINUTES, QUEUE = 2, 12, 2400


def passed(streams, *, speed=50, lanes=1, control="give-way", has_officer=False, is_wide=False):
    """Vehicles an hour. `streams` has those that come to turn by each angle, the main road first."""
    nodes, links = [Node("junction", 0, 0, control=control), Node("exit", 250, 0, demand=ANY)], []

    def road(tail, head, is_main):
        own = {"capacity": 20 if is_main else 10, "lanes": lanes if is_main else 1}
        return Link(tail, tail, head, transit=15 / speed, length=250, **own)

    for rank, (angle, rate) in enumerate(streams.items()):
        x, y = (250 * part(math.radians(180 - angle)) for part in (math.cos, math.sin))
        nodes.append(Node(str(angle), x, y, inflow=Profile.steps([(0, rate / 60), (MINUTES, 0)])))
        links.append(road(str(angle), "junction", rank == 0))
    movements = tuple(Movement(link.id, "junction", 1, 0) for link in links)
    links.append(road("junction", "exit", True))
    if is_wide:  # two-way streets, and a third arm
        nodes.append(Node("arm", -nodes[-1].x, -nodes[-1].y))
        links.append(road("arm", "junction", False))
        links += [replace(link, id=f"{link.id} back", tail=link.head, head=link.tail) for link in links]
    network = Network(Problem(tuple(nodes), tuple(links), time_unit="min", extra={"coordinate_unit": "m"}))
    posts = [Post("junction", 0, 0, movements)] * has_officer
    case = Case(network, undirected_trips(network), posts, 60 * MINUTES, False, False, 1)
    with tempfile.TemporaryDirectory() as folder:
        write_case(case, Path(folder))
        run_case(case, Path(folder), find_sumo(), ignore)
        arrivals = read_run(case, Path(folder), Run("no plan", np.zeros(0), 0), None).arrivals
    return np.count_nonzero(arrivals > WARM_UP) * 60 / (MINUTES - WARM_UP)


MERGE = {0: QUEUE, 90: QUEUE}
CASES = {
    **{f"Straight on at {speed} km/h": ({0: QUEUE}, {"speed": speed}) for speed in (15, 30, 50, 100)},
    **{f"Turning by {angle}°": ({angle: QUEUE}, {}) for angle in (-135, -90, 90, 135)},
    **{f"By {angle}°, two-way streets": ({angle: QUEUE}, {"is_wide": True}) for angle in (-135, -90, 90)},
    "Two lanes": ({0: 2 * QUEUE}, {"lanes": 2}),
    "A merge, with an officer": (MERGE, {"has_officer": True}),
    "The same onto two lanes": ({0: 2 * QUEUE, 90: 600}, {"has_officer": True, "lanes": 2}),
    **{
        f"{control}, to {rate} an hour": ({0: rate, -90: QUEUE}, {"control": control})
        for control in ("give-way", "stop")
        for rate in (300, 600, 900)
    },
    "all-way-stop, one approach": ({0: QUEUE}, {"control": "all-way-stop"}),
    "signal, two approaches": (MERGE, {"control": "signal"}),
}

if __name__ == "__main__":
    for name, (streams, options) in CASES.items():
        print(f"{name:32}{passed(streams, **options):7,.0f}", flush=True)
