"""`clearway study`: scenarios and what-if studies without a window. This module holds the options."""

import argparse
from pathlib import Path
from typing import Any

from planner_app.cli.arguments import Commands, add_file_argument, number, whole_number


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "study",
        help="answer what-if questions: scenarios, contraflow, weakest links, sensitivity",
        description="Answer what-if questions by solving many cases, on all cores or on a Dask cluster.",
    )
    parser.set_defaults(run=run)
    kinds = parser.add_subparsers(dest="study", required=True, metavar="STUDY")
    _add_scenario_parser(kinds)

    compare = _add_study(kinds, "compare", "solve scenarios; give their key figures and the clearance table")
    compare.add_argument(
        "--scenario",
        action="append",
        default=[],
        metavar="NAME",
        help="one to compare; repeat it (default: all)",
    )
    compare.add_argument("--save", action="store_true", help="keep the new plans in the project")

    contraflow = _add_study(kinds, "contraflow", "advise which roads to reverse")
    contraflow.add_argument("--most", type=whole_number(1), metavar="N", help="reverse at most N roads")
    contraflow.add_argument(
        "--protect",
        action="append",
        default=[],
        metavar="ROAD",
        help="leave this road as it is: a link id, a name or a road class; repeat it",
    )
    contraflow.add_argument("--save-as", metavar="NAME", help="add the advice to the project as a scenario")

    weakest = _add_study(kinds, "weakest", "rank roads by what their loss would cost")
    weakest.add_argument(
        "--by",
        choices=("change", "stranded"),
        default="change",
        help="rank by the time or cost added (the default), or by the amount stranded",
    )

    sensitivity = _add_study(kinds, "sensitivity", "vary one input and follow the clearance time or cost")
    sensitivity.add_argument("--vary", choices=("population", "capacity", "speed", "delay"), required=True)
    sensitivity.add_argument(
        "--values",
        type=number(),
        nargs="+",
        metavar="VALUE",
        help="percentages (default: 50 to 150), or delays in the problem's time unit",
    )

    spread = _add_study(kinds, "spread", "draw uncertain inputs at random and give the spread")
    spread.add_argument("--draws", type=whole_number(1), default=100, metavar="N", help="default: 100")
    spread.add_argument("--seed", type=whole_number(0), default=1, metavar="N", help="default: 1")
    for name, default, what in (("population", 20, "each zone's population"), ("capacity", 10, "capacity")):
        text = f"{what} may be this much more or less (default: {default})"
        spread.add_argument(f"--{name}", type=number(most=100), default=default, metavar="PERCENT", help=text)
    spread.add_argument(
        "--delay", type=number(), default=0, metavar="TIME", help="departure is up to this late"
    )

    for each in (contraflow, weakest, sensitivity, spread):
        each.add_argument("--scenario", default="", metavar="NAME", help="study this scenario, not the base")


def run(arguments: argparse.Namespace) -> int:
    if arguments.study == "scenario":
        from planner_app.cli.study_scenarios import edit_scenarios

        return edit_scenarios(arguments)
    from planner_app.cli.study_runs import run_named_study

    return run_named_study(arguments)


def _add_study(kinds: Commands, name: str, purpose: str) -> argparse.ArgumentParser:
    parser = kinds.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
    add_file_argument(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the tables and pictures here")
    parser.add_argument(
        "--decimal", choices=("point", "comma"), help="write the tables for a spreadsheet that uses this mark"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--cores", type=whole_number(1), metavar="N", help="use N cores (default: all)")
    where.add_argument("--scheduler", default="", metavar="ADDRESS", help="run on this Dask cluster")
    return parser


def _add_scenario_parser(kinds: Commands) -> None:
    purpose = "list a project's scenarios, or create, change, copy, rename or delete one"
    parser = kinds.add_parser("scenario", help=purpose, description=f"{purpose.capitalize()}.")
    add = parser.add_argument
    add("file", type=Path, metavar="PROJECT")
    add("name", nargs="?", metavar="NAME", help="created if there is none; leave it out to list them")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--copy-of", metavar="OTHER", help="start from this scenario's changes")
    how.add_argument("--rename", metavar="NEW")
    how.add_argument("--delete", action="store_true")
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "--close", nargs="+", metavar=("ROAD", "FROM UNTIL"), help="a link id, a name or a road class", **many
    )
    add("--reopen", metavar="ROAD", help="undo its closures in this scenario", **many)
    add("--reverse", metavar="LINK", help="run this link the other way", **many)
    add("--population", type=number(), metavar="PERCENT")
    add("--zone", nargs=2, metavar=("ZONE", "PERCENT"), help="the population of one zone", **many)
    add("--delay", type=number(), metavar="TIME", help="everyone leaves this much later")
    add("--speed", type=number(least=1), metavar="PERCENT")
    add("--capacity", type=number(), metavar="PERCENT")
    add("--shelter", nargs=2, metavar=("NODE", "ROOM"), help='0 shuts it; "any" is an open exit', **many)
    add("--task", metavar="JSON", help='as in a problem file: {"kind": "deadline", "horizon": 90}; or "base"')
