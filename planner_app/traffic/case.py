"""One run as a folder of files, which plain `sumo -c` runs to the same result."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from planner_app.traffic import network as roads
from planner_app.traffic.events import events
from planner_app.traffic.markup import element, write, write_options
from planner_app.traffic.sumo import Sumo
from planner_app.traffic.trips import Trips
from solver.junctions.posts import Post
from solver.progress import Progress, Report

CONFIG = "simulation.sumocfg"
ARRIVALS, LOADS, WARNINGS = "arrivals.xml", "roads.xml", "warnings.txt"
PERIOD = 120
"""Seconds over which queues are averaged, and after which an undirected driver thinks again."""

PATIENCE = 300
"""Seconds that a vehicle stands at the head of a lane before SUMO lifts it past the jam: its default."""

_STEP = re.compile(r"Step #([\d.]+).*TOT (\d+) ACT (\d+) BUF (\d+)")


class Case(NamedTuple):
    network: roads.Network
    trips: Trips
    posts: Sequence[Post]
    end: float  # the second at which whoever is still out counts as unfinished
    is_directed: bool
    is_mesoscopic: bool
    seed: int


def write_case(case: Case, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for stale in (roads.NET, ARRIVALS, LOADS, WARNINGS):
        (folder / stale).unlink(missing_ok=True)
    case.network.write(folder, case.posts, case.trips.turns)
    write(folder / "vehicles.rou.xml", "routes", case.trips.vehicles)
    loads = element("edgeData", {"id": "loads", "file": LOADS, "period": PERIOD, "excludeEmpty": True})
    write(
        folder / "events.add.xml", "additional", [*case.trips.places, *events(case.network, case.end), loads]
    )
    options: dict[str, object] = {
        "net-file": roads.NET,
        "route-files": "vehicles.rou.xml",
        "additional-files": "events.add.xml",
        "end": round(case.end),
        "seed": case.seed,
        # Under an order a side street may wait for an hour. Lifting it out would flatter the plan.
        "time-to-teleport": -1 if case.is_directed else PATIENCE,
        "time-to-teleport.disconnected": PATIENCE,
        "collision.action": "warn",  # By default two cars closer than 2.5 m are teleported apart.
        "ignore-route-errors": True,  # A route over a closed road is no error: its driver meets the closure.
        "tripinfo-output": ARRIVALS,
        "statistic-output": "statistics.xml",
        "step-log.period": 10,
        "error-log": WARNINGS,
    }
    if case.is_mesoscopic:
        options |= {"mesosim": True, "meso-junction-control": True, "meso-lane-queue": True}
    if not case.is_directed:
        rerouting = {"probability": 1, "period": PERIOD, "pre-period": PERIOD, "with-taz": True}
        rerouting |= {"adaptation-interval": 10, "adaptation-steps": 18}
        options |= {f"device.rerouting.{name}": value for name, value in rerouting.items()}
    write_options(folder / CONFIG, options)


def run_case(case: Case, folder: Path, sumo: Sumo, progress: Report) -> None:
    """Runs a case that has been written."""
    stage = "Simulating the plan" if case.is_directed else "Simulating no plan"

    def report_arrivals(line: str) -> None:
        step = _STEP.search(line)
        arrived = int(step[2]) - int(step[3]) if step else 0
        progress(Progress(stage, min(arrived / max(case.trips.driving, 1), 1) if step else None))

    sumo.run("netconvert", ["-c", roads.OPTIONS], folder, lambda _: progress(Progress("Building the roads")))
    sumo.run("sumo", ["-c", CONFIG], folder, report_arrivals)
