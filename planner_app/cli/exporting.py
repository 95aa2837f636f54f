"""`clearway export`: a network as other programs' files."""

import argparse
from pathlib import Path

from planner_app.cli.arguments import Commands, add_file_argument
from planner_app.errors import InputError
from planner_app.files import open_project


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
    from planner_app.formats.networks.exchange.export import WRITERS

    if arguments.file.resolve() == arguments.out.resolve():
        raise InputError(f"{arguments.out}: is the file being exported; give --out another name.")
    problem = open_project(arguments.file, validated=False)[0].problem()
    is_geojson = arguments.out.suffix.lower() == ".geojson"
    WRITERS[arguments.format or ("geojson" if is_geojson else "csv")](arguments.out, problem)
    print(f"Wrote {arguments.out}: {len(problem.nodes):,} nodes, {len(problem.links):,} links.")
    return 0
