"""The printed maps of an order: all of it for the commander, and one zone for its residents."""

from collections import defaultdict

import numpy as np
import shapely
from matplotlib.colors import to_rgba
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from planner_app.charts.area_map import label_areas, path_in_view
from planner_app.charts.base_map import BaseMap
from planner_app.charts.plan_map import key_line, key_mark, new_map
from planner_app.charts.simulation import draw_posts
from planner_app.project.areas.area import Hazard
from planner_app.project.geometry.shapes import bounds_of, geometry_of
from planner_app.results.orders.layout import Layout
from planner_app.results.orders.notices import Notice
from planner_app.results.orders.picture import picture_of
from planner_app.results.palette import Palette, series_colour
from planner_app.results.review import Review
from solver.model import Floats, Ints

_KEY_INCHES = 0.25
_MOST_NAMED = 40
_BEYOND = 0.15  # of a zone's width: how far its map follows its routes


def draw_order(figure: FigureBase, review: Review, palette: Palette) -> None:
    layout, colours = review.briefing.layout, {}
    chart = new_map(figure, review, palette, key_inches=_KEY_INCHES)
    for rank, each in enumerate(picture_of(review.briefing).catchments):
        colour = colours[each.sink] = series_colour(palette, rank)
        _fill(chart, each.ground, colour)
        chart.lines(each.corridors, colour, 0.9 + 2.4 * each.weight)
        chart.arrows(each.corridors, colour, 7, apart=26)
    key = [key_line(palette.muted, "Main way out, coloured as its destination")]
    key += _draw_marks(chart, review, colours, np.flatnonzero(layout.people))
    key += draw_posts(chart, review.problem, review.briefing.posts)
    label_areas(chart, review.problem, review.areas)
    _name_streets(chart, layout, layout.corridors, layout.load, 14)
    figure.legend(handles=key, loc="lower center", ncols=len(key), fontsize=7, borderaxespad=0.1)


def draw_notice(figure: FigureBase, review: Review, palette: Palette, notice: Notice) -> None:
    layout, geometry = review.briefing.layout, geometry_of(review.problem)
    homes = notice.homes[np.isin(notice.homes, layout.homes)]
    loads = layout.loads(homes)
    margin = max(
        _BEYOND * np.ptp(geometry.nodes[notice.homes], axis=0).max(),
        2 * np.median(np.append(geometry.lengths, 0)),
    )
    low, high = geometry.nodes[notice.homes].min(axis=0), geometry.nodes[notice.homes].max(axis=0)
    driven = np.clip(geometry.nodes[geometry.head[loads > 0]], low - margin, high + margin)
    chart = new_map(figure, review, palette, bounds_of(np.concatenate([driven, [low, high]])), _KEY_INCHES)
    bold = np.zeros(len(loads), np.bool_)
    for rank, way in reversed(list(enumerate(notice.ways))):
        colour, route = series_colour(palette, rank), np.array(way.part.route, np.int64)
        ground = review.briefing.ground.under(way.part.homes)
        _fill(chart, ground, colour)
        chart.lines(route, colour, 2.4)
        chart.arrows(route, colour, 8, apart=30)
        bold[route] = True
        if way.letter and not ground.is_empty:
            chart.badge(_middle(ground), way.letter, colour)
    others = np.flatnonzero((loads > 0) & ~bold)
    chart.lines(others, palette.muted, 0.7)
    chart.arrows(others, palette.text, 3.6, apart=7)
    ends = {sink: palette.text for home in homes.tolist() for sink in layout.ends[home]}
    key = [key_line(palette.series[0], "Your route"), key_mark(palette.text, ">", "The way to it")]
    key *= bool(notice.ways)
    key += _draw_marks(chart, review, ends, notice.homes, loads)
    label_areas(chart, review.problem, [area for area in review.areas if isinstance(area, Hazard)])
    own = np.flatnonzero(np.isin(geometry.tail, notice.homes) | bold)
    _name_streets(chart, layout, own, geometry.lengths * (1 + 100 * bold), _MOST_NAMED)
    figure.legend(handles=key, loc="lower center", ncols=len(key), fontsize=7, borderaxespad=0.1)


def _draw_marks(
    chart: BaseMap, review: Review, colours: dict[int, str], homes: Ints, loads: Floats | None = None
) -> list[Line2D]:
    """Posts, destinations and those left behind; with `loads`, only the posts that they pass."""
    layout, palette, at, key = review.briefing.layout, chart.palette, chart.geometry.nodes, {}
    for node, number in layout.number.items():
        if chart.shows(at[node]) and (loads is None or node in homes or loads[layout.approaches[node]].any()):
            chart.badge(at[node], str(number), palette.text)
            key["post"] = key_mark(palette.text, "o", "Post that divides traffic")
    left = [home for home in homes.tolist() if review.problem.nodes[home].id in review.plan.stranded]
    if left:
        chart.marks(at[left], palette.alarm, "X", 5.5)
        key["left"] = key_mark(palette.alarm, "X", "Not all get out")
    for rank, (sink, colour) in enumerate(each for each in colours.items() if chart.shows(at[each[0]])):
        marker, word = ("D", "Exit") if layout.is_exit(sink) else ("s", review.terms.shelter)
        chart.marks(at[[sink]], colour, marker, 7)
        key[word] = key_mark(palette.muted, marker, word)
        if rank < _MOST_NAMED:
            chart.label(at[sink], layout.names[sink], bold=True)
    return list(key.values())


def _fill(chart: BaseMap, ground: shapely.Geometry, colour: str) -> None:
    if path := path_in_view(chart, ground):
        chart.axes.add_artist(PathPatch(path, facecolor=to_rgba(colour, 0.22), linewidth=0, zorder=-0.4))


def _middle(ground: shapely.Geometry) -> Floats:
    largest = max(shapely.get_parts(ground), key=shapely.area)
    return shapely.get_coordinates(shapely.maximum_inscribed_circle(largest))[0]


def _name_streets(chart: BaseMap, layout: Layout, links: Ints, weight: Floats, most: int) -> None:
    streets = defaultdict[str, list[int]](list)
    for link in links.tolist():
        if name := layout.problem.links[link].name:
            streets[name].append(link)
    for name in sorted(streets, key=lambda name: -weight[streets[name]].sum())[:most]:
        chart.label_along(np.array(streets[name]), name)
