"""`clearway convert`: a problem file to a project, and back."""

import argparse
from pathlib import Path

from planner_app.cli.arguments import Commands, add_file_argument
from planner_app.files import PROBLEM_SUFFIX, open_project, save_project


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("convert", help="turn a problem file into a project, or back")
    add_file_argument(parser)
    parser.add_argument(
        "other", type=Path, metavar="OTHER", help="the file to write; its ending gives its kind"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    project, plans = open_project(arguments.file)
    save_project(arguments.other, project, plans)
    print(f"Wrote {arguments.other}")
    if arguments.other.suffix.lower() == PROBLEM_SUFFIX:
        if project.zones or project.hazards:
            print("Zones and hazards are written as the supplies, exits and closures that they make.")
        if project.scenarios or plans:
            print("Scenarios and plans stay in the project; a problem file holds the base problem.")
    return 0
