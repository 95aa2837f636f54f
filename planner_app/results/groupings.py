"""The ways of laying a plan out in the rows of a timeline."""

import math
from collections.abc import Callable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from planner_app.project.fields.jobs import is_pumped
from planner_app.results.machines import find_shifts
from planner_app.results.review import Review
from planner_app.results.terms import is_evacuation, zone_title
from planner_app.results.timeline import Bars, Event, Kind, Members, Timeline
from solver import Node
from solver.analysis.curves import time_to_reach
from solver.analysis.intervals import Intervals, least, most, summed, total, unbroken
from solver.danger.caught import onset
from solver.model import Floats, Ints
from solver.model.profile import Profile, end_of, listed_values, parts_of

# Where in its row a bar lies, from the bottom.
_BODY, _THREAD, _UNDER, _TOP = (0.17, 0.83), (0.44, 0.56), (0.06, 0.17), (0.74, 0.88)
_PAUSE = 0.01  # of the plan's length; rows that gather many routes pass over shorter pauses
_LOOK_AHEAD = 6  # times the plan's length: a hazard that comes later still is left off the axis
_MOST_EVENTS = 6
_NOBODY = Members(np.zeros(0, np.int64), np.zeros(0, np.int64))


def groupings(review: Review) -> dict[str, str]:
    """Those that have a meaning for this plan, with their titles; the most telling first."""
    if review.plan.route:
        return {"leg": "Leg"}
    problem, routes, link = review.problem, review.routes, {"link": review.terms.link}
    found = (
        {"source": "Origin", "route": "Route", **link, "destination": "Destination"} if len(routes) else {}
    )
    sources = np.unique(routes.source)
    if problem.task.traits.has_machines:
        return {"machine": "Machine", **found}
    if is_pumped(problem) and found:
        return link | found
    is_pressed = found and is_evacuation(problem) and any(node.danger for node in problem.nodes)
    if is_pressed or len({problem.nodes[source].zone for source in sources}) > 1:
        return {"zone": "Zone", **found}
    return {"route": "Route", **found} if 0 < len(sources) < 5 else found


def build_timeline(review: Review, grouping: str) -> Timeline:
    return _BUILDERS[grouping](review)


def _by_zone(review: Review) -> Timeline:
    """A zone that nobody leaves has a row too, if a hazard reaches it."""
    problem, safety = review.problem, review.zone_safety
    zones = [problem.nodes[source].zone for source in review.routes.source.tolist()]
    row_of = {zone: row for row, zone in enumerate(dict.fromkeys([*zones, *(each.zone for each in safety)]))}
    rows = np.array([row_of[each.zone] for each in safety], np.int64)
    passed: dict[str, float] = {}
    for node in problem.nodes:
        if node.danger:
            passed[node.zone] = max(passed.get(node.zone, 0), end_of(node.danger))
    arrival = np.array([each.arrival for each in safety], np.float64)
    latest = np.array([math.inf if each.latest_order is None else each.latest_order for each in safety])
    labels, row = (
        [zone_title(problem, zone) for zone in row_of],
        np.array([row_of[zone] for zone in zones], np.int64),
    )
    return _of_departures(
        review,
        "zone",
        labels,
        row,
        *_danger_bars(review, rows, arrival, np.array([passed.get(each.zone, 0) for each in safety]), latest),
    )


def _by_source(review: Review) -> Timeline:
    sources, row = np.unique(review.routes.source, return_inverse=True)
    nodes = [review.problem.nodes[source] for source in sources.tolist()]
    arrival, passed = np.reshape([(onset(node), end_of(node.danger or 0)) for node in nodes], (-1, 2)).T
    danger = _danger_bars(review, np.arange(len(nodes)), arrival, passed, np.full(len(nodes), math.inf))
    return _of_departures(
        review, "source", [review.names.place(source) for source in sources.tolist()], row, *danger
    )


def _danger_bars(
    review: Review, rows: Ints, arrival: Floats, passed: Floats, latest_order: Floats
) -> list[Bars]:
    """A hazard from its arrival until it has passed, and a mark at the latest order time."""
    is_near, is_due = (times <= _LOOK_AHEAD * review.end for times in (arrival, latest_order))
    end = max(review.end, 1.1 * max([0, *arrival[is_near], *latest_order[is_due]]))
    return [
        _bars(Kind.DANGER, rows[is_near], arrival[is_near], arrival[is_near], band=(0.03, 0.97)),
        _bars(Kind.DANGER, rows[is_near], arrival[is_near], passed[is_near].clip(max=end), band=(0.85, 0.97)),
        _bars(Kind.DEADLINE, rows[is_due], latest_order[is_due], latest_order[is_due], band=(0.03, 0.97)),
    ]


