"""Planned, simulated and undirected arrivals in one chart, the map of queues, and the report's section."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from planner_app.charts.base_map import BaseMap
from planner_app.charts.pages import Pages
from planner_app.charts.plan_map import key_line, key_mark, new_map
from planner_app.charts.style import set_amount_axis, set_time_axis
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.review import Review
from planner_app.results.summary import amount_title
from planner_app.traffic import findings
from planner_app.traffic.outcome import Run
from planner_app.traffic.posts import label
from solver import Problem
from solver.junctions.posts import Post
from solver.model import phrases

_MOST_NAMED = 4


def draw_runs(figure: FigureBase, palette: Palette, problem: Problem, runs: Sequence[Run]) -> None:
    axes, shown = figure.subplots(), findings.typical(runs)
    styles = {
        "planned": (palette.muted, (0, (4, 1.5))),
        "simulated": (palette.arriving, "-"),
        "no plan": (palette.series[1], (0, (5, 1.2, 1, 1.2))),
    }
    for run in runs:
        colour, dashes = styles[run.kind]
        if run is not shown[run.kind]:
            axes.plot(*run.curve, color=colour, linewidth=0.6, alpha=0.4)
            continue
        axes.plot(*run.curve, color=colour, linestyle=dashes, label=_key(problem, run))
        for part in (90, 100):
            if (time := run.time(part)) is not None:
                axes.plot(time, run.vehicles * part / 100, "o", color=colour, markersize=4, clip_on=False)
    everyone, end = max(run.vehicles for run in runs), max(run.last for run in runs)
    set_time_axis(axes, problem, 1.02 * end or 1, titled=axes.figure.bbox.height > 2.5 * axes.figure.dpi)
    set_amount_axis(axes, amount_title(problem), 1.08 * everyone)
    figure.legend(loc="outside lower left", borderaxespad=0.1, labelspacing=0.2, handlelength=2.4)


def _key(problem: Problem, run: Run) -> str:
    times = {part: run.time(part) for part in (90, 100)}
    parts = [
        f"{part} % by {phrases.minutes(problem, time)}" for part, time in times.items() if time is not None
    ]
    counts = {"unfinished": run.unfinished, "teleported": run.teleported}
    parts += [f"{count:,} {word}" for word, count in counts.items() if count]
    return f"{findings.TITLES[run.kind]}: {', '.join(parts)}"


def draw_arrivals(figure: FigureBase, review: Review, palette: Palette) -> None:
    assert review.simulated
    draw_runs(figure, palette, review.problem, review.simulated.runs)


def draw_queues(figure: FigureBase, review: Review, palette: Palette) -> None:
    assert review.simulated
    problem, runs = review.problem, review.simulated.runs
    chart, marked = new_map(figure, review, palette, key_inches=0.3), findings.queue_highlights(problem, runs)
    chart.lines(np.flatnonzero(review.usage.carried), palette.travelling, 0.8)
    key = [key_line(palette.travelling, "Used by the plan", linewidth=1)]
    for group in reversed(marked.groups):
        chart.lines(
            np.array([problem.link_index[link] for link in group.links]), group.colour, 0.6 * group.width
        )
        key.append(key_line(group.colour, f"Queue: {group.text}", linewidth=0.6 * group.width))
    key += draw_posts(chart, problem, runs[0].posts)
    streets = {problem.link(link).name: problem.link_index[link] for link in reversed(marked.notes)}
    for name in [name for name in dict.fromkeys(problem.link(link).name for link in marked.notes) if name][
        :_MOST_NAMED
    ]:
        chart.label(chart.geometry.middle_of(streets[name]), name, palette.muted)
    figure.legend(handles=key, loc="lower center", ncols=5, fontsize=7, borderaxespad=0.1)


def draw_posts(chart: BaseMap, problem: Problem, posts: Sequence[Post]) -> list[Line2D]:
    """Gives their entry in the key, if there are any."""
    if not posts:
        return []
    places = chart.geometry.nodes[[problem.node_index[post.node] for post in posts]]
    chart.marks(places, chart.palette.text, "s", 4.5)
    for rank, place in enumerate(places, 1):
        chart.label(place, label(rank), bold=True)
    return [key_mark(chart.palette.text, "s", "Control post")]


def simulation_section(pages: Pages, review: Review) -> None:
    if not review.simulated:
        return
    study, runs = review.simulated
    pages.heading("In simulated traffic", keep=260)
    pages.paragraph(study.headline(runs))
    pages.chart(partial(draw_arrivals, review=review, palette=LIGHT), 210)
    table = study.table(runs).for_people()
    pages.table([column.title for column in table.columns], table.texts())
    if run := findings.typical(runs).get("simulated"):
        pages.heading("Queues beyond the plan", keep=260 if run.queues else 20)
        if run.queues:
            pages.paragraph("Where vehicles still stood in a queue when the plan had them safe.")
            pages.chart(partial(draw_queues, review=review, palette=LIGHT), 250)
        else:
            pages.paragraph("There were none.")
    for sentence in findings.assumptions(runs, is_mesoscopic=study.is_mesoscopic):
        pages.paragraph(sentence, bullet=True)
