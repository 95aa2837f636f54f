"""Every chart by name. A row here offers it in the window, the report, `--figure` and `Result.plot`.

Asking which charts there are does not load the charting library.
"""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from planner_app.results.focus import NOTHING, Focus
from planner_app.results.groupings import groupings
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.review import Review
from planner_app.results.small_plots import priced_links
from planner_app.results.spending import cost_items

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


class Chart(NamedTuple):
    drawing: str  # a module of this package and its function
    title: str | Callable[[Review], str]
    has_meaning: Callable[[Review], object] = bool
    inches: tuple[float, float] = (9, 4.5)  # as a picture of its own
    report_height: float = 0  # in points; 0 leaves it out of the report's run of charts
    takes_focus: bool = False
    in_charts_tab: bool = True  # off where the window has a better place for it

    def draw(
        self, figure: "FigureBase", review: Review, palette: Palette = LIGHT, focus: Focus = NOTHING
    ) -> None:
        module, function = self.drawing.split(".")
        draw = getattr(import_module(f"planner_app.charts.{module}"), function)
        draw(figure, review, palette, *[focus] * self.takes_focus)


def _curve_title(review: Review) -> str:
    flows = f"{review.terms.departed} and {review.terms.arrived.lower()}"
    return "Jobs finished" if review.problem.task.traits.has_machines else flows


def _levels_title(review: Review) -> str:
    return f"{review.terms.tank if review.levels[0].is_tank else review.terms.shelter} levels"


CHARTS = {
    "overview": Chart("overview.draw_overview", "Overview", inches=(13, 8), in_charts_tab=False),
    "map": Chart("plan_map.draw_map", "Map", inches=(10, 7.5), in_charts_tab=False),
    "order": Chart(
        "order_map.draw_order",
        "Order",
        lambda review: review.plan.order,
        inches=(10, 7.5),
        in_charts_tab=False,
    ),
    "one-way-out": Chart(
        "safety_pages.draw_one_way_out",
        "Neighbourhoods with one way out",
        lambda review: review.one_way_out,
        inches=(10, 7.5),
        in_charts_tab=False,
    ),
    "curve": Chart(
        "progress_curve.draw_curve",
        _curve_title,
        lambda review: review.has_arrivals and not review.plan.shortfalls,
        report_height=185,
        takes_focus=True,
    ),
    "simulation": Chart("simulation.draw_arrivals", "In simulated traffic", lambda review: review.simulated),
    "queues": Chart(
        "simulation.draw_queues",
        "Queues beyond the plan",
        lambda review: review.simulated and "simulated" in review.simulated.study.kinds,
        inches=(10, 7.5),
        in_charts_tab=False,
    ),
    "timeline": Chart(
        "gantt.draw_main_timeline",
        "Timeline",
        lambda review: review.has_course and groupings(review),
        inches=(10, 6),
        in_charts_tab=False,
    ),
    "levels": Chart(
        "panels.draw_levels",
        _levels_title,
        lambda review: any(level.is_tank or level.peak for level in review.levels),
        report_height=125,
        takes_focus=True,
    ),
    "rates": Chart(
        "panels.draw_rates",
        "Rates and tariffs",
        lambda review: not review.plan.route and priced_links(review),
        report_height=125,
        takes_focus=True,
    ),
    "costs": Chart(
        "money.draw_costs",
        "Cost by kind",
        lambda review: not review.plan.route and cost_items(review),
        report_height=170,
    ),
    "bounds": Chart(
        "money.draw_bounds", "Bounds closing", lambda review: len(review.plan.bounds) > 1, report_height=160
    ),
    "prices": Chart(
        "economics.draw_prices",
        "Value by place and time",
        lambda review: review.plan.prices,
        report_height=230,
        takes_focus=True,
        in_charts_tab=False,
    ),
}


def charts_for(review: Review) -> dict[str, str]:
    """The names and titles of those that have a meaning for this plan."""
    return {
        name: chart.title if isinstance(chart.title, str) else chart.title(review)
        for name, chart in CHARTS.items()
        if chart.has_meaning(review)
    }
