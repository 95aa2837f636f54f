"""`clearway simulate`: solves, and runs the plan in SUMO."""

import argparse
from pathlib import Path

from planner_app.api.simulation import simulate
from planner_app.cli.arguments import Commands, add_problem_arguments, whole_number
from planner_app.cli.progress import progress_bar
from planner_app.cli.solve import add_task_options, task_options
from planner_app.project.scenarios import BASE


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("simulate", help="solve, and try the plan in the traffic simulator SUMO")
    add_problem_arguments(parser)
    add = parser.add_argument
    add(
        "--out",
        type=Path,
        required=True,
        metavar="DIR",
        help="the folder for simulation.json and SUMO's files",
    )
    add_task_options(parser)
    add("--no-plan", action="store_true", help="run the case in which nobody is directed instead")
    add("--compare", action="store_true", help="run both, and say what the plan gains")
    add("--mesoscopic", action="store_true", help="a rougher model that is much quicker, for large towns")
    add("--seeds", type=whole_number(1), default=1, metavar="N", help="run N times, with other random draws")
    add("--cores", type=whole_number(1), metavar="N", help="for the further seeds; by default all")
    add("--scheduler", default="", metavar="ADDRESS", help="run the further seeds on this Dask cluster")
    add("--pictures", action="store_true", help="also write simulation.png and queues.png")
    add("--report", action="store_true", help="also write report.pdf, with a section on the simulation")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from planner_app.traffic.findings import assumptions

    names = ("out", "no_plan", "compare", "mesoscopic", "seeds", "cores", "scheduler")
    options = {name: getattr(arguments, name) for name in names} | task_options(arguments)
    with progress_bar() as show:
        simulation = simulate(arguments.file, arguments.scenario or BASE, progress=show, **options)
        result = simulation.result
        for name in ("simulation", "queues") if arguments.pictures else ():
            if name in result.charts:
                result.save_chart(arguments.out / f"{name}.png", name)
        if arguments.report:
            result.save_report(arguments.out / "report.pdf", progress=show)
    assumed = assumptions(simulation.simulated.runs, is_mesoscopic=arguments.mesoscopic)
    print(simulation, "", *assumed, f"Results are in {arguments.out}", sep="\n")
    return 1 if simulation.summary["unfinished"] else 0
