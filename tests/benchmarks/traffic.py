"""Orders in SUMO beside no plan, and what junctions add to a solve.

Run with `python -m tests.benchmarks.traffic`, which times the solves and drives Beatty in about a minute.
`--all` drives every town, with and without a plan, and takes half an hour; or name the towns to drive.
`--mesoscopic` is quicker, and `--plan-only` leaves out the case with no plan. Times are processor seconds
with the kernels loaded. Data is read from ../shared, or the folder in CLEARWAY_SHARED.
"""

import argparse
import os
import time
from functools import cache
from pathlib import Path

from msgspec.structs import replace

import clearway
from planner_app.examples import TOWN

SHARED = Path(os.environ.get("CLEARWAY_SHARED") or Path(__file__).parents[3] / "shared")
_VALLEY, _ALPS = "imperial/map.osm.pbf", "liechtenstein/liechtenstein-latest.osm.pbf"

# The map; the zone's west, south, east and north; and its invented vehicles.
CUTS = {
    "holtville": (_VALLEY, (-115.395, 32.803, -115.365, 32.822), 3000),
    "balzers": (_ALPS, (9.485, 47.057, 9.52, 47.078), 2500),
    "calipatria": (_VALLEY, (-115.53, 33.115, -115.50, 33.135), 2500),
    "schaan": (_ALPS, (9.495, 47.155, 9.525, 47.178), 3000),
    "monaco": ("monaco/monaco.osm.gz", (7.413, 43.729, 7.432, 43.745), 3000),
}
HELD_OUT = ("calipatria", "schaan", "monaco")  # They had no part in fitting the defaults.
_MARGIN = 0.02  # degrees of roads that are kept round a zone


@cache
def imported(file):
    return clearway.import_network(SHARED / "data" / "osm" / file)


def problem_of(name):
    if name not in CUTS:
        return clearway.load(TOWN if name == "town" else SHARED / "benchmarks" / f"{name}.json").problem()
    file, (west, south, east, north), vehicles = CUTS[name]
    project, outline = imported(file), ((west, south), (east, south), (east, north), (west, north))
    nodes = tuple(
        node
        for node in project.base.nodes
        if west - _MARGIN < node.x < east + _MARGIN and south - _MARGIN < node.y < north + _MARGIN
    )
    kept = {node.id for node in nodes}
    links = tuple(link for link in project.base.links if {link.tail, link.head} <= kept)
    zone = clearway.Zone(name, outline, population=vehicles, persons_per_vehicle=1)
    return replace(project, base=replace(project.base, nodes=nodes, links=links), zones=(zone,)).problem()


def solve_seconds(problem, junctions):
    started = time.process_time()
    clearway.solve(problem, junctions=junctions)
    return time.process_time() - started


def time_solves(names):
    print(f"{'Problem':18}{'Without':>9}{'With':>9}{'Ratio':>7}")
    for name in names:
        problem = problem_of(name)
        plain, limited = (min(solve_seconds(problem, on) for _ in range(3)) for on in (False, True))
        print(f"{name:18}{plain:9.2f}{limited:9.2f}{limited / plain:7.1f}", flush=True)


def worded(run):
    counts = [f"{run[word]} {word}" for word in ("unfinished", "teleported") if run[word]]
    return f"{run['last_arrival']:6.1f} {', '.join(counts):30}"


def drive(names, splits, *, mesoscopic, compare):
    print(f"{'Town':22}{'Splits':>7}{'Posts':>6}{'Planned':>9}  {'Simulated':37}No plan")
    for name in names:
        options = {"junctions": True, "splits": splits, "mesoscopic": mesoscopic, "compare": compare}
        figures = clearway.simulate(problem_of(name), **options).summary
        title, runs = name + " (held out)" * (name in HELD_OUT), "".join(map(worded, figures["runs"]))
        print(f"{title:22}{splits:7}{len(figures['posts']):6}{figures['planned']:9.1f}  {runs}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("towns", nargs="*")
    parser.add_argument("--splits", type=int, default=5)
    for flag in ("--all", "--mesoscopic", "--plan-only"):
        parser.add_argument(flag, action="store_true")
    given = parser.parse_args()
    if not given.towns:
        time_solves(["beatty", "town", "el-centro", *["imperial-valley"] * given.all])
    towns = given.towns or (["town", "beatty", *CUTS] if given.all else ["beatty"])
    drive(towns, given.splits, mesoscopic=given.mesoscopic, compare=not given.plan_only)
