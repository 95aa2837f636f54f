"""A project's full report: the plan, what wider roads would save, and its scenarios side by side."""

from pathlib import Path

from planner_app.project.project import Plans, Project
from planner_app.results.review import Review, widen_top_bottlenecks
from solver.progress import Report, ignore


def write_report(
    path: Path, review: Review, project: Project, plans: Plans, *, progress: Report = ignore
) -> str:
    """Gives a warning about fonts, or nothing."""
    from planner_app.charts.report import save_report
    from planner_app.study.clearance_table import report_tables

    review.widenings = review.widenings or widen_top_bottlenecks(review, progress=progress)
    return save_report(path, review, report_tables(project, plans), progress=progress)
