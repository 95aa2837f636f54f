"""What the people of each zone are told: when to leave, which way, and where to go."""

from typing import NamedTuple

import numpy as np

from planner_app.results.names import letter_of
from planner_app.results.orders.alerts import write_alerts
from planner_app.results.orders.directions import directions, ending, sending
from planner_app.results.orders.layout import STOPS, Layout
from planner_app.results.orders.parts import Part, Parting
from planner_app.results.orders.whereabouts import Whereabouts, area_name
from solver.model import Ints, phrases

_FIND = "Find your part of the zone on the map. "
_KEEP = "Follow the small arrows to your route. Keep to it even if it is slow: others need the other roads."
_WAIT = "Never drive into a closed road: wait where you are safe."
_NO_WAY = "There is no safe way out of this area by road. Call the emergency services."
_AT_RISK = (
    "Not everyone may get out in time from the places marked with a cross. "
    "If you are there, do not delay, and call the emergency services if your way is cut."
)


class Way(NamedTuple):
    """One part of a zone, and its route."""

    letter: str  # empty if the whole zone goes one way
    area: str  # likewise
    directions: str
    part: Part
    amount: float


class Notice(NamedTuple):
    zone: str
    title: str
    time: float
    when: str
    warning: str  # empty if the order gets everyone here out
    closures: str  # of the roads on their way; empty if there are none
    ways: list[Way]
    onward: list[str]  # what happens at each junction on their way that divides traffic
    streets: dict[str, str]  # the parts of each; empty if the whole zone goes one way
    alerts: dict[str, str]  # "" is for the whole zone; and by letter, where that has no room for the routes
    homes: Ints

    def alert_for(self, way: Way) -> str:
        return self.alerts.get(way.letter, self.alerts[""])

    @property
    def advice(self) -> str:
        return _FIND * (len(self.ways) > 1) + _KEEP * bool(self.ways)


def write_notices(layout: Layout) -> list[Notice]:
    """In the order in which they go out. People in no zone get one for each destination."""
    problem, parting, groups = layout.problem, Parting(layout), dict[tuple[str, int], list[int]]()
    for home in np.flatnonzero(layout.people).tolist():
        zone = problem.nodes[home].zone
        is_bound = home in layout.ways and not zone
        groups.setdefault((zone, layout.destination(home) if is_bound else -1), []).append(home)
    notices = [
        _notice(layout, parting, zone, zone or area_name(layout, np.array(homes)), np.array(homes))
        for (zone, _), homes in groups.items()
    ]
    return sorted(notices, key=lambda notice: (notice.time, notice.title))


def _notice(layout: Layout, parting: Parting, zone: str, title: str, everyone: Ints) -> Notice:
    problem, time = layout.problem, layout.order.stages.get(zone, 0.0)
    homes = everyone[np.isin(everyone, layout.homes)]
    parts = _distinct(layout, parting.parts(homes))
    where = Whereabouts(layout, homes)
    ways = [
        Way(
            letter_of(rank) if len(parts) > 1 else "",
            where.bounds(part.homes) if len(parts) > 1 else "",
            _sentence(layout, part),
            part,
            float(layout.people[part.homes].sum()),
        )
        for rank, part in enumerate(parts)
    ]
    letters = {home: way.letter for way in ways for home in way.part.homes.tolist()}
    when = _when(layout, zone, time)
    is_at_risk = any(problem.nodes[node].id in layout.plan.stranded for node in everyone.tolist())
    # With no clock, an alert is sent at its zone's time.
    urged = when if problem.start else "Leave now."
    return Notice(
        zone=zone,
        title=title,
        time=time,
        when=when,
        warning=(_AT_RISK if parts else _NO_WAY) * is_at_risk,
        closures=_closures(layout, homes),
        ways=ways,
        onward=_onward(layout, parting, parts),
        streets=where.index(letters) if len(parts) > 1 else {},
        alerts=write_alerts(layout, title, urged, {way.letter: (way.area, way.part) for way in ways}),
        homes=everyone,
    )


def _distinct(layout: Layout, parts: list[Part]) -> list[Part]:
    """Parts that would be told the same are one."""
    kept: dict[tuple[str, int], Part] = {}
    for part in parts:
        first = kept.get(words := (_sentence(layout, part), part.end), part)
        kept[words] = first._replace(homes=np.union1d(first.homes, part.homes))
    return list(kept.values())


def _when(layout: Layout, zone: str, time: float) -> str:
    problem, not_before = layout.problem, ", and not before" * (zone in layout.order.delays)
    if problem.start and problem.time_unit != "step":
        return f"Leave {phrases.when(problem, time, up=False)}{not_before}."
    if not time:
        return "Leave now."
    wait = phrases.minutes(problem, time, up=False)
    return f"Leave when your zone is called, {wait} after the start{not_before}."


def _closures(layout: Layout, homes: Ints) -> str:
    """The first of their roads to be shut during the plan; of several at once, the busiest."""
    problem, closed, loads = layout.problem, layout.closed, layout.loads(homes)
    rows = np.flatnonzero((loads[closed.owner] > 0) & (closed.start < layout.plan.horizon))
    if not len(rows):
        return ""
    first = rows[np.lexsort((-loads[closed.owner[rows]], closed.start[rows]))[0]]
    link, start, end, _ = closed.where(first)
    street = layout.places.street(problem.links[link].id)
    others = len({problem.links[each].name for each in closed.owner[rows].tolist()}) > 1
    shut = f"{street[0].upper()}{street[1:]} closes {phrases.when(problem, float(start), up=False)}"
    reopens = f" and opens again {phrases.when(problem, float(end))}" if end < np.inf else ""
    return f"{shut}{reopens}.{' Other roads close too.' * others} {_WAIT}"


def _sentence(layout: Layout, part: Part) -> str:
    if part.route:
        return f"{_start(layout, part.route[0])} {directions(layout, part.route, part.end)}."
    return f"Go {ending(layout, [], part.end)}."


def _start(layout: Layout, link: int) -> str:
    first = layout.problem.links[link]
    corner = [street for street in layout.places.streets_at(first.tail) if street != first.name]
    return f"From {corner[0]}, take" if corner and first.name and layout.places.has_streets else "Take"


def _onward(layout: Layout, parting: Parting, parts: list[Part]) -> list[str]:
    ends, said = [part.end for part in parts], {}
    for node in ends:
        if node in layout.number and node not in said:
            ends += [parting.onward(way)[1] for way in layout.ways[node] if way != STOPS]
            choices = "; or ".join(sending(layout, parting, node))
            said[node] = f"At post {layout.number[node]} an officer will send you {choices}."
    return [said[node] for node in sorted(said, key=layout.number.__getitem__)]
