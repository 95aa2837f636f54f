"""The options by which `clearway solve` writes more than the two result files."""

import argparse
import sys
from pathlib import Path

from planner_app.project.project import Project, Solved


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("more to write in DIR")
    for flag, text in (
        ("--tables", "CSV tables for people: routes, departures, link flows, arrivals, levels, jobs"),
        ("--geojson", "links.geojson and routes.geojson"),
        ("--picture", "overview.png: the map, the arrival curve and the timeline"),
        ("--report", "report.pdf, which solves again to try one more lane on the bottlenecks"),
        ("--all", "the four above"),
    ):
        group.add_argument(flag, action="store_true", help=text)
    group.add_argument(
        "--figure",
        type=_figure,
        action="append",
        default=[],
        metavar="NAME.png|svg|pdf",
        help="a chart, such as map, curve or timeline; may be repeated",
    )
    group.add_argument(
        "--decimal", choices=("point", "comma"), help="the tables' decimal mark (default: this computer's)"
    )


def write(arguments: argparse.Namespace, project: Project, solved: Solved) -> None:
    wanted = {
        name for name in ("tables", "geojson", "picture", "report") if arguments.all or vars(arguments)[name]
    }
    figures = [Path("overview.png")] * ("picture" in wanted) + arguments.figure
    if not (wanted or figures):
        return
    from planner_app.charts.catalogue import charts_for
    from planner_app.cli.progress import progress_bar
    from planner_app.formats.result_exports import export_chart, export_report
    from planner_app.formats.result_geojson import write_geojson
    from planner_app.formats.result_tables import local_decimal_mark, write_tables
    from planner_app.project.scenarios import BASE
    from planner_app.results.review import Review

    review, folder, warnings = Review(solved.problem, solved.plan, project.background), arguments.out, []
    with progress_bar() as progress:
        if "report" in wanted:
            plans = {arguments.scenario or BASE: solved}
            warnings.append(export_report(folder / "report.pdf", review, project, plans, progress=progress))
        if "tables" in wanted:
            mark = {"point": ".", "comma": ","}.get(arguments.decimal) or local_decimal_mark()
            write_tables(folder, review, mark, progress=progress)
        if "geojson" in wanted:
            write_geojson(folder, review, progress=progress)
    for figure in figures:
        if figure.stem in charts_for(review):
            warnings.append(export_chart(folder / figure, review, figure.stem))
        else:
            warnings.append(f"{figure} was not written: this plan has only {', '.join(charts_for(review))}.")
    for warning in filter(None, dict.fromkeys(warnings)):
        print(warning, file=sys.stderr)


def _figure(text: str) -> Path:
    from planner_app.charts.catalogue import CHARTS, PICTURE_SUFFIXES

    name = Path(text)
    if text != name.name or name.stem not in CHARTS or name.suffix.lower() not in PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(
            f"must be one of {', '.join(CHARTS)}, followed by .png, .svg or .pdf"
        )
    return name
