"""`clearway check`: holds a written plan against its problem."""

import argparse

from planner_app.cli.arguments import Commands, add_plan_argument, add_problem_arguments, read_problem
from solver import check_plan


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("check", help="name each rule that a plan breaks")
    add_problem_arguments(parser)
    add_plan_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from planner_app.formats.result_files import read_plan

    _, problem = read_problem(arguments)
    plan = read_plan(arguments.folder, problem)
    faults = check_plan(problem, plan)
    apart = ", but for the shortfalls that it lists" * bool(plan.shortfalls)
    print(*faults or [f"The plan keeps every rule{apart}. Its status is {plan.status}."], sep="\n")
    return 1 if faults else 0
