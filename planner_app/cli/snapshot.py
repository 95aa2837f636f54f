"""`clearway snapshot`: the earliest-arrival flow on one link at one time."""

import argparse
from pathlib import Path
from typing import Any


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "snapshot",
        help="give the earliest-arrival flow on one link at one time",
        description="Print the rate at which the earliest-arrival plan enters a link at a time.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="a problem file or a project")
    parser.add_argument("--link", required=True, metavar="ID", help="the link's id")
    parser.add_argument("--time", required=True, type=float, help="in the problem's time unit")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from planner_app.cli.progress import progress_bar
    from planner_app.files import open_project
    from solver import snapshot

    problem = open_project(arguments.file)[0].problem()
    with progress_bar() as report:
        rate = snapshot(problem, arguments.link, arguments.time, progress=report)
    print(" ".join(filter(None, [f"{rate:.12g}", problem.amount_unit, "per", problem.time_unit])))
    return 0
