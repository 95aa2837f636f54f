"""`clearway solve`: a problem in, a short summary and the result files out."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from planner_app.cli import solve_outputs
from planner_app.cli.arguments import Commands, add_problem_arguments, read_problem
from planner_app.cli.progress import announce, progress_bar
from planner_app.formats.result_files import write_results
from planner_app.project.project import Solved
from planner_app.results.summary import headline, remarks
from solver import Cancelled, Plan, Problem, Progress, solve
from solver.model import phrases


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("solve", help="find the best plan and write the result files")
    add_problem_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--step", type=float, help="the time grid, in the problem's time unit")
    parser.add_argument(
        "--method", metavar="NAME", help="force a method instead of the quickest that applies"
    )
    solve_outputs.add_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    project, problem = read_problem(arguments)
    if arguments.step is not None:
        problem = replace(problem, step=arguments.step)
    # Made first, so that a long solve is not lost to a folder that cannot be written.
    arguments.out.mkdir(parents=True, exist_ok=True)
    plan = _solve(problem, arguments.method)
    write_results(arguments.out, problem, plan)
    solve_outputs.write(arguments, project, Solved(problem, plan))
    head = headline(problem, plan)
    lines = [f"{head.title}: {head.value}", head.verdict, *remarks(problem, plan), head.method]
    print(*filter(None, lines), sep="\n")
    print(f"Results are in {arguments.out}")
    return 0 if plan.is_complete else 1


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
