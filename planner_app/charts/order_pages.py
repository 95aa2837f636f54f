"""An order on paper: a page for each zone's residents, and the commander's annex."""

import re
from collections import Counter
from functools import partial

import numpy as np

from planner_app.charts.order_map import draw_notice, draw_order
from planner_app.charts.pages import WIDTH, Pages, wrapped
from planner_app.results.orders.notices import Notice
from planner_app.results.palette import LIGHT, series_colour
from planner_app.results.review import Review
from planner_app.results.summary import Listing, remarks
from planner_app.results.titles import title_of
from planner_app.traffic.posts import posts_table

_MOST_ROWS = 30
_LEAST_MAP, _MOST_MAP = 280, 430  # points
_INDEX_SIZE = 6.5
_SHORT = {"Street": "St", "Avenue": "Ave", "Road": "Rd", "Drive": "Dr", "Court": "Ct", "Boulevard": "Blvd"}
_SHORT |= {f"{side} ": f"{side[0]} " for side in ("North", "South", "East", "West")}
_SHORTENED = re.compile("|".join(rf"\b{word}\b" for word in _SHORT))


def write_annex(pages: Pages, review: Review) -> None:
    pages.paragraph(f"{title_of(review.problem)}: the commander's annex", 16, bold=True)
    for text, tone, size in review.headline.lines():
        pages.paragraph(text, 10, LIGHT.of_tone(tone), bold=size != "small")
    pages.paragraph(" ".join(remarks(review.problem, review.plan)))
    pages.paragraph(review.briefing.summary)
    pages.chart(partial(draw_order, review=review, palette=LIGHT), 380)
    write_stages_and_cards(pages, review, len(review.briefing.notices))


def write_stages_and_cards(pages: Pages, review: Review, most_rows: int = _MOST_ROWS) -> None:
    briefing = review.briefing
    pages.short_listing(briefing.stages(), most_rows, "stages.csv")
    pages.short_listing(briefing.destinations(), _MOST_ROWS, "destinations.csv")
    if briefing.posts:
        table = posts_table(review.problem, briefing.posts).for_people()
        listing = Listing("Control posts", [column.title for column in table.columns], table.texts())
        pages.short_listing(listing, _MOST_ROWS, "cards.csv")
    if briefing.cards:
        pages.heading("Cards for the posts", keep=90)
    for card in briefing.cards:
        pages.heading(card.title, 10, keep=sum(_height(line, 9) for line in card.lines))
        for line in card.lines:
            pages.paragraph(line, bullet=True)


def write_notices(pages: Pages, review: Review) -> None:
    for notice in review.briefing.notices:
        _write_notice(pages, review, notice)


def _write_notice(pages: Pages, review: Review, notice: Notice) -> None:
    """The map takes what room the words leave. The index goes first if they would not fit on one page."""
    pages.continued = ""
    pages.new_page()
    pages.continued = f"{notice.title}, continued"
    pages.paragraph("Evacuation notice", 10, LIGHT.muted)
    pages.paragraph(notice.title, 20 if len(notice.title) < 40 else 13, bold=True)
    pages.paragraph(notice.when, 14, bold=True)
    pages.paragraph(notice.warning, 10, LIGHT.alarm, bold=True)
    pages.paragraph(notice.closures, 9, LIGHT.alarm)
    size = float(np.clip(10.5 - (len(notice.ways) + 2 * len(notice.onward)) / 3, 7, 10))
    heads = [f"{way.letter}: {way.area}" if way.letter else "" for way in notice.ways]
    advice = notice.advice
    words = [*heads, *(way.directions for way in notice.ways), *notice.onward, advice]
    room = pages.room - sum(_height(each, size, bold=each in heads) for each in words) - 12
    index = _index(notice)
    if (index_height := _height(index, _INDEX_SIZE) + 22 * bool(index)) > room - _LEAST_MAP:
        index, index_height = "", 0
    height = min(max(room - index_height, 0.7 * _LEAST_MAP), _MOST_MAP)
    pages.chart(partial(draw_notice, review=review, palette=LIGHT, notice=notice), height)
    pages.paragraph(advice, size)
    for rank, (head, way) in enumerate(zip(heads, notice.ways, strict=True)):
        pages.paragraph(head, size, series_colour(LIGHT, rank), bold=True, gap=0)
        pages.paragraph(way.directions, size)
    for line in notice.onward:
        pages.paragraph(line, size)
    if index:
        pages.paragraph("Find your street, and the corner nearest to you", 8, bold=True)
        pages.paragraph(index, _INDEX_SIZE)


def _index(notice: Notice) -> str:
    """Without the streets of the part that has the most."""
    usual = Counter(parts for parts in notice.streets.values() if parts.isalpha()).most_common(1)
    rest = {"All other streets": usual[0][0]} if usual else {}
    entries = {street: parts for street, parts in notice.streets.items() if parts not in rest.values()} | rest
    return _SHORTENED.sub(lambda word: _SHORT[word[0]], "; ".join(map(": ".join, entries.items())))


def _height(text: str, size: float, *, bold: bool = False) -> float:
    return len(wrapped(text, WIDTH, size, bold=bold)) * size * 1.35 + 4 * (bool(text) and not bold)
