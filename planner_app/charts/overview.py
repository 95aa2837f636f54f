"""A whole plan in one picture: the headline, the map, the arrival curve and the timeline."""

import textwrap
from pathlib import Path

from matplotlib.figure import FigureBase

from planner_app.charts.catalogue import charts_for
from planner_app.charts.gantt import draw_main_timeline
from planner_app.charts.pictures import save_chart
from planner_app.charts.plan_map import draw_map
from planner_app.charts.progress_curve import draw_curve
from planner_app.charts.style import inches_of, text_width
from planner_app.results.explanation import explanation
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.summary import BEST_CASE, remarks, where_left
from planner_app.results.terms import is_evacuation
from planner_app.results.titles import title_of
from solver import Plan, Problem


def save_overview(path: Path, problem: Problem, plan: Plan) -> None:
    """As PNG, SVG or PDF, by the ending."""
    save_chart(path, Review(problem, plan), "overview")


def draw_overview(figure: FigureBase, review: Review, palette: Palette) -> None:
    problem, charts = review.problem, charts_for(review)
    grid = figure.add_gridspec(3, 2, height_ratios=(1.15, 3, 3.85), width_ratios=(7.4, 5.6))
    top, said = figure.add_subfigure(grid[0, :]), review.headline
    reason = (
        explanation(review)
        if review.plan.is_complete
        else (where_left(problem, review.plan) or " ".join(remarks(problem, review.plan)[:1]))
    )
    lines = [
        " ".join(filter(None, [said.aside, said.verdict, said.method, BEST_CASE * is_evacuation(problem)])),
        reason,
    ]
    top.text(
        0.008,
        0.9,
        textwrap.shorten(problem.name and title_of(problem), 150),
        size=10,
        color=palette.muted,
        va="top",
    )
    left = 0.008
    for text, tone, _ in (line for line in said.lines() if line.size != "small"):
        top.text(left, 0.72, text, size=17, weight="bold", color=palette.of_tone(tone), va="top")
        left += (text_width(text, 17, bold=True) + 24) / (72 * inches_of(figure)[0])
    top.text(0.008, 0.38, "\n".join(line[:215] for line in lines), size=8, va="top", linespacing=1.5)
    draw_map(figure.add_subfigure(grid[1:, 0] if "timeline" in charts else grid[1:, :]), review, palette)
    if "curve" in charts:
        draw_curve(figure.add_subfigure(grid[1, 1]), review, palette)
    if "timeline" in charts:
        draw_main_timeline(figure.add_subfigure(grid[2 if "curve" in charts else 1 :, 1]), review, palette)
