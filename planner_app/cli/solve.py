"""`clearway solve`: a problem in, a short summary and the result files out."""

import argparse
import sys
from pathlib import Path
from typing import Any

from planner_app.api.results import Result, posed
from planner_app.atomic import together
from planner_app.cli import solve_outputs
from planner_app.cli.arguments import Commands, add_problem_arguments
from planner_app.cli.progress import announce, progress_bar
from planner_app.project.scenarios import BASE
from solver import Cancelled, Plan, Problem, Progress, solve
from solver.model import phrases
from solver.model.validation import validate

_TASK_OPTIONS: dict[str, dict[str, Any]] = {
    "horizon": {"type": float, "metavar": "TIME", "help": "in place of the task's"},
    "splits": {
        "type": int,
        "metavar": "N",
        "help": "make an order that divides traffic at N junctions at most",
    },
    "junctions": {
        "action": argparse.BooleanOptionalAction,
        "help": "give junctions and turns capacities of their own",
    },
    "fair": {
        "action": argparse.BooleanOptionalAction,
        "help": "share out fairly what cannot all be delivered",
    },
    "search": {"type": int, "metavar": "N", "help": "search N times as long for a better order"},
}
"""The fields of the task that an option sets, with what argparse needs."""


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("solve", help="find the best plan and write the result files")
    add_problem_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--step", type=float, help="the time grid, in the problem's time unit")
    parser.add_argument(
        "--method", metavar="NAME", help="force a method instead of the quickest that applies"
    )
    add_task_options(parser)
    solve_outputs.add_options(parser)
    parser.set_defaults(run=run)


def add_task_options(parser: argparse.ArgumentParser) -> None:
    for field, settings in _TASK_OPTIONS.items():
        parser.add_argument(f"--{field}", default=None, **settings)


def task_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {field: value for field in _TASK_OPTIONS if (value := vars(arguments)[field]) is not None}


def run(arguments: argparse.Namespace) -> int:
    task = task_options(arguments)
    project, scenario, problem = posed(arguments.file, arguments.scenario or BASE, arguments.step, **task)
    validate(problem)
    for warning in project.warnings:
        if warning.source != arguments.file.name:  # or else it was given as the file was read
            print(f"Warning: {warning.text} [{warning.source}]", file=sys.stderr)
    # Made first, so that a long solve is not lost to a folder that cannot be written.
    arguments.out.mkdir(parents=True, exist_ok=True)
    result = Result(project, scenario, problem, _solve(problem, arguments.method))
    with together():
        result.save_plan(arguments.out)
        solve_outputs.write(arguments, result)
    print(result, *solve_outputs.advice(arguments, result), f"Results are in {arguments.out}", sep="\n")
    return 0 if result.plan.is_complete else 1


def _solve(problem: Problem, method: str | None) -> Plan:
    """On Ctrl+C, the best plan so far, from a method that has one."""
    best: list[Plan] = []
    with progress_bar() as show:

        def watch(progress: Progress) -> None:
            if progress.plan is not None:
                best[:] = [progress.plan]
            if progress.estimate is not None:
                estimate = phrases.duration(problem, progress.estimate)
                announce(f"Estimate from a coarser grid: about {estimate}")
            show(progress)

        try:
            return solve(problem, method=method, progress=watch)
        except (KeyboardInterrupt, Cancelled):
            if not best:
                raise
            return best[0]
