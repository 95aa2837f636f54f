"""`clearway snapshot`: the earliest-arrival flow on one link at one time."""

import argparse

from planner_app.cli.arguments import Commands, add_problem_arguments, read_problem
from planner_app.cli.progress import progress_bar
from solver import snapshot


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "snapshot",
        help="give the earliest-arrival flow on one link at one time",
        description="Print the rate at which the earliest-arrival plan enters a link at a time.",
    )
    add_problem_arguments(parser)
    parser.add_argument("--link", required=True, metavar="ID", help="the link's id")
    parser.add_argument("--time", required=True, type=float, help="in the problem's time unit")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _, problem = read_problem(arguments)
    with progress_bar() as report:
        rate = snapshot(problem, arguments.link, arguments.time, progress=report)
    print(" ".join(filter(None, [f"{rate:.12g}", problem.amount_unit, "per", problem.time_unit])))
    return 0
