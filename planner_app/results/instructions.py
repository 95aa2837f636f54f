"""An instruction sheet for each zone: where to go, by which way, and when to leave."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner_app.results.review import Review
from planner_app.results.summary import Listing, amount_title
from planner_app.results.ticks import clock, clock_span
from solver.analysis.spells import least, most, total
from solver.model import Ints, phrases

_MOST_SOURCES_WITH_OWN_SHEET = 12
_MAIN_STREETS = 3
_MOST_ROWS = 90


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
    moving = f"{review.counted(routes.count[chosen].sum())} {problem.amount_unit}".strip()
    lead = (
        f"Leaving from here: {moving}, from {clock_span(problem, windows.start[own].min(), windows.end[own].max())}. "
        f"The last arrive at {clock(problem, windows.last_arrival[own].max())}."
    )
    sources = [problem.nodes[source] for source in np.unique(routes.source[chosen]).tolist()]
    stranded = review.plan.stranded
    left = sum(
        stranded.get(node.id, 0) for node in problem.nodes if node.zone == title or node in sources[:1]
    )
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
    """Routes that share their destination and main streets, numbered by size; and each route's number."""
    routes, keys = review.routes, dict[tuple[str, ...], int]()
    way = np.zeros(len(routes), np.int64)
    has_streets = any(link.name for link in review.problem.links)
    for route in np.flatnonzero(chosen).tolist():
        streets = review.names.way(routes.path(route), _MAIN_STREETS) if has_streets else []
        way[route] = keys.setdefault((_destination(review, route), " → ".join(streets)), len(keys))
    counts, spans = _gathered(review, chosen, way)
    order, listed = np.argsort(np.negative(counts), kind="stable"), list(keys)
    rows = [
        [_letter(rank), *listed[each], review.counted(counts[each]), spans[each]]
        for rank, each in enumerate(order[:_MOST_ROWS].tolist())
    ]
    header = ["Way", "Go to", "Main roads", amount_title(review.problem), "Leave"]
    return _cut(Listing("Ways out", header, rows), len(order)), np.argsort(order)[way]


def _starting_points(review: Review, chosen: NDArray[np.bool_], way: Ints) -> Listing:
    routes, rows = review.routes, []
    counts, spans = _gathered(review, chosen, routes.source)
    sources = np.unique(routes.source[chosen])
    for source in sources[np.argsort(np.negative(counts)[sources], kind="stable")][:_MOST_ROWS].tolist():
        own = chosen & (routes.source == source)
        split = total(way[own], routes.count[own])
        shares = [
            f"{_letter(each)}\xa0{review.counted(split[each])}" for each in np.flatnonzero(split).tolist()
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
    spans = {each: clock_span(review.problem, starts[each], ends[each]) for each in np.unique(owner).tolist()}
    return total(owner, windows.amount[own]).tolist(), spans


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


def _letter(rank: int) -> str:
    return (_letter(rank // 26 - 1) if rank >= 26 else "") + chr(ord("A") + rank % 26)
