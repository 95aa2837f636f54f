"""`clearway export`: a network as other programs' files."""

import argparse
from pathlib import Path

from planner_app.api.projects import export_network, load
from planner_app.cli.arguments import Commands, add_file_argument
from planner_app.errors import InputError


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("export", help="write a project's network as CSV, GeoJSON or GMNS")
    add_file_argument(parser)
    parser.add_argument(
        "--out", metavar="PATH", required=True, type=Path, help="a folder, or a .geojson file"
    )
    parser.add_argument(
        "--format", choices=("csv", "geojson", "gmns"), help="csv unless PATH ends in .geojson"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.file.resolve() == arguments.out.resolve():
        raise InputError(f"{arguments.out}: is the file being exported; give --out another name.")
    project = load(arguments.file)
    export_network(project, arguments.out, arguments.format)
    problem = project.base
    print(f"Wrote {arguments.out}: {len(problem.nodes):,} nodes, {len(problem.links):,} links.")
    return 0
