"""A chart as pixels, for the window."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase
from numpy.typing import NDArray

from planner_app.charts.money import draw_bounds, draw_costs
from planner_app.charts.panels import draw_levels, draw_rates
from planner_app.charts.progress_curve import draw_curve
from planner_app.charts.style import TIME_AXES, chart_style
from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review

_Draw = Callable[[FigureBase, Review, Palette, Focus], None]
Chart = str | _Draw
"""The name of one of these, or a drawing of one's own."""

_CHARTS: dict[str, _Draw] = {
    "curve": draw_curve,
    "levels": draw_levels,
    "rates": draw_rates,
    "costs": lambda figure, review, palette, _: draw_costs(figure, review, palette),
    "bounds": lambda figure, review, palette, _: draw_bounds(figure, review, palette),
}


class TimeAxes(NamedTuple):
    """Where a plot over time lies, in parts of the picture from its top left. It starts at time 0."""

    left: float
    top: float
    width: float
    height: float
    last: float


class Raster(NamedTuple):
    pixels: NDArray[np.uint8]  # RGBA
    time_axes: list[TimeAxes]


def rasterise(
    review: Review, chart: Chart, palette: Palette, focus: Focus, inches: tuple[float, float], dpi: float
) -> Raster:
    with chart_style(review.problem, palette):
        figure = Figure(inches, dpi, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        (_CHARTS[chart] if isinstance(chart, str) else chart)(figure, review, palette, focus)
        canvas.draw()
    plots = [(axes.get_position(), axes.get_xlim()[1]) for axes in figure.axes if axes.get_gid() == TIME_AXES]
    places = [TimeAxes(box.x0, 1 - box.y1, box.width, box.height, last) for box, last in plots]
    return Raster(np.array(canvas.buffer_rgba()), places)
