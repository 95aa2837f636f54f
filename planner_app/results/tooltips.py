"""What a timeline says about the row and the bars under the pointer."""

import math

import numpy as np

from planner_app.results.review import Review
from planner_app.results.ticks import clock, clock_span
from planner_app.results.timeline import Kind, Timeline


def describe_row(review: Review, timeline: Timeline, row: int, near: tuple[float, float] | None) -> list[str]:
    """With the bars that meet the times `near`, the topmost first."""
    problem, lines = review.problem, [timeline.labels[row]]
    if timeline.grouping == "route" and (way := review.names.way(timeline.links.of(row), most=6)):
        lines.append(f"By way of {' → '.join(way)}")
    if math.isfinite(timeline.totals[row]) and math.isfinite(timeline.span_of(row)[0]):
        when = clock_span(problem, *timeline.span_of(row))
        lines.append(f"{review.counted_amount(timeline.totals[row])} in all, {when}")
    if near:
        bars = timeline.bars_of(row)
        bars = bars.where((bars.start <= near[1]) & (bars.end >= near[0]))
        for bar in np.unique(bars.kind, return_index=True)[1][::-1]:
            kind, start, end, amount = Kind(bars.kind[bar]), bars.start[bar], bars.end[bar], bars.amount[bar]
            when = clock(problem, start) if kind >= Kind.DEADLINE else clock_span(problem, start, end)
            lines.append(
                f"{timeline.legend[kind]} {when}"
                + (f": {review.counted_amount(amount)}" if amount > 0 else "")
            )
    return lines