def _by_route(review: Review) -> Timeline:
    routes, goods = review.routes, review.problem.commodities
    used = np.flatnonzero(routes.count > 0)
    row = np.full(len(routes), -1)
    row[used] = np.arange(len(used))
    name = {node: review.names.place(node) for node in np.union1d(routes.source, routes.destination).tolist()}
    ends = zip(
        *(column[used].tolist() for column in (routes.source, routes.destination, routes.commodity)),
        strict=True,
    )
    labels = [f"{goods[good] + ': ' if goods else ''}{name[a]} → {name[b]}" for a, b, good in ends]
    return _of_departures(review, "route", labels, row)


def _of_departures(review: Review, grouping: str, labels: list[str], row: Ints, *more: Bars) -> Timeline:
    """`row` is each route's, or -1."""
    routes, windows, waits, rows = review.routes, review.routes.windows, review.routes.waits, len(labels)
    owner, used, is_route = row[windows.route], np.flatnonzero(row >= 0), grouping == "route"
    gap = 0 if is_route else _PAUSE
    travelling = _merged(review, Kind.TRAVELLING, owner, windows.start, windows.last_arrival, gap=gap)
    ready = np.array([_ready_time(node) for node in review.problem.nodes])[routes.source[windows.route]]
    held_back = _merged(review, Kind.WAITING, owner, np.minimum(ready, windows.start), windows.start)
    halts = np.flatnonzero(row[waits.route] >= 0)
    bars = [
        *more,
        travelling,
        _bars(Kind.WAITING, *_outside(held_back, travelling)[:3], band=_THREAD),
        _merged(review, Kind.DEPARTING, owner, windows.start, windows.end, windows.amount, gap=gap),
        _merged(
            review, Kind.WAITING, row[waits.route[halts]], waits.start[halts], waits.end[halts], band=_UNDER
        ),
    ]
    totals, finish = total(row[used], routes.count[used], rows), most(owner, windows.last_arrival, rows)
    ranking = np.lexsort((-finish, -totals) if is_route else (-totals, -finish))
    route_of_link = np.repeat(row, np.diff(routes.first))
    links = (
        Members(route_of_link[route_of_link >= 0], routes.links[route_of_link >= 0]) if is_route else _NOBODY
    )
    return _timeline(
        review, grouping, labels, totals, ranking, bars, _pairs(row[used], routes.source[used]), links
    )


def _by_destination(review: Review) -> Timeline:
    routes, windows = review.routes, review.routes.windows
    nodes, row = np.unique(routes.destination, return_inverse=True)
    owner, rows = row[windows.route], np.arange(len(nodes))
    deadlines = np.array([review.problem.nodes[node].deadline_of() for node in nodes.tolist()], np.float64)
    filled = np.full(len(review.problem.nodes), math.inf)
    for level in review.levels:
        if not level.is_tank and review.problem.task.goal == "clear":
            filled[level.node] = time_to_reach(level.curve, listed_values(level.limit)[0]) or math.inf
    is_due, is_filled = deadlines <= review.end, filled[nodes] < review.end
    bars = [
        _merged(review, Kind.TRAVELLING, owner, windows.start, windows.last_arrival),
        _merged(
            review,
            Kind.ARRIVING,
            owner,
            windows.first_arrival,
            windows.last_arrival,
            windows.amount,
            gap=_PAUSE,
        ),
        _bars(Kind.FULL, rows[is_filled], filled[nodes][is_filled], review.end, band=_THREAD),
        _bars(Kind.DEADLINE, rows[is_due], deadlines[is_due], deadlines[is_due], band=(0, 1)),
    ]
    labels, totals = [review.names.place(node) for node in nodes.tolist()], total(row, routes.count)
    return _timeline(review, "destination", labels, totals, np.argsort(-totals), bars, Members(rows, nodes))


