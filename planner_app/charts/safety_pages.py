"""The report's sections on safety, and the map of rejected exits and neighbourhoods with one way out."""

from functools import partial

import numpy as np
from matplotlib.figure import FigureBase

from planner_app.charts.area_map import label_areas
from planner_app.charts.pages import Pages
from planner_app.charts.plan_map import draw_destinations, key_line, key_mark, new_map
from planner_app.project.geometry.shapes import geometry_of
from planner_app.results.palette import LIGHT, Palette
from planner_app.results.review import Review
from planner_app.results.safety import TOPICS, one_way_colour, streets_behind

_MOST_ROWS = 30
_MOST_NEIGHBOURHOODS = 10


def safety_section(pages: Pages, review: Review) -> None:
    for name in ("order_times", "people", "hazards"):
        _topic(pages, review, name)


def _topic(pages: Pages, review: Review, name: str, most: int = _MOST_ROWS) -> None:
    topic = TOPICS[name]
    table = topic.table(review)
    if table.rows:
        shown = table._replace(rows=table.rows[:most]).for_people()
        more = f" (the first {most} of {len(table.rows):,})" * (len(table.rows) > most)
        pages.heading(topic.title + more, keep=15 * (min(len(shown.rows), 12) + 3))
        pages.paragraph(topic.meaning, 8, LIGHT.muted)
        pages.table([column.title for column in shown.columns], shown.texts())


def weak_points_section(pages: Pages, review: Review) -> None:
    _topic(pages, review, "rejected_exits")
    _topic(pages, review, "one_way_out", _MOST_NEIGHBOURHOODS)
    if (review.one_way_out or review.rejected_exits) and not geometry_of(review.problem).is_laid_out:
        pages.chart(partial(draw_one_way_out, review=review, palette=LIGHT), 290)


def draw_one_way_out(figure: FigureBase, review: Review, palette: Palette) -> None:
    problem, geometry = review.problem, geometry_of(review.problem)
    found = review.one_way_out[:_MOST_NEIGHBOURHOODS]
    streets = [streets_behind(problem, each) for each in found]
    chart = new_map(figure, review, palette, key_inches=0.25)
    key = []
    if rejected := [problem.node_index[each.node] for each in review.rejected_exits]:
        chart.marks(geometry.nodes[rejected], palette.muted, "v", 6)
        key.append(key_mark(palette.muted, "v", "Rejected as an exit"))
    # A neighbourhood within another is drawn on top of it.
    for place in sorted(range(len(found)), key=lambda place: -len(streets[place])):
        chart.lines(streets[place], one_way_colour(palette, place), 1.3)
    for place, each in enumerate(found):
        middle = geometry.middle_of(problem.link_index[each.link])
        chart.badge(middle, str(place + 1), one_way_colour(palette, place))
    for each in found:
        link = problem.link_index[each.link]
        chart.label(geometry.middle_of(link), review.names.link(link), gap=8)
    label_areas(chart, problem, review.areas)
    key += [key_line(one_way_colour(palette, 0), "Streets behind a numbered road")] * bool(found)
    key += draw_destinations(chart, review, np.unique(review.routes.destination))
    figure.legend(handles=key, loc="lower center", ncols=4, fontsize=7, borderaxespad=0.1)
