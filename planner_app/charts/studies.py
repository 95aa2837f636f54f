"""The charts and maps of studies: curves overlaid, a sweep, a spread, and highlighted roads."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from planner_app.charts.base_map import BaseMap
from planner_app.charts.style import (
    StyledFigure,
    chart_style,
    set_amount_axis,
    set_time_axis,
    shortened,
)
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.summary import amount_title
from planner_app.study import highlights, tables
from planner_app.study.comparison import Case, Comparison
from planner_app.study.reversals import Contraflow
from planner_app.study.sensitivity import (
    Sensitivity,
    Spread,
    Trial,
    parameter_column,
    percentiles,
    with_plans,
)
from planner_app.study.weakest import WeakestLinks
from solver import Problem
from solver.model import phrases

Charted = Comparison | Sensitivity | Spread

_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (5, 1.2, 1, 1.2)), (0, (2, 2)))


def draw_study(figure: FigureBase, study: Charted, findings: Sequence[Any], palette: Palette) -> None:
    axes = figure.subplots()
    if isinstance(study, Comparison):
        _draw_arrivals(axes, study.cases(findings), palette)
    elif isinstance(study, Sensitivity):
        _draw_sweep(axes, study, findings, palette)
    else:
        _draw_spread(axes, study, findings, palette)


def wording_of(study: Charted | Contraflow | WeakestLinks) -> tuple[Problem, str]:
    """What `chart_style` needs to choose its fonts."""
    return (
        (study.project.base, "".join(study.names)) if isinstance(study, Comparison) else (study.problem, "")
    )


def study_figures(study: Any, findings: Sequence[Any]) -> list[tuple[str, StyledFigure]]:
    """Its chart and its maps, each with what sets its file's name apart."""
    (problem, other_text), figures = wording_of(study), []
    with chart_style(problem, LIGHT, other_text):
        if isinstance(study, Charted):
            figures.append(("", figure := StyledFigure(problem, (8, 4.5), other_text)))
            draw_study(figure, study, findings, LIGHT)
        return figures + [
            (ending, _map_figure(marked, other_text)) for ending, marked in _maps(study, findings)
        ]


def _maps(study: Any, findings: Sequence[Any]) -> Iterator[tuple[str, highlights.Highlights]]:
    if isinstance(study, WeakestLinks):
        yield "", highlights.loss_highlights(study.problem, findings)
    elif isinstance(study, Contraflow):
        yield "", highlights.advice_highlights(study.problem, findings[-1], study.protected)
    elif isinstance(study, Comparison):
        cases = study.cases(findings)
        for number, case in enumerate(cases[1:], 2):
            yield f"-map-{number}", highlights.difference_highlights(case, cases[0])


def _map_figure(marked: highlights.Highlights, other_text: str) -> StyledFigure:
    figure = StyledFigure(marked.problem, (10, 7), other_text)
    chart, key = BaseMap(figure.add_axes((0.01, 0.08, 0.98, 0.86)), marked.problem, LIGHT), list[Line2D]()
    for group in reversed(marked.groups):
        links = np.array([marked.problem.link_index[link] for link in group.links])
        chart.lines(links, group.colour, 0.6 * group.width, dashed=group.is_dashed)
        style = {"color": group.colour, "linewidth": 0.6 * group.width, "label": group.text}
        key.insert(0, Line2D([], [], linestyle=":" if group.is_dashed else "-", **style))  # type: ignore[arg-type]
    figure.text(0.01, 0.96, marked.title, size=12, weight="bold")
    figure.legend(handles=key, loc="lower center", ncols=3)
    return figure


def _draw_arrivals(axes: Axes, cases: Sequence[Case], palette: Palette) -> None:
    if not cases:
        return
    problem, end = cases[0].solved.problem, max(case.arrivals.times[-1] for case in cases) or 1
    lines = []
    for case, colour, dashes in zip(cases, cycle(palette.series), cycle(_DASHES)):
        lines += axes.plot(*case.arrivals, color=colour, linestyle=dashes)
        axes.plot(
            case.arrivals.times[-1], case.arrivals.final, "o", color=colour, markersize=4, clip_on=False
        )
    set_time_axis(axes, problem, end, titled=axes.figure.bbox.height > 2.5 * axes.figure.dpi)
    set_amount_axis(axes, amount_title(problem), 1.08 * max(case.arrivals.final for case in cases))
    labels = [shortened(case.title, 110, 8) for case in cases]
    axes.legend(lines, labels, loc="lower right", borderaxespad=0.1, labelspacing=0.2, handlelength=2.2)


def _draw_sweep(axes: Axes, study: Sensitivity, trials: Sequence[Trial], palette: Palette) -> None:
    settings, values, stranded = np.reshape(with_plans(trials), (-1, 3)).T
    axes.plot(settings, values, "o-", color=palette.series[0], markersize=4)
    if stranded.any():
        chosen = stranded > 0
        axes.plot(settings[chosen], values[chosen], "X", color=palette.alarm, label="Some are stranded")
        axes.legend(borderaxespad=0.1)
    column = parameter_column(study.problem, study.parameter)
    is_delay = study.parameter == "delay"
    _label(
        axes.xaxis,
        column.title,
        study.problem.time_unit * is_delay,
        phrases.number if is_delay else column.wording,
    )
    _label_values(axes.yaxis, study.problem)
    axes.update_datalim([(setting, 0) for setting in study.values])
    axes.autoscale_view()
    axes.set_ylim(bottom=0 if values.min(initial=0) >= 0 else None)


def _draw_spread(axes: Axes, study: Spread, trials: Sequence[Trial], palette: Palette) -> None:
    _, values, stranded = np.reshape(with_plans(trials), (-1, 3)).T
    _label_values(axes.xaxis, study.problem)
    if not len(values):
        return
    bins = int(np.clip(2 * len(values) ** 0.5, 1, 40))
    parts, colours = [values[stranded == 0], values[stranded > 0]], [palette.travelling, palette.alarm]
    counts, _, _ = axes.hist(parts, bins, stacked=True, color=colours, edgecolor=palette.ground)
    set_amount_axis(axes, "Draws", 1.25 * np.max(counts))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for value, text in dict(
        zip(percentiles(values.tolist()), ("5 %", "Median", "95 %"), strict=True)
    ).items():
        axes.axvline(value, color=palette.departing, linewidth=1, ymax=0.86)
        axes.text(value, 0.88, text, transform=axes.get_xaxis_transform(), ha="center")
    if stranded.any():
        axes.legend(handles=[Patch(color=palette.alarm, label="Some are stranded")], loc="center right")


def _label_values(axis: Axis, problem: Problem) -> None:
    unit = {"time": problem.time_unit, "cost": problem.currency, "moved": problem.amount_unit}[
        problem.task.traits.objective
    ]
    _label(axis, tables.value_column(problem).title, unit, phrases.number)


def _label(axis: Axis, title: str, unit: str, wording: Callable[[float], str]) -> None:
    axis.set_label_text(f"{title}, {unit}" if unit else title)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: wording(value)))
