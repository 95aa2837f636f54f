"""`clearway tradeoff`: what each amount of time costs, as a table."""

import argparse
from pathlib import Path

from msgspec.structs import replace

from planner_app.cli.arguments import Commands, add_problem_arguments, read_problem, whole_number
from planner_app.cli.progress import progress_bar
from planner_app.errors import InputError
from solver import Problem, Tradeoff, tradeoff
from solver.model import phrases


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("tradeoff", help="find the least cost for each horizon")
    add_problem_arguments(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="CSV", help="the file for the curve")
    parser.add_argument(
        "--points", type=whole_number(2), default=20, metavar="N", help="the most points (default 20)"
    )
    parser.add_argument("--horizon", type=float, help="the longest horizon, in the problem's time unit")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from planner_app.formats.csv_cells import write_csv

    _require_target(arguments.out)
    _, problem = read_problem(arguments)
    if arguments.horizon is not None:
        problem = replace(problem, task=replace(problem.task, horizon=arguments.horizon))
    with progress_bar() as show:
        curve = tradeoff(problem, points=arguments.points, progress=show)
    print(*_table(problem, curve), *curve.notes, sep="\n")
    if not curve.points:
        return 1
    write_csv(arguments.out, ("horizon", "cost", "lower_bound"), curve.points)
    print(f"The curve is in {arguments.out}")
    return 0


def _require_target(path: Path) -> None:
    """Checked first, so that a long solve is not lost and a project is not overwritten by a slip."""
    if path.suffix.lower() != ".csv" or path.is_dir():
        raise InputError(f"{path}: the curve is written to a file whose name ends in .csv.")
    path.parent.mkdir(parents=True, exist_ok=True)


def _table(problem: Problem, curve: Tradeoff) -> list[str]:
    rows = [(phrases.duration(problem, p.horizon), phrases.money(problem, p.cost)) for p in curve.points]
    times, costs = (max((len(row[column]) for row in rows), default=0) for column in (0, 1))
    return [f"{time:>{times}}  {cost:>{costs}}" for time, cost in rows]
