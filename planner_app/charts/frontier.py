"""Clearance time against the junctions that divide traffic."""

from matplotlib.figure import FigureBase

from planner_app.charts.style import TIME_AXES
from planner_app.project.fields.jobs import counted_up
from planner_app.results.palette import Palette
from solver import Problem
from solver.model import phrases
from solver.model.order import Point


def draw_frontier(
    figure: FigureBase, palette: Palette, problem: Problem, points: tuple[Point, ...], chosen: int
) -> None:
    """The points stand in columns of equal width, so that a click anywhere in one can take it."""
    axes, places, times = (
        figure.add_subplot(gid=TIME_AXES),
        [n + 0.5 for n in range(len(points))],
        [p.horizon for p in points],
    )
    axes.axhline(points[-1].horizon, color=palette.muted, linewidth=0.8, linestyle="--")
    axes.plot(places, times, color=palette.departing, linewidth=1.2)
    for number, (place, point) in enumerate(zip(places, points, strict=True)):
        left = counted_up(problem, point.stranded)
        colour = palette.alarm if left else palette.departing
        axes.plot(place, point.horizon, "X" if left else "o", color=colour, markersize=7)
        if number == chosen:
            axes.plot(place, point.horizon, "o", color=palette.text, markersize=14, fillstyle="none")
        words = phrases.duration(problem, point.horizon) + f"\n{phrases.number(left)} left behind" * bool(
            left
        )
        axes.annotate(
            words, (place, point.horizon), (0, 9), textcoords="offset points", ha="center", size=7.5
        )
    spread = max(max(times) - min(times), 0.05 * max(times), 1e-9)
    axes.set(xlim=(0, len(points)), ylim=(min(times) - 0.25 * spread, max(times) + 0.7 * spread), yticks=[])
    names = [f"{p.splits:,}" + " (no limit)" * (p.limit is None) for p in points]
    axes.set_xticks(places, names)
    axes.set(xlabel="Junctions that divide traffic", ylabel="Clearance time")
    axes.grid(False)