def _by_link(review: Review) -> Timeline:
    usage, flows, problem = review.usage, review.ledger.flows, review.problem
    closed = usage.closed.where(usage.closed.start < review.end)
    links = np.union1d(usage.loads.owner, closed.owner)
    row = np.zeros(len(problem.links), np.int64)
    row[links] = np.arange(len(links))
    loads, (low, high) = usage.loads, _BODY
    height = np.where(usage.share > 0, usage.share, loads.rate / most(loads.owner, loads.rate)[loads.owner])
    top, is_full = low + (high - low) * np.maximum(height, 0.12), usage.is_full
    moving = np.flatnonzero(flows.amount > 0)
    crossing = (
        row[review.ledger.link_of_row[moving]],
        flows.start[moving],
        (flows.end + flows.transit)[moving],
    )
    bars = [
        _bars(
            Kind.CLOSED,
            row[closed.owner],
            closed.start,
            np.minimum(closed.end, review.end),
            band=(0.06, 0.94),
        ),
        _merged(review, Kind.TRAVELLING, *crossing, band=(low, low + 0.12)),
        _bars_of(Kind.DEPARTING, row, loads.where(~is_full), (low, top[~is_full])),
        _bars_of(Kind.DEPARTING, row, usage.full, _BODY),
        _bars(
            Kind.FULL, row[usage.full.owner], usage.full.start, usage.full.end, band=(high - 0.1, high + 0.09)
        ),
    ]
    rank = np.full(len(problem.links), len(review.bottlenecks), np.float64)
    rank[[problem.link_index[each.link] for each in review.bottlenecks]] = range(len(review.bottlenecks))
    rank[closed.owner] = np.minimum(rank[closed.owner], len(review.bottlenecks) - 0.5)
    ranking = np.lexsort((-usage.carried[links], -usage.time_full[links], rank[links]))
    labels, members = [review.names.located_link(link) for link in links.tolist()], Members(row[links], links)
    return _timeline(review, "link", labels, usage.carried[links], ranking, bars, _NOBODY, members)


def _by_machine(review: Review) -> Timeline:
    routes, windows, shifts = review.routes, review.routes.windows, find_shifts(review.ledger)
    rows = np.arange(len(review.problem.nodes))
    bars = [
        _bars_of(Kind.WORKING, rows, shifts.working, (0.17, 0.72)),
        _bars(Kind.WAITING, *shifts.queuing[:3], band=_UNDER),
        _merged(
            review,
            Kind.TRAVELLING,
            routes.destination[windows.route],
            windows.start,
            windows.last_arrival,
            band=_TOP,
        ),
        _merged(
            review,
            Kind.DEPARTING,
            routes.source[windows.route],
            windows.start,
            windows.end,
            windows.amount,
            _TOP,
        ),
    ]
    labels, done = (
        [review.names.place(row) for row in rows.tolist()],
        total(shifts.working.owner, shifts.working.amount, len(rows)),
    )
    sent = total(routes.source, routes.amount, len(rows))
    return _timeline(review, "machine", labels, done, np.lexsort((-done, -sent)), bars, Members(rows, rows))


def _by_leg(review: Review) -> Timeline:
    legs = review.plan.route
    links, rows = np.array([review.problem.link_index[leg.link] for leg in legs]), np.arange(len(legs))
    wait, enter, arrive = np.array([(leg.wait, leg.enter, leg.arrive) for leg in legs], np.float64).T
    bars = [
        _bars(Kind.WAITING, rows[wait > 0], (enter - wait)[wait > 0], enter[wait > 0], band=_THREAD),
        _bars(Kind.DEPARTING, rows, enter, arrive),
    ]
    labels = [review.names.link(link) for link in links.tolist()]
    return _timeline(
        review, "leg", labels, np.full(len(legs), np.nan), rows, bars, _NOBODY, Members(rows, links)
    )


_BUILDERS: dict[str, Callable[[Review], Timeline]] = {
    "zone": _by_zone,
    "source": _by_source,
    "route": _by_route,
    "link": _by_link,
    "destination": _by_destination,
    "machine": _by_machine,
    "leg": _by_leg,
}
_OTHER_WORDS = {
    "zone": {Kind.DEADLINE: "Latest order", Kind.DANGER: "Hazard arrives"},
    "source": {Kind.DANGER: "Hazard arrives"},
    "link": {Kind.DEPARTING: "Entering"},
    "machine": {Kind.DEPARTING: "Sending", Kind.TRAVELLING: "Jobs on their way", Kind.WAITING: "Queue"},
    "leg": {Kind.DEPARTING: "Travelling"},
}


