"""`clearway round`: accepts the rounding of transit times that are too awkward to solve exactly."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from planner_app.cli.arguments import Commands, add_file_argument
from planner_app.errors import InputError
from planner_app.files import open_project, save_project
from solver.continuous.rounding import round_transits, rounding_to, suggest_rounding


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("round", help="round awkward transit times, for continuous time")
    add_file_argument(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="OTHER", help="the file to write")
    parser.add_argument(
        "--to",
        type=float,
        metavar="UNIT",
        help="round to multiples of this, in the problem's time unit, instead of what `solve` offered",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    project, plans = open_project(arguments.file)
    problem = project.problem()
    rounding = suggest_rounding(problem) if arguments.to is None else rounding_to(problem, arguments.to)
    if rounding is None:
        raise InputError(f"{arguments.file}: there is no rounding on offer; give --to to round all the same.")
    save_project(arguments.out, replace(project, base=round_transits(project.base, rounding.unit)), plans)
    print(rounding.describe(problem), f"Wrote {arguments.out}", sep="\n")
    return 0
