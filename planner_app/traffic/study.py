"""The runs of one simulation, as a study: the plan in traffic, and the case with no plan."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.study.tables import Table
from planner_app.study.workers import Failure, Workers
from planner_app.traffic import findings
from planner_app.traffic.case import Case, run_case, write_case
from planner_app.traffic.network import Network
from planner_app.traffic.outcome import Kind, Run, read_run
from planner_app.traffic.sumo import find_sumo
from planner_app.traffic.trips import planned_trips, undirected_trips
from solver import Plan, Problem
from solver.analysis.ledger import Ledger
from solver.analysis.routes import Routes, find_routes
from solver.junctions.posts import Post, find_posts
from solver.model import total
from solver.model.normal_form import without_repeats
from solver.model.problem import SECONDS_PER_UNIT
from solver.progress import Progress, Report, ignore

_MOST_VEHICLES = 2_000_000
_PATIENCE = {"simulated": 4, "no plan": 6}  # times the plan's time, and an hour more: when a run is stopped


class Simulation(NamedTuple):
    problem: Problem
    plan: Plan
    kinds: tuple[Kind, ...] = ("simulated", "no plan")
    is_mesoscopic: bool = False
    seeds: int = 1
    folder: Path | None = None  # keeps the files of the first kind's first seed

    def run(self, workers: Workers) -> Iterator[Run]:
        """The first seed runs here, where its progress can be followed, and the others on the workers."""
        check_simulable(self.problem)
        find_sumo()
        workers.progress(Progress("Finding routes"))
        routes = find_routes(self.problem, self.plan)
        is_directed = "simulated" in self.kinds
        posts = find_posts(self.problem, self.plan, routes, workers.progress) if is_directed else []
        setting = _Setting(self._replace(folder=None), routes, self._planned(posts))
        if is_directed:
            yield setting.planned
        for kind in self.kinds:
            yield _run(setting, (kind, 1), self.folder if kind == self.kinds[0] else None, workers.progress)
        others = [(kind, seed) for seed in range(2, self.seeds + 1) for kind in self.kinds]
        for _, run in workers.map("Simulating further seeds", _run, setting, others) if others else ():
            if isinstance(run, Failure):
                raise InputError(f"A simulation failed: {run.cause}.")
            yield run

    def headline(self, runs: Sequence[Run]) -> str:
        return " ".join(findings.verdict(self.problem, runs))

    def table(self, runs: Sequence[Run]) -> Table:
        return findings.table(self.problem, runs)

    def _planned(self, posts: list[Post]) -> Run:
        arrived = Ledger(self.problem, self.plan).delivered()
        everyone = round(arrived.final + sum(self.plan.stranded.values()))
        if everyone > _MOST_VEHICLES:
            raise InputError(
                f"There are {everyone:,} vehicles, and at most {_MOST_VEHICLES:,} can be simulated."
            )
        shares = np.linspace(0, arrived.final * (1 - 1e-9), round(arrived.final) + 1)[1:]
        return Run("planned", np.interp(shares, arrived.values, arrived.times), everyone, posts)


class Simulated(NamedTuple):
    """A simulation with its runs, for the report."""

    study: Simulation
    runs: Sequence[Run]


def check_simulable(problem: Problem) -> None:
    task, nodes = problem.task, problem.nodes
    obstacles = {
        "counts abstract steps, not seconds, minutes or hours": problem.time_unit == "step",
        "moves people on foot": problem.amount_unit.lower() in ("people", "persons"),
        "moves several commodities": bool(problem.commodities),
        "is not one of clearing an area": not task.traits.reads("junctions") or task.fills or task.moves_most,
        "has a supply without limit": any(total(node.supply) == np.inf for node in nodes),
        "has nodes without x and y": any(node.x is None for node in nodes),
        "has no roads": not problem.links,
    }
    for obstacle, applies in obstacles.items():
        if applies:
            raise InputError(f"Only an evacuation by road can be simulated, and this problem {obstacle}.")


class _Setting(NamedTuple):
    study: Simulation
    routes: Routes
    planned: Run


def _run(
    setting: _Setting, item: tuple[Kind, int], folder: Path | None = None, progress: Report = ignore
) -> Run:
    (study, routes, planned), (kind, seed) = setting, item
    progress(Progress("Writing the files"))
    network, sumo, is_directed = Network(_written_out(study)), find_sumo(), kind == "simulated"
    trips = (
        planned_trips(network, routes, len(planned.arrivals)) if is_directed else undirected_trips(network)
    )
    end = _PATIENCE[kind] * max(study.plan.horizon * network.seconds, trips.last) + 3600
    case = Case(
        network, trips, planned.posts if is_directed else (), end, is_directed, study.is_mesoscopic, seed
    )
    blank = planned._replace(kind=kind, posts=case.posts, seed=seed, version=sumo.version)
    with tempfile.TemporaryDirectory(prefix="clearway-sumo-") as scratch:
        write_case(case, where := folder or Path(scratch))
        run_case(case, where, sumo, progress)
        return read_run(case, where, blank, routes)


def _written_out(study: Simulation) -> Problem:
    """Roads that close again and again do so for as long as a run may last, whatever the task's horizon."""
    problem = study.problem
    until = (1 + max(_PATIENCE.values())) * study.plan.horizon + 3600 / SECONDS_PER_UNIT[problem.time_unit]
    links = without_repeats(replace(problem, task=replace(problem.task, horizon=until))).links
    return replace(without_repeats(problem, until), links=links) if problem.repeating else problem
