"""The printed map of a plan: loaded links, sources, destinations, closures and bottlenecks."""

import math

import numpy as np
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from planner_app.charts.base_map import BaseMap
from planner_app.charts.style import inches_of
from planner_app.project.background import Box
from planner_app.results.explanation import bottleneck_name
from planner_app.results.palette import Palette
from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.traffic import BANDS, whole_plan_traffic
from solver.analysis.intervals import total
from solver.model import Ints, Node
from solver.model import total as in_all
from solver.model.profile import listed_values

_KEY_INCHES = 0.42
_FEW_NODES = 40  # so few that each is named


def draw_map(figure: FigureBase, review: Review, palette: Palette) -> None:
    chart, traffic = new_map(figure, review, palette, key_inches=_KEY_INCHES), whole_plan_traffic(review)
    key = []
    for band, (words, colour) in enumerate(zip(BANDS, palette.loads, strict=True)):
        if (chosen := traffic.band == band).any():
            chart.lines(traffic.links[chosen], colour, (0.6 + 3.6 * traffic.weight[chosen]) * chart.scale)
            key.append(_line(colour, "The route" if review.plan.route else f"Used {words}"))
    closed = review.usage.closed
    if len(links := np.unique(closed.owner[closed.start < review.end])):
        chart.lines(links, palette.text, 1.3, dashed=True)
        key.append(_line(palette.text, "Closes", linestyle=(0, (1.5, 1.2)), linewidth=1.3))
    key += _draw_bottlenecks(chart, review) + _draw_sources(chart, review)
    key += draw_destinations(chart, review, np.flatnonzero([_is_sink(node) for node in review.problem.nodes]))
    _label_places(chart, review)
    columns = max(int(inches_of(figure)[0] / 1.4), 1)
    figure.legend(
        handles=key, loc="lower center", ncols=columns, fontsize=7, borderaxespad=0.1, labelspacing=0.3
    )


def new_map(
    figure: FigureBase, review: Review, palette: Palette, box: Box | None = None, key_inches: float = 0
) -> BaseMap:
    bottom = key_inches / inches_of(figure)[1]
    axes = figure.add_axes((0.003, bottom + 0.003, 0.994, 0.994 - bottom))
    return BaseMap(axes, review.problem, palette, review.project.background if review.project else None, box)


def draw_destinations(chart: BaseMap, review: Review, nodes: Ints) -> list[Line2D]:
    problem, palette, key = review.problem, chart.palette, []
    is_open = np.array([in_all(problem.nodes[node].demand) == math.inf for node in nodes], np.bool_)
    for chosen, colour, marker, word in (
        (nodes[~is_open], palette.arriving, "s", review.terms.shelter),
        (nodes[is_open], palette.departing, "D", "Exit"),
    ):
        if len(chosen):
            chart.marks(chart.geometry.nodes[chosen], colour, marker, 7 if len(nodes) < 40 else 4)
            key.append(_mark(colour, marker, word))
    for node in nodes[:_FEW_NODES].tolist():
        if problem.nodes[node].name or len(nodes) <= 12:
            chart.label(chart.geometry.nodes[node], review.names.place(node))
    return key


def _draw_bottlenecks(chart: BaseMap, review: Review) -> list[Line2D]:
    top = review.bottlenecks[:TOP_BOTTLENECKS]
    points = [chart.geometry.middle_of(review.problem.link_index[each.link]) for each in top]
    for rank, point in enumerate(points, 1):
        chart.badge(point, str(rank), chart.palette.text)
    for each, point in zip(top, points, strict=True):
        if review.problem.link(each.link).name:
            chart.label(point, bottleneck_name(review, each), gap=8, bold=True)
    return [_mark(chart.palette.text, "o", "Bottleneck")] * bool(top)


def _draw_sources(chart: BaseMap, review: Review) -> list[Line2D]:
    problem, plan, palette, key = review.problem, review.plan, chart.palette, []
    sent = total(review.routes.source, review.routes.amount, len(problem.nodes))
    size = (2.5 + (7 if np.count_nonzero(sent) < 30 else 3) * np.sqrt(sent / (sent.max() or 1))) * chart.scale
    cut = np.isin(list(problem.node_index), (*plan.cut_sources, *plan.violated_set)) & (sent > 0)
    stranded = np.isin(list(problem.node_index), list(plan.stranded))
    others = (sent > 0) & ~cut
    if len(problem.nodes) <= _FEW_NODES:
        chart.marks(chart.geometry.nodes, palette.muted, "o", 4.5)
    for chosen, colour, marker, word, sizes in (
        (others, palette.source, "o", "Source", size),
        (cut, palette.cut_source, "^", "Source that sets the time", size * 1.25),
        (stranded, palette.alarm, "X", "Not served", np.full(len(size), 7)),
    ):
        if chosen.any():
            chart.marks(chart.geometry.nodes[chosen], colour, marker, sizes[chosen])
            key.append(_mark(colour, marker, word))
    return key


def _label_places(chart: BaseMap, review: Review) -> None:
    nodes, zones = review.problem.nodes, dict[str, list[int]]()
    for place, node in enumerate(nodes):
        if node.zone:
            zones.setdefault(node.zone, []).append(place)
        if not _is_sink(node) and (len(nodes) <= _FEW_NODES or (node.name and len(nodes) <= 4 * _FEW_NODES)):
            chart.label(chart.geometry.nodes[place], node.label)
    for zone, members in sorted(zones.items(), key=lambda entry: -len(entry[1]))[:_FEW_NODES]:
        if len(members) > 2:
            middle = np.median(chart.geometry.nodes[members], axis=0)
            chart.label(middle, zone, chart.palette.muted, size=7.5, gap=0)


def _is_sink(node: Node) -> bool:
    return bool(node.demand) or min(listed_values(node.inflow)) < 0


def _line(colour: str, label: str, **style: object) -> Line2D:
    line = Line2D([], [], color=colour, label=label, linewidth=2.5)
    line.set(**style)
    return line


def _mark(colour: str, marker: str, label: str) -> Line2D:
    return _line(colour, label, marker=marker, markersize=5, linestyle="none")
