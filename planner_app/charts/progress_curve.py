"""Departed and arrived over time, with the times by which 50, 90 and 100 % have arrived."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from planner_app.charts.style import set_amount_axis, set_time_axis
from planner_app.project.fields.jobs import counted_up, time_taken
from planner_app.results.focus import NOTHING, Focus
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.summary import amount_title
from planner_app.results.ticks import clock, whole_minutes

_LABEL_HEIGHTS = {50: 0.02, 90: 0.4, 100: 1.01}


def draw_curve(figure: FigureBase, review: Review, palette: Palette, focus: Focus = NOTHING) -> None:
    problem, terms, axes = review.problem, review.terms, figure.subplots()
    curves = (
        (review.departed, terms.departed, palette.departing),
        (review.arrived, terms.arrived, palette.arriving),
    )
    for curve, label, colour in curves:
        if curve.final:
            times, values = np.append(curve.times, review.end), np.append(curve.values, curve.final)
            is_arrivals = curve is review.arrived
            axes.plot(
                times, values, color=colour, label=label, linestyle="-" if is_arrivals else (0, (4, 1.5))
            )
            if is_arrivals:
                axes.fill_between(times, values, color=colour, alpha=0.1, linewidth=0)
    if (chosen := focus.routes(review.routes)).any():
        axes.plot(*review.routes.arrivals(chosen), color=palette.series[1], label="Selected")
    top = max(review.departed.final, review.everyone)
    if review.plan.stranded:
        axes.axhline(review.everyone, color=palette.alarm, linewidth=1, linestyle=":")
        left_out = f"{review.counted(counted_up(problem, review.everyone - review.arrived.final))} left out"
        axes.text(review.end, review.everyone * 1.02, left_out, color=palette.alarm, ha="right", va="bottom")
    if problem.task.traits.objective != "cost":
        _mark_milestones(axes, review, palette)
    set_time_axis(axes, problem, review.end)
    set_amount_axis(axes, amount_title(problem), top * (1.25 if review.plan.stranded else 1.16))
    if top:
        figure.legend(loc="outside upper center", ncols=3, borderaxespad=0.1)


def _mark_milestones(axes: Axes, review: Review, palette: Palette) -> None:
    for part, time in review.milestones.items():
        height = review.everyone * part / 100
        axes.plot(time, height, "o", color=palette.arriving, markersize=4.5, clip_on=False)
        axes.vlines(time, 0, height, color=palette.arriving, linewidth=0.7, linestyle=":")
        is_on_the_left = time > (0.33 if part == 100 else 0.7) * review.end
        by = whole_minutes(review.problem, time, review.end)[1]
        when = clock(review.problem, by) if review.problem.start else time_taken(review.problem, by)
        axes.annotate(
            (" " if part == 100 else "\n").join([f"{part} % by", when]),
            (time, review.everyone * _LABEL_HEIGHTS[part]),
            (-3 if is_on_the_left else 3, 4),
            textcoords="offset points",
            ha="right" if is_on_the_left else "left",
            bbox={"facecolor": palette.ground, "alpha": 0.7, "linewidth": 0, "pad": 0.8},
        )
