"""Every chart by name: when it has a meaning, and how to draw and save it."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure, FigureBase

from planner_app.charts import overview
from planner_app.charts.economics import draw_prices
from planner_app.charts.gantt import draw_main_timeline
from planner_app.charts.money import draw_bounds, draw_costs
from planner_app.charts.panels import draw_levels, draw_rates
from planner_app.charts.plan_map import draw_map
from planner_app.charts.progress_curve import draw_curve
from planner_app.charts.style import chart_style, save_figure
from planner_app.results.chart_list import full_height
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.review import Review

Draw = Callable[[FigureBase, Review, Palette], None]

DRAWINGS: dict[str, Draw] = {
    "overview": overview.draw_overview,
    "map": draw_map,
    "timeline": draw_main_timeline,
    "curve": draw_curve,
    "levels": draw_levels,
    "rates": draw_rates,
    "costs": draw_costs,
    "bounds": draw_bounds,
    "prices": draw_prices,
}
_INCHES = {"overview": overview.INCHES, "map": (10, 7.5), "timeline": (10, 6)}


def save_chart(path: Path, review: Review, draw: str | Draw) -> str:
    """Save the chart with that name, or one's own drawing. Gives a warning about fonts, or nothing."""
    with chart_style(review.problem) as fonts:
        name = draw if isinstance(draw, str) else "timeline"
        width, height = _INCHES.get(name, (9, 4.5))
        figure = Figure((width, max(height, full_height(review, name, width))), layout="constrained")
        (DRAWINGS[draw] if isinstance(draw, str) else draw)(figure, review, LIGHT)
        save_figure(path, figure)
    return fonts.warning
