"""The most important rows of a timeline, for paper."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import FigureBase
from matplotlib.patches import Patch

from planner_app.charts.style import inches_of, set_time_axis, shortened, text_width
from planner_app.results.groupings import build_timeline, groupings
from planner_app.results.palette import Palette
from planner_app.results.review import Review
from planner_app.results.timeline import Bars, Kind, Timeline
from solver.model import Ints

ROW_INCHES = 0.2
MARGIN_INCHES = 0.85


def draw_main_timeline(figure: FigureBase, review: Review, palette: Palette) -> None:
    timeline = build_timeline(review, next(iter(groupings(review))))
    draw_timeline(figure, review, palette, timeline, timeline.ranking)


def draw_timeline(
    figure: FigureBase, review: Review, palette: Palette, timeline: Timeline, rows: Ints
) -> None:
    """As many of the rows as fit."""
    width, height = inches_of(figure)
    shown = rows[: max(int((height - MARGIN_INCHES) / ROW_INCHES + 0.01), 1)].tolist()
    axes = figure.subplots()
    for place, row in enumerate(shown):
        _draw_row(axes, review, palette, timeline.bars_of(row), place, width * 45 / timeline.end)
    axes.set_yticks(range(len(shown)), [shortened(timeline.labels[row], width * 24, 8) for row in shown])
    axes.tick_params(axis="y", labelcolor=palette.text)
    axes.set_ylim(max(len(shown), (height - MARGIN_INCHES) / (2.2 * ROW_INCHES)) - 0.5, -0.5)
    axes.grid(False, axis="y")
    set_time_axis(axes, review.problem, timeline.end)
    free_from = 0.0
    for event in timeline.events:
        axes.axvline(event.time, color=palette.alarm, linewidth=0.9, linestyle="--", zorder=0.9)
        room = text_width(event.label + "  ", 7) * timeline.end / (width * 45)
        left = min(max(event.time - room / 2, 0), timeline.end - room)
        if left >= free_from:
            axes.text(
                left + room / 2, -0.55, event.label, color=palette.alarm, size=7, ha="center", va="bottom"
            )
            free_from = left + room
    key = [Patch(label=word, **_fill(kind, palette)) for kind, word in timeline.legend.items()]
    if len(shown) < len(rows):
        key.append(Patch(alpha=0, label=f"The first {len(shown)} of {len(rows):,} rows"))
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), borderaxespad=0.1)


def _draw_row(
    axes: Axes, review: Review, palette: Palette, bars: Bars, place: int, points_per_time: float
) -> None:
    for kind in map(Kind, np.unique(bars.kind)):
        own = bars.where(bars.kind == kind)
        end = np.maximum(own.end, own.start + (2 if kind >= Kind.DEADLINE else 0.3) / points_per_time)
        x = np.column_stack([own.start, end, end, own.start])
        y = place + 0.5 - np.column_stack([own.low, own.low, own.high, own.high])
        axes.add_collection(PolyCollection(list(np.dstack([x, y])), **_fill(kind, palette)))
    for bar in np.flatnonzero(bars.may_be_labelled & ((bars.end - bars.start) * points_per_time > 8)):
        text = review.counted(bars.amount[bar])
        if text_width(text, 6.5) + 3 < (bars.end[bar] - bars.start[bar]) * points_per_time:
            middle = (bars.start[bar] + bars.end[bar]) / 2, place + 0.5 - (bars.low[bar] + bars.high[bar]) / 2
            axes.text(*middle, text, size=6.5, color=palette.ground, ha="center", va="center_baseline")


def _fill(kind: Kind, palette: Palette) -> dict[str, Any]:
    if kind == Kind.CLOSED:
        return {"facecolor": "none", "edgecolor": kind.colour(palette), "hatch": "/////", "linewidth": 0}
    return {"facecolor": kind.colour(palette), "linewidth": 0}
