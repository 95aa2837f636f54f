"""`clearway improve`: proves a written plan the cheapest in continuous time, or shows a way to save."""

import argparse
from pathlib import Path

from planner_app.cli.arguments import Commands, add_plan_argument, add_problem_arguments, read_problem
from planner_app.cli.progress import progress_bar
from solver.continuous.optimality import cancel_cycle, check_optimality


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("improve", help="prove a plan the cheapest, or find changes that save")
    add_problem_arguments(parser)
    add_plan_argument(parser)
    parser.add_argument(
        "--out", type=Path, metavar="OTHER", help="write the plan, with the changes made, here"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from planner_app.formats.result_files import read_plan, write_results

    _, problem = read_problem(arguments)
    plan = read_plan(arguments.folder, problem)
    with progress_bar() as show:
        verdict = check_optimality(problem, plan, progress=show)
    print(verdict.describe(problem), *(f"  {change.describe(problem)}" for change in verdict.cycle), sep="\n")
    if arguments.out is not None:
        write_results(arguments.out, problem, cancel_cycle(problem, plan, verdict))
        print(f"Results are in {arguments.out}")
    return 0
