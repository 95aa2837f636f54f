"""How fast networks import, and whether each public sample then gives a plan that passes the checker.

python -m tests.benchmarks.imports [speed] [growth] [samples]
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from msgspec.structs import replace

import solver
from planner_app.formats.importing import Request, run_import
from planner_app.formats.networks.streets.connectivity import main_nodes
from planner_app.formats.sources import Source
from solver.reachability import Digraph
from tests.support import SHARED

DATA = SHARED / "data"
MOST_SECONDS = 5
MOST_GROWTH = 1.5  # in the time for each link, when there are nine times as many
COMMAND = "import sys; from planner_app.cli.main import main; sys.exit(main())"


def imported(path):
    return run_import(Request((Source(path),))).project.base


def verdict(is_met):
    return "met" if is_met else "MISSED"


def speed(scratch):
    print(f"`clearway import`, from starting Python to the written file (target: under {MOST_SECONDS} s)")
    results = []
    for name in ("tntp/Sydney", "osm/imperial"):
        for out in ("out.json", "out.clearway"):
            began = time.perf_counter()
            arguments = ["import", DATA / name, "--out", scratch / out]
            subprocess.run([sys.executable, "-c", COMMAND, *arguments], check=True, capture_output=True)
            seconds = time.perf_counter() - began
            results.append(seconds < MOST_SECONDS)
            print(f"  {name:14} to {out:13} {seconds:5.2f} s  {verdict(results[-1])}")
    return all(results)


def grid_files(side):
    """A square grid of streets in three formats."""
    place = {(x, y): (10 + x / 1000, 50 + y / 1000) for x in range(side) for y in range(side)}
    number = {key: at for at, key in enumerate(place, 1)}
    streets = [[(x, y) for x in range(side)] for y in range(side)]
    streets += [[key[::-1] for key in street] for street in streets]
    blocks = [street[at : at + 2] for street in streets for at in range(side - 1)]
    nodes = "".join(f'<node id="{number[key]}" lon="{x}" lat="{y}"/>' for key, (x, y) in place.items())
    ways = "".join(
        f'<way id="{at}"><nd ref="{number[a]}"/><nd ref="{number[b]}"/><tag k="highway" v="road"/></way>'
        for at, (a, b) in enumerate(blocks, 1)
    )
    lines = [{"type": "LineString", "coordinates": [place[key] for key in block]} for block in blocks]
    features = [{"type": "Feature", "geometry": line} for line in lines]
    return {
        "nodes.csv": "id,lon,lat\n" + "".join(f"{number[key]},{x},{y}\n" for key, (x, y) in place.items()),
        "links.csv": "from,to,oneway\n" + "".join(f"{number[a]},{number[b]},no\n" for a, b in blocks),
        "grid.osm": f'<osm version="0.6">{nodes}{ways}</osm>',
        "grid.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
    }


def growth(scratch):
    print(f"Microseconds of processor time for each link (target: at most {MOST_GROWTH} times as many)")
    costs = {name: [] for name in ("links.csv", "grid.osm", "grid.geojson")}
    for side in (5, 70, 210):  # The first only loads the libraries.
        for name, text in grid_files(side).items():
            (scratch / name).write_text(text)
        for name, own in costs.items():
            began = time.process_time()
            links = len(imported(scratch / name).links)
            own.append((links, (time.process_time() - began) / links * 1e6))
    results = []
    for name, (_, (few, small), (many, large)) in costs.items():
        results.append(large <= MOST_GROWTH * small)
        print(f"  {name:13} {small:4.0f} at {few:,} links, {large:4.0f} at {many:,}  {verdict(results[-1])}")
    return all(results)


def with_evacuation(problem):
    """Up to 2,000 vehicles around one junction, and three exits further out, unless it has its own."""
    if any(node.demand for node in problem.nodes):
        return problem
    graph = Digraph.ever_open(problem)
    main = np.flatnonzero(main_nodes(graph, "strong"))
    hops = graph.reversed().distances_to([main[len(main) // 2]], np.ones(len(graph.tail)))[main]
    near = main[np.argsort(hops, kind="stable")[: np.isfinite(hops).sum()]][:600].tolist()
    sources, exits = set(near[: max(len(near) // 6, 1)]), set(near[1:][-3:])
    nodes = (
        replace(node, supply=20 * (at in sources), demand=solver.ANY if at in exits else 0)
        for at, node in enumerate(problem.nodes)
    )
    return replace(problem, nodes=tuple(nodes))


def samples(_):
    print(f"{'Sample':42} {'Nodes':>7} {'Links':>7} {'Import':>8} {'Moved':>6} {'Cleared':>10}  Plan")
    results = []
    for folder in sorted(each for each in DATA.glob("*/*") if each.is_dir()):
        layers = sorted(folder.iterdir()) if folder.parent.name == "geojson" else [folder]
        for path in layers:
            began = time.perf_counter()
            problem = imported(path)
            name = path.relative_to(DATA).as_posix()[-42:]
            row = f"{name:42} {len(problem.nodes):7,} {len(problem.links):7,}"
            row += f" {time.perf_counter() - began:6.2f} s"
            if folder.parent.name == "pipelines":
                print(f"{row}  (no roads)")
                continue
            problem = with_evacuation(problem)
            plan = solver.solve(problem)
            faults = solver.check_plan(problem, plan)
            results.append(plan.status == "optimal" and not faults)
            outcome = f"{plan.status}, {faults[0] if faults else 'checked'}"
            print(f"{row} {plan.moved:6,.0f} {plan.horizon:6.1f} min  {outcome}", flush=True)
    return all(results)


def main():
    parts = {"speed": speed, "growth": growth, "samples": samples}
    if not DATA.is_dir():
        print(f"Without the public samples in {DATA}, only growth is measured.")
        parts = {"growth": growth}
    with tempfile.TemporaryDirectory() as scratch:
        results = [part(Path(scratch)) for name, part in parts.items() if name in (sys.argv[1:] or parts)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
