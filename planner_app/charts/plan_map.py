"""The printed map of a plan: areas, loaded links, sources, destinations, closures and bottlenecks."""

import math

import numpy as np
import shapely
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from planner_app.charts.area_map import draw_areas, label_areas
from planner_app.charts.base_map import BaseMap
from planner_app.charts.style import inches_of
from planner_app.project.areas.area import Hazard
from planner_app.project.background import Box
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.areas import ground_of
from planner_app.results.explanation import bottleneck_name
from planner_app.results.palette import Palette
from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.traffic import BANDS, whole_plan_traffic
from solver.analysis.intervals import total
from solver.model import Ints, Node
from solver.model import total as in_all
from solver.model.profile import listed_values

_KEY_INCHES = 0.42
_HAZARD_REACH = 0.25  # of the plan's width: how far beyond it the map goes to show a hazard
_FEW_NODES = 40  # so few that each is named


def draw_map(figure: FigureBase, review: Review, palette: Palette) -> None:
    chart = _bare_map(figure, review, palette, plan_box(review), _KEY_INCHES + 0.12 * bool(review.areas))
    key, traffic = draw_areas(chart, review.problem, review.areas), whole_plan_traffic(review)
    for band, (words, colour) in enumerate(zip(BANDS, palette.loads, strict=True)):
        if (chosen := traffic.band == band).any():
            chart.lines(traffic.links[chosen], colour, (0.6 + 3.6 * traffic.weight[chosen]) * chart.scale)
            key.append(key_line(colour, "The route" if review.plan.route else f"Used {words}"))
    closed, all_links = review.usage.closed, review.problem.links
    in_danger = np.flatnonzero([bool(link.danger) for link in all_links])
    if len(in_danger) and not review.areas:
        chart.lines(in_danger, palette.series[1], 1.3, dashed=True)
        key.append(key_line(palette.series[1], "In a hazard", linestyle=(0, (1.5, 1.2)), linewidth=1.3))
    if len(links := np.setdiff1d(closed.owner[closed.start < review.end], in_danger)):
        chart.lines(links, palette.text, 1.3, dashed=True)
        key.append(key_line(palette.text, "Closes", linestyle=(0, (1.5, 1.2)), linewidth=1.3))
    key += _draw_bottlenecks(chart, review) + _draw_sources(chart, review)
    label_areas(chart, review.problem, review.areas)
    key += draw_destinations(chart, review, np.flatnonzero([_is_sink(node) for node in review.problem.nodes]))
    _label_places(chart, review)
    columns = max(int(inches_of(figure)[0] / 1.4), 1)
    figure.legend(
        handles=key, loc="lower center", ncols=columns, fontsize=7, borderaxespad=0.1, labelspacing=0.3
    )


def plan_box(review: Review) -> Box | None:
    """The ground on which the plan happens, with any hazard close by; None if that is most of the network."""
    problem, geometry = review.problem, geometry_of(review.problem)
    left_out = [problem.node_index[node] for node in (*review.plan.stranded, *review.plan.violated_set)]
    used = np.repeat(review.usage.carried > 0, np.diff(geometry.first))
    points = np.concatenate([geometry.points[used], geometry.nodes[np.array(left_out, np.int64)]])
    if not (geometry.bounds and len(points)) or len(problem.nodes) <= _FEW_NODES:
        return None
    plan = shapely.multipoints(points).envelope
    width = max(np.ptp(points, axis=0).max(), 10 * np.median(np.append(geometry.lengths, 0)))
    close_by = plan.buffer(_HAZARD_REACH * width).bounds
    hazards = [
        shapely.clip_by_rect(ground_of(each, problem), *close_by)
        for each in review.areas
        if isinstance(each, Hazard)
    ]
    box = shapely.total_bounds([plan.buffer(0.03 * width), *hazards])
    is_most = (box[2:] - box[:2]).max() > 0.85 * np.ptp(np.reshape(geometry.bounds, (2, 2)), axis=0).max()
    return None if is_most and not hazards else tuple(box.tolist())


def new_map(
    figure: FigureBase, review: Review, palette: Palette, box: Box | None = None, key_inches: float = 0
) -> BaseMap:
    """With the zones, hazards and safe areas drawn. By default it frames the plan."""
    chart = _bare_map(figure, review, palette, box or plan_box(review), key_inches)
    draw_areas(chart, review.problem, review.areas)
    return chart


def _bare_map(
    figure: FigureBase, review: Review, palette: Palette, box: Box | None, key_inches: float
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
            key.append(key_mark(colour, marker, word))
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
    return [key_mark(chart.palette.text, "o", "Bottleneck")] * bool(top)


def _draw_sources(chart: BaseMap, review: Review) -> list[Line2D]:
    problem, plan, palette, key = review.problem, review.plan, chart.palette, []
    sent = total(review.routes.source, review.routes.amount, len(problem.nodes))
    size = (2.5 + (7 if np.count_nonzero(sent) < 30 else 3) * np.sqrt(sent / (sent.max() or 1))) * chart.scale
    cut = np.isin(list(problem.node_index), (*plan.cut_sources, *plan.violated_set)) & (sent > 0)
    stranded = np.isin(list(problem.node_index), list(plan.stranded))
    caught = np.isin(list(problem.node_index), list(review.caught))
    rejected = np.isin(list(problem.node_index), [each.node for each in review.rejected_exits])
    others = (sent > 0) & ~cut
    if len(problem.nodes) <= _FEW_NODES:
        chart.marks(chart.geometry.nodes, palette.muted, "o", 4.5)
    for chosen, colour, marker, word, sizes in (
        (others, palette.source, "o", "Source", size),
        (cut, palette.cut_source, "^", "Behind a bottleneck", size * 1.25),
        (rejected, palette.muted, "v", "Rejected as an exit", np.full(len(size), 5.5)),
        (stranded & ~caught, palette.alarm, "X", "Not served", np.full(len(size), 7)),
        (caught, palette.alarm, "P", "Caught by a hazard", np.full(len(size), 6.5)),
    ):
        if chosen.any():
            chart.marks(chart.geometry.nodes[chosen], colour, marker, sizes[chosen])
            key.append(key_mark(colour, marker, word))
    return key


def _label_places(chart: BaseMap, review: Review) -> None:
    nodes, zones = review.problem.nodes, dict[str, list[int]]()
    drawn = {area.name for area in review.areas}
    for place, node in enumerate(nodes):
        if node.zone and node.zone not in drawn:
            zones.setdefault(node.zone, []).append(place)
        if not _is_sink(node) and (len(nodes) <= _FEW_NODES or (node.name and len(nodes) <= 4 * _FEW_NODES)):
            chart.label(chart.geometry.nodes[place], node.label)
    for zone, members in sorted(zones.items(), key=lambda entry: -len(entry[1]))[:_FEW_NODES]:
        if len(members) > 2:
            middle = np.median(chart.geometry.nodes[members], axis=0)
            chart.label(middle, zone, chart.palette.muted, size=7.5, gap=0)


def _is_sink(node: Node) -> bool:
    return bool(node.demand) or min(listed_values(node.inflow)) < 0


def key_line(colour: str, label: str, **style: object) -> Line2D:
    line = Line2D([], [], color=colour, label=label, linewidth=2.5)
    line.set(**style)
    return line


def key_mark(colour: str, marker: str, label: str) -> Line2D:
    return key_line(colour, label, marker=marker, markersize=5, linestyle="none")
