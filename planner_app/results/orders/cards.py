"""What the officer at each post is told."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner_app.results.orders.directions import sending
from planner_app.results.orders.layout import STOPS, Layout
from planner_app.results.orders.parts import Parting
from planner_app.traffic.posts import duties, label
from solver.danger.caught import onset
from solver.junctions.posts import Post
from solver.model import phrases
from solver.model.order import Division


class Card(NamedTuple):
    title: str
    lines: list[str]
    node: int  # its place in the problem


def division_cards(layout: Layout) -> list[Card]:
    """One for each junction that divides traffic, by its number."""
    parting = Parting(layout)
    return [_card(layout, parting, division) for division in layout.order.divisions]


def control_cards(layout: Layout, posts: Sequence[Post]) -> list[Card]:
    """One for each junction at which an officer must keep traffic moving, the most needed first."""
    cards = []
    for rank, post in enumerate(posts, 1):
        node = layout.problem.node_index[post.node]
        also = f" (with post {layout.number[node]})" if node in layout.number else ""
        lines = [*duties(layout.problem, post), *_duty(layout, node, with_origin=False)]
        cards.append(Card(f"Control post {label(rank)}{also}: {layout.places.node(post.node)}", lines, node))
    return cards


def _card(layout: Layout, parting: Parting, division: Division) -> Card:
    problem, node = layout.problem, layout.problem.node_index[division.junction]
    ways = sending(layout, parting, node)
    if division.change is None:
        unit = problem.amount_unit or "that come"
        lines = [
            f"Send {share} of every {sum(division.shares)} {unit} {way}"
            for share, way in zip(division.shares, ways, strict=True)
        ]
    else:
        # Only in a plan too short for whole minutes.
        is_odd = abs(phrases.whole_minutes(problem, division.change) - division.change) > 1e-9
        change = (
            f"{phrases.duration(problem, division.change)} after the start"
            if is_odd
            else phrases.when(problem, division.change)
        )
        lines = [
            f"At first, send everyone {ways[0]}",
            f"{change[0].upper()}{change[1:]}, change: send everyone {ways[1]}",
        ]
    lines = [
        f"{line} (about {round(amount):,} in all)."
        for line, amount in zip(lines, layout.taking(node), strict=True)
    ]
    return Card(
        f"Post {layout.number[node]}: {layout.places.node(division.junction)}",
        [*lines, *_duty(layout, node)],
        node,
    )


def _duty(layout: Layout, node: int, *, with_origin: bool = True) -> list[str]:
    """When traffic passes, and where from."""
    problem, flows = layout.problem, layout.plan.flows
    leaving = {problem.links[way].id for way in layout.ways[node] if way != STOPS}
    coming = [problem.links[link].id for link in layout.approaches[node]]
    is_out, is_in = (
        np.array([name in own for name in flows.link_ids])[flows.link] for own in (leaving, coming)
    )
    times = np.concatenate([flows.start[is_out], flows.end[is_out], (flows.start + flows.transit)[is_in]])
    if not len(times):
        return []
    first, last = phrases.when(problem, times.min(), up=False), phrases.when(problem, times.max())
    streets = dict.fromkeys(map(layout.places.way, coming))
    origin = f" They come along {phrases.listing(list(streets))}." if streets and with_origin else ""
    lines = [f"Be in place {first}. The last should pass {last}.{origin}"]
    if (danger := onset(problem.nodes[node])) < math.inf:
        arrival = phrases.when(problem, danger, up=False)
        lines.append(f"The hazard reaches this post {arrival}. Be gone before then.")
    return lines
