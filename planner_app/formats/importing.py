"""The import, for the window and the command line alike: files in, a project and an account of them out."""

import gc
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, get_args

from msgspec.structs import replace

from planner_app.errors import InputError
from planner_app.formats.sources import Account, Reading, Role, Source, Travel, warnings_of
from planner_app.project.cautions import gravest_first
from planner_app.project.project import Project
from planner_app.project.roads import DRIVING, WALKING
from solver.model import phrases, total
from solver.progress import Report, ignore


class Request(NamedTuple):
    sources: tuple[Source, ...]
    travel: Travel = "driving"  # for a new network
    persons_per_vehicle: float = 1
    project: Project | None = None  # added to, unless a source is a network
    answers: Mapping[str, str] = {}  # for all sources, as `Reading.adopt` takes them


class Imported(NamedTuple):
    project: Project
    accounts: tuple[Account, ...]

    @property
    def has_network(self) -> bool:
        return any(account.source.role == "network" for account in self.accounts)


class ImportFailed(InputError):
    """Carries the choices met before the failure, since answering one of them may be the cure."""

    accounts: tuple[Account, ...] = ()


def run_import(request: Request, progress: Report = ignore) -> Imported:
    """Raises `ImportFailed`. Nothing is written, and the request's project is not changed."""
    from planner_app.formats.gathering import gathered, note_unread

    readings: list[Reading] = []
    try:
        readings = [Reading(source, request.travel, progress) for source in gathered(request.sources)]
        readings = _with_roles(request, readings, progress)
        with without_collection():
            project = _read_all(request, readings)
    except (InputError, OSError) as error:
        failure = ImportFailed(str(error))
        failure.accounts = tuple(reading.account() for reading in readings)
        raise failure from None
    note_unread(request.sources, readings)
    accounts = tuple(reading.account() for reading in readings)
    warnings = gravest_first([*project.warnings, *warnings_of(accounts)])
    return Imported(replace(project, warnings=warnings), accounts)


def summary(project: Project) -> str:
    """Such as "1,200 nodes, 2,900 links, 1 hazard, 4,502 people to move, 8 shelters or exits"."""
    problem = project.base
    supply = sum(total(node.supply) for node in problem.nodes)
    supply += sum(zone.vehicles for zone in project.zones if not zone.scenario)
    sinks = sum(bool(node.demand) for node in problem.nodes)
    sizes = {"node": len(problem.nodes), "link": len(problem.links)}
    areas = {"zone": project.zones, "hazard": project.hazards, "safe area": project.safe_areas}
    sizes |= {noun: len(each) for noun, each in areas.items() if each}
    parts = [f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in sizes.items()]
    parts += [f"{phrases.amount(problem, supply)} to move"] if 0 < supply < float("inf") else []
    parts += [f"{sinks:,} {'shelter or exit' if sinks == 1 else 'shelters or exits'}"] if sinks else []
    return ", ".join(parts)


@contextmanager
def without_collection() -> Iterator[None]:
    """Millions of small objects are made and none is in a cycle, so looking for cycles only wastes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _with_roles(request: Request, readings: list[Reading], progress: Report) -> list[Reading]:
    """In the order of reading. A file that was reached twice, as by its folder too, is read once."""
    from planner_app.formats import gathering, recognition

    distinct: dict[tuple[Path, Role, str], Reading] = {}
    for reading in readings:
        reading.adopt(request.answers)
        reading.role = reading.role or recognition.role_of(reading)
        layer = "" if reading.role == "network" else reading.source.answers.get("layer", "")
        distinct.setdefault((reading.path.resolve(), reading.role, layer), reading)
    readings = list(distinct.values())
    paths = {reading.role: reading.path for reading in readings}
    if "nodes" in paths and "network" not in paths:
        readings.append(
            Reading(Source(gathering.links_for(paths["nodes"]), "network"), request.travel, progress)
        )
    return sorted(readings, key=lambda reading: get_args(Role).index(reading.role))


def _read_all(request: Request, readings: list[Reading]) -> Project:
    from planner_app.formats import recognition

    networks = [reading for reading in readings if reading.role == "network"]
    if len(networks) > 1:
        names = phrases.listing([reading.path.name for reading in networks])
        raise InputError(f"{names}: each is a network, and only one can be imported at a time.")
    project = request.project
    for reading in readings:
        reading.adopt(request.answers)
        reading.companions = {each.role: each.path for each in readings if each.role}
        if reading.role == "network":
            project = _network(reading)
            continue
        reading.format = recognition.format_of(reading).title
        if project is None or not project.base.links:
            raise reading.error(f"was taken to hold {reading.role}, which need a network to go on; add one")
        if reading.role != "nodes":
            reading.travel = "walking" if project.base.amount_unit == "people" else "driving"
            reading.persons_per_vehicle = request.persons_per_vehicle
            module = import_module(f"planner_app.formats.attachments.{reading.role}")
            project = _with_occupancy(project, module.attach(reading, project), request.persons_per_vehicle)
    if project is None:
        raise InputError("There is nothing to import.")
    return project


def _with_occupancy(before: Project, after: Project, persons_per_vehicle: float) -> Project:
    """With the mean persons in a vehicle, over those who were on the nodes and those who have been added."""
    old, new = (sum(total(node.supply) for node in each.base.nodes) for each in (before, after))
    if not old < new < math.inf or after.base.amount_unit == "people":
        return after
    persons = old * before.persons_per_vehicle + (new - old) * persons_per_vehicle
    return replace(after, persons_per_vehicle=round(persons / new, 6))


def _network(reading: Reading) -> Project:
    from planner_app.formats import recognition

    found = recognition.network_format(reading)
    reading.format = found.title
    problem = found.network_module().read(reading)
    return Project(base=problem, road_classes=WALKING if problem.amount_unit == "people" else DRIVING)
