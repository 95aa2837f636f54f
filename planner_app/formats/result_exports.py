"""Each export of a plan as one call that a worker process can run.

Those that draw give a warning about fonts, or nothing, and load the charting library only when called.
"""

from functools import partial
from pathlib import Path

from planner_app.formats.result_files import write_results
from planner_app.formats.result_tables import write_tables
from planner_app.project.project import Plans, Project
from planner_app.results.review import Review, widen_top_bottlenecks
from planner_app.results.timeline import Timeline
from solver.model import Ints
from solver.progress import Report, ignore


def export_tables(folder: Path, review: Review, decimal_mark: str, *, progress: Report = ignore) -> None:
    """The tables for people, with the two files that `clearway check` reads."""
    write_results(folder, review.problem, review.plan)
    write_tables(folder, review, decimal_mark, progress=progress)


def export_report(
    path: Path, review: Review, project: Project, plans: Plans, *, progress: Report = ignore
) -> str:
    """With what wider links would save, and the project's scenarios side by side."""
    from planner_app.charts.report import save_report
    from planner_app.study.clearance_table import report_tables

    review.widenings = review.widenings or widen_top_bottlenecks(review, progress=progress)
    # One row of one scenario would only repeat the key figures.
    tables = [table for table in report_tables(project, plans) if len(table[2]) > 1 or len(plans) > 1]
    return save_report(path, review, tables, progress=progress)


def export_chart(path: Path, review: Review, name: str, *, progress: Report = ignore) -> str:
    from planner_app.charts.pictures import save_chart

    return save_chart(path, review, name)


def export_timeline(
    path: Path, review: Review, timeline: Timeline, rows: Ints, *, progress: Report = ignore
) -> str:
    from planner_app.charts.gantt import draw_timeline
    from planner_app.charts.pictures import save_chart

    return save_chart(path, review, "timeline", partial(draw_timeline, timeline=timeline, rows=rows))
