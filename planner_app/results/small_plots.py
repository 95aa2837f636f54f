"""How many small plots a chart has, and the room that they need."""

import math

import numpy as np

from planner_app.results.review import Review
from solver import Link, Profile
from solver.model import Varying
from solver.model.profile import change_times

PANEL_INCHES = 1.15
KEY_INCHES = 0.25
_MOST_PANEL_ROWS = 12


def panel_columns(review: Review, name: str, width: float) -> int:
    """How many small plots go side by side in so many inches. A tariff that changes often needs them all."""
    tariffs = (
        [price_of(review.problem.links[link]) for link in priced_links(review)] if name == "rates" else []
    )
    return (
        1 if any(len(change_times(each, review.end)) > 20 for each in tariffs) else max(int(width / 2.25), 1)
    )


def full_height(review: Review, name: str, width: float) -> float:
    """The inches in which a chart shows all of its small plots, within reason; 0 if it has none."""
    if name not in ("levels", "rates"):
        return 0
    panels = len(review.levels if name == "levels" else priced_links(review))
    rows = min(math.ceil(panels / panel_columns(review, name, width)), _MOST_PANEL_ROWS)
    return rows * PANEL_INCHES + KEY_INCHES


def priced_links(review: Review) -> list[int]:
    """Links in use that have a cost; first those whose tariff changes, then the busiest."""
    links, carried = review.problem.links, review.usage.carried
    priced = [link for link in np.flatnonzero(carried).tolist() if price_of(links[link])]
    return sorted(priced, key=lambda link: (not isinstance(price_of(links[link]), Profile), -carried[link]))


def price_of(link: Link) -> Varying:
    """What its rate is drawn against: the tariff of a pump, or else the cost of one unit."""
    return link.tariff if link.power and link.tariff else link.cost
