"""The options by which `clearway solve` writes more than the two result files."""

import argparse
import sys
from pathlib import Path

from planner_app.api.results import Result
from planner_app.cli.progress import progress_bar
from planner_app.formats.result_exports import EXPORTS, export_chart


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("more to write in DIR")
    for flag, text in (
        *((f"--{name}", export.description) for name, export in EXPORTS.items()),
        ("--picture", "overview.png: the map, the arrival curve and the timeline"),
        ("--all", "all of the above that have a meaning for the plan"),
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


def write(arguments: argparse.Namespace, result: Result) -> None:
    asked = [name for name in EXPORTS if vars(arguments)[name.replace("-", "_")]]
    figures = [Path("overview.png")] * (arguments.all or arguments.picture) + arguments.figure
    if not (asked or figures):
        return
    from planner_app.formats.csv_cells import local_decimal_mark

    folder, warnings = arguments.out, []
    mark = {"point": ".", "comma": ","}.get(arguments.decimal) or local_decimal_mark()
    with progress_bar() as progress:
        for name, export in EXPORTS.items():
            if name in asked or (arguments.all and export.has_meaning(result.review)):
                warnings.append(
                    result.export(name, folder / export.file, decimal_mark=mark, progress=progress)
                )
    for figure in figures:
        if figure.stem in result.charts:
            warnings.append(export_chart(folder / figure, result.review, figure.stem))
        else:
            warnings.append(f"{figure} was not written: this plan has only {', '.join(result.charts)}.")
    for warning in filter(None, dict.fromkeys(warnings)):
        print(warning, file=sys.stderr)


def advice(arguments: argparse.Namespace, result: Result) -> list[str]:
    """Warnings about shelters and, where the outputs have needed it anyway, the latest order time."""
    if not result.project.areas and not arguments.tables:
        return []
    from planner_app.results.safety import order_advice

    latest = order_advice(result.review) if arguments.all or arguments.tables or arguments.report else ""
    return [text for text in (latest, *(each.text for each in result.review.warnings)) if text]


def _figure(text: str) -> Path:
    from planner_app.charts.catalogue import CHARTS, PICTURE_SUFFIXES

    name = Path(text)
    if text != name.name or name.stem not in CHARTS or name.suffix.lower() not in PICTURE_SUFFIXES:
        raise argparse.ArgumentTypeError(
            f"must be one of {', '.join(CHARTS)}, followed by .png, .svg or .pdf"
        )
    return name
