"""An instruction sheet for each zone: where to go, by which way, and when to leave."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner_app.results.names import letter_of
from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.summary import Listing, amount_title
from planner_app.results.ticks import clock, clock_span, whole_minutes
from solver.analysis.intervals import least, most, total
from solver.model import Ints, phrases

_MOST_SOURCES_WITH_OWN_SHEET = 12
_MAIN_STREETS = 6
_MOST_ROWS = 24


class Sheet(NamedTuple):
    title: str
    lead: str
    routes: NDArray[np.bool_]
    listings: list[Listing]


def sheet_groups(review: Review) -> dict[str, NDArray[np.bool_]]:
    """The routes of each zone. Without zones each source is one, if there are few."""
    routes, nodes = review.routes, review.problem.nodes
    sources = np.unique(routes.source[routes.count > 0]).tolist()
    if any(nodes[source].zone for source in sources):
        titles = [nodes[source].zone or "Elsewhere" for source in sources]
    elif len(sources) <= _MOST_SOURCES_WITH_OWN_SHEET:
        titles = [review.names.place(source) for source in sources]
    else:
        titles = ["All sources"] * len(sources)
    members: dict[str, list[int]] = {}
    for source, title in zip(sources, titles, strict=True):
        members.setdefault(title, []).append(source)
    return {title: np.isin(routes.source, members[title]) & (routes.count > 0) for title in sorted(members)}


def instruction_sheet(review: Review, title: str, chosen: NDArray[np.bool_]) -> Sheet:
    problem, routes, windows = review.problem, review.routes, review.routes.windows
    own = chosen[windows.route]
    moving = review.counted_amount(routes.count[chosen].sum())
    when = _rough_span(review, windows.start[own].min(), windows.end[own].max())
    last = clock(problem, whole_minutes(problem, windows.last_arrival[own].max(), review.end)[1])
    lead = f"{moving} to leave from {when}, the last arriving at {last}."
    sources = {problem.nodes[source].id for source in np.unique(routes.source[chosen]).tolist()}
    stranded = review.plan.stranded.items()
    left = sum(amount for node, amount in stranded if node in sources or problem.node(node).zone == title)
    if left and problem.task.goal == "clear":
        lead += f" A further {phrases.amount(problem, left)} cannot get out, and are not in this plan."
    if len(sources) == 1:
        return Sheet(title, lead, chosen, [_departures(review, chosen)])
    ways, way = _ways(review, chosen)
    return Sheet(title, lead, chosen, [ways, _starting_points(review, chosen, way)])


def _departures(review: Review, chosen: NDArray[np.bool_]) -> Listing:
    """From one source: every window, with its whole route."""
    routes, windows, names = review.routes, review.routes.windows, review.names
    own = np.flatnonzero(chosen[windows.route])
    rows = [
        [
            clock_span(review.problem, windows.start[window], windows.end[window]),
            review.counted(windows.amount[window]),
            _destination(review, route),
            " → ".join(names.way(routes.path(route))) + _halts(review, route),
        ]
        for window in own[np.argsort(windows.start[own], kind="stable")][:_MOST_ROWS]
        for route in [int(windows.route[window])]
    ]
    return _cut(
        Listing("Departures", ["Leave", amount_title(review.problem), "Go to", "By way of"], rows), len(own)
    )


def _ways(review: Review, chosen: NDArray[np.bool_]) -> tuple[Listing, Ints]:
    """Routes that share their destination and bottleneck, numbered by size; and each route's number."""
    routes, way = review.routes, np.zeros(len(review.routes), np.int64)
    narrows = {review.problem.link_index[each.link] for each in review.bottlenecks[:TOP_BOTTLENECKS]}
    members: dict[tuple[str, frozenset[int]], list[int]] = {}
    for route in np.flatnonzero(chosen).tolist():
        key = _destination(review, route), frozenset(narrows.intersection(routes.path(route).tolist()))
        members.setdefault(key, []).append(route)
    ranked = sorted(members.items(), key=lambda entry: -routes.count[entry[1]].sum())
    for rank, (_, own) in enumerate(ranked):
        way[own] = rank
    counts, spans = _gathered(review, chosen, way)
    rows = [
        [letter_of(rank), destination, _main_roads(review, own), review.counted(counts[rank]), spans[rank]]
        for rank, ((destination, _), own) in enumerate(ranked[:_MOST_ROWS])
    ]
    header = ["Way", "Go to", "Most go by", amount_title(review.problem), "Leave"]
    return _cut(Listing("Ways out", header, rows), len(ranked)), way


def _main_roads(review: Review, members: list[int]) -> str:
    """The part of the routes that at least half of their travellers share."""
    routes = review.routes
    shared = routes.link_totals(len(review.problem.links), np.isin(np.arange(len(routes)), members))
    is_main = shared >= routes.amount[members].sum() / 2
    path = max((routes.path(route) for route in members), key=lambda path: np.count_nonzero(is_main[path]))
    return " → ".join(review.names.way(path[is_main[path]], _MAIN_STREETS))


def _starting_points(review: Review, chosen: NDArray[np.bool_], way: Ints) -> Listing:
    routes, rows = review.routes, []
    counts, spans = _gathered(review, chosen, routes.source)
    sources = np.unique(routes.source[chosen])
    for source in sources[np.argsort(np.negative(counts)[sources], kind="stable")][:_MOST_ROWS].tolist():
        own = chosen & (routes.source == source)
        split = total(way[own], routes.count[own])
        shares = [
            f"{letter_of(each)}\xa0{review.counted(split[each])}" for each in np.flatnonzero(split).tolist()
        ]
        rows.append(
            [review.names.place(source), review.counted(counts[source]), spans[source], ", ".join(shares)]
        )
    header = ["From", amount_title(review.problem), "Leave", "How many by each way"]
    return _cut(Listing("Starting points", header, sorted(rows)), len(sources))


def _gathered(review: Review, chosen: NDArray[np.bool_], group: Ints) -> tuple[list[float], dict[int, str]]:
    """For groups of routes: how many go, and from when to when they leave."""
    windows = review.routes.windows
    own = chosen[windows.route]
    owner = group[windows.route[own]]
    starts, ends = least(owner, windows.start[own]), most(owner, windows.end[own])
    spans = {each: _rough_span(review, starts[each], ends[each]) for each in np.unique(owner).tolist()}
    return total(owner, windows.amount[own]).tolist(), spans


def _rough_span(review: Review, start: float, end: float) -> str:
    first, last = (whole_minutes(review.problem, time, review.end) for time in (start, end))
    return clock_span(review.problem, first[0], last[1])


def _destination(review: Review, route: int) -> str:
    goods, place = review.problem.commodities, review.names.place(review.routes.destination[route])
    return f"{place} ({goods[review.routes.commodity[route]]})" if goods else place


def _halts(review: Review, route: int) -> str:
    waits = review.routes.waits
    places = [review.names.place(node) for node in np.unique(waits.node[waits.route == route]).tolist()]
    return f"; some wait at {phrases.listing(places)}" if places else ""


def _cut(listing: Listing, wanted: int) -> Listing:
    if len(listing.rows) == wanted:
        return listing
    return listing._replace(
        title=f"{listing.title} ({len(listing.rows)} of {wanted:,}; departures.csv has them all)"
    )
