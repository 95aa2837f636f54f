"""All that is handed out for an order, in one folder."""

from pathlib import Path

from planner_app.atomic import replacing, together
from planner_app.charts.order_pages import write_annex, write_notices
from planner_app.charts.report import save_pages
from planner_app.formats.result_geojson import write_order_geojson
from planner_app.formats.result_tables import write_some_tables
from planner_app.results.orders.records import order_tables
from planner_app.results.review import Review
from solver.model import phrases
from solver.progress import Report, ignore


def write_order(folder: Path, review: Review, decimal_mark: str = ".", *, progress: Report = ignore) -> str:
    """For the review of an order. Gives a warning about fonts, or nothing."""
    folder.mkdir(parents=True, exist_ok=True)
    with together():
        warnings = [
            save_pages(folder / f"{name}.pdf", review, [write], f"Writing the {name}", progress=progress)
            for name, write in (("notices", write_notices), ("annex", write_annex))
        ]
        with replacing(folder / "alerts.txt") as draft:
            draft.write_text(_alerts(review), encoding="utf-8")
        write_some_tables(folder, order_tables(review), decimal_mark, progress=progress)
        write_order_geojson(folder, review, progress=progress)
    return warnings[0]


def _alerts(review: Review) -> str:
    """Each on one line, under a line that says who gets it and when."""
    blocks = []
    for notice in review.briefing.notices:
        when = phrases.when(review.problem, notice.time, up=False)
        for letter, text in notice.alerts.items():
            blocks.append(f"To {notice.title}{letter and ', part '}{letter}, {when}:\n{text}\n")
    return "\n".join(blocks)