def _timeline(
    review: Review,
    grouping: str,
    labels: list[str],
    totals: Floats,
    ranking: Ints,
    parts: Sequence[Bars],
    nodes: Members,
    links: Members = _NOBODY,
) -> Timeline:
    bars = Bars(*map(np.concatenate, zip(*parts, strict=True)))
    bars = bars.where(np.argsort(bars.row * len(Kind) + bars.kind, kind="stable"))
    words = _OTHER_WORDS.get(grouping, {})
    legend = {kind: words.get(kind, kind.name.capitalize()) for kind in map(Kind, np.unique(bars.kind))}
    title = groupings(review)[grouping]
    end = max(review.end, bars.end[bars.kind >= Kind.DEADLINE].max(initial=0))
    return Timeline(
        grouping, title, labels, totals, ranking, bars, nodes, links, plan_events(review), legend, end
    )


def plan_events(review: Review) -> list[Event]:
    """Deadlines, and the closures of the busiest links."""
    problem, closed = review.problem, review.usage.closed
    events = [Event(problem.task.horizon or 0, "Deadline")] if problem.task.traits.has_deadline else []
    closing: dict[float, dict[str, None]] = {}
    # A spreading hazard closes road after road. Only the first that is in use is of note.
    used = np.flatnonzero(review.usage.carried).tolist()
    first_cut = min((onset(problem.links[link]) for link in used), default=math.inf)
    for link, start, _, _ in zip(*closed.where(np.argsort(-review.usage.carried[closed.owner])), strict=True):
        if 0 < start < review.end and (not problem.links[link].danger or start == first_cut):
            closing.setdefault(float(start), {})[review.names.link(link)] = None
    for time, names in closing.items():
        subject = f"{len(names):,} {review.terms.link.lower()}s" if len(names) > 1 else next(iter(names))
        events.append(Event(time, f"{subject} close{'s' * (len(names) == 1)}"))
    due = [node for node in problem.nodes if node.demand and node.deadline_of() < review.end]
    events += [Event(node.deadline_of(), f"{node.label} closes") for node in due]
    return sorted([event for event in events if event.time <= review.end][:_MOST_EVENTS])


def _bars(
    kind: Kind,
    row: Ints,
    start: Floats,
    end: ArrayLike,
    amount: ArrayLike = np.nan,
    band: tuple[ArrayLike, ArrayLike] = _BODY,
) -> Bars:
    start, end, amount, low, high = (
        np.full(len(row), each, np.float64) for each in (start, end, amount, *band)
    )
    return Bars(row, np.full(len(row), kind), start, end, amount, low, high)


def _bars_of(kind: Kind, row_of_owner: Ints, intervals: Intervals, band: tuple[ArrayLike, ArrayLike]) -> Bars:
    return _bars(kind, row_of_owner[intervals.owner], intervals.start, intervals.end, intervals.amount, band)


def _merged(
    review: Review,
    kind: Kind,
    row: Ints,
    start: Floats,
    end: Floats,
    amount: Floats | None = None,
    band: tuple[float, float] = _BODY,
    gap: float = 0,
) -> Bars:
    """One bar for each interval of a row that has no pause longer than `gap`, a part of the plan's length."""
    bar = unbroken(row, start, end, (gap + 1e-9) * review.end)
    amounts = np.nan if amount is None else total(bar, amount)
    return _bars(kind, most(bar, row).astype(np.int64), least(bar, start), most(bar, end), amounts, band)


def _outside(bars: Bars, covers: Bars) -> Intervals:
    rates = np.repeat([1.0, -1.0], [len(bars.row), len(covers.row)])
    row, _, start, end = (np.concatenate(pair) for pair in zip(bars[:4], covers[:4], strict=True))
    net = summed(Intervals(row, start, end, rates))
    return net.where(net.rate > 0)


def _pairs(row: Ints, member: Ints) -> Members:
    size = member.max(initial=0) + 1
    return Members(*np.divmod(np.unique(row * size + member), size))


def _ready_time(node: Node) -> float:
    """From when there is something at the node that waits to leave."""
    if node.supply:
        return math.inf if node.supply == math.inf else node.release
    points = (part.points if isinstance(part, Profile) else [(0, part)] for part in parts_of(node.inflow))
    return min((time for time, rate in chain(*points) if rate > 0), default=math.inf)
