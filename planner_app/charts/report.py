"""The PDF report, for someone who does not have the application."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import FigureBase

from planner_app.atomic import replacing
from planner_app.charts import gantt, pumping_pages
from planner_app.charts.catalogue import CHARTS, charts_for
from planner_app.charts.order_map import draw_order
from planner_app.charts.order_pages import write_notices, write_stages_and_cards
from planner_app.charts.pages import WIDTH, Pages
from planner_app.charts.plan_map import draw_destinations, draw_map, new_map
from planner_app.charts.safety_pages import safety_section, weak_points_section
from planner_app.charts.simulation import simulation_section
from planner_app.charts.style import chart_style
from planner_app.project.fields.jobs import is_pumped
from planner_app.project.geometry.shapes import bounds_of, geometry_of
from planner_app.results import summary
from planner_app.results.assumptions import assumptions
from planner_app.results.explanation import bottleneck_listing, explanation, explanation_title
from planner_app.results.groupings import build_timeline, groupings
from planner_app.results.instructions import Sheet, instruction_sheet, sheet_groups
from planner_app.results.key_figures import key_figures
from planner_app.results.palette import LIGHT
from planner_app.results.review import Review
from planner_app.results.safety import order_advice
from planner_app.results.small_plots import full_height
from planner_app.results.terms import is_evacuation
from planner_app.results.titles import title_of
from solver import Progress
from solver.model import phrases
from solver.progress import Report, ignore

ExtraTable = tuple[str, Sequence[str], Sequence[Sequence[str]]]
"""A title, a header and rows of text."""

Section = Callable[[Pages, Review], None]

_MOST_NOTICES = 12
_MOST_WARNINGS = 8
_MOST_TIMELINE_ROWS = 22
_MOST_STRANDED_ROWS = 15
_SIZES = {"large": 20, "medium": 14, "small": 10}


def save_report(
    path: Path, review: Review, extra_tables: Sequence[ExtraTable] = (), *, progress: Report = ignore
) -> str:
    """Gives a warning about fonts, or nothing. The gains from widening are those the review holds."""
    other_text = "".join(cell for name, header, rows in extra_tables for cell in chain([name], header, *rows))
    other_text += "".join(area.name + getattr(area, "source", "") for area in review.areas)
    other_text += "".join(review.import_warnings)
    sections: list[Section] = [
        _front,
        _order,
        _left_out,
        pumping_pages.overview,
        safety_section,
        _import_warnings,
        _explanation,
        simulation_section,
        _charts,
        partial(_tables, tables=extra_tables),
        weak_points_section,
        _assumptions,
        _sheets,
    ]
    return save_pages(path, review, sections, "Writing the report", other_text, progress=progress)


def save_pages(
    path: Path, review: Review, sections: list[Section], stage: str, other_text: str = "", *, progress: Report
) -> str:
    """A PDF of these sections. Gives a warning about fonts, or nothing."""
    title = title_of(review.problem)
    with (
        chart_style(review.problem, other_text=other_text) as fonts,
        replacing(path) as draft,
        PdfPages(draft, metadata={"Title": title, "Creator": "Clearway"}) as pdf,
    ):
        pages = Pages(pdf, f"{title} · Clearway, {phrases.date(datetime.now(), year=True)}", fonts.warning)
        for done, section in enumerate(sections):
            pages.on_new_page = partial(progress, Progress(stage, done / len(sections)))
            pages.on_new_page()
            section(pages, review)
        pages.close()
    return fonts.warning


def _front(pages: Pages, review: Review) -> None:
    problem, plan = review.problem, review.plan
    said = review.headline
    pages.paragraph(title_of(problem), 13, LIGHT.muted)
    for text, tone, size in said.lines():
        pages.paragraph(text, _SIZES[size], LIGHT.of_tone(tone), bold=size != "small")
    pages.paragraph(order_advice(review), 10, bold=True)
    pages.paragraph(" ".join([summary.BEST_CASE] * is_evacuation(problem) + summary.remarks(problem, plan)))
    for finding in review.warnings[:_MOST_WARNINGS]:
        pages.paragraph(finding.text, colour=LIGHT.of_tone("warning"), bullet=True)
    if count := len(review.import_warnings):
        pages.paragraph(
            f"Unresolved warnings about the data, listed below: {count}.",
            colour=LIGHT.of_tone("warning"),
            bold=True,
        )
    pages.tiles(
        [
            (figure.label, figure.text)
            for figure in key_figures(review)
            if not said.title.startswith(figure.label)
        ]
    )
    if not plan.order:
        pages.chart(partial(draw_map, review=review, palette=LIGHT), 320)


def _order(pages: Pages, review: Review) -> None:
    if review.plan.order:
        pages.heading("The order", keep=300)
        pages.paragraph(review.briefing.summary)
        pages.chart(partial(draw_order, review=review, palette=LIGHT), min(max(pages.room - 6, 250), 420))
        write_stages_and_cards(pages, review)
    if review.bound_figures:
        pages.heading("The bound: the best plan of all, which has too many routes to be given")
        pages.paragraph("; ".join(map(": ".join, review.bound_figures)) + ".", 8)


def _import_warnings(pages: Pages, review: Review) -> None:
    if review.import_warnings:
        pages.heading("Unresolved warnings about the data")
        for warning in review.import_warnings:
            pages.paragraph(warning, bullet=True)


def _explanation(pages: Pages, review: Review) -> None:
    if reason := explanation(review):
        pages.heading(explanation_title(review))
        pages.paragraph(reason)
        _, header, rows = bottleneck_listing(review)
        if rows:
            pages.table(header, rows)
        if rows and review.plan.order:
            pages.chart(partial(draw_map, review=review, palette=LIGHT), 270)


def _left_out(pages: Pages, review: Review) -> None:
    stranded = summary.stranded_listing(review.problem, review.plan)
    if not review.plan.shortfalls:
        pages.short_listing(stranded, _MOST_STRANDED_ROWS, "key_figures.csv")
    pages.listing(*summary.leg_listing(review.problem, review.plan))


def _tables(pages: Pages, review: Review, tables: Sequence[ExtraTable]) -> None:
    for table in tables:
        pages.listing(*table)


def _assumptions(pages: Pages, review: Review) -> None:
    assumed = list(filter(None, [*assumptions(review), pages.font_warning]))
    pages.heading("Assumptions", keep=20 * len(assumed))
    for sentence in assumed:
        pages.paragraph(sentence, bullet=True)


def _sheets(pages: Pages, review: Review) -> None:
    if is_pumped(review.problem):
        pumping_pages.operating_sheets(pages, review)
    elif not review.plan.order:
        for name, chosen in (sheet_groups(review) if review.plan.step else {}).items():
            _sheet(pages, review, instruction_sheet(review, name, chosen))
    elif (count := len(review.briefing.notices)) > _MOST_NOTICES:
        pages.paragraph(
            f"The {count:,} notices are in notices.pdf, which is written when the order is exported."
        )
    else:
        write_notices(pages, review)


def _charts(pages: Pages, review: Review) -> None:
    for name, title in charts_for(review).items():
        if name == "timeline":
            timeline = build_timeline(review, next(iter(groupings(review))))
            height = 72 * (
                gantt.MARGIN_INCHES + gantt.ROW_INCHES * min(len(timeline) + 1, _MOST_TIMELINE_ROWS)
            )
            pages.heading(f"Timeline by {timeline.title.lower()}", keep=height)
            pages.chart(
                partial(
                    gantt.draw_timeline,
                    review=review,
                    palette=LIGHT,
                    timeline=timeline,
                    rows=timeline.ranking,
                ),
                height,
            )
        elif least := CHARTS[name].report_height:
            height = min(max(72 * full_height(review, name, WIDTH / 72), least), 690)
            pages.heading(title, keep=height)
            pages.chart(partial(CHARTS[name].draw, review=review), height)


def _sheet(pages: Pages, review: Review, sheet: Sheet) -> None:
    pages.continued = ""
    pages.new_page()
    pages.continued = f"{sheet.title}, continued"
    pages.paragraph("Instruction sheet", 10, LIGHT.muted)
    pages.paragraph(sheet.title, 18, bold=True)
    pages.paragraph(sheet.lead, 10)
    pages.chart(partial(_draw_ways, review=review, sheet=sheet), 230)
    for listing in sheet.listings:
        pages.listing(*listing)


def _draw_ways(figure: FigureBase, review: Review, sheet: Sheet) -> None:
    routes, geometry = review.routes, geometry_of(review.problem)
    carried = routes.link_totals(len(review.problem.links), sheet.routes)
    links = np.flatnonzero(carried)
    chart = new_map(
        figure, review, LIGHT, bounds_of(geometry.points[np.repeat(carried > 0, np.diff(geometry.first))])
    )
    chart.lines(links, LIGHT.departing, 0.5 + 3.5 * carried[links] / carried.max())
    sources = np.unique(routes.source[sheet.routes])
    chart.marks(geometry.nodes[sources], LIGHT.source, "o", 8 if len(sources) == 1 else 3.5)
    draw_destinations(chart, review, np.unique(routes.destination[sheet.routes]))
    busiest = {review.problem.links[link].name: link for link in links[np.argsort(carried[links])].tolist()}
    busiest.pop("", None)
    for name in sorted(busiest, key=lambda name: -carried[busiest[name]])[:8]:
        chart.label(chart.geometry.middle_of(busiest[name]), name, LIGHT.muted, size=6.5, gap=3)
