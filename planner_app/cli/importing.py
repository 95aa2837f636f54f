"""`clearway import`: a network, and what goes with it, from other programs' files."""

import argparse
import sys
from pathlib import Path

from planner_app import files
from planner_app.api.projects import import_request, open_question, unused_answers
from planner_app.cli.arguments import Commands
from planner_app.cli.progress import progress_bar
from planner_app.errors import InputError
from planner_app.formats.catalogue import TITLES
from planner_app.formats.importing import (
    Imported,
    ImportFailed,
    Request,
    run_import,
    summary,
    without_collection,
)
from planner_app.formats.sources import ATTACHMENTS, Account, Role, warnings_of
from solver.progress import Progress, Report

_ATTACHMENTS: dict[Role, str] = {
    "nodes": "the table of nodes, where it is not found beside the links",
    **{role: description for role, (_, description) in ATTACHMENTS.items()},
}


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "import",
        help="read a network from a map, GIS or table file",
        description=f"Read a network, with any people, zones, hazards and shelters. Formats: {TITLES}.",
    )
    parser.add_argument(
        "sources", metavar="SOURCE", nargs="+", type=Path, help="a file or a folder; or a project to add to"
    )
    parser.add_argument("--out", metavar="FILE", required=True, type=Path, help="a .clearway or .json file")
    parser.add_argument("--travel", choices=("driving", "walking"), default="driving")
    for role, text in _ATTACHMENTS.items():
        parser.add_argument(f"--{role}", metavar="FILE", type=Path, action="append", default=[], help=text)
    parser.add_argument("--persons-per-vehicle", metavar="N", type=float, default=1)
    parser.add_argument(
        "--set",
        metavar="[ROLE.]KEY=VALUE",
        action="append",
        default=[],
        help="correct a guess, as in length-unit=ft or people.count=POP2020",
    )
    parser.add_argument("--choices", action="store_true", help="list every guess that --set can correct")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.out.suffix.lower() not in (files.PROJECT_SUFFIX, files.PROBLEM_SUFFIX):
        raise InputError(
            f"{arguments.out}: the name must end in {files.PROJECT_SUFFIX} or {files.PROBLEM_SUFFIX}."
        )
    roles = {role: getattr(arguments, role) for role in _ATTACHMENTS}
    answers = dict(map(_answer, arguments.set))
    request = import_request(
        arguments.sources, roles, arguments.travel, arguments.persons_per_vehicle, answers
    )
    if any(source.path.resolve() == arguments.out.resolve() for source in request.sources):
        raise InputError(f"{arguments.out}: is also being imported; give --out another name.")
    with progress_bar() as report, without_collection():
        imported = _import(request, report)
        report(Progress(f"Writing {arguments.out.name}"))
        files.save_project(arguments.out, imported.project)
    for warning in warnings_of(imported.accounts):
        print(f"Warning: {warning.text} [{warning.source}]")
    for account in imported.accounts:
        _print(account, with_choices=arguments.choices)
    print(f"Wrote {arguments.out}: {summary(imported.project)}.")
    return 0


def _answer(setting: str) -> tuple[str, str]:
    key, equals, value = setting.partition("=")
    if not equals:
        raise InputError(f'--set needs KEY=VALUE, such as length-unit=ft; not "{setting}".')
    return key, value


def _import(request: Request, report: Report) -> Imported:
    try:
        imported = run_import(request, report)
    except ImportFailed as failure:
        question = open_question(failure.accounts)
        lead = "To go on without bad rows" if question == ("bad-rows", "skip") else "Option"
        raise InputError(
            f"{failure} {lead}: --set {'='.join(question)}" if question else str(failure)
        ) from None
    for key in unused_answers(request, imported):
        print(f"--set {key} was not needed. --choices lists what can be set.", file=sys.stderr)
    return imported


def _print(account: Account, *, with_choices: bool) -> None:
    print(f"{account.source.path.name} ({account.format}, {account.source.role})")
    for note in account.notes:
        if note.kind != "Warning":
            print(f"  {note.kind}: {note.text}")
    for choice in account.choices if with_choices else ():
        options = f"  ({', '.join(choice.options)})" if 0 < len(choice.options) < 10 else ""
        print(f"  --set {account.source.role}.{choice.key}={choice.value}{options}")
