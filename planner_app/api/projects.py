"""Importing, loading and saving projects."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, cast

from planner_app import files
from planner_app.api import PathLike, log
from planner_app.api.results import Result
from planner_app.errors import InputError
from planner_app.formats.importing import Imported, ImportFailed, Request, run_import
from planner_app.formats.problem_file import is_problem_file
from planner_app.formats.sources import Account, Role, Source, Travel, warnings_of
from planner_app.project.editing.scenario_edits import find_scenario
from planner_app.project.plain import plain
from planner_app.project.project import Project, Solved
from solver import Problem
from solver.progress import Report, ignore

Paths = PathLike | Sequence[PathLike]


def import_network(
    *sources: PathLike | Project,
    nodes: Paths = (),
    people: Paths = (),
    shelters: Paths = (),
    zones: Paths = (),
    safe: Paths = (),
    departures: Paths = (),
    hazards: Paths = (),
    profiles: Paths = (),
    travel: Travel = "driving",
    persons_per_vehicle: float = 1,
    answers: Mapping[str, object] | None = None,
    progress: Report = ignore,
) -> Project:
    """A project from other programs' files, as `clearway import` makes it.

    The sources are files or folders. The first may be a project, or a project's file, to add to. `answers`
    correct the readers' guesses, as in {"length-unit": "ft", "people.count": "POP2020"}. Warnings and what
    is left out go to the logger "clearway" as warnings, and each guess as information.
    """
    roles: dict[Role, Paths] = {
        "nodes": nodes,
        "people": people,
        "shelters": shelters,
        "zones": zones,
        "safe": safe,
        "departures": departures,
        "hazards": hazards,
        "profiles": profiles,
    }
    request = import_request(sources, roles, travel, persons_per_vehicle, answers or {})
    try:
        imported = run_import(request, progress)
    except ImportFailed as failure:
        if question := open_question(failure.accounts):
            raise InputError('{} Give answers={{"{}": "{}"}}.'.format(failure, *question)) from None
        raise
    for warning in warnings_of(imported.accounts):
        log.warning("%s: Warning: %s", warning.source, warning.text)
    for account in imported.accounts:
        for kind, text, _ in (note for note in account.notes if note.kind != "Warning"):
            tell = log.warning if kind == "Left out" else log.info
            tell("%s: %s: %s", account.source.path.name, kind, text)
    for key in unused_answers(request, imported):
        log.warning('The answer "%s" was not needed.', key)
    return imported.project


def load(path: PathLike) -> Project:
    """A project (.clearway) or problem file (.json). `load_results` gives the plans that it holds."""
    return files.open_project(Path(path), validated=False)[0]


def load_results(path: PathLike) -> dict[str, Result]:
    """The plans saved in a project, by scenario. The base's is under ""."""
    project, plans = files.open_project(Path(path), validated=False)
    return {name: Result(project, name, solved.problem, solved.plan) for name, solved in plans.items()}


def save(project: Project | Problem, path: PathLike, *, results: Iterable[Result] = ()) -> None:
    """As a project (.clearway) with the results given, or its base as a problem file (.json)."""
    project = plain(project if isinstance(project, Project) else Project(project), only_for_numpy=True)
    plans = {find_scenario(project, each.scenario): Solved(each.problem, each.plan) for each in results}
    if plans and Path(path).suffix.lower() == files.PROBLEM_SUFFIX:
        raise InputError(f"{path}: a problem file holds no results; end the name in {files.PROJECT_SUFFIX}.")
    files.save_project(Path(path), project, plans)


def example(name: str = "town") -> Project:
    """One of the examples that come with Clearway, by the name of its file."""
    from planner_app.examples import list_examples

    paths = {each.path.stem: each.path for each in list_examples()}
    if name not in paths:
        raise InputError(f'There is no example "{name}". There are {", ".join(paths)}.')
    return load(paths[name])


def export_network(
    project: Project, path: PathLike, format: Literal["csv", "geojson", "gmns"] | None = None
) -> None:
    """The base problem as a folder of CSV or GMNS tables or, by default for that ending, as GeoJSON."""
    from planner_app.formats.networks.exchange.export import WRITERS

    is_geojson = Path(path).suffix.lower() == ".geojson"
    problem = plain(project.problem(), only_for_numpy=True)
    WRITERS[format or ("geojson" if is_geojson else "csv")](Path(path), problem)


def import_request(
    sources: Sequence[PathLike | Project],
    roles: Mapping[Role, Paths],
    travel: Travel,
    persons_per_vehicle: float,
    answers: Mapping[str, object],
) -> Request:
    if not 0 < persons_per_vehicle < 1e6:
        raise InputError("The persons per vehicle must be more than 0.")
    if travel not in ("driving", "walking"):
        raise InputError(f'travel must be "driving" or "walking"; not "{travel}".')
    first, project = next(iter(sources), None), None
    if isinstance(first, Project):
        project = first
    elif first and (Path(first).suffix.lower() == files.PROJECT_SUFFIX or is_problem_file(Path(first))):
        project = load(first)
    found = [Source(Path(cast(PathLike, path))) for path in sources[project is not None :]]
    for role, paths in roles.items():
        listed = paths if isinstance(paths, Sequence) and not isinstance(paths, str) else [paths]
        found += (Source(Path(path), role) for path in listed)
    typed = {key.strip().lower(): str(value) for key, value in answers.items()}
    return Request(tuple(found), travel, float(persons_per_vehicle), project, typed)


def open_question(accounts: Iterable[Account]) -> tuple[str, str] | None:
    """The key and the possible answers of the question at which an import stopped, if it was one."""
    for account, choice in ((each, choice) for each in accounts for choice in each.choices):
        if choice.key == "crs" and not choice.value:  # The other files have systems of their own.
            return f"{account.source.role}.crs", "EPSG:CODE"
        if not choice.value:
            return choice.key, "|".join(choice.options) or "VALUE"
        if (choice.key, choice.value) == ("bad-rows", "stop"):
            return choice.key, "skip"
    return None


def unused_answers(request: Request, imported: Imported) -> list[str]:
    asked = {
        key
        for account in imported.accounts
        for choice in account.choices
        for key in (choice.key, f"{account.source.role}.{choice.key}")
    }
    return [key for key in request.answers if key not in asked]
