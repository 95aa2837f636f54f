"""A chart as a file, or as pixels for the window."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, FigureBase
from numpy.typing import NDArray

from planner_app.charts.catalogue import CHARTS
from planner_app.charts.style import TIME_AXES, StyledFigure, chart_style, save_figure
from planner_app.results.focus import Focus
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.review import Review
from planner_app.results.small_plots import full_height
from solver import Problem

_Draw = Callable[[FigureBase, Review, Palette, Focus], None]
Chart = str | _Draw
"""The name of one of the catalogue's, or a drawing of one's own."""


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
    draw: Callable[..., object],
    arguments: tuple[object, ...],
    problem: Problem,
    other_text: str,
    palette: Palette,
    inches: tuple[float, float],
    dpi: float,
) -> Raster:
    with chart_style(problem, palette, other_text):
        figure = Figure(inches, dpi, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        draw(figure, palette, *arguments)
        canvas.draw()
    plots = [(axes.get_position(), axes.get_xlim()[1]) for axes in figure.axes if axes.get_gid() == TIME_AXES]
    places = [TimeAxes(box.x0, 1 - box.y1, box.width, box.height, last) for box, last in plots]
    return Raster(np.array(canvas.buffer_rgba()), places)


def chart_figure(review: Review, name: str, draw: Callable[..., None] | None = None) -> StyledFigure:
    """The chart of that name, or one's own drawing of its size."""
    with chart_style(review.problem):
        width, height = CHARTS[name].inches
        figure = StyledFigure(review.problem, (width, max(height, full_height(review, name, width))))
        (draw or CHARTS[name].draw)(figure, review, LIGHT)
    return figure


def save_chart(path: Path, review: Review, name: str, draw: Callable[..., None] | None = None) -> str:
    """Gives a warning about fonts, or nothing."""
    with chart_style(review.problem) as fonts:
        save_figure(path, chart_figure(review, name, draw))
    return fonts.warning
