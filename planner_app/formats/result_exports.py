"""The exports of a plan. A row of `EXPORTS` is a menu entry, a `solve` flag and a `Result.export` name.

Each is one call that a worker process can run, and loads its libraries only then. It gives a warning, such
as one about fonts, or nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from planner_app.atomic import together
from planner_app.formats.result_files import write_results
from planner_app.project.project import Plans, Solved
from solver.model import Ints
from solver.progress import Report, ignore

if TYPE_CHECKING:
    from planner_app.results.review import Review
    from planner_app.results.timeline import Timeline


class Options(NamedTuple):
    plans: Plans  # of the review's project, to be set side by side
    decimal_mark: str = "."


class Export(NamedTuple):
    write: Callable[..., str | None]  # (path, review, options, *, progress)
    file: str  # its name in a folder of results; empty if it is given the folder
    description: str
    menu_text: str
    shortcut: str = ""
    has_meaning: Callable[[Review], object] = bool


def export_tables(folder: Path, review: Review, options: Options, *, progress: Report = ignore) -> str:
    """The tables for people, with the two files that `clearway check` reads."""
    from planner_app.formats.result_tables import write_tables

    with together():
        write_results(folder, review.problem, review.plan)
        left = [path.name for path in write_tables(folder, review, options.decimal_mark, progress=progress)]
    return f"Left as found, and not part of this plan: {', '.join(left)}." if left else ""


def export_geojson(folder: Path, review: Review, options: Options, *, progress: Report = ignore) -> None:
    from planner_app.formats.result_geojson import write_geojson

    with together():
        write_geojson(folder, review, progress=progress)


def export_report(path: Path, review: Review, options: Options, *, progress: Report = ignore) -> str:
    """With what wider links would save, and the project's scenarios side by side.

    The evacuation of a street map is reported as an order, with the plan as its bound.
    """
    from planner_app.charts.report import save_report
    from planner_app.results.orders.ordering import as_order, wants_order
    from planner_app.results.review import widen_top_bottlenecks
    from planner_app.study.clearance_table import report_tables

    if wants_order(review) and not review.simulated:
        review = as_order(review, progress=progress)
        options = options._replace(
            plans=options.plans | {review.scenario: Solved(review.problem, review.plan)}
        )
    review.widenings = review.widenings or widen_top_bottlenecks(review, progress=progress)
    tables = report_tables(review.project, options.plans) if review.project else []
    # One row of one scenario would only repeat the key figures.
    tables = [table for table in tables if len(table[2]) > 1 or len(options.plans) > 1]
    return save_report(path, review, tables, progress=progress)


def export_order(folder: Path, review: Review, options: Options, *, progress: Report = ignore) -> str:
    from planner_app.formats.order_files import write_order
    from planner_app.results.orders.ordering import as_order

    return write_order(folder, as_order(review, progress=progress), options.decimal_mark, progress=progress)


def _has_order(review: Review) -> bool:
    from planner_app.results.orders.ordering import wants_order

    return bool(review.plan.order) or wants_order(review)


def export_sheet(path: Path, review: Review, options: Options, *, progress: Report = ignore) -> str:
    from planner_app.charts.pumping_pages import operating_sheets
    from planner_app.charts.report import save_pages

    return save_pages(path, review, [operating_sheets], "Writing the operating sheet", progress=progress)


def _has_operations(review: Review) -> bool:
    from planner_app.results.pumping.sheets import has_operations

    return has_operations(review)


EXPORTS = {
    "report": Export(
        export_report,
        "report.pdf",
        "the report, which solves again to try one more lane on the bottlenecks",
        "Plan as a PDF &report…",
        "Ctrl+P",
    ),
    "order": Export(
        export_order,
        "",
        "an evacuation's notices, alerts and annex, with their tables and shapes",
        "&Order: notices, alerts and annex…",
        has_meaning=_has_order,
    ),
    "sheet": Export(
        export_sheet,
        "operating_sheet.pdf",
        "a pipeline's starts, stops and tank levels, with a page for each day",
        "Operating &sheet…",
        has_meaning=_has_operations,
    ),
    "tables": Export(
        export_tables,
        "",
        "CSV tables for people: routes, departures, link flows, arrivals, levels, jobs",
        "Plan as &CSV…",
        "Ctrl+E",
    ),
    "geojson": Export(export_geojson, "", "links.geojson and routes.geojson", "Plan as &GeoJSON…"),
}


def export_chart(path: Path, review: Review, name: str, *, progress: Report = ignore) -> str:
    from planner_app.charts.pictures import save_chart

    return save_chart(path, review, name)


def export_timeline(
    path: Path, review: Review, timeline: Timeline, rows: Ints, *, progress: Report = ignore
) -> str:
    from planner_app.charts.gantt import draw_timeline
    from planner_app.charts.pictures import save_chart

    return save_chart(path, review, "timeline", partial(draw_timeline, timeline=timeline, rows=rows))
