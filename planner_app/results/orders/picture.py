"""What a map of an order shows, in shapes that a worker process can hand to the window."""

from typing import NamedTuple

import numpy as np
import shapely

from planner_app.results.orders.briefing import Briefing
from planner_app.results.orders.cards import division_cards
from solver.model import Floats, Ints


class Catchment(NamedTuple):
    sink: int
    name: str
    ground: shapely.Geometry  # empty if no home sends most of its people there
    corridors: Ints  # links
    weight: Floats  # of each, from 0 to 1


class Picture(NamedTuple):
    catchments: list[Catchment]  # the largest first
    posts: dict[int, int]  # their numbers, by node
    cards: dict[int, str]  # by node


def picture_of(briefing: Briefing) -> Picture:
    layout, catchments = briefing.layout, []
    bound_for = np.array([layout.destination(layout.head[link]) for link in layout.corridors.tolist()])
    for sink, name in layout.names.items():
        links, ground = layout.corridors[bound_for == sink], briefing.catchments.get(sink, shapely.Polygon())
        weight = np.sqrt(layout.load[links] / (layout.load.max(initial=0) or 1))
        catchments.append(Catchment(sink, name, ground, links, weight))
    cards = {card.node: "\n".join([card.title, *card.lines]) for card in division_cards(layout)}
    return Picture(catchments, layout.number, cards)
