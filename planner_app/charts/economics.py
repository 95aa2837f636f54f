"""The value of one unit by place and time, and the cost of a plan against its length."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import FigureBase
from matplotlib.ticker import FuncFormatter

from planner_app.charts.style import inches_of, set_time_axis, shortened
from planner_app.results.focus import NOTHING, Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.ticks import time_ticks
from solver import Problem, Tradeoff
from solver.model import phrases
from solver.model.profile import value_at

_SAMPLES = 1500
_ROW_INCHES = 0.115
_MOST_LINES = 6
_NUMBERS = FuncFormatter(lambda value, _: phrases.number(value))


def draw_prices(figure: FigureBase, review: Review, palette: Palette, focus: Focus = NOTHING) -> None:
    """As lines for the selected places or a few in all, and otherwise as a band of colour for each."""
    problem, prices = review.problem, review.plan.prices
    places = [index for index, node in enumerate(problem.nodes) if node.id in prices]
    chosen = [place for place in focus.nodes if place in places]
    axes = figure.add_subplot()
    if chosen or len(places) <= _MOST_LINES:
        _draw_lines(axes, review, (chosen or places)[: len(palette.series)], palette)
    else:
        _draw_bands(figure, axes, review, places, palette)
    set_time_axis(axes, problem, review.end, titled=False)


def draw_tradeoff(figure: FigureBase, review: Review, palette: Palette, curve: Tradeoff) -> None:
    problem, plan, axes = review.problem, review.plan, figure.add_subplot()
    horizons, costs, bounds = np.array(curve.points).T
    axes.plot(
        horizons, costs, "o-", markersize=3.5, color=palette.departing, label="Cheapest plan of that length"
    )
    if np.any(bounds < costs):
        axes.plot(horizons, bounds, "--", color=palette.muted, linewidth=1, label="No plan costs less")
    if problem.task.budget is not None:
        axes.axhline(problem.task.budget, color=palette.alarm, linewidth=1, linestyle=":", label="Budget")
    if plan.is_complete:
        axes.plot(plan.horizon, plan.cost, "D", color=palette.series[1], markersize=5, label="This plan")
    first, last = axes.get_xlim()
    ticks = time_ticks(problem, max(first, 0), last, int(inches_of(figure)[0] / 0.8))
    axes.set_xticks([time for time, _ in ticks], [text for _, text in ticks])
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.set(xlabel="Finished by", ylabel=f"Cost ({problem.currency})" if problem.currency else "Cost")
    axes.legend()


def _value_title(problem: Problem) -> str:
    return f"{problem.currency or 'Value'} per {problem.amount_unit or 'unit'}"


def _times(review: Review) -> np.ndarray:
    return (np.arange(_SAMPLES) + 0.5) * review.end / _SAMPLES


def _draw_lines(axes: Axes, review: Review, places: list[int], palette: Palette) -> None:
    times = _times(review)
    lines = [
        axes.plot(
            times,
            value_at(review.plan.prices[review.problem.nodes[place].id], times),
            color=colour,
            linewidth=1.3,
        )[0]
        for place, colour in zip(places, palette.series, strict=False)
    ]
    axes.yaxis.set_major_formatter(_NUMBERS)
    axes.set_ylabel(_value_title(review.problem))
    names = [shortened(review.names.place(place), 110, 8) for place in places]
    axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_bands(figure: FigureBase, axes: Axes, review: Review, places: list[int], palette: Palette) -> None:
    """The dearest places on top. Where there are too many to name, every few are named."""
    times, nodes = _times(review), review.problem.nodes
    values = np.array([value_at(review.plan.prices[nodes[place].id], times) for place in places])
    order = np.argsort(-values.mean(axis=1), kind="stable")
    # Colours go by rank, so that one dear place or moment does not wash out the rest.
    levels = np.unique(np.quantile(values, np.linspace(0, 1, 33)).round(9))
    levels = levels if len(levels) > 1 else levels + np.array([-1, 1])
    colours = LinearSegmentedColormap.from_list("value", [palette.rule, *palette.loads])
    extent = (0, review.end, len(places) - 0.5, -0.5)
    image = axes.imshow(
        values[order],
        colours,
        aspect="auto",
        interpolation="nearest",
        norm=BoundaryNorm(levels, colours.N),
        extent=extent,
    )
    fitting = max(int((inches_of(figure)[1] - 0.3) / _ROW_INCHES), 1)
    rows = range(0, len(places), -(-len(places) // fitting))
    axes.set_yticks(rows, [shortened(review.names.place(places[order[row]]), 110, 7) for row in rows], size=7)
    axes.grid(False)
    key = figure.colorbar(
        image,
        ax=axes,
        pad=0.005,
        aspect=16,
        format="{x:.3g}",
        ticks=np.quantile(levels, np.linspace(0, 1, 5), method="nearest"),
    )
    key.minorticks_off()
    key.set_label(_value_title(review.problem))
    key.ax.spines["outline"].set_visible(False)
