"""A chart as pixels, for the window."""

from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from planner_app.charts.catalogue import DRAWINGS
from planner_app.charts.panels import draw_levels, draw_rates
from planner_app.charts.progress_curve import draw_curve
from planner_app.charts.style import TIME_AXES, chart_style
from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review

_WITH_FOCUS = {"curve": draw_curve, "levels": draw_levels, "rates": draw_rates}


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
    review: Review, name: str, palette: Palette, focus: Focus, inches: tuple[float, float], dpi: float
) -> Raster:
    with chart_style(review.problem, palette):
        figure = Figure(inches, dpi, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        if name in _WITH_FOCUS:
            _WITH_FOCUS[name](figure, review, palette, focus)
        else:
            DRAWINGS[name](figure, review, palette)
        canvas.draw()
    plots = [(axes.get_position(), axes.get_xlim()[1]) for axes in figure.axes if axes.get_gid() == TIME_AXES]
    places = [TimeAxes(box.x0, 1 - box.y1, box.width, box.height, last) for box, last in plots]
    return Raster(np.array(canvas.buffer_rgba()), places)
